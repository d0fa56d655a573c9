#!/usr/bin/env bash
# Times package stokes against MUMPS and UMFPACK on one matrix, and gives each process's peak memory.
#
#	compare.sh [CHIP [DIM [RESOLUTION [PEER...]]]]      a PEER is such as mumps:scotch or umfpack:metis
#
# It needs Debian's gcc, time, libsuitesparse-dev, libmumps-seq-dev and libopenblas-dev.
# With WORK set to a folder, it keeps the programs and the matrix there, and uses them again.
set -euo pipefail
cd "$(dirname "$0")"
problem=(-chip "${1:-grid20}" -dim "${2:-2}" -resolution "${3:-8}")
matrix=${1:-grid20}-${2:-2}-${3:-8}.bin
peers=("${@:4}")
[ ${#peers[@]} -gt 0 ] || peers=(mumps:amd umfpack:symmetric)
work=${WORK:-$(mktemp -d)}
[ -n "${WORK:-}" ] || trap 'rm -rf "$work"' EXIT

[ -x "$work/stokes" ] || go build -o "$work/stokes" .
[ -x "$work/peers" ] || gcc -O2 -Wall -o "$work/peers" peers/peers.c -ldmumps_seq -lumfpack -lopenblas -lm
[ -f "$work/$matrix" ] || "$work/stokes" "${problem[@]}" -dump "$work/$matrix" >/dev/null

# An OpenBLAS that is older than the processor would fall back to slow kernels.
if grep -q avx512vl /proc/cpuinfo; then export OPENBLAS_CORETYPE=SkylakeX; fi
export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-${GOMAXPROCS:-$(nproc)}}
measure() { /usr/bin/time -f '  peak_kB=%M' "$@" 2>&1 | paste -s -d ' '; }
measure "$work/stokes" "${problem[@]}"
for peer in "${peers[@]}"; do
	measure "$work/peers" "$work/$matrix" "${peer%:*}" "${peer#*:}"
done
