#!/bin/bash
# Usage: fuzz_program.sh [SECONDS [LIBFUZZER_FLAG]...]
# Fuzzes the compiler under ASan and UBSan, by default for 600 seconds. The corpus and any failing
# input are kept in build/fuzz/program.
name=program
source "$(dirname "$0")/fuzzer.sh"

cp --parents tests/cases/*/*.lp datasets/*/*.lp "$out/corpus"
fuzz "${1:-600}" -max_len=2048 -dict=tests/fuzz/program.dict -timeout=60 "${@:2}"
