#!/usr/bin/env bash
# Usage: manual.sh PROGRAM_FOLDER OUTPUT_FOLDER
# Makes the manual pages, so that they cannot drift: section 1 from each command's --help and,
# where lowdown is installed, section 7 from docs/.
set -euo pipefail
here=$(dirname "$0") output=$2
PATH=$1:$PATH
version=$(tp360 --version)
day=$(date -u -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}" +%F)
mkdir -p "$output/man1"

# commands PROGRAM: the lines "COMMAND SUMMARY" of its help.
commands() {
    "$1" --help | sed -n 's/^  \([a-z][a-z-]*\)  *\([A-Z]\)/\1 \2/p'
}

# page "COMMAND WORDS" SUMMARY SEE_ALSO
page() {
    local words name=${1// /-}
    read -ra words <<<"$1"
    "${words[@]}" --help | awk -v name="$name" -v summary="$2" -v see="$3" -v day="$day" \
        -v version="$version" -f "$here/help-to-man.awk" >"$output/man1/$name.1"
}

# program NAME SUMMARY SEE_ALSO: its page, and one for each of its commands.
program() {
    local command summary see=
    while read -r command summary; do
        page "$1 $command" "$summary" "$1(1)"
        see+="$1-$command(1) "
    done < <(commands "$1")
    page "$1" "$2" "$see$3"
}

topics=
if command -v lowdown >/dev/null; then
    mkdir -p "$output/man7"
    for document in "$here"/../docs/*.md; do
        name=tp360-$(basename "$document" .md)
        topics+=" $name(7)"
        # The title becomes the NAME section, and a link to a neighbour the name of its page.
        sed -E -e "1s/^# (.*)/## NAME\n\n$name - \1\n\n## DESCRIPTION/" \
            -e 's/\[([^]]*)\]\(([a-z0-9-]+)\.md[^)]*\)/\1 (**tp360-\2**(7))/g' \
            -e 's/!?\[([^]]*)\]\((\.\.\/|#|[a-z]+\/)[^)]*\)/\1/g' "$document" |
            lowdown -s -tman --out-no-smarty -M "title=${name^^}" -M section=7 -M "date=$day" \
                -M "source=$version" -M shiftheadinglevelby=-1 >"$output/man7/$name.7"
    done
fi
program tp360 "Transaction monitor for S/360 programs" "tp360-res(1) tp360-loadgen(1)$topics"
program tp360-res "Tools of the seat-reservation system" "tp360(1)"
page tp360-loadgen "Put a reservation service under load" "tp360(1) tp360-res(1)"
