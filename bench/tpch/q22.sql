-- TPC-H 22: customers with a balance above the average and no order, by country code.
CREATE VIEW customer AS FROM read_csv('$IN/customer.csv', header = true, auto_detect = false, columns = {'c_custkey': 'BIGINT', 'c_name': 'VARCHAR', 'c_address': 'VARCHAR', 'c_nationkey': 'BIGINT', 'c_phone': 'VARCHAR', 'c_acctbal': 'DECIMAL(15,2)', 'c_mktsegment': 'VARCHAR', 'c_comment': 'VARCHAR'});
CREATE VIEW orders AS FROM read_csv('$IN/orders.csv', header = true, auto_detect = false, columns = {'o_orderkey': 'BIGINT', 'o_custkey': 'BIGINT', 'o_orderstatus': 'VARCHAR', 'o_totalprice': 'DECIMAL(15,2)', 'o_orderdate': 'DATE', 'o_orderpriority': 'VARCHAR', 'o_clerk': 'VARCHAR', 'o_shippriority': 'BIGINT', 'o_comment': 'VARCHAR'});
COPY (
WITH account AS (SELECT substring(c_phone, 1, 2) AS code, c_custkey, c_acctbal FROM customer
                 WHERE code IN ('13', '31', '23', '29', '30', '18', '17'))
SELECT code, count(*) AS customers, sum(c_acctbal) AS balance FROM account
WHERE c_acctbal > (SELECT avg(c_acctbal) FROM account WHERE c_acctbal > 0)
  AND NOT EXISTS (FROM orders WHERE o_custkey = c_custkey) GROUP BY ALL
) TO '$OUT/result.csv' (HEADER);
