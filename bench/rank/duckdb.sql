-- The rank of each of n scores.
CREATE TABLE score AS FROM read_csv('$IN/score.csv', header = true, auto_detect = false, columns = {'id': 'BIGINT', 'points': 'BIGINT'});
COPY (
SELECT id, rank() OVER (ORDER BY points DESC) AS place FROM score
) TO '$OUT/result.csv' (HEADER);
