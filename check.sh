#!/usr/bin/env bash
# Checks piclab, and leaves the source tree as it was.
#
#   ./check.sh           the quick stages, which need only Go, and install only the linter, in the user's cache
#   ./check.sh system    the others, which install the Debian packages that they lack, as root or with sudo
#   ./check.sh STAGE...  the stages named; "quick" and "system" stand for theirs
set -euo pipefail
cd "$(dirname "$0")"

quick_stages=(build vet lint test notebooks)
system_stages=(generated native race jupyter slurm)
lint_version=2.15.0
# None of these has a service. tests/with-slurm unpacks Slurm's daemons for itself.
debian_packages=(
	git gcc libc6-dev python3 python3-nbclient python3-nbformat python3-jupyter-client
	python3-jupyter-kernel-test python3-zmq python3-selenium jupyter-notebook chromium chromium-driver
	python3-numpy python3-scipy python3-meshio python3-vtk9 python3-pandas texlive-latex-base
	slurm-wlm-basic-plugins slurm-wlm-mysql-plugin mariadb-server-core mariadb-client-core libreadline8 iproute2
)
# Debian's npm conflicts with the one in other builds of Node.js.
command -v npm >/dev/null || debian_packages+=(npm)
# These build plugins, for which Go needs a C compiler.
native_tests='^TestNativeCell'
# Debian's Python packages are for Debian's interpreter, which may not be the first on the PATH.
python=${PYTHON:-/usr/bin/python3}
tools=${XDG_CACHE_HOME:-$HOME/.cache}/piclab/tools

fail() {
	echo "check.sh: $*" >&2
	exit 1
}

command -v go >/dev/null || PATH=$PATH:/usr/local/go/bin
command -v go >/dev/null || fail "go is not on the PATH"
# Every stage builds as install.sh does, so that all share one set of compiled packages.
GOFLAGS="$(go env GOFLAGS) -trimpath"
GOROOT=$(go env GOROOT)
export GOFLAGS GOROOT GOWORK=off PYTHONDONTWRITEBYTECODE=1

sudo=()
[ "$(id -u)" -eq 0 ] || sudo=(sudo --preserve-env=JUPYTER_DATA_DIR,PYTHONDONTWRITEBYTECODE)
scratch=$(mktemp -d)
export JUPYTER_DATA_DIR=$scratch/jupyter
declare -A running=()

clean_up() {
	local name
	for name in "${!running[@]}"; do
		# A half-installed package is worse than a wait.
		[ "$name" = packages ] || kill -- "-${running[$name]}" 2>/dev/null || true
	done
	wait
	rm -rf "$scratch"
}
trap clean_up EXIT

# "start NAME COMMAND..." runs a command in the background, in a process group of its own.
start() {
	local name=$1
	shift
	set -m
	("$@") </dev/null >"$scratch/$name.log" 2>&1 &
	set +m
	running[$name]=$!
}

# "finish NAME" waits for that command, if it was started, prints its output, and fails if it did.
finish() {
	[ -n "${running[$1]:-}" ] || return 0
	local status=0
	wait "${running[$1]}" || status=$?
	unset "running[$1]"
	cat "$scratch/$1.log"
	[ $status -eq 0 ] || fail "the last step above failed, with status $status"
}

missing_packages() {
	local package
	if ! command -v dpkg-query >/dev/null; then
		echo "This is not Debian, so these or their equivalents must be there already: ${debian_packages[*]}" >&2
		return
	fi
	for package in "${debian_packages[@]}"; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || echo "$package"
	done
}

install_packages() {
	echo "== packages, in the background: $*"
	"${sudo[@]}" apt-get update -qq
	"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >"$scratch/apt.out" ||
		fail "apt-get failed: $(tail "$scratch/apt.out")"
}

# each_module runs a command in the main module and in every module nested in it.
each_module() {
	local file
	while IFS= read -r file; do
		(cd "$(dirname "$file")" && "$@" </dev/null)
	done < <(find . -name go.mod -not -path '*/testdata/*' -not -path './.*' | sort)
}

# copy_tree copies the source as it stands, with changes that are not committed.
copy_tree() {
	mkdir "$1"
	tar -c -f - --exclude=./.git --exclude=./dist . | tar -x -f - -C "$1"
}

stage_build() { go build ./...; }

stage_vet() { each_module go vet ./...; }

