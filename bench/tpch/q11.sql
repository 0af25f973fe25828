-- TPC-H 11: parts that make up much of the value of the German stock.
CREATE VIEW partsupp AS FROM read_csv('$IN/partsupp.csv', header = true, auto_detect = false, columns = {'ps_partkey': 'BIGINT', 'ps_suppkey': 'BIGINT', 'ps_availqty': 'BIGINT', 'ps_supplycost': 'DECIMAL(15,2)', 'ps_comment': 'VARCHAR'});
CREATE VIEW supplier AS FROM read_csv('$IN/supplier.csv', header = true, auto_detect = false, columns = {'s_suppkey': 'BIGINT', 's_name': 'VARCHAR', 's_address': 'VARCHAR', 's_nationkey': 'BIGINT', 's_phone': 'VARCHAR', 's_acctbal': 'DECIMAL(15,2)', 's_comment': 'VARCHAR'});
CREATE VIEW nation AS FROM read_csv('$IN/nation.csv', header = true, auto_detect = false, columns = {'n_nationkey': 'BIGINT', 'n_name': 'VARCHAR', 'n_regionkey': 'BIGINT', 'n_comment': 'VARCHAR'});
COPY (
WITH stock AS (SELECT ps_partkey, ps_supplycost * ps_availqty AS worth
               FROM partsupp JOIN supplier ON s_suppkey = ps_suppkey JOIN nation ON n_nationkey = s_nationkey WHERE n_name = 'GERMANY')
SELECT ps_partkey AS partkey, sum(worth) AS value FROM stock GROUP BY ALL HAVING value > (SELECT sum(worth) * 0.0001 FROM stock)
) TO '$OUT/result.csv' (HEADER);
