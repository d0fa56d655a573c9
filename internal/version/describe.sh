#!/bin/sh
# Prints the version of the source in the current folder: 1.2.0 at the tag v1.2.0, 1.2.0-3-gabc1234
# three commits later, and devel-abc1234 before any tag. "-dirty" follows if files have been changed.
# The test for .git keeps out the tags of a repository that merely holds this folder.
if [ ! -e .git ] || ! commit=$(git describe --always --dirty --exclude '*' 2>/dev/null); then
	echo devel
elif tag=$(git describe --tags --dirty --match 'v[0-9]*' 2>/dev/null); then
	printf '%s\n' "${tag#v}" | tr -c '0-9A-Za-z.+\n' -
else
	echo "devel-$commit"
fi
