#!/usr/bin/env bash
# Synthesizes each module of rtl/ as a top, and counts its latches. Only the four of
# driver_7_segments are meant, one in each dlatch.
set -euo pipefail
cd "$(dirname "$0")/.."

files=(rtl/*/*.v)
for file in "${files[@]}"; do
  top=$(basename "$file" .v)
  case $top in
    driver_7_segments) latches=4 ;;
    dlatch) latches=1 ;;
    *) latches=0 ;;
  esac
  yosys -q -w 'limited support for tri-state' -p "read_verilog ${files[*]}; hierarchy -check -top $top; proc; tribuf;
    synth -flatten -top $top; check -assert; select -assert-count $latches t:\$_DLATCH* t:\$_SR_*"
  echo "$top: synthesized, $latches latches"
done
