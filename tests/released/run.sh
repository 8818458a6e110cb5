#!/usr/bin/env bash
# Runs the frozen callers of each release against this version's packages.
# Needs ReadStat, and $PYTHON must have NumPy, pandas, scikit-learn and matplotlib.
# Usage: run.sh PACKAGES INSTALLED
#   PACKAGES   what packaging/build.sh made
#   INSTALLED  where packaging/check.sh installed them, as tool, engine, python and r-library
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
packages=$(cd "${1:?Name the folder of packages}" && pwd)
installed=$(cd "${2:?Name the folder where they are installed}" && pwd)
version=$("$installed/tool/mrlfast" --version)
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT

require_unchanged() {
  if ! find . -type f ! -name SHA256SUMS | LC_ALL=C sort | xargs sha256sum | diff SHA256SUMS -; then
    echo "tests/released/$1 has changed. Restore it: a release's callers are never edited." >&2
    exit 1
  fi
}

# NuGet prefers its cache to a package of the same version, so packaging/check.sh has cleared MrlFast from it.
run_csharp() {
  dotnet build csharp --output csharp/out --verbosity quiet --nologo --disable-build-servers \
    -p:MrlFastVersion="$version" -p:RestoreAdditionalProjectSources="$packages" >csharp.log ||
    { cat csharp.log; exit 1; }
  dotnet csharp/out/Caller.dll
}

# The caller is compiled with the release's header, and linked with this version's library.
run_c() {
  cc -Wall -Wextra -Werror c/caller.c -L "$installed/engine" -lmrlfast -lm -Wl,-rpath,"$installed/engine" -o c/caller
  c/caller
}

run_python() { PYTHONPATH=$installed/python "${PYTHON:-python3}" caller.py; }

run_r() { R_LIBS=$installed/r-library Rscript caller.R; }

# Its many short commands would otherwise spend most of their time in the optimising compiler.
run_shell() { DOTNET_TieredCompilation=1 PATH=$installed/tool:$PATH bash caller.sh; }

# A copy outside the checkout inherits none of its build settings, and takes the files that the caller writes.
run_caller() {
  local release=$1 language=$2
  cp -R "$here/$release" "$work/$release-$language"
  cd "$work/$release-$language"
  SECONDS=0
  "run_$language"
  echo "The $language caller of $release passed in $SECONDS s"
}

for folder in "$here"/*/; do
  release=$(basename "$folder")
  cd "$folder"
  require_unchanged "$release"

  # The shell's caller takes as long as all the others, so it runs beside them.
  run_caller "$release" shell &
  for language in csharp c python r; do
    run_caller "$release" "$language"
  done
  wait $!
done
