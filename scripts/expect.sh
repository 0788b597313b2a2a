# shellcheck shell=bash
# `expect STATUS TEXT COMMAND...` runs a command that must exit with a status and print a text.
# What it printed is left in $output.
expect() {
  local status=0 wanted=$1 text=$2
  shift 2
  output=$("$@" 2>&1) || status=$?
  if [ "$status" -ne "$wanted" ] || [[ $output != *"$text"* ]]; then
    echo "$output"
    echo "FAILED: '$*' exited $status; it should exit $wanted and print: $text"
    exit 1
  fi
  echo "ok: $*"
}
