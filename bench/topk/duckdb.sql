-- The ten best of n different scores.
CREATE TABLE score AS FROM read_csv('$IN/score.csv', header = true, auto_detect = false, columns = {'id': 'BIGINT', 'points': 'BIGINT'});
COPY (
FROM score ORDER BY points DESC LIMIT 10
) TO '$OUT/result.csv' (HEADER);
