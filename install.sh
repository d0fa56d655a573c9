#!/bin/sh
# Builds piclab into $PREFIX/bin (default ~/.local/bin), and registers it as the Jupyter kernel
# "piclab", under $JUPYTER_DATA_DIR if that is set. It needs Go, and neither root nor Jupyter.
set -eu

fail() {
	echo "install.sh: $*" >&2
	exit 1
}

[ $# -eq 0 ] || fail "takes no arguments; set PREFIX (default ~/.local) or JUPYTER_DATA_DIR instead"
command -v go >/dev/null 2>&1 || PATH=$PATH:/usr/local/go/bin
command -v go >/dev/null 2>&1 || fail "Go 1.26 or later is needed, and go is not on the PATH; see https://go.dev/dl/"

bin=${PREFIX:-$HOME/.local}/bin
{ mkdir -p "$bin" && [ -w "$bin" ]; } || fail "cannot write to $bin; set PREFIX to a folder of your own"
bin=$(CDPATH='' cd -- "$bin" && pwd)
source=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
suffix=$(go env GOEXE)
program=$bin/piclab$suffix

# The program is built beside its place and then renamed, so a failed build leaves the old one, and
# kernels that are running are not disturbed. Plugins load only if both sides have -trimpath.
staged=$bin/.piclab-$$$suffix
trap 'rm -f "$staged"' EXIT
trap 'exit 130' INT TERM
echo "Building piclab. The first build takes a few minutes."
GOWORK=off go build -C "$source" -trimpath -o "$staged" ./kernel/cmd/piclab
mv -f "$staged" "$program"
echo "Installed $program"
"$program" install

case :$PATH: in
*:"$bin":*) ;;
*) echo "To run it by name, add $bin to your PATH." ;;
esac
