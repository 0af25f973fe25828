-- The balance after each of n postings on 100 accounts, in cents.
CREATE TABLE posting AS FROM read_csv('$IN/posting.csv', header = true, auto_detect = false, columns = {'id': 'BIGINT', 'account': 'BIGINT', 'cents': 'BIGINT'});
COPY (
SELECT id, sum(cents) OVER (PARTITION BY account ORDER BY id) AS balance FROM posting
) TO '$OUT/result.csv' (HEADER);
