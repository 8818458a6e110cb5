#!/usr/bin/env bash
# A caller of every command and option of MrlFast 0.1.0, with mrlfast on the PATH. Frozen: see ../README.md.
set -Eeuo pipefail
export LC_ALL=C
trap 'echo "caller.sh:$LINENO: failed: $BASH_COMMAND" >&2; cat err >&2' ERR

hazard=hazard_difference,hazard_difference_lower,hazard_difference_upper
cumulative=cumulative_hazard_difference,cumulative_hazard_difference_lower,cumulative_hazard_difference_upper
ratio=survival_ratio,survival_ratio_lower,survival_ratio_upper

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
has_rows() { [ "$(wc -l <"$1")" = $(($2 + 1)) ]; }
is_page() { grep -q '</html>' "$1"; }
json_has() { grep -Eq "\"$1\": *$2 *([,}]|\$)" out; }

# Requires an awk condition of every row. near(expected, actual, tolerance) is relative.
each_row() {
  awk -F , "function near(a, b, tolerance) { return (a - b) ^ 2 <= (tolerance * a) ^ 2 }
    NR > 1 && !($2) { wrong = 1 } END { exit wrong || NR < 2 }" "$1"
}

has_keys_of() {
  local key
  grep -o '"[a-z_]*":' "$1" | sort -u >keys
  while read -r key; do
    grep -qF "$key" out
  done <keys
}

matches_stored_predictions() {
  local column
  starts_with_columns "$2" "dtime,age,size,$hazard,$cumulative,$ratio,supported"
  paste -d , "$1" "$2" >both.csv
  each_row both.csv "\$13 == \$26"
  for column in 1 2 4 5 6 7 8 9 10 11 12; do
    each_row both.csv "near(\$$column, \$$((column + 13)), 1e-9)"
  done
}

stored_models() {
  local name
  for name in adaptive ridge; do
    succeeds predict "data/$name.mrl" data/patients.csv -o effects.csv
    matches_stored_predictions "data/$name.csv" effects.csv
    succeeds summary "data/$name.mrl" --json
    has_keys_of "data/$name.json"
    json_has subjects 2982
  done
  succeeds summary data/ridge.mrl
  grep -q hormon out
  succeeds report data/ridge.mrl -o stored.html
  is_page stored.html

  cp data/patients.csv more.csv
  succeeds predict data/ridge.mrl data/patients.csv more.csv --times 365,1826 --output grid.csv
  starts_with_columns grid.csv "dtime,age,size,dtime_input,$hazard,$cumulative,$ratio,supported"
  has_rows grid.csv 16
  each_row grid.csv "\$1 == (NR % 2 ? 1826 : 365)"

  succeeds predict data/ridge.mrl data/patients.xlsx --sheet Patients -o sheet.csv
  matches_stored_predictions data/ridge.csv sheet.csv
  sed 's/,/\t/g; s/^365/365,0/' data/patients.csv >patients.tsv
  succeeds predict data/ridge.mrl patients.tsv --separator tab --decimal , --encoding windows-1250 -o tabs.csv
  matches_stored_predictions data/ridge.csv tabs.csv
}

every_option() {
  local reading=(--separator ';' --decimal ',' --encoding windows-1250)
  tr ',.' ';,' <data/trial.csv >trial.csv
  succeeds fit trial.csv "${reading[@]}" --output trial.mrl --time years --event status --treatment arm \
    --event-value died --competing relapsed --treated drug --control placebo --covariates age,stage,marker \
    --modifiers stage --factors stage --entry entered --start 0.5 --weights weight --horizon 4 --missing drop \
    --method ridge --constant-in-time --df 2,3 --penalty 0.25 --max-coefficients 50 --nuisance direct \
    --nuisance-sample 1000 --selection-sample 500 --folds 3 --seed 7 --backend scalar --threads 1 \
    --checkpoint checkpoint --timings
  [ -d checkpoint ]
  succeeds summary trial.mrl --json
  json_has subjects 378
  json_has events 198
  json_has competing_events 30
  json_has rows_left_out 72
  json_has folds 3
  json_has seed 7
  json_has penalty 0.25

  printf 'stage\n1\n2\n3\n' >stages.csv
  succeeds predict trial.mrl stages.csv --times 2.5 -o stages-out.csv
  starts_with_columns stages-out.csv "stage,years,$hazard,$cumulative,supported"
  each_row stages-out.csv "near(2 * \$3, \$6, 1e-9)"
  succeeds report trial.mrl trial.csv "${reading[@]}" --output trial.html
  is_page trial.html

  MRLFAST_LAPACK=managed succeeds fit data/trial.csv -o dose.mrl --time years --event died --treatment dose --dose \
    --covariates age --modifiers none --method adaptive --missing error --backend auto
  succeeds summary dose.mrl --json
  json_has is_dose true
}

