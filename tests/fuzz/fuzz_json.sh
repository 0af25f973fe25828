#!/bin/bash
# Usage: fuzz_json.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the reader of JSON arrays under ASan and UBSan, by default for 600 seconds. The corpus
# and any failing input are kept in build/fuzz/json.
name=json
source "$(dirname "$0")/fuzzer.sh"

rows=(
    '{"a":1E+12,"b":"x\\"],\\\\"},{"a":null,"B":{"c":{"d":-0.5}},"b.c":{"d":[1]}}]'
    '\r\n  {\n    "a": "\\u00e9",\n    "b": {"c.d": true}\n  },\n  {"a": 2, "b.c.d": 3},\n7\n]\n'
    ' ]'
)
for row in "${!rows[@]}"; do
    for choices in '\x31\x1f' '\x41\x1e' '\x39\x0e'; do
        printf %b "$choices${rows[row]}" >"$out/corpus/$row-${choices//\\/}"
    done
done

fuzz "${1:-600}" -max_len=2048 -timeout=20 "${@:2}"