stage_lint() {
	local linter
	for linter in golangci-lint "$tools/golangci-lint" ""; do
		[[ $("$linter" version 2>/dev/null) != *"version $lint_version "* ]] || break
	done
	if [ -z "$linter" ]; then
		echo "Installing golangci-lint $lint_version into $tools"
		# Without inlining it compiles in two thirds of the time. The standard library is shared with the other stages.
		GOBIN=$tools go install -gcflags='all=-dwarf=false -l' -gcflags=std= -ldflags=-s "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$lint_version"
		linter=$tools/golangci-lint
	fi
	each_module "$linter" run --allow-parallel-runners --config "$PWD/.golangci.yml" ./...
}

# The vet stage has all the analyses that go test would run again.
stage_test() { each_module go test -vet=off -count=1 -skip "$native_tests" ./...; }

stage_native() { go test -vet=off -count=1 -run "$native_tests" ./kernel/cell; }

figures() { grep -c '"image/png":' "$1"; }

# The first notebooks run, and draw as many figures as they were committed with.
stage_notebooks() {
	local notebook
	go build -o "$scratch/bin/" ./kernel/cmd/piclab
	cp -R notebooks "$scratch/notebooks" # They write files beside themselves.
	for notebook in "$scratch"/notebooks/0[123]-*.ipynb; do
		"$scratch/bin/piclab" run "$notebook" -o "$scratch/ran.ipynb" --quiet </dev/null
		[ "$(figures "$scratch/ran.ipynb")" = "$(figures "$notebook")" ] || fail "${notebook##*/} no longer draws the figures that it holds"
		echo "ok	${notebook##*/}"
	done
}

stage_race() { PYTHON=$python tests/race; }

stage_generated() {
	copy_tree "$scratch/generated"
	(cd "$scratch/generated" && each_module go generate ./...)
	diff -r -q -x .git -x dist . "$scratch/generated" || fail "generated files are stale; run: go generate ./..."
}

# The Python tests use piclab as a user has it: installed from a clone that no longer exists.
install_piclab() {
	copy_tree "$scratch/origin"
	git -C "$scratch/origin" init -q
	git -C "$scratch/origin" add -A
	git -C "$scratch/origin" -c user.name=check -c user.email=check@localhost -c commit.gpgsign=false commit -q --no-verify -m "Tree under test"
	git clone -q "$scratch/origin" "$scratch/clone"
	PREFIX="$scratch/my prefix" "$scratch/clone/install.sh"
	rm -rf "$scratch/origin" "$scratch/clone"
}

stage_jupyter() { "$python" tests/run.py; }

stage_slurm() { "${sudo[@]}" tests/with-slurm "$python" tests/run.py on_slurm; }

[ $# -gt 0 ] || set -- quick
stages=" "
for stage; do
	case $stage in
	quick) stages+="${quick_stages[*]} " ;;
	system) stages+="${system_stages[*]} " ;;
	*)
		declare -F "stage_$stage" >/dev/null ||
			fail "there is no stage $stage; the quick ones are: ${quick_stages[*]}; the system ones are: ${system_stages[*]}"
		stages+="$stage "
		;;
	esac
done

# "wanted STAGE..." succeeds if any of them was asked for.
wanted() {
	local stage
	for stage; do
		[[ $stages != *" $stage "* ]] || return 0
	done
	return 1
}

# "run STAGE..." runs those of them that were asked for.
run() {
	local stage
	for stage; do
		wanted "$stage" || continue
		echo "== $stage (at ${SECONDS} s)"
		"stage_$stage"
	done
}

# The stages that only read the source take the time that the others leave idle.
analyse() {
	renice -n 19 -p $BASHPID >/dev/null
	export GOGC=400 GOMEMLIMIT=4GiB # Type checkers free little, so frequent collections are wasted.
	run lint vet generated
}

if wanted native race jupyter slurm; then
	mapfile -t missing < <(missing_packages)
	if [ ${#missing[@]} -gt 0 ]; then
		"${sudo[@]}" true # A password cannot be typed in the background.
		start packages install_packages "${missing[@]}"
	fi
	# Without a C compiler, Go would build everything once without cgo and once with it.
	command -v gcc >/dev/null || finish packages
fi
start analysis analyse
run build test notebooks
finish packages
! wanted jupyter || start lab "$python" tests/lab_page.py
run native race
finish lab
if wanted jupyter slurm; then
	echo "== install (at ${SECONDS} s)"
	install_piclab
fi
! wanted slurm || "${sudo[@]}" true
start slurm run slurm
run jupyter
finish slurm
finish analysis
echo "== passed in ${SECONDS} s:${stages% }"
