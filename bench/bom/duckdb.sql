-- How many of each of n parts the orders need, through a bill of materials of 8 levels with shared subassemblies.
CREATE TABLE uses AS FROM read_csv('$IN/uses.csv', header = true, auto_detect = false, columns = {'parent': 'BIGINT', 'child': 'BIGINT', 'quantity': 'BIGINT'});
CREATE TABLE ordered AS FROM read_csv('$IN/ordered.csv', header = true, auto_detect = false, columns = {'part': 'BIGINT', 'quantity': 'BIGINT'});
COPY (
WITH RECURSIVE e(part, n) AS (FROM ordered UNION ALL SELECT child, sum(n * quantity)::BIGINT FROM e JOIN uses ON parent = part GROUP BY child)
SELECT part, sum(n) AS needed FROM e GROUP BY part
) TO '$OUT/result.csv' (HEADER);
