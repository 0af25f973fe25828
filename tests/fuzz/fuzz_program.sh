#!/bin/bash
# Builds the compiler's fuzzer with clang, ASan and UBSan, and runs it for SECONDS (default 600).
# The corpus and any failing input are kept in build/fuzz-program.
set -euo pipefail
shopt -s globstar
cd "$(dirname "$0")/../.."
out=build/fuzz-program
mkdir -p $out/corpus
cp --parents tests/cases/*/*.lp datasets/*/*.lp $out/corpus

read -ra flags < <(pkg-config --cflags --libs glib-2.0 libxxhash)
${CLANG:-clang} -std=c11 -g1 -O1 -Isrc -D_GNU_SOURCE "-fsanitize=fuzzer,address,undefined" \
    -fno-sanitize-recover=all tests/fuzz/fuzz_program.c src/{base,parse,analyze}/**/*.c \
    "${flags[@]}" -lm -o $out/fuzzer

G_SLICE=always-malloc exec $out/fuzzer $out/corpus -artifact_prefix=$out/ -max_len=2048 \
    -dict=tests/fuzz/program.dict -timeout=60 -max_total_time="${1:-600}"
