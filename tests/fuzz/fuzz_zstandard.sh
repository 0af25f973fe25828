#!/bin/bash
# Usage: fuzz_zstandard.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the reader of Zstandard under ASan and UBSan, by default for 600 seconds. The corpus
# and any failing input are kept in build/fuzz/zstandard.
name=zstandard
source "$(dirname "$0")/fuzzer.sh"

tools/need zstd
table() { echo a,b && seq -f '%g,7' 60; }
seed() { { printf '\x00\x1f' && tail -c +5; } >"$out/corpus/$1"; }
table | zstd | seed checked
table | zstd -19 --no-check | seed unchecked
{ table | zstd --no-check && printf 'P*M\x18\x02\0\0\0..' && echo 1,2 | zstd; } | seed frames
table | gzip | zstd --no-check | seed nested

fuzz "${1:-600}" -max_len=2048 -timeout=20 "${@:2}"
