# shellcheck shell=bash
# Sourced by each test of the command, which gets the executable as its first argument and runs in
# a scratch folder.
set -euo pipefail
COREPLAN=$(realpath "$1")
SOURCE_DIR=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
export FIXTURES=$SOURCE_DIR/fixtures
SCRATCH=$(mktemp -d)
trap 'rm -rf "$SCRATCH"' EXIT
cd "$SCRATCH"

coreplan() { "$COREPLAN" "$@"; }

fail() {
    echo "FAILED at line ${BASH_LINENO[-2]}: $*" >&2
    exit 1
}

# expect STATUS COMMAND...: runs it, leaving what it printed in the files stdout and stderr.
expect() {
    local wanted=$1 status=0
    shift
    "$@" >stdout 2>stderr || status=$?
    [ "$status" = "$wanted" ] || fail "$* gave $status, not $wanted: $(cat stdout stderr)"
}

contains() { grep -qF -- "$2" "$1" || fail "no '$2' in $1: $(head -c 4000 "$1")"; }
lacks() { ! grep -qF -- "$2" "$1" || fail "'$2' in $1"; }
same() { diff -r -- "$1" "$2" >&2 || fail "$1 and $2 differ"; }
