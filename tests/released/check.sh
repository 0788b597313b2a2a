#!/usr/bin/env bash
# The released flags, exit codes and environment variables. Takes the `goldstep` command and
# the `goldstep-displays` program to check.
set -euo pipefail
goldstep=$1 displays=$2
cd "$(dirname "$0")"
here=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export GOLDSTEP_WAVES_DIR=$scratch/waves
# shellcheck source=scripts/expect.sh
. ../../scripts/expect.sh

expect 0 '7 passed' cargo test --all-features

tests=(cargo test --quiet --test behaviour --)
expect 0 '1 passed' "${tests[@]}" tally_counts
[ -z "$(find "$scratch" -name '*tally_counts*')" ]
expect 0 '1 passed' env GOLDSTEP_WAVES=always "${tests[@]}" tally_counts
test -s "$scratch/waves/tally.tally_counts.vcd"
expect 0 '1 passed' env GOLDSTEP_WAVES=full GOLDSTEP_WAVES_FORMAT=fst "${tests[@]}" tally_counts
test -s "$scratch/waves/tally.tally_counts.fst"
expect 0 'reached 0 MB' env GOLDSTEP_WAVES=full GOLDSTEP_WAVES_LIMIT_MB=0 "${tests[@]}" tally_counts --nocapture
expect 101 'FAILED' env GOLDSTEP_WAVES=never "${tests[@]}" a_mismatch
cases() { env "$@" "${tests[@]}" random_cases --nocapture | grep '^case'; }
[ "$(cases GOLDSTEP_CASES=6 | wc -l)" -eq 6 ]
[ "$(cases GOLDSTEP_CASES=6 | sed -n 4p)" = "$(cases GOLDSTEP_CASES=1 GOLDSTEP_SEED=3)" ]
[ "$(cases GOLDSTEP_CASES=6 | sed -n '2p;5p')" = "$(cases GOLDSTEP_CASES=6 GOLDSTEP_SHARD=2/3)" ]

expect 0 'seg7_scanner' "$displays" list
expect 0 '1 passed' "$displays" check counter --cycles 1_000 --seed 2
expect 1 'mismatch on LED_out' "$displays" check seg7_scanner_as_published
expect 2 'no trace' "$displays" view counter

design=(--top tally -I rtl/include -D FIRST=0 -G STEP=1)
expect 0 'goldstep 0.' "$goldstep" --version
expect 0 'count: u8' "$goldstep" ports "${design[@]}" rtl/tally.sv rtl/cells
expect 0 'match_: i8' env -C rtl "$goldstep" ports --top pins -f cells/pins.f
expect 2 'absent.v' "$goldstep" ports --top tally absent.v
expect 2 'VERILATOR' env VERILATOR=/nowhere "$goldstep" ports "${design[@]}" rtl
expect 2 'VERILATOR_ROOT' env -u VERILATOR VERILATOR_ROOT=/nowhere "$goldstep" ports "${design[@]}" rtl
expect 0 'wrote' "$goldstep" new "$scratch/new" "${design[@]}" --clock clk --reset rst --harness ../.. rtl/tally.sv rtl/cells
test -s "$scratch/new/src/model.rs"
expect 2 'exists already' "$goldstep" new "$scratch/new" "${design[@]}" --reset-low up rtl
expect 2 '/nowhere/c++' env CXX=/nowhere/c++ "$goldstep" new "$scratch/other" "${design[@]}" rtl/tally.sv rtl/cells
expect 2 'no-such-flag' env CXXFLAGS=--no-such-flag GOLDSTEP_CACHE_DIR="$scratch/cache" "$goldstep" new "$scratch/other" "${design[@]}" rtl/tally.sv rtl/cells
test -d "$scratch/cache"

mkdir "$scratch/repository"
cd "$scratch/repository"
cp "$here/edited/tally.v" .
git init --quiet
git add .
git -c user.name=test -c user.email=test@example.org commit --quiet --message "The design"
expect 0 '' "$goldstep" diff --top tally --cycles 1000 --seed 1 --clock clk --reset rst HEAD:tally.v tally.v
sed -i "s/8'd3/8'd5/" tally.v
expect 1 'different' env GOLDSTEP_SEED=2 "$goldstep" diff --top tally --reset none --out ../out HEAD:. .
test -s ../out/tally.diff.vcd
expect 2 'absent.v' "$goldstep" diff --top tally absent.v tally.v

cd "$here"
only=(-- --test behaviour -- tally_counts)
expect 101 'mismatch on count' env GOLDSTEP_RTL_DIR=edited "${tests[@]}" tally_counts
expect 0 '' "$goldstep" mutate --design tally --count 4 --seed 1 --timeout 20 --accept : "${only[@]}"
expect 1 'never simulated' "$goldstep" coverage --out "$scratch/lcov.info" --fail-under 100 "${only[@]}"
grep -q '^SF:rtl/tally.sv' "$scratch/lcov.info"
