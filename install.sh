#!/bin/sh
# Installs piclab into $PREFIX/bin (default ~/.local/bin), and registers it as the Jupyter kernel
# "piclab", under $JUPYTER_DATA_DIR if that is set. It needs neither root nor Jupyter. In the source
# it builds the program, which needs Go; in a release archive it takes the one that is there.
set -eu

fail() {
	echo "install.sh: $*" >&2
	exit 1
}

[ $# -eq 0 ] || fail "takes no arguments; set PREFIX (default ~/.local) or JUPYTER_DATA_DIR instead"
prefix=${PREFIX:-$HOME/.local}
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)

if [ ! -e "$here/go.mod" ]; then
	[ -f "$here/piclab" ] || fail "$here holds neither piclab nor its source; unpack the whole archive"
	"$here/piclab" version >/dev/null ||
		fail "this archive's piclab does not start on $(uname -sm). Take the archive for that system" \
			"(on Linux, the one named static runs with any C library), or see \"Which archive\" in docs/install.md."
	exec "$here/piclab" install --prefix "$prefix"
fi

command -v go >/dev/null 2>&1 || PATH=$PATH:/usr/local/go/bin
command -v go >/dev/null 2>&1 ||
	fail "Go 1.26 or later is needed, and go is not on the PATH; see https://go.dev/dl/, or install from a release archive"
{ mkdir -p "$prefix/bin" && [ -w "$prefix/bin" ]; } || fail "cannot write to $prefix/bin; set PREFIX to a folder of your own"

# The program is built beside its place, since a temporary folder may let nothing run. Plugins load
# only if both sides have -trimpath.
staged=$(CDPATH='' cd -- "$prefix/bin" && pwd)/.piclab-$$$(go env GOEXE)
trap 'rm -f "$staged"' EXIT
trap 'exit 130' INT TERM
version=$(cd "$here" && sh internal/version/describe.sh)
echo "Building piclab $version. The first build takes a few minutes."
GOWORK=off go build -C "$here" -trimpath -buildvcs=false -ldflags "-X piclab/internal/version.stamp=$version" -o "$staged" ./kernel/cmd/piclab
"$staged" install --prefix "$prefix"
