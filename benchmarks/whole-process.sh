#!/usr/bin/env bash
# Times whole processes, start-up included: the tool as it is installed, the latest release, and R.
# The rivals take turns three times, and each gets its median.
# Usage: benchmarks/whole-process.sh [cox] [headline] [wide] [predict] [small] [large] [avx2] [opencl] [mpi] [languages]
#   [readers]
# The default is the first six. The others run once.
# Needs GNU time, R with data.table, mgcv and polspline, and 4 GB in the temporary folder.
# Name a folder in $KEEP to keep the builds and cohorts for another run.
set -euo pipefail
cd "$(dirname "$0")/.."
release_commit=873386b
work=${KEEP:-$(mktemp -d)}
[ -n "${KEEP:-}" ] || trap 'rm -rf "$work"' EXIT
ours=$work/ours/mrlfast
release=$work/release/mrlfast

# OpenBLAS 0.3.21 does not recognise recent CPUs. Name its best kernel, for every rival alike.
if grep -q avx512f /proc/cpuinfo; then export OPENBLAS_CORETYPE=SkylakeX; fi

quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; exit 1; }; }

# install_tool NAME SOURCES: packs the tool and installs it in $work/NAME.
install_tool() {
  quietly dotnet pack "$2/src/MrlFast.Cli" -c Release -o "$work/$1-packages"  --disable-build-servers
  NUGET_PACKAGES=$work/$1-cache quietly dotnet tool install MrlFast.Cli --tool-path "$work/$1" --source "$work/$1-packages"
}

# Prints the path of a cohort, and first writes it if need be. A number stands for scenario E of that size.
cohort() {
  local path=$work/$1
  [ -f "$path" ] || case $1 in
    varying.csv) quietly Rscript benchmarks/r/race.R write "$path" ;;
    wide.csv) quietly dotnet run -c Release --project benchmarks/MrlFast.Benchmarks -- wide 1000000 "$path" ;;
    *) quietly "$ours" simulate --scenario E -n "${1%.*}" --seed 1 -o "$path" ;;
  esac
  echo "$path"
}

# run NAME COMMAND...: adds its seconds and kilobytes to that rival's list.
run() {
  quietly /usr/bin/time -f '%e %M' -a -o "$work/times/$1" "${@:2}"
  cp "$work/log" "$work/times/$1.log"
}

# fit NAME PROGRAM ARGUMENTS...: leaves the model in $work/NAME.mrl.
fit() { run "$1" "$2" fit "${@:3}" --timings -o "$work/$1.mrl"; }

median() { sort -n | awk '{ values[NR] = $1 } END { print values[int((NR + 1) / 2)] }'; }
seconds() { cut -d ' ' -f 1 "$work/times/$1" | median; }
stages() { grep -E '^(time|traffic):' "$work/times/$1.log"; }
ratio() { awk "BEGIN { printf \"  $1 over $2: %.2f\n\", $(seconds "$1") / $(seconds "$2") }"; }

show() {
  for name in "$@"; do
    local megabytes=$(($(cut -d ' ' -f 2 "$work/times/$name" | median) / 1024))
    echo "$name: $(seconds "$name") s and $megabytes MB, from $(cut -d ' ' -f 1 "$work/times/$name" | xargs)"
  done
}

part_cox() {
  local data
  data=$(cohort varying.csv)
  for _ in 1 2 3; do
    fit default "$ours" "$data"
    run cox Rscript benchmarks/r/race.R fit "$data"
    fit release "$release" "$data"
  done
  fit exact "$ours" "$data" --exact
  run report "$ours" report "$work/default.mrl" "$data" -o "$work/report.html"
  show default cox release exact report
  ratio default cox
  ratio default release
  stages default
}

part_headline() {
  local data name
  data=$(cohort 1000000.csv)
  for _ in 1 2 3; do
    fit default "$ours" "$data"
    fit ridge "$ours" "$data" --method ridge
    fit release-ridge "$release" "$data" --method ridge
    # The baseline's own count of its seconds leaves out R's start-up and the simulation.
    Rscript benchmarks/r/timing.R E 2000 | sed 's/.*total=//; s/$/ 0/' >>"$work/times/r-2000"
  done
  show default ridge release-ridge r-2000
  ratio ridge release-ridge
  for name in default ridge; do
    awk "BEGIN { printf \"  $name has %.0f times R's throughput\n\", 500 * $(seconds r-2000) / $(seconds $name) }"
    stages $name
  done
}

part_wide() {
  local arguments=("$(cohort wide.csv)" --factors "x6,x12,x18,x24,x30" --modifiers "x1,x2,x3,x4,x5,x6,x7,x8")
  for _ in 1 2 3; do
    fit default "$ours" "${arguments[@]}"
    fit release "$release" "${arguments[@]}"
  done
  show default release
  ratio default release
}

