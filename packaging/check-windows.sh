#!/usr/bin/env bash
# Runs the Windows archive and its C library under Wine, and compares its numbers with the Linux archive's.
# shellcheck source=packaging/checking.sh
. "$(dirname "$0")/checking.sh"
needs wine x86_64-w64-mingw32-gcc unzip

# .NET crashes under Wine unless its pages may be both written and run.
export WINEPREFIX=$work/prefix WINEDEBUG=-all DOTNET_EnableWriteXorExecute=0 LC_ALL=C.UTF-8
trap 'wineserver -k || true; wineserver -w; rm -rf "$work"' EXIT
WINEDLLOVERRIDES='mscoree=;mshtml=' quietly wine wineboot -i
export WINEDLLOVERRIDES='mshtml=;winedbg.exe=d'

place='Données de Zoë'
mkdir "$place"
unpack win-x64 "$place/engine"
unpack linux-x64 linux
mrlfast() { wine "$place/engine/mrlfast.exe" "$@" </dev/null; }

echo "The demo"
quietly mrlfast demo -o "$place/demo"
quietly linux/mrlfast demo -o demo
grep -q '</html>' "$place/demo/report.html"
alike "The demo on Windows and on Linux" "$place/demo/predictions.csv" demo/predictions.csv

echo "Parquet, and a path with spaces and accents"
quietly mrlfast simulate --scenario C -n 1000 -o "$place/cohorte née.parquet"
quietly mrlfast fit "$place\\cohorte née.parquet" -o "$place/modèle 1.mrl"
grep -q "$place/modèle 1.mrl" quiet.log || fail "The output is not UTF-8: $(cat quiet.log)"
quietly mrlfast predict "$place/modèle 1.mrl" "$place/cohorte née.parquet" -o "$place/effets à Noël.csv"
quietly linux/mrlfast predict "$place/modèle 1.mrl" "$place/cohorte née.parquet" -o effects.csv
alike "A model from Windows, there and on Linux" "$place/effets à Noël.csv" effects.csv

echo "Inputs and outputs that are one file"
quietly linux/mrlfast simulate -n 200 -o cohort.csv
cp cohort.csv original.txt
ln cohort.csv linked.csv
refused 'is also an input' mrlfast fit cohort.csv -o Cohort.csv
refused 'is also an input' mrlfast fit cohort.csv -o linked.csv
refused 'named twice' mrlfast fit cohort.csv COHORT.CSV -o model.mrl
cmp cohort.csv original.txt

# The shell holds the file open as Excel does: others may read it, and may not write or replace it.
echo "An output that another program has open"
echo kept >open.csv
printf '@"%%~1\\engine\\mrlfast.exe" fit absent-columns.csv -o open.csv >>open.csv\r\n' >locked.bat
printf 'a,b\n1,2\n' >absent-columns.csv
refused 'is open in another program' wine cmd /c locked.bat "$place"
grep -qx kept open.csv

echo "The C test"
x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -static "$repository/bindings/c/test.c" -I "$place/engine" \
  "$place/engine/libmrlfast.dll.a" -pthread -o "$place/engine/test.exe"
wine "$place/engine/test.exe" </dev/null
