#!/usr/bin/env bash
# Checks that a program written against the released commit still builds and passes.
set -euo pipefail
cd "$(dirname "$0")/.."

cargo build --quiet --bins
export CARGO_TARGET_DIR="$PWD/target" GOLDSTEP_CACHE_DIR="$PWD/target/goldstep"
# With the same versions of other people's crates, those are compiled once.
cp Cargo.lock tests/released/
tests/released/check.sh "$PWD/target/debug/goldstep" "$PWD/target/debug/goldstep-displays"
