# What the fuzzing scripts share. Each sets `name` and then sources this file.
# shellcheck shell=bash disable=SC2154
set -euo pipefail
cd "$(dirname "$0")/../.."
make fuzzers
out=build/fuzz/$name
mkdir -p "$out/corpus"

# Usage: fuzz SECONDS [LIBFUZZER_FLAG]...
fuzz() {
    G_SLICE=always-malloc exec "build/fuzz/tests/fuzz-$name" "$out/corpus" \
        -artifact_prefix="$out/" -max_total_time="$1" "${@:2}"
}
