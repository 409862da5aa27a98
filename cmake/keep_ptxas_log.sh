#!/usr/bin/env bash
# keep_ptxas_log.sh FOLDER NVCC ...: compiles, and keeps what ptxas says of each kernel in
# FOLDER/NAME.log. Asking ptxas afterwards would take as long again.
set -uo pipefail
folder=$1
shift
for word in "$@"; do
  if [[ $word == *.cu ]]; then log=$folder/$(basename "$word" .cu).log; fi
done
"$@" 2>"$log"
status=$?
grep -vE '^ptxas info|bytes stack frame' "$log" >&2
exit $status
