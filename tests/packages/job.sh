#!/bin/sh
# Usage: job.sh [PLACE]...
# Runs the council job in /srv, and takes its invoices through each kind of file and each PLACE.
set -eu
cd /srv
exec >/dev/null
stratal -q council/council.lp --strict=all -F council -D out
diff -r expected out >&2

columns='p(number:int, dwelling, person, amount:decimal(2))'
echo "#input $columns from invoices. #output $columns to invoices." >copy.lp
for place in invoices.xlsx invoices.csv.zst invoices.csv.gz invoices.db "$@"; do
    stratal -q copy.lp --strict=all -F out -o "invoices=$place"
    stratal -q copy.lp --strict=all -i "invoices=$place" -o invoices=back.csv
    cmp expected/invoices.csv back.csv >&2
done
