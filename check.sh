#!/usr/bin/env bash
# Runs every check of piclab, installing the linter and the Debian packages that it lacks.
# "./check.sh STAGE..." runs only the stages named. The source tree is left as it was.
set -euo pipefail
cd "$(dirname "$0")"

all_stages=(build vet lint test race generated jupyter)
lint_version=2.15.0
debian_packages=(
	git gcc libc6-dev python3 python3-nbclient python3-nbformat python3-jupyter-client
	python3-jupyter-kernel-test python3-zmq python3-selenium jupyter-notebook chromium chromium-driver
)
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

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_debian_packages() {
	if ! command -v dpkg-query >/dev/null; then
		echo "This is not Debian, so these or their equivalents must be there already: ${debian_packages[*]}"
		return
	fi
	local package missing=() sudo=()
	for package in "${debian_packages[@]}"; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	[ "$(id -u)" -eq 0 ] || sudo=(sudo)
	echo "Installing ${missing[*]}"
	"${sudo[@]}" apt-get update -qq
	"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >"$scratch/apt.log" ||
		fail "apt-get failed: $(tail "$scratch/apt.log")"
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
	tar -c -f - --exclude=./.git . | tar -x -f - -C "$1"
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
		GOBIN=$tools go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$lint_version"
		linter=$tools/golangci-lint
	fi
	each_module "$linter" run --allow-parallel-runners --config "$PWD/.golangci.yml" ./...
}

stage_test() { each_module go test -count=1 ./...; }

stage_race() { go test -race ./kernel/internal/socket ./kernel/output ./sim/internal/pool; }

stage_generated() {
	copy_tree "$scratch/generated"
	(cd "$scratch/generated" && each_module go generate ./...)
	diff -r -q -x .git . "$scratch/generated" || fail "generated files are stale; run: go generate ./..."
}

# The Python tests use piclab as a user has it: installed from a clone that no longer exists.
stage_jupyter() {
	copy_tree "$scratch/origin"
	git -C "$scratch/origin" init -q
	git -C "$scratch/origin" add -A
	git -C "$scratch/origin" -c user.name=check -c user.email=check@localhost -c commit.gpgsign=false commit -q --no-verify -m "Tree under test"
	git clone -q "$scratch/origin" "$scratch/clone"
	PREFIX="$scratch/my prefix" JUPYTER_DATA_DIR=$scratch/jupyter "$scratch/clone/install.sh"
	rm -rf "$scratch/origin" "$scratch/clone"
	JUPYTER_DATA_DIR=$scratch/jupyter "$python" tests/run.py
}

[ $# -gt 0 ] || set -- "${all_stages[@]}"
for stage; do
	declare -F "stage_$stage" >/dev/null || fail "there is no stage $stage; the stages are: ${all_stages[*]}"
done
[[ " $* " != *" jupyter "* && " $* " != *" race "* ]] || install_debian_packages
for stage; do
	echo "== $stage (at ${SECONDS} s)"
	"stage_$stage"
done
echo "== passed in ${SECONDS} s: $*"
