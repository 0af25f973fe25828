-- TPC-H 7: trade between France and Germany, by direction and year.
CREATE VIEW supplier AS FROM read_csv('$IN/supplier.csv', header = true, auto_detect = false, columns = {'s_suppkey': 'BIGINT', 's_name': 'VARCHAR', 's_address': 'VARCHAR', 's_nationkey': 'BIGINT', 's_phone': 'VARCHAR', 's_acctbal': 'DECIMAL(15,2)', 's_comment': 'VARCHAR'});
CREATE VIEW lineitem AS FROM read_csv('$IN/lineitem.csv', header = true, auto_detect = false, columns = {'l_orderkey': 'BIGINT', 'l_partkey': 'BIGINT', 'l_suppkey': 'BIGINT', 'l_linenumber': 'BIGINT', 'l_quantity': 'BIGINT', 'l_extendedprice': 'DECIMAL(15,2)', 'l_discount': 'DECIMAL(15,2)', 'l_tax': 'DECIMAL(15,2)', 'l_returnflag': 'VARCHAR', 'l_linestatus': 'VARCHAR', 'l_shipdate': 'DATE', 'l_commitdate': 'DATE', 'l_receiptdate': 'DATE', 'l_shipinstruct': 'VARCHAR', 'l_shipmode': 'VARCHAR', 'l_comment': 'VARCHAR'});
CREATE VIEW orders AS FROM read_csv('$IN/orders.csv', header = true, auto_detect = false, columns = {'o_orderkey': 'BIGINT', 'o_custkey': 'BIGINT', 'o_orderstatus': 'VARCHAR', 'o_totalprice': 'DECIMAL(15,2)', 'o_orderdate': 'DATE', 'o_orderpriority': 'VARCHAR', 'o_clerk': 'VARCHAR', 'o_shippriority': 'BIGINT', 'o_comment': 'VARCHAR'});
CREATE VIEW customer AS FROM read_csv('$IN/customer.csv', header = true, auto_detect = false, columns = {'c_custkey': 'BIGINT', 'c_name': 'VARCHAR', 'c_address': 'VARCHAR', 'c_nationkey': 'BIGINT', 'c_phone': 'VARCHAR', 'c_acctbal': 'DECIMAL(15,2)', 'c_mktsegment': 'VARCHAR', 'c_comment': 'VARCHAR'});
CREATE VIEW nation AS FROM read_csv('$IN/nation.csv', header = true, auto_detect = false, columns = {'n_nationkey': 'BIGINT', 'n_name': 'VARCHAR', 'n_regionkey': 'BIGINT', 'n_comment': 'VARCHAR'});
COPY (
SELECT a.n_name AS seller, b.n_name AS buyer, year(l_shipdate) AS year, sum(l_extendedprice * (1 - l_discount)) AS revenue
FROM supplier JOIN lineitem ON l_suppkey = s_suppkey JOIN orders ON o_orderkey = l_orderkey JOIN customer ON c_custkey = o_custkey
     JOIN nation a ON a.n_nationkey = s_nationkey JOIN nation b ON b.n_nationkey = c_nationkey
WHERE (a.n_name = 'FRANCE' AND b.n_name = 'GERMANY' OR a.n_name = 'GERMANY' AND b.n_name = 'FRANCE')
  AND l_shipdate BETWEEN '1995-01-01' AND '1996-12-31' GROUP BY ALL
) TO '$OUT/result.csv' (HEADER);
