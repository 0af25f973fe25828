-- TPC-H 17: yearly revenue from lines under a fifth of their part's average quantity.
CREATE VIEW lineitem AS FROM read_csv('$IN/lineitem.csv', header = true, auto_detect = false, columns = {'l_orderkey': 'BIGINT', 'l_partkey': 'BIGINT', 'l_suppkey': 'BIGINT', 'l_linenumber': 'BIGINT', 'l_quantity': 'BIGINT', 'l_extendedprice': 'DECIMAL(15,2)', 'l_discount': 'DECIMAL(15,2)', 'l_tax': 'DECIMAL(15,2)', 'l_returnflag': 'VARCHAR', 'l_linestatus': 'VARCHAR', 'l_shipdate': 'DATE', 'l_commitdate': 'DATE', 'l_receiptdate': 'DATE', 'l_shipinstruct': 'VARCHAR', 'l_shipmode': 'VARCHAR', 'l_comment': 'VARCHAR'});
CREATE VIEW part AS FROM read_csv('$IN/part.csv', header = true, auto_detect = false, columns = {'p_partkey': 'BIGINT', 'p_name': 'VARCHAR', 'p_mfgr': 'VARCHAR', 'p_brand': 'VARCHAR', 'p_type': 'VARCHAR', 'p_size': 'BIGINT', 'p_container': 'VARCHAR', 'p_retailprice': 'DECIMAL(15,2)', 'p_comment': 'VARCHAR'});
COPY (
SELECT (coalesce(sum(l_extendedprice), 0) / 7)::DECIMAL(18,2) AS yearly
FROM (SELECT l_extendedprice, l_quantity FROM lineitem JOIN part ON p_partkey = l_partkey WHERE p_brand = 'Brand#23' AND p_container = 'MED BOX'
      QUALIFY l_quantity * count(*) OVER (PARTITION BY l_partkey) < 0.2 * sum(l_quantity) OVER (PARTITION BY l_partkey))
) TO '$OUT/result.csv' (HEADER);
