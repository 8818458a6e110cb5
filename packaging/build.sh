#!/usr/bin/env bash
# Builds every package into artifacts/packages: NuGet libraries, the dotnet tool, and the C, Python and R packages.
# Needs the .NET SDK, a C compiler, R, and Python with pip, setuptools and wheel ($PYTHON names it).
set -euo pipefail
cd "$(dirname "$0")/.."
out=$PWD/artifacts/packages
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
rm -rf "$out"
mkdir -p "$out"

# The tool is a package that points at one for each system. That for Linux on x64 is compiled ahead, for a quick start.
dotnet pack src/MrlFast.Cli -c Release -o "$out" --verbosity quiet -p:ToolPackages=true
for library in kernels/* src/MrlFast src/MrlFast.{IO,Reports,Boosting}; do
  dotnet pack "$library" -c Release --no-build -o "$out" --verbosity quiet
done

version=$(sed -n 's/.*<Version>\(.*\)<\/Version>.*/\1/p' Directory.Build.props)
archive=$out/mrlfast-c-$version-$(uname -m).tar.gz
packaging/engine.sh "$stage/engine"
tar -C "$stage" -c engine | gzip -1 >"$archive"

cp -R bindings/python bindings/r "$stage/"
mv "$stage/engine" "$stage/python/mrlfast/"
"${PYTHON:-python3}" -m pip wheel --quiet --no-deps --no-build-isolation --no-index --wheel-dir "$out" "$stage/python"

mkdir "$stage/r/tools"
cp "$archive" "$stage/r/tools/engine.tar.gz"
(cd "$out" && R CMD build --no-resave-data "$stage/r" >/dev/null)
ls -1 "$out"
