#!/bin/sh
# Repeats the benchmarks that the docs quote.
set -eu

parts="machine cpp dam mpm memory pressure bodies variants cells schemes analyses tension blades contact bslqb files plots stokes course kernel validation"
usage="Usage: benchmarks/run.sh [--quick] [PART...]

machine     the processor's and the memory's limits, on one thread and two
cpp         MPM and MAC steps against the C++ baseline, and their scaling (compare.sh)
dam         a dam break, and its scaling
mpm memory pressure bodies variants cells schemes analyses
            the rest of docs/performance.md
tension blades contact bslqb files plots stokes course kernel validation
            the figures of the other pages

With no part it runs them all, or with --quick the first three. --quick takes fewer rounds, the
fastest code path alone, and no snow or sand. Run it on an idle machine.

It needs Go, and for machine and cpp a C++ compiler with OpenMP (CXX, or g++). cells needs
python3; stokes, course and kernel need the peers that their scripts name. A part that fails is named at the end, and the rest still run."

quick=
case ${1:-} in
-h | --help) echo "$usage" && exit ;;
--quick) quick=1 && shift ;;
esac
for part; do
	case " $parts " in
	*" $part "*) ;;
	*) echo "There is no part \"$part\"; see benchmarks/run.sh --help." >&2 && exit 2 ;;
	esac
done

cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
export ROUNDS="${ROUNDS:-$((${quick:-0} ? 3 : 5))}"

# bench PACKAGE PATTERN [FLAG...]
bench() {
	package=$1 pattern=$2
	shift 2
	go test "$package" -run '^$' -timeout 0 -bench "$pattern" "$@"
}

# onEach COMMAND... runs it on one thread and then on two. Under -cpu 1,2 a benchmark that uses b.Loop
# would take two threads both times.
onEach() {
	for threads in 1 2; do
		(export GOMAXPROCS=$threads && "$@")
	done
}

# binary sets PICLAB, unless it is set.
binary() {
	export PICLAB="${PICLAB:-$work/piclab}"
	[ -x "$PICLAB" ] || go build -o "$work/piclab" ./kernel/cmd/piclab
}

# The sizes are those of the scenes' particles, and one that no cache holds.
machine() {
	"${CXX:-g++}" -std=c++17 -O3 -march=native -ffast-math -fopenmp benchmarks/baseline/machine.cpp -o "$work/machine"
	"$work/machine" $((3 * ROUNDS)) 27 52 400
}

cpp() {
	binary
	[ -z "$quick" ] || export SCENES="${SCENES:-mpm2 mpm3 mac2}" PATHS="${PATHS:-fastest}"
	benchmarks/compare.sh
}

# damRounds CASE prints the medians of the dam break's time on one thread, on two, and their ratio.
damRounds() {
	for _ in $(seq "$ROUNDS"); do
		onEach "$work/fluid" -test.run '^$' -test.benchtime 1x -test.bench "DamBreak/$1"
	done >"$work/dam"
	sed -n 's,.*[[:space:]]\([0-9.][0-9.]*\) ms/step.*,\1,p' "$work/dam" | awk 'NR % 2 { one = $1; next } { print one, $1, one / $1 }' >"$work/rounds"
	printf '%-12s' "$1"
	for column in 1 2 3; do
		cut -d ' ' -f $column "$work/rounds" | sort -n | awk '{ v[NR] = $1 } END { printf "%10.2f", v[int((NR + 1) / 2)] }'
	done
	echo
}

dam() {
	go test -c -o "$work/fluid" ./sim/fluid
	echo "ms a step     1 thread 2 threads     ratio"
	damRounds 256/0.0001
	[ -z "$quick" ] || return 0
	damRounds 256/1e-08
	damRounds 816/0.0001
}

run() {
	case $1 in
	mpm) bench ./sim/mpm 'Variants|Corrections|Implicit$' ;;
	memory) bench ./sim/mpm TenMillion -benchtime 1x ;;
	pressure) bench ./sim/internal/numerics/poisson Solve -benchtime 1x ;;
	bodies) (export GOMAXPROCS=1 && bench ./sim/fluid Features -benchtime 15x) ;;
	variants) binary; benchmarks/variants.sh ;;
	cells) bench ./kernel/cell .; binary; go run ./benchmarks/loops -piclab "$PICLAB" -rounds "$ROUNDS" ;;
	schemes) for _ in $(seq "$ROUNDS"); do bench ./sim/fluid Step; done ;;
	analyses) bench ./plots AgainstDrawing; bench ./sim/report Judge ;;
	tension) onEach bench ./sim/mpm DropImpact -benchtime 6x ;;
	blades) bench ./sim/mpm Blades ;;
	contact)
		bench ./sim/internal/numerics/collide Pairs -cpu 1,2
		bench ./sim/contact Forces -cpu 1,2
		bench ./sim/contact GridStep -cpu 1
		;;
	bslqb)
		bench ./sim/internal/flow/collocated Advect -benchtime 10x
		bench ./sim/bslqb Step -benchtime 8x
		bench ./sim/bslqb Iterations -benchtime 1x
		;;
	files)
		bench ./sim/store Write -benchtime 5x
		bench ./sim/store 'Read|Fill' -benchtime 1x
		bench ./sim/mesh Shape -benchtime 32768x
		;;
	plots) bench ./plots Particles -cpu 1 ;;
	course)
		bench ./sim/neighbors Find -benchtime 2x
		bench ./sim/fem HalfBeam -benchtime 5x
		bench ./sim/summation Sum -benchtime 1x
		bench ./sim/adjoint Run -benchtime 2x
		"${PYTHON:-/usr/bin/python3}" benchmarks/course/peers.py
		;;
	stokes)
		bench ./sim/internal/compute/vec Multiply -cpu 1
		bench ./sim/stokes/internal/elim Invert -cpu 1
		for uncached in false true; do
			go run ./benchmarks/stokes -chip grid20 -resolution 6 -uncached=$uncached
			go run ./benchmarks/stokes -chip voronoi-s4 -resolution 14 -uncached=$uncached
		done
		for chip in "grid20 2 6" "voronoi-s4 2 14" "wide 2 24"; do
			# shellcheck disable=SC2086
			benchmarks/stokes/compare.sh $chip
		done
		for chip in voronoi-s4 wide; do
			benchmarks/stokes/compare.sh "$chip" 3 4 mumps:amd umfpack:metis
		done
		;;
	kernel) /usr/bin/python3 benchmarks/kernel/compare.py; /usr/bin/python3 benchmarks/kernel/soak.py ;;
	validation) go run ./benchmarks/validation ;;
	*) "$1" ;;
	esac
}

if [ $# = 0 ]; then
	[ -z "$quick" ] || parts="machine cpp dam"
	# shellcheck disable=SC2086
	set -- $parts
fi
failed=
for part; do
	printf '\n== %s\n' "$part"
	# The shell ignores -e within a condition, so the status is read afterwards.
	set +e
	(set -e && run "$part")
	status=$?
	set -e
	[ $status = 0 ] || failed="$failed $part"
done
[ -z "$failed" ] || { echo "These parts failed:$failed." >&2 && exit 1; }
