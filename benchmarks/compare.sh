#!/bin/sh
# Times "piclab bench mac --dim 2 --cells 256" on every code path against
# baseline/mpm.cpp at "2 512", which has as many particles, on 1 and 2 threads.
# The programs take turns, and each figure is a median over the rounds.
#
# Needs Go and a C++ compiler with OpenMP. Settings, from the environment:
#   ROUNDS (5)   STEPS (100)   THREADS ("1 2")   CXX (g++)
#   PICLAB, BASELINE   binaries to use instead of building them
set -eu

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [ -z "${PICLAB:-}" ]; then
	PICLAB=$work/piclab
	go build -C "$here/.." -o "$PICLAB" ./kernel/cmd/piclab
fi
if [ -z "${BASELINE:-}" ]; then
	BASELINE=$work/mpm
	"${CXX:-g++}" -std=c++17 -O3 -march=native -ffast-math -fopenmp "$here/baseline/mpm.cpp" -o "$BASELINE"
fi

paths=portable
for path in avx2 avx512; do
	if PICLAB_SIMD=$path "$PICLAB" bench mac --cells 8 --steps 1 >/dev/null 2>&1; then
		paths="$paths $path"
	else
		echo "This processor does not run the $path path." >&2
	fi
done

# record NAME COMMAND... appends the command's particle-steps a second to a file.
record() {
	name=$1
	shift
	line=$("$@")
	echo "$line" | sed 's/.*"particle_steps_per_second":\([0-9]*\).*/\1/' >>"$work/$name.rates"
}

median() {
	sort -n "$work/$1.rates" | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}

printf '%-8s %-9s %22s %12s %12s\n' threads program 'million particle-steps/s' '/ baseline' '/ portable'
for threads in ${THREADS:-1 2}; do
	rm -f "$work"/*.rates
	round=0
	while [ "$round" -lt "${ROUNDS:-5}" ]; do
		record baseline env OMP_NUM_THREADS="$threads" "$BASELINE" 2 512 "${STEPS:-100}"
		for path in $paths; do
			record "$path" env GOMAXPROCS="$threads" PICLAB_SIMD="$path" \
				"$PICLAB" bench mac --dim 2 --cells 256 --steps "${STEPS:-100}" --json
		done
		round=$((round + 1))
	done
	for name in baseline $paths; do
		awk -v t="$threads" -v name="$name" -v r="$(median "$name")" -v b="$(median baseline)" -v p="$(median portable)" \
			'BEGIN { printf "%-8s %-9s %24.1f %12.2f %12.2f\n", t, name, r / 1e6, r / b, r / p }'
	done
done