part_predict() {
  local data
  data=$(cohort varying.csv)
  [ -f "$work/predicting.mrl" ] || fit predicting "$ours" "$data"
  [ -f "$work/release-predicting.mrl" ] || fit release-predicting "$release" "$data"
  for _ in 1 2 3; do
    run all-columns "$ours" predict "$work/predicting.mrl" "$data" -o "$work/effects.csv"
    run no-intervals "$ours" predict "$work/predicting.mrl" "$data" --no-intervals -o "$work/effects.parquet"
    run release "$release" predict "$work/release-predicting.mrl" "$data" -o "$work/release-effects.csv"
    rm "$work"/*effects.*
  done
  show all-columns no-intervals release
  ratio all-columns release
  ratio no-intervals release
}

part_small() {
  for _ in 1 2 3; do
    fit default "$ours" "$(cohort 1000.csv)"
    fit release "$release" "$(cohort 1000.csv)"
  done
  show default release
  ratio default release
}

part_large() {
  for _ in 1 2 3; do
    fit ten-million "$ours" "$(cohort 10000000.csv)"
    fit million "$ours" "$(cohort 1000000.csv)"
  done
  show ten-million million
  ratio ten-million million
  stages ten-million
}

part_avx2() {
  fit widest "$ours" "$(cohort 1000000.csv)"
  DOTNET_EnableAVX512=0 OPENBLAS_CORETYPE=Haswell fit avx2 "$ours" "$(cohort 1000000.csv)"
  show widest avx2
  ratio avx2 widest
}

# The host's part of a fit on a device is the whole, less the three stages that the device runs.
part_opencl() {
  local data
  data=$(cohort varying.csv)
  fit simd "$ours" "$data" --backend simd
  fit opencl "$ours" "$data" --backend opencl
  show simd opencl
  stages simd
  stages opencl
}

# Plain mpiexec is whichever library's was installed last, so MPICH's is called by its own name. $MPIEXEC names another.
part_mpi() {
  local ranks data launcher
  launcher=${MPIEXEC:-$(command -v mpiexec.mpich || echo mpiexec)}
  data=$(cohort 4000000.parquet)
  for ranks in 1 2; do
    run ranks-$ranks "$launcher" -n $ranks "$ours" fit "$data" --mpi --threads 1 --timings -o "$work/ranks.mrl"
    show ranks-$ranks
    stages ranks-$ranks
  done
  ratio ranks-1 ranks-2
}

# Peak memory with each kind of file, at one and ten times the size. It runs predict, which reads every cell and keeps
# nothing, so any growth is the reader's. Needs ReadStat, and R's haven.
part_readers() {
  local rows kind
  for rows in 200000 2000000; do
    [ -d "$work/$rows.folder" ] || quietly Rscript -e 'stem <- commandArgs(TRUE); cohort <- data.table::fread(paste0(stem, ".csv"))
      name <- function(kind) paste0(stem, ".", kind)
      haven::write_dta(cohort, name("dta")); haven::write_sas(cohort, name("sas7bdat"))
      haven::write_sav(cohort, name("sav")); haven::write_sav(cohort, name("zsav"), compress = "zsav")
      haven::write_xpt(cohort, name("xpt"), name = "cohort"); parts <- split(cohort, seq_len(nrow(cohort)) %/% 20000)
      for (k in seq_along(parts)) {
        dir.create(folder <- file.path(name("folder"), paste0("site=", k %% 2)), FALSE, TRUE)
        data.table::fwrite(parts[[k]], file.path(folder, paste0(k, ".csv")))
      }' "$(cohort $rows.csv | sed 's/\.csv$//')"
  done
  fit constant "$ours" "$(cohort 1000.csv)" --method ridge --modifiers none
  for kind in csv folder dta sav zsav xpt sas7bdat; do
    for rows in 200000 2000000; do
      run $kind-$rows "$ours" predict "$work/constant.mrl" "$work/$rows.$kind" --no-intervals -o "$work/effects.parquet"
    done
    show $kind-200000 $kind-2000000
  done
}

# Needs the Python and R packages installed. Each front end starts its engine within the time.
part_languages() {
  local data
  data=$(cohort 1000000.csv)
  fit command-line "$ours" "$data"
  show command-line
  "${PYTHON:-python3}" -W ignore -c 'import sys, time, pandas, mrlfast
cohort = pandas.read_csv(sys.argv[1]); start = time.time(); mrlfast.MartingaleRLearner().fit(cohort)
print(f"from Python: {time.time() - start:.2f} s")' "$data"
  Rscript -e "cohort <- read.csv('$data', colClasses = 'numeric')" \
    -e "cat('from R:', system.time(suppressWarnings(mrlfast::mrlfast(Surv(time, event) ~ ., 'treatment', cohort)))[['elapsed']], 's\\n')"
}

[ $# -gt 0 ] || set -- cox headline wide predict small large
for part in "$@"; do
  declare -F "part_$part" >/dev/null || { echo "Unknown part: $part" >&2; exit 2; }
done

[ -x "$ours" ] || install_tool ours .
if [ ! -x "$release" ]; then
  mkdir -p "$work/release-sources"
  git archive $release_commit | tar -x -C "$work/release-sources"
  install_tool release "$work/release-sources"
fi

for part in "$@"; do
  echo "== $part"
  rm -rf "$work/times"
  mkdir "$work/times"
  "part_$part"
done
