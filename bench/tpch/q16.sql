-- TPC-H 16: how many suppliers without complaints offer each kind of part.
CREATE VIEW partsupp AS FROM read_csv('$IN/partsupp.csv', header = true, auto_detect = false, columns = {'ps_partkey': 'BIGINT', 'ps_suppkey': 'BIGINT', 'ps_availqty': 'BIGINT', 'ps_supplycost': 'DECIMAL(15,2)', 'ps_comment': 'VARCHAR'});
CREATE VIEW part AS FROM read_csv('$IN/part.csv', header = true, auto_detect = false, columns = {'p_partkey': 'BIGINT', 'p_name': 'VARCHAR', 'p_mfgr': 'VARCHAR', 'p_brand': 'VARCHAR', 'p_type': 'VARCHAR', 'p_size': 'BIGINT', 'p_container': 'VARCHAR', 'p_retailprice': 'DECIMAL(15,2)', 'p_comment': 'VARCHAR'});
CREATE VIEW supplier AS FROM read_csv('$IN/supplier.csv', header = true, auto_detect = false, columns = {'s_suppkey': 'BIGINT', 's_name': 'VARCHAR', 's_address': 'VARCHAR', 's_nationkey': 'BIGINT', 's_phone': 'VARCHAR', 's_acctbal': 'DECIMAL(15,2)', 's_comment': 'VARCHAR'});
COPY (
SELECT p_brand AS brand, p_type AS type, p_size AS size, count(DISTINCT ps_suppkey) AS suppliers
FROM partsupp JOIN part ON p_partkey = ps_partkey
WHERE p_brand <> 'Brand#45' AND p_type NOT LIKE 'MEDIUM POLISHED%' AND p_size IN (49, 14, 23, 45, 19, 3, 36, 9)
  AND ps_suppkey NOT IN (SELECT s_suppkey FROM supplier WHERE s_comment LIKE '%Customer%Complaints%') GROUP BY ALL
) TO '$OUT/result.csv' (HEADER);
