#!/bin/bash
# Builds the table readers' fuzzer with clang, ASan and UBSan, and runs it for SECONDS (default 600).
# The corpus and any failing input are kept in build/fuzz-tables.
set -euo pipefail
shopt -s globstar
cd "$(dirname "$0")/../.."
out=build/fuzz-tables
mkdir -p $out/corpus

read -ra flags < <(pkg-config --cflags glib-2.0 libpq)
read -ra libraries < <(pkg-config --libs glib-2.0 libxxhash sqlite3 zlib)
flags+=(-std=c11 -g1 -O1 -Isrc -Iinclude -D_GNU_SOURCE -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    "-fsanitize=fuzzer,address,undefined" -fno-sanitize-recover=all)
objects=()
for source in tests/fuzz/fuzz_tables.c src/{base,io}/**/*.c; do
    objects+=("$out/${source//\//-}.o")
    ${CLANG:-clang} "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
${CLANG:-clang} "${flags[@]}" "${objects[@]}" "${libraries[@]}" -lm -o $out/fuzzer

cells=('"x ""y""\nz"' '-1980' '1.234,50' '21 Dec 2026 00:00:00' 'yes' 'f(1,(a,))')
for type in "${!cells[@]}"; do
    choices=$(printf '\\x%02x\\x1f' $((36 + type * 7)))
    row="${cells[type]};e\xcc\x81;${cells[type]}\r\n"
    printf %b "${choices}Title\na;c;B\r\n$row$row$row$row$row" >"$out/corpus/csv-$type"
    printf %b "$choices"'{"a":1.5e3,"c":[{}],"b":"\\ud83d\\ude00"}\n{"a":null,"B":"3/4/2026"}' \
        >"$out/corpus/json-$type"
done
{ printf '$.'; printf 'a,b\n1,2\n' | gzip; } >$out/corpus/gzip
{ printf '$.'; printf 'sep=|\na|b\n1|2\n' | iconv -t UTF-16; } >$out/corpus/utf-16

G_SLICE=always-malloc exec $out/fuzzer $out/corpus -artifact_prefix=$out/ -max_len=1024 \
    -timeout=20 -max_total_time="${1:-600}"
