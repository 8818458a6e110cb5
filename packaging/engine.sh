#!/usr/bin/env bash
# Builds one system's engine into a new folder: the mrlfast command, a private .NET runtime and the C library.
# Usage: engine.sh FOLDER [SYSTEM], where SYSTEM is linux-x64, linux-arm64, osx-arm64 or win-x64, or else this machine's.
# Needs the .NET SDK. The C library needs a compiler for that system, which $CC may name, and is left out without one.
set -euo pipefail
command -v dotnet >/dev/null || { echo "Building MrlFast from source needs the .NET 10 SDK. Install it, or use a built package." >&2; exit 1; }
mkdir "$1"
engine=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
own=$(dotnet --info | sed -n 's/^ *RID: *//p' | tr -d '\r')
system=${2:-$own}

dotnet publish src/MrlFast.Cli -p:Engine=true -p:RunAnalyzers=false --runtime "$system" --output "$engine" \
  --artifacts-path artifacts/package-build --verbosity quiet

case $system in
  win-*)
    # mrlfast.dll would be MrlFast.dll. MinGW links through the .a file, and MSVC's `lib /def:` makes its own from the .def file.
    cross=x86_64-w64-mingw32-gcc
    linking=(-static -o "$engine/libmrlfast.dll" "-Wl,--out-implib,$engine/libmrlfast.dll.a,--output-def,$engine/libmrlfast.def")
    ;;
  osx-*)
    cross=oa64-clang
    linking=(-install_name @rpath/libmrlfast.dylib -o "$engine/libmrlfast.dylib")
    ;;
  *)
    cross=$([ "$system" = linux-arm64 ] && echo aarch64 || echo x86_64)-linux-gnu-gcc
    linking=(-fPIC -pthread "-Wl,-soname,libmrlfast.so" -o "$engine/libmrlfast.so" -ldl)
    ;;
esac
compiler=${CC:-$([ "$system" = "$own" ] && echo cc || echo "$cross")}
if command -v "$compiler" >/dev/null; then
  "$compiler" -O2 -Wall -Wextra -Werror -shared bindings/c/{mrlfast,runtime}.c "${linking[@]}"
else
  echo "The engine for $system has no C library, as $compiler is not installed. The command, Python and R need none." >&2
fi
