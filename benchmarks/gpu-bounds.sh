#!/usr/bin/env bash
# Computes a card's seconds in one fit, from the work that the stand-in CUDA driver counts. docs/gpu.md has the results.
# Usage: benchmarks/gpu-bounds.sh LOG [COMMAND...]
# The command, such as `mrlfast fit cohort.csv --backend cuda -o model.mrl`, fills the log first.
set -euo pipefail
log=$1
shift
if [ $# -gt 0 ]; then
  : >"$log"
  STAND_IN_LOG=$log "$(dirname "$0")/../tests/cuda-stand-in/run" "$@"
fi

awk '
  # The rated FP64 and FP32 operations a second, where a fused multiply-add is two, and bytes a second of memory.
  BEGIN {
    cards = split("A100 40 GB,RTX 4090,RTX 3060", name, ",")
    split("9.7e12 1.29e12 0.2e12", fp64, " ")
    split("19.5e12 82.6e12 12.7e12", fp32, " ")
    split("1555e9 1008e9 360e9", bandwidth, " ")
    launch_seconds = 1e-5
    load_seconds = 4e-7
    upload_rate = 12e9
  }
  function larger(a, b) { return a > b ? a : b }
  $1 == "upload" { uploaded += $2 }
  $1 == "launch" {
    launches++; bytes += $5; doubles += $6; singles += $7
    for (c = 1; c <= cards; c++) {
      arithmetic = 2 * ($6 / fp64[c] + $7 / fp32[c])
      least[c] += arithmetic
      all_double[c] += 2 * ($6 + $7) / fp64[c]
      uncached[c] += launch_seconds + larger(arithmetic, larger($5 / bandwidth[c], $4 * load_seconds))
    }
  }
  END {
    printf "%d launches, %.3g double and %.3g single instructions, %.3g bytes moved\n", launches, doubles, singles, bytes
    printf "%.3g bytes uploaded, in %.2f s\n", uploaded, uploaded / upload_rate
    for (c = 1; c <= cards; c++) {
      printf "%s: arithmetic %.3f s (%.3f s in double alone), with no cache %.2f s\n", name[c], least[c], all_double[c], uncached[c]
    }
  }
' "$log"
