-- The ancestors of person 0 among n people in 12 generations who marry nearby.
CREATE TABLE parent AS FROM read_csv('$IN/parent.csv', header = true, auto_detect = false, columns = {'child': 'BIGINT', 'parent': 'BIGINT'});
COPY (
WITH RECURSIVE a(ancestor) AS (SELECT p.parent FROM parent p WHERE child = 0 UNION SELECT p.parent FROM a JOIN parent p ON child = ancestor) FROM a
) TO '$OUT/result.csv' (HEADER);
