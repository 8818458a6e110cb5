#!/usr/bin/env bash
# Builds every package into artifacts/packages: the NuGet libraries and the dotnet tool, and for each system an archive,
# a Python wheel and an R package.
# Usage: build.sh [SYSTEM...]. The default is all four.
# Needs the .NET SDK, zip, R, and Python with pip, setuptools and wheel ($PYTHON names it). See engine.sh for C.
set -euo pipefail
cd "$(dirname "$0")/.."
out=$PWD/artifacts/packages
stage=$(mktemp -d)
trap 'wait; rm -rf "$stage"' EXIT
rm -rf "$out"
mkdir -p "$out"
[ $# -gt 0 ] || set -- linux-x64 linux-arm64 osx-arm64 win-x64
version=$(sed -n 's/.*<Version>\(.*\)<\/Version>.*/\1/p' Directory.Build.props)

# The archive, the wheel and the R package all hold the same engine.
wrap() {
  local system=$1 name=mrlfast-$version-$1 archive
  cd "$stage/$system"
  if [ "$system" = win-x64 ]; then
    archive=$out/$name.zip
    zip -qr "$archive" "$name"
  else
    archive=$out/$name.tar.gz
    tar --owner=0 --group=0 -czf "$archive" "$name"
  fi

  MRLFAST_ENGINE=$PWD/$name "${PYTHON:-python3}" -m pip wheel --quiet --no-deps --no-build-isolation --no-index \
    --wheel-dir "$out" bindings/python

  cp "$archive" bindings/r/tools/
  cp bindings/c/{mrlfast,runtime}.[ch] bindings/r/src/
  R CMD build --no-resave-data bindings/r >/dev/null
  mkdir -p "$out/r/$system"
  mv mrlfast_*.tar.gz "$out/r/$system/"
}

wrapping=()
for system in "$@"; do
  mkdir "$stage/$system"
  git ls-files --cached --others --exclude-standard bindings | tar -c -T - | tar -x -C "$stage/$system"
  packaging/engine.sh "$stage/$system/mrlfast-$version-$system" "$system"
  wrap "$system" &
  wrapping+=($!)
done

pack() { dotnet pack "$@" -o "$out" -p:RunAnalyzers=false --artifacts-path artifacts/package-build --verbosity quiet; }
pack src/MrlFast.Cli
for library in kernels/* src/MrlFast src/MrlFast.{IO,Reports,Boosting}; do
  pack "$library" --no-build
done

for job in "${wrapping[@]}"; do wait "$job"; done
cd "$out"
find . -type f | sort | xargs du -m
