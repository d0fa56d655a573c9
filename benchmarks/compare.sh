#!/bin/sh
# Times "piclab bench" on every code path against baseline/mpm.cpp, on 1 and 2 threads, with
# 262,144 particles each. The programs take turns, and each figure is a median over the rounds.
# It fails if an MPM run of the baseline's material ends with another kinetic energy.
#
# Needs Go and a C++ compiler with OpenMP. Settings, from the environment:
#   SCENES ("mpm2 mpm3 snow3 sand3 mac2")   ROUNDS (5)   STEPS (100)   THREADS ("1 2")
#   PATHS (all that the processor runs)     CXX (g++)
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

# record NAME COMMAND... appends the command's particle-steps a second to a file, and sets energy.
record() {
	name=$1
	shift
	line=$("$@")
	echo "$line" | sed 's/.*"particle_steps_per_second":\([0-9]*\).*/\1/' >>"$work/$name.rates"
	energy=$(echo "$line" | sed 's/.*"kinetic_energy":\([^}]*\).*/\1/')
}

median() {
	sort -n "$work/$1.rates" | awk '{ v[NR] = $1 } END { print (v[int((NR + 1) / 2)] + v[int(NR / 2) + 1]) / 2 }'
}

# compare SCENE THREADS prints the rows for one of each.
compare() {
	scene=$1 threads=$2 steps=${STEPS:-100}
	case $scene in
	mpm2) size="2 512" && set -- mpm --dim 2 --cells 512 ;;
	mpm3) size="3 64" && set -- mpm --dim 3 --cells 64 ;;
	snow3 | sand3) size="3 64" && set -- mpm --dim 3 --cells 64 --material "${scene%3}" ;;
	mac2) size="2 512" && set -- mac --dim 2 --cells 256 ;;
	*) echo "There is no scene $scene." >&2 && exit 2 ;;
	esac
	rm -f "$work"/*.rates
	for _ in $(seq "${ROUNDS:-5}"); do
		record baseline env OMP_NUM_THREADS="$threads" "$BASELINE" "${size% *}" "${size#* }" "$steps"
		wanted=$energy
		for path in ${PATHS:-$paths}; do
			record "$path" env GOMAXPROCS="$threads" PICLAB_SIMD="$path" "$PICLAB" bench "$@" --steps "$steps" --json
			if [ "${scene%?}" = mpm ] && ! awk -v a="$energy" -v b="$wanted" 'BEGIN { exit !((a - b) ^ 2 <= (1e-9 * b) ^ 2) }'; then
				echo "$scene on $path ends with the energy $energy, and the baseline with $wanted." >&2
				exit 1
			fi
		done
	done
	for name in baseline ${PATHS:-$paths}; do
		awk -v s="$scene" -v t="$threads" -v name="$name" -v r="$(median "$name")" -v b="$(median baseline)" \
			'BEGIN { printf "%-6s %-8s %-9s %24.1f %11.2f\n", s, t, name, r / 1e6, r / b }'
	done
}

printf '%-6s %-8s %-9s %24s %11s\n' scene threads program 'million particle-steps/s' '/ baseline'
for scene in ${SCENES:-mpm2 mpm3 snow3 sand3 mac2}; do
	for threads in ${THREADS:-1 2}; do
		compare "$scene" "$threads"
	done
done
