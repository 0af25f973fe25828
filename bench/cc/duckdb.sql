-- Connected components by least label, in a random graph of n nodes and 2*n edges.
CREATE TABLE edge AS FROM read_csv('$IN/edge.csv', header = true, auto_detect = false, columns = {'x': 'BIGINT', 'y': 'BIGINT'});
CREATE TABLE link AS SELECT x, y FROM edge UNION ALL SELECT y, x FROM edge;
COPY (
WITH RECURSIVE cc(node, label) USING KEY (node) AS (
    SELECT DISTINCT x, x FROM link
  UNION ALL
    SELECT y, min(c.label) FROM cc c JOIN link ON x = c.node JOIN recurring.cc old ON old.node = y WHERE c.label < old.label GROUP BY y)
FROM cc
) TO '$OUT/result.csv' (HEADER);
