#!/bin/sh
# Builds release archives; "./release.sh -h" says how.
set -eu

command -v go >/dev/null 2>&1 || PATH=$PATH:/usr/local/go/bin
command -v go >/dev/null 2>&1 || {
	echo "release.sh: go is not on the PATH" >&2
	exit 1
}
source=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
GOWORK=off GOOS='' GOARCH='' go build -C "$source" -trimpath -buildvcs=false -o "$work/release" ./kernel/internal/release
"$work/release" --source "$source" --version "$(cd "$source" && sh internal/version/describe.sh)" "$@"
