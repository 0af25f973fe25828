-- Pairs among n time spans that overlap; each meets about two others.
CREATE TABLE span AS FROM read_csv('$IN/span.csv', header = true, auto_detect = false, columns = {'id': 'BIGINT', 'start': 'BIGINT', 'stop': 'BIGINT'});
COPY (
SELECT x.id AS a, y.id AS b FROM span x JOIN span y ON x.start < y.stop AND y.start < x.stop WHERE x.id - y.id < 0
) TO '$OUT/result.csv' (HEADER);
