#!/bin/bash
# Usage: fuzz_tables.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the table readers under ASan and UBSan, by default for 600 seconds. The corpus and any
# failing input are kept in build/fuzz/tables.
name=tables
source "$(dirname "$0")/fuzzer.sh"

cells=('"x ""y""\nz"' '-1980' '1.234,50' '21 Dec 2026 00:00:00' 'yes' 'f(1,(a,))')
for type in "${!cells[@]}"; do
    choices=$(printf '\\x%02x\\x1f' $((36 + type * 7)))
    row="${cells[type]};e\xcc\x81;${cells[type]}\r\n"
    printf %b "${choices}Title\na;c;B\r\n$row$row$row$row$row" >"$out/corpus/csv-$type"
    printf %b "$choices"'{"a":1.5e3,"c":[{}],"b":"\\ud83d\\ude00"}\n{"a":null,"B":"3/4/2026"}' \
        >"$out/corpus/json-$type"
done
# Short rows fill the lanes in which numbers are read, and repeat the spellings that are cached.
short=('"a b"' '-120' '10.50' '2026-02-28' 'no' 'f(1)')
for type in "${!short[@]}"; do
    {
        printf %b "$(printf '\\x%02x\\x1f' $((36 + type * 7)))a,b\n"
        for row in {1..150}; do printf '%s,%s\n' "${short[type]}" "${short[row % 9 ? type : 1]}"; done
    } >"$out/corpus/short-$type"
done
office='a;c;b\n#x\n="007";";1,-;\n1007.0;";\xe2\x82\xac 2,5;\nx\\;y;'"'q'"';5%;\nTotal n;;3,5;\nPage 1;;;\n'
for option in {0..15}; do
    for types in 49 63 65; do
        printf %b "$(printf '\\x%02x\\x%02x' $types $((80 + option)))$office" \
            >"$out/corpus/office-$option-$types"
    done
done
{ printf '$.'; printf 'a,b\n1,2\n' | gzip; } >$out/corpus/gzip
{ printf '$.'; printf 'sep=|\na|b\n1|2\n' | iconv -t UTF-16; } >$out/corpus/utf-16

fuzz "${1:-600}" -max_len=2048 -timeout=20 "${@:2}"
