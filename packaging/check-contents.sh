#!/usr/bin/env bash
# Checks each package's size, and that each archive holds only its own system's native code. That is all for macOS.
# shellcheck source=packaging/checking.sh
. "$(dirname "$0")/checking.sh"
needs file unzip

at_most() {
  for package in "${@:2}"; do
    [ "$(wc -c <"$package")" -le $(($1 * 1000000)) ] || fail "$package is over $1 MB."
  done
}
at_most 70 "$packages"/mrlfast-*
at_most 68 "$packages"/MrlFast.Cli.*.nupkg

# holds SYSTEM LAUNCHER PATTERN: what `file` says of every native file must match the pattern.
holds() {
  unpack "$1" "$1"
  [ -f "$1/$2" ] || fail "The archive for $1 has no $2."
  file "$1"/* | grep -E 'ELF|Mach-O|PE32' | grep -v 'Mono/.Net assembly' | grep -E '^[^ ]*: ' >natives
  ! grep -vE "$3" natives || fail "The archive for $1 holds those files of another system."
  grep -q ParquetSharpNative natives || fail "The archive for $1 cannot read Parquet."
  [ -z "$(find "$1" -mindepth 1 -type d)" ] || fail "The archive for $1 holds folders."
  rm -r "$1"
}
holds linux-x64 mrlfast 'ELF.*x86-64'
holds linux-arm64 mrlfast 'ELF.*aarch64'
holds osx-arm64 mrlfast 'Mach-O.*arm64'
holds win-x64 mrlfast.exe 'PE32\+.*x86-64'
echo "The archives are small enough, and each holds only its own system's code."
