#!/usr/bin/env bash
# Runs the archive for Linux on ARM64 and the NEON kernels' conformance under QEMU, and compares with the x64 archive.
# shellcheck source=packaging/checking.sh
. "$(dirname "$0")/checking.sh"
needs qemu-aarch64-static /usr/aarch64-linux-gnu/lib/ld-linux-aarch64.so.1
[ -e /usr/aarch64-linux-gnu/lib/libssl.so.3 ] || needs "OpenSSL for ARM64"

# .NET crashes under QEMU unless its pages may be both written and run. A CPU without SVE is emulated faster.
on_arm() { QEMU_LD_PREFIX=/usr/aarch64-linux-gnu DOTNET_EnableWriteXorExecute=0 qemu-aarch64-static -cpu neoverse-n1 "$@"; }
unpack linux-arm64 arm
unpack linux-x64 x64

echo "A small fit"
quietly x64/mrlfast simulate --scenario C -n 400 -o cohort.parquet
quietly on_arm arm/mrlfast fit cohort.parquet -o arm.mrl
quietly on_arm arm/mrlfast predict arm.mrl cohort.parquet -o on-arm.csv
quietly x64/mrlfast predict arm.mrl cohort.parquet -o on-x64.csv
alike "A model from ARM64, there and on x64" on-arm.csv on-x64.csv

# Another width of vectors can tip the search for a hazard model in so small a cohort.
DOTNET_EnableAVX512=0 DOTNET_PreferredVectorBitWidth=128 quietly x64/mrlfast fit cohort.parquet -o x64.mrl
quietly x64/mrlfast predict x64.mrl cohort.parquet -o from-x64.csv
alike "Fits on ARM64 and on x64, both with 128 bits" on-arm.csv from-x64.csv

echo "The NEON kernels"
quietly dotnet publish "$repository/tests/MrlFast.Tests" --runtime linux-arm64 --self-contained --output tests \
  -p:RunAnalyzers=false -p:ValidateExecutableReferencesMatchSelfContained=false \
  --artifacts-path "$repository/artifacts/package-build"
DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_TieredCompilation=1 quietly on_arm tests/MrlFast.Tests -noColor -explicit only -method '*.NEON_matches_literal_pseudo_data'
grep -E 'Total: [1-9][0-9]*, Errors: 0, Failed: 0, Skipped: 0, Not Run: 0' quiet.log
