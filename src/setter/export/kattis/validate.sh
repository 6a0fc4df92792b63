#!/bin/sh
# Runs a checker of another protocol as a Kattis output validator.
# Arguments: IN ANS FEEDBACK/ [WORTH [whole]]. With `whole`, partial credit is a wrong answer.
dir=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)
input=$1 answer=$2 feedback=$3 worth=$4 whole=$5
output=$feedback/output said=$feedback/said errors=$feedback/errors message=$feedback/judgemessage.txt
cat >"$output" || exit 1
@COMMAND@ @ARGUMENTS@ >"$said" 2>"$errors" <"$output"
code=$?
mv "$errors" "$message"
share=$(LC_ALL=C awk -v code=$code -v worth="${worth:-0}" '@SHARE@' @READS@)
rm -f "$output" "$said"
case $share in
    '') exit 1 ;;
    0) exit 43 ;;
    1) points=$worth ;;
    *)
        [ -n "$worth" ] && [ -z "$whole" ] || exit 43
        points=$(LC_ALL=C awk "BEGIN { printf \"%.15g\", $share * $worth }")
        ;;
esac
[ -z "$worth" ] || echo "$points" >"$feedback/score.txt"
exit 42
