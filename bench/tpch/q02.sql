-- TPC-H 2: the cheapest European suppliers of brass parts of size 15.
CREATE VIEW part AS FROM read_csv('$IN/part.csv', header = true, auto_detect = false, columns = {'p_partkey': 'BIGINT', 'p_name': 'VARCHAR', 'p_mfgr': 'VARCHAR', 'p_brand': 'VARCHAR', 'p_type': 'VARCHAR', 'p_size': 'BIGINT', 'p_container': 'VARCHAR', 'p_retailprice': 'DECIMAL(15,2)', 'p_comment': 'VARCHAR'});
CREATE VIEW supplier AS FROM read_csv('$IN/supplier.csv', header = true, auto_detect = false, columns = {'s_suppkey': 'BIGINT', 's_name': 'VARCHAR', 's_address': 'VARCHAR', 's_nationkey': 'BIGINT', 's_phone': 'VARCHAR', 's_acctbal': 'DECIMAL(15,2)', 's_comment': 'VARCHAR'});
CREATE VIEW partsupp AS FROM read_csv('$IN/partsupp.csv', header = true, auto_detect = false, columns = {'ps_partkey': 'BIGINT', 'ps_suppkey': 'BIGINT', 'ps_availqty': 'BIGINT', 'ps_supplycost': 'DECIMAL(15,2)', 'ps_comment': 'VARCHAR'});
CREATE VIEW nation AS FROM read_csv('$IN/nation.csv', header = true, auto_detect = false, columns = {'n_nationkey': 'BIGINT', 'n_name': 'VARCHAR', 'n_regionkey': 'BIGINT', 'n_comment': 'VARCHAR'});
CREATE VIEW region AS FROM read_csv('$IN/region.csv', header = true, auto_detect = false, columns = {'r_regionkey': 'BIGINT', 'r_name': 'VARCHAR', 'r_comment': 'VARCHAR'});
COPY (
SELECT s_acctbal AS balance, s_name AS name, n_name AS nation, p_partkey AS partkey, p_mfgr AS maker,
       s_address AS address, s_phone AS phone, s_comment AS comment
FROM part JOIN partsupp ON ps_partkey = p_partkey JOIN supplier ON s_suppkey = ps_suppkey
     JOIN nation ON n_nationkey = s_nationkey JOIN region ON r_regionkey = n_regionkey
WHERE p_size = 15 AND p_type LIKE '%BRASS' AND r_name = 'EUROPE'
QUALIFY ps_supplycost = min(ps_supplycost) OVER (PARTITION BY p_partkey)
) TO '$OUT/result.csv' (HEADER);
