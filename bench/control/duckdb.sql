-- Who controls whom among n companies: more than half of the shares, directly or through controlled companies.
CREATE TABLE owns AS FROM read_csv('$IN/owns.csv', header = true, auto_detect = false, columns = {'owner': 'BIGINT', 'company': 'BIGINT', 'percent': 'BIGINT'});
COPY (
WITH RECURSIVE c(owner, company) AS (
    SELECT DISTINCT owner, owner FROM owns
  UNION
    SELECT t.owner, t.company
    FROM (SELECT DISTINCT c.owner, o.company FROM c JOIN owns o ON o.owner = c.company) t
         JOIN owns o ON o.company = t.company JOIN recurring.c k ON k.owner = t.owner AND k.company = o.owner
    GROUP BY ALL HAVING sum(o.percent) > 50)
FROM c WHERE owner <> company
) TO '$OUT/result.csv' (HEADER);
