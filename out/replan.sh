#!/bin/sh
# Usage: out/replan.sh COREPLAN [--check]
set -eu
coreplan=$1 root=$(dirname "$0")/..
shift
"$coreplan" plan "$root/fixtures/tiny.xml" -o "$root/out/tiny" --emit svg "$@"
"$coreplan" plan "$root/fixtures/sage.xml" -o "$root/out/sage" --emit svg "$@"
"$coreplan" plan "$root/fixtures/sage.xml" -o "$root/out/sage-earnest" --method earnest "$@"
