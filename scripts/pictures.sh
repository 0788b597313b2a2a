#!/usr/bin/env bash
# Remakes the pictures in docs/: the panel as SVG, and two traces in the real GTKWave.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" = --shoot ]; then
  gtkwave "waves/$2.vcd" "waves/$2.gtkw" >/dev/null 2>&1 &
  sleep 5
  import -window root -crop 1280x450+0+0 +repage -strip "$3"
  kill $!
  exit
fi

cargo run --quiet -- check ac97ui seg7_scanner
cargo run --quiet -- check seg7_scanner_as_published || [ $? -eq 1 ]
cp waves/ac97ui.svg docs/panel.svg
shoot() { NO_AT_BRIDGE=1 xvfb-run --auto-servernum --server-args '-screen 0 1280x640x24' "$0" --shoot "$@"; }
shoot seg7_scanner docs/gtkwave-passing.png
shoot seg7_scanner_as_published docs/gtkwave-failing.png
