#!/usr/bin/env bash
# Builds the engine that C, Python and R share into a new folder: libmrlfast.so, its header, the assemblies,
# and a private copy of the .NET runtime. Needs the .NET SDK and a C compiler.
set -euo pipefail
mkdir "$1"
engine=$(realpath "$1")
cd "$(dirname "$0")/.."
command -v dotnet >/dev/null || { echo "Building MrlFast from source needs the .NET 10 SDK. Install it, or use a built package." >&2; exit 1; }

newest() { printf '%s\n' "$@" | sort -V | tail -n 1; }
runtime=$(dotnet --list-runtimes | sed -n 's/^Microsoft.NETCore.App \(10\.[0-9.]*\) \[\(.*\)\]$/\2\/\1/p' | sort -V | tail -n 1)
root=$(realpath "$runtime/../../..")
case $(uname -sm) in
  "Linux x86_64") platform=linux-x64 ;;
  "Linux aarch64") platform=linux-arm64 ;;
  *) echo "The C, Python and R packages are for Linux." >&2; exit 1 ;;
esac

dotnet publish src/MrlFast.Native -c Release -r $platform --self-contained false -p:PublishReadyToRun=true -o "$engine/managed" --artifacts-path artifacts/engine-build --disable-build-servers --verbosity quiet
rm "$engine"/managed/*.{pdb,xml}
mkdir -p "$engine/dotnet/shared/Microsoft.NETCore.App"
cp -R "$runtime" "$engine/dotnet/shared/Microsoft.NETCore.App/"
cp "$(newest "$root"/host/fxr/*)/libhostfxr.so" "$engine/dotnet/"
find "$root" -maxdepth 1 -name '*.txt' -exec cp {} "$engine/dotnet/" \;
cp bindings/c/mrlfast.h LICENSE THIRD-PARTY-NOTICES.md "$engine/"
headers=$(dirname "$(newest "$root"/packs/Microsoft.NETCore.App.Host.*/*/runtimes/*/native/hostfxr.h)")
"${CC:-cc}" -O2 -Wall -Wextra -Werror -shared -fPIC -pthread -Wl,-soname,libmrlfast.so -I "$headers" bindings/c/mrlfast.c -o "$engine/libmrlfast.so" -ldl
