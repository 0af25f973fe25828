-- n payments converted at the rate in force on their day: 30 currencies, ten years, a new rate on most days.
CREATE TABLE payment AS FROM read_csv('$IN/payment.csv', header = true, auto_detect = false, columns = {'id': 'BIGINT', 'currency': 'VARCHAR', 'day': 'DATE', 'amount': 'DECIMAL(18,2)'});
CREATE TABLE rate AS FROM read_csv('$IN/rate.csv', header = true, auto_detect = false, columns = {'currency': 'VARCHAR', 'since': 'DATE', 'rate': 'DECIMAL(18,2)'});
COPY (
SELECT id, amount * r.rate AS converted FROM payment p ASOF JOIN rate r ON p.currency = r.currency AND p.day >= r.since
) TO '$OUT/result.csv' (HEADER);
