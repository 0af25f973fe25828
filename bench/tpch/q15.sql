-- TPC-H 15: the suppliers with the most revenue in one quarter.
CREATE VIEW supplier AS FROM read_csv('$IN/supplier.csv', header = true, auto_detect = false, columns = {'s_suppkey': 'BIGINT', 's_name': 'VARCHAR', 's_address': 'VARCHAR', 's_nationkey': 'BIGINT', 's_phone': 'VARCHAR', 's_acctbal': 'DECIMAL(15,2)', 's_comment': 'VARCHAR'});
CREATE VIEW lineitem AS FROM read_csv('$IN/lineitem.csv', header = true, auto_detect = false, columns = {'l_orderkey': 'BIGINT', 'l_partkey': 'BIGINT', 'l_suppkey': 'BIGINT', 'l_linenumber': 'BIGINT', 'l_quantity': 'BIGINT', 'l_extendedprice': 'DECIMAL(15,2)', 'l_discount': 'DECIMAL(15,2)', 'l_tax': 'DECIMAL(15,2)', 'l_returnflag': 'VARCHAR', 'l_linestatus': 'VARCHAR', 'l_shipdate': 'DATE', 'l_commitdate': 'DATE', 'l_receiptdate': 'DATE', 'l_shipinstruct': 'VARCHAR', 'l_shipmode': 'VARCHAR', 'l_comment': 'VARCHAR'});
COPY (
WITH sales AS (SELECT l_suppkey, sum(l_extendedprice * (1 - l_discount)) AS revenue FROM lineitem
               WHERE l_shipdate >= '1996-01-01' AND l_shipdate < '1996-04-01' GROUP BY ALL)
SELECT s_suppkey AS suppkey, s_name AS name, s_address AS address, s_phone AS phone, revenue
FROM supplier JOIN sales ON l_suppkey = s_suppkey WHERE revenue = (SELECT max(revenue) FROM sales)
) TO '$OUT/result.csv' (HEADER);
