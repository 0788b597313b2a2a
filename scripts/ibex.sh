#!/usr/bin/env bash
# Builds a whole CPU from its project's folder, with no flag but one that goldstep suggests.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export GOLDSTEP_CACHE_DIR="$PWD/target/goldstep"

# shellcheck source=scripts/expect.sh
. scripts/expect.sh

cargo build --quiet --bins
new=(target/debug/goldstep new "$scratch/tests" --top ibex_top .tools/ibex/)
expect 2 'is defined in 2 files' "${new[@]}"
read -ra suggested < <(grep -o -m 1 -- '--prefer .*' <<<"$output")
expect 0 'clock: clk_i; reset: rst_ni (active low)' "${new[@]}" "${suggested[@]}"
