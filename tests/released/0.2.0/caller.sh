#!/usr/bin/env bash
# A caller of the options that MrlFast 0.2.0 added, with mrlfast on the PATH. Frozen: see ../README.md.
set -Eeuo pipefail
export LC_ALL=C
trap 'echo "caller.sh:$LINENO: failed: $BASH_COMMAND" >&2; cat err >&2' ERR

effects=hazard_difference,cumulative_hazard_difference
risks=hazard_ratio,risk_control,risk_treated,risk_difference,rmst_difference

# Runs mrlfast, which must exit with the given code. Its two streams go to the files out and err.
exits() {
  local expected=$1 code=0
  shift
  mrlfast "$@" >out 2>err || code=$?
  [ "$code" = "$expected" ]
}
succeeds() { exits 0 "$@"; }
is_refused() { exits 2 "$@" && [ -s err ]; }

starts_with_columns() { [[ "$(head -n 1 "$1")," == "$2",* ]]; }
json_has() { grep -Eq "\"$1\": *$2 *([,}]|\$)" out; }

# cell FILE ROW COLUMN: the rows count from 1 below the names.
cell() {
  awk -F , -v row="$2" -v name="$3" 'NR == 1 { for (c = 1; c <= NF; c++) place[$c] = c }
    NR == row + 1 { print name in place ? $place[name] : "absent" }' "$1"
}
is_between() { awk -v x="$1" -v low="$2" -v high="$3" 'BEGIN { exit !(x + 0 == x && x > low && x < high) }'; }

# Every stored column from hazard_difference on is at its place, with its numbers.
matches_stored() {
  awk -F , 'NR == FNR { stored[++rows] = $0; next }
    {
      count = split(stored[FNR], cells)
      for (c = 1; c <= count; c++) {
        if (cells[c] == "hazard_difference") first = c
        if (!first || c < first || cells[c] == $c) continue
        if (cells[c] + 0 != cells[c] || $c + 0 != $c || (cells[c] - $c) ^ 2 > (1e-9 * cells[c]) ^ 2) wrong = 1
      }
    }
    END { exit wrong || !first || FNR != rows }' "$1" "$2"
}

has_keys_of() {
  grep -o '"[a-z_]*":' "$1" | sort -u >stored-keys
  grep -o '"[a-z_]*":' out | sort -u >keys
  [ -z "$(comm -23 stored-keys keys)" ]
}

stored_models() {
  local name
  for name in population dose ridge; do
    succeeds predict "data/$name.mrl" "data/$name-patients.csv" -o effects.csv
    matches_stored "data/$name.csv" effects.csv
    succeeds summary "data/$name.mrl" --json
    has_keys_of "data/$name.json"
  done
  succeeds summary data/population.mrl --methods
  [ -s out ]
}

levels() {
  succeeds predict data/population.mrl data/population-patients.csv --level 0.8 -o effects.csv
  matches_stored data/population-80.csv effects.csv
  succeeds summary data/population.mrl --json --level 0.8
  json_has level 0.8
  json_has band_level 0.9
  succeeds report data/population.mrl data/registry.csv --level 0.8 -o report.html
  grep -q '</html>' report.html
  is_refused summary data/population.mrl --level 0
}

predictions() {
  succeeds predict data/dose.mrl data/dose-patients.csv --no-intervals -o plain.csv
  starts_with_columns plain.csv "stop,age,marker,$effects,survival_ratio,supported,$risks"
  succeeds predict data/dose.mrl data/dose-patients.csv -o effects.parquet
  [ "$(head -c 4 effects.parquet)" = PAR1 ]

  sed -E 's|^([0-9]+)/([0-9]+)(/[0-9]+),([0-9]+)/([0-9]+)|\2/\1\3,\5/\4|; s/,999,/,-1,/' \
    data/population-patients.csv >american.csv
  succeeds predict data/population.mrl american.csv --date-format mdy --na age=-1 -o effects.csv
  matches_stored data/population.csv effects.csv

  printf 'age,marker\n60,0\n,0\n' >gap.csv
  is_refused predict data/dose.mrl gap.csv --times 12 --missing error -o none.csv
  succeeds predict data/dose.mrl gap.csv --times 12 --missing keep -o effects.csv
  is_between "$(cell effects.csv 1 risk_control)" 0 1
  [ -z "$(cell effects.csv 2 risk_control)" ]
}

files() {
  local format
  for format in dta sas7bdat xpt sav; do
    succeeds predict data/dose.mrl "data/dose-patients.$format" -o effects.csv
    matches_stored data/dose.csv effects.csv
  done
  MRLFAST_READSTAT=./absent.so is_refused predict data/dose.mrl data/dose-patients.dta -o none.csv

  mkdir -p extract/marker=0
  printf 'stop,age\n42370,60\n' >extract/marker=0/part.csv
  head -n 2 data/dose.csv >first.csv
  succeeds predict data/dose.mrl extract -o effects.csv
  matches_stored first.csv effects.csv
}

# In truth this patient's hazard ratio is 0.4, and the risk without treatment is 0.51.
registry() {
  succeeds fit data/registry.csv -o registry.mrl --time last_seen --origin diagnosis --date-format dd/mm/yyyy \
    --unit years --event status --censored alive,moved --competing relapsed --treatment drug --cluster hospital \
    --exclude patient,years,months,follow_up,died,arm,region,wait,weight --na age=999 --missing keep --scale ratio \
    --population treated --at 1,3 --level 0.9 --nuisance trees --rounded no --exact --no-spool --threads 1
  succeeds summary registry.mrl --json
  json_has subjects 1200
  json_has clusters 30
  json_has unit '"years"'
  json_has used '"ratio"'
  json_has kind '"treated"'
  json_has level 0.9

  printf 'age,stage\n60,II\n' >patient.csv
  succeeds predict registry.mrl patient.csv --times 3 -o effects.csv
  is_between "$(cell effects.csv 1 hazard_ratio)" 0.15 0.85
  is_between "$(cell effects.csv 1 risk_control)" 0.35 0.7
}

# In truth two more units of the dose multiply the hazard by 0.49.
visits() {
  succeeds fit data/visits.csv -o visits.mrl --entry start --time stop --origin 2015-01-01 --date-format excel \
    --unit months --event died --treatment dose --dose --doses 1,3 --id patient --missing drop --threads 1
  succeeds predict visits.mrl data/dose-patients.csv -o effects.csv
  is_between "$(cell effects.csv 1 hazard_ratio)" 0.2 0.95
}

# Each word is accepted, so the refusal is that of the absent file.
options_without_a_run() {
  local words=(
    '--scale auto --population all --rounded down --unit days --date-format dmy --na none'
    '--scale difference --population overlap --rounded nearest --unit weeks --date-format sas'
    '--rounded up --date-format %d/%m/%Y'
  ) line options
  for line in "${words[@]}"; do
    read -ra options <<<"$line"
    is_refused fit absent.csv -o none.mrl "${options[@]}"
    grep -q 'absent\.csv' err
  done
  succeeds bench --help
  grep -q -e --seconds out
}

stored_models
levels
predictions
files
registry
visits
options_without_a_run
