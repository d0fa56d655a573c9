#!/bin/sh
# Times "piclab bench" on every code path against baseline/mpm.cpp, on 1 and 2 threads, with
# 262,144 particles each. The programs take turns, and each figure is a median over the rounds.
# It fails if an MPM run of the baseline's material ends with another kinetic energy.
#
# The columns are million particle-steps a second; that over the baseline's on as many threads; the
# same for the best round of each, which a shared host disturbs least; two threads over one; two
# one-thread processes at once over one, which is the machine's own limit; and the GB/s that the rate
# implies, for the least bytes that a step can move.
#
# Needs Go and a C++ compiler with OpenMP. Settings, from the environment:
#   SCENES ("mpm2 mpm3 snow3 sand3 mac2")   ROUNDS (5)   STEPS (100 in 2D, 25 in 3D)
#   PATHS (all that the processor runs; or "fastest")   CXX (g++)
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
		paths="$path $paths"
	else
		echo "This processor does not run the $path path." >&2
	fi
done
[ "${PATHS:-}" != fastest ] || PATHS=${paths%% *}

field() { sed "s/.*\"$1\":\([^,}]*\).*/\1/"; }

# record PROGRAM RUN COMMAND... notes the command's rate in this round, and sets energy.
record() {
	entry="$1 $2 $round"
	shift 2
	line=$("$@")
	echo "$entry $(echo "$line" | field particle_steps_per_second)" >>"$work/rates"
	energy=$(echo "$line" | field kinetic_energy)
}

summarise() {
	awk -v scene="$scene" -v bytes="$bytes" -v programs="baseline ${PATHS:-$paths}" '
		{ rate[$1, $2, $3] += $4; rounds = $3 }
		# The median of a run of a program, over a run of another unless that is "".
		function median(program, run, other, otherRun,    i, j, x, v) {
			for (i = 1; i <= rounds; i++) {
				x = rate[program, run, i] / (other == "" ? 1 : rate[other, otherRun, i])
				for (j = i; j > 1 && v[j - 1] > x; j--) v[j] = v[j - 1]
				v[j] = x
			}
			return (v[int((rounds + 1) / 2)] + v[int(rounds / 2) + 1]) / 2
		}
		function best(program, run,    i, top) {
			for (i = 1; i <= rounds; i++) if (rate[program, run, i] > top) top = rate[program, run, i]
			return top
		}
		END {
			n = split(programs, list, " ")
			for (k = 1; k <= n; k++) {
				p = list[k]
				one = median(p, 1); two = median(p, 2)
				printf "%-6s %-9s %7.1f %7.1f %8.2f %7.2f", scene, p, one / 1e6, two / 1e6, median(p, 1, "baseline", 1), median(p, 2, "baseline", 2)
				printf " %8.2f %7.2f %9.2f", best(p, 1) / best("baseline", 1), best(p, 2) / best("baseline", 2), median(p, 2, p, 1)
				if (k == 2) printf " %9.2f %7.1f %7.1f", median(p, "pair", p, 1), one * bytes / 1e9, two * bytes / 1e9
				print ""
			}
		}' "$work/rates"
}

# compare prints the rows of a scene. bytes is for each particle: its state read and written once,
# and its share of the nodes written and read once.
compare() {
	case $scene in
	mpm2) dim=2 bytes=212 && set -- mpm --cells 512 ;;
	mpm3) dim=3 bytes=400 && set -- mpm --cells 64 ;;
	snow3) dim=3 bytes=432 && set -- mpm --cells 64 --material snow ;;
	sand3) dim=3 bytes=448 && set -- mpm --cells 64 --material sand ;;
	mac2) dim=2 bytes=152 && set -- mac --cells 256 ;;
	*) echo "There is no scene $scene." >&2 && exit 2 ;;
	esac
	cells=$((dim == 2 ? 512 : 64)) steps=${STEPS:-$((dim == 2 ? 100 : 25))}
	set -- "$PICLAB" bench "$@" --dim "$dim" --json
	few=$(((steps + 4) / 5)) # for the portable path
	early=$("$BASELINE" "$dim" "$cells" "$few" | field kinetic_energy)
	rm -f "$work/rates"
	for round in $(seq "${ROUNDS:-5}"); do
		for threads in 2 1; do
			record baseline "$threads" env OMP_NUM_THREADS="$threads" "$BASELINE" "$dim" "$cells" "$steps"
			late=$energy first=$((threads == 1))
			for path in ${PATHS:-$paths}; do
				length=$steps wanted=$late
				[ "$path" != portable ] || length=$few wanted=$early
				record "$path" "$threads" env GOMAXPROCS="$threads" PICLAB_SIMD="$path" "$@" --steps "$length"
				if [ "${scene%?}" = mpm ] && ! awk -v a="$energy" -v b="$wanted" 'BEGIN { exit !((a - b) ^ 2 <= (1e-9 * b) ^ 2) }'; then
					echo "$scene on $path ends with the energy $energy, and the baseline with $wanted." >&2
					exit 1
				fi
				if [ "$first" = 1 ]; then
					record "$path" pair env GOMAXPROCS=1 PICLAB_SIMD="$path" "$@" --steps "$length" &
					record "$path" pair env GOMAXPROCS=1 PICLAB_SIMD="$path" "$@" --steps "$length"
					wait $!
					first=0
				fi
			done
		done
	done
	summarise
}

cat <<'HEAD'
                    million/s       / baseline      best / best       2 over 1           least GB/s
scene  program         1       2        1       2        1       2   threads processes       1       2
HEAD
for scene in ${SCENES:-mpm2 mpm3 snow3 sand3 mac2}; do
	compare
done