ridge_with_the_true_nuisance() {
  succeeds fit data/scenario-c.csv -o c.mrl --method ridge --df 3 --penalty 0 --nuisance oracle:C --backend simd
  succeeds predict c.mrl data/scenario-c-expected.csv -o c.csv
  each_row c.csv "near(\$5, \$7, 1e-5)"
}

simulated_cohorts() {
  succeeds simulate -o default.csv
  starts_with_columns default.csv time,event,treatment,z1,z2,z3,z4,z5
  has_rows default.csv 1000
  succeeds simulate --scenario A -n 200 --seed 2 -o part-1.csv
  succeeds simulate --scenario A -n 200 --seed 3 -o part-2.csv
  succeeds simulate --scenario A --subjects 200 --seed 3 --output a.parquet
  succeeds fit 'part-*.csv' -o parts.mrl --nuisance splines
  succeeds summary parts.mrl --json
  json_has subjects 400
  succeeds fit a.parquet -o boosted.mrl --nuisance boosting --folds 2 --threads 1
}

# A device may be absent. Its refusal must then differ from that of an unknown word.
devices() {
  local word unknown
  succeeds devices
  [ -s out ]
  is_refused fit absent.csv -o none.mrl --backend nonsense
  unknown=$(cat err)
  for word in gpu cuda opencl; do
    is_refused fit absent.csv -o none.mrl --backend "$word"
    [ "$(cat err)" != "${unknown//nonsense/$word}" ]
  done

  succeeds bench -n 200 --backends scalar,simd --threads 1 --json
  json_has subjects 200
  for word in backend {moments,accumulation,total}_per_second transfer_seconds largest_difference; do
    grep -q "\"$word\":" out
  done
}

study_and_demo() {
  succeeds study --scenarios A --sizes 200 --repeats 1 --threads 1 -o study.csv \
    --learners ridge,ridge_oracle,adaptive,s_learner,t_learner
  starts_with_columns study.csv scenario,n,repeat,ridge,ridge_oracle,adaptive,s_learner,t_learner,adaptive_coverage
  each_row study.csv "\$1 == \"A\" && \$2 == 200 && \$4 > 0 && \$5 > 0 && \$6 > 0 && \$7 > 0 && \$8 > 0 && \$9 <= 1"
  [ -s study.png ]

  succeeds demo -o demo
  is_page demo/report.html
  has_rows demo/predictions.csv $((3 * 2982))
  cut -d , -f 15- demo/predictions.csv >added.csv
  starts_with_columns added.csv "$hazard,$cumulative,$ratio,supported"
  each_row demo/predictions.csv "near(exp(-\$18), \$21, 1e-9)"
  succeeds summary demo/rotterdam.mrl --json
  json_has method '"adaptive"'
  json_has events 1272
}

# Each option is accepted: the refusal names the absent file or library, or the bad value, that lies behind it.
options_without_a_run() {
  MRLFAST_MPI=./absent.so is_refused fit part-1.csv -o none.mrl --mpi
  grep -Eq 'absent\.so|MRLFAST_MPI' err
  MRLFAST_MPI=./absent.so is_refused study --output none.csv --mpi
  grep -Eq 'absent\.so|MRLFAST_MPI' err
  is_refused fit data/patients.xlsx --sheet Absent -o none.mrl
  grep -q Patients err
  is_refused report data/ridge.mrl data/patients.xlsx --sheet Absent -o none.html
  grep -q Patients err
  succeeds bench --help
  grep -q -e --subjects out
  succeeds demo --help
  grep -q -e --output out
}

usage() {
  succeeds --version
  grep -Eq '^[0-9]+\.[0-9]+\.[0-9]+' out
  succeeds --help
  grep -q predict out
  exits 2
  is_refused no-such-command
  is_refused fit part-1.csv -o none.mrl --no-such-option
  is_refused fit part-1.csv -o none.mrl --time absent
  is_refused summary data/patients.csv
  [ ! -e none.mrl ]
}

stored_models
every_option
ridge_with_the_true_nuisance
simulated_cohorts
devices
study_and_demo
options_without_a_run
usage
