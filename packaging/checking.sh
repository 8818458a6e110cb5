# shellcheck shell=bash
# What the checks of the packages share. It moves to a new folder outside the checkout, which has the Rotterdam cohort.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
packages=$repository/artifacts/packages
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT
cd "$work" || exit
cp "$repository/samples/rotterdam.csv" .

fail() {
  echo "$1" >&2
  exit 1
}

# Skips the whole check if a program is absent, but never in CI.
needs() {
  for program in "$@"; do
    command -v "$program" >/dev/null && continue
    [ -z "${MRLFAST_TEST_ALL:-}" ] || fail "$program is not installed, but MRLFAST_TEST_ALL is set."
    echo "Skipped: $program is not installed."
    exit 0
  done
}

# unpack SYSTEM FOLDER
unpack() {
  case $1 in
    win-*) unzip -q "$packages"/mrlfast-*-"$1".zip ;;
    *) tar -xzf "$packages"/mrlfast-*-"$1".tar.gz ;;
  esac
  mv mrlfast-*-"$1" "$2"
}

# Shows a command's output only if it fails.
quietly() { "$@" >quiet.log 2>&1 || fail "$(cat quiet.log)"; }

# refused WORDS COMMAND...: it must end with the code for wrong input, and say so.
refused() {
  local code=0
  "${@:2}" >refused.log 2>&1 || code=$?
  { [ $code = 2 ] && grep -qF "$1" refused.log; } || fail "Expected '$1', and got the code $code: $(cat refused.log)"
}

# alike WHAT A.csv B.csv: every number must be within 1e-9, relatively if it is above 1, and every text equal.
alike() {
  [ "$(wc -l <"$2")" = "$(wc -l <"$3")" ] || fail "$1: the numbers of rows differ."
  paste -d , "$2" "$3" | tr -d '\r' | awk -F , -v what="$1" '
    function size(x) { return x < 0 ? -x : x }
    {
      for (c = 1; c <= NF / 2; c++) {
        other = $(c + NF / 2)
        isNumber = $c ~ /^-?[0-9.]+([eE][-+]?[0-9]+)?$/ && other ~ /^-?[0-9]/
        gap = isNumber ? size($c - other) / (size($c) > 1 ? size($c) : 1) : $c != other
        if (gap > most) most = gap
      }
    }
    END { print what ": " NR - 1 " rows differ by at most " most + 0; exit !(NR > 1 && most < 1e-9) }'
}
