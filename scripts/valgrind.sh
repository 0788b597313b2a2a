#!/usr/bin/env bash
# Makes and drops simulations on eight threads under Valgrind, with stops, traces and delays.
set -euo pipefail
cd "$(dirname "$0")/.."

host=$(rustc --print host-tuple | tr 'a-z-' 'A-Z_')
# Cargo runs the test in its crate's folder.
suppressions=../../scripts/valgrind.supp
export "CARGO_TARGET_${host}_RUNNER=valgrind --suppressions=$suppressions --error-exitcode=1 --leak-check=full --errors-for-leak-kinds=definite,indirect --show-leak-kinds=definite,indirect"
cargo test --test harness -- --exact threads::a_few_simulations stops::a_fatal_error_unwinds_out_of_any_process
