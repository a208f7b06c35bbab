# What the scripts beside this file share. They read it with `source`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Set `checks` to the arguments, or without any to all of `known_checks`.
choose_checks() {
    checks=${*:-$known_checks}
    for check in $checks; do
        [[ " $known_checks " == *" $check "* ]] ||
            fail "there is no check '$check'. Choose from: $known_checks"
    done
}

# Call the function check_NAME for each of `checks`, in a copy of the tree without its built files.
# The folder above the copy is free for the check's own files. Only a failed check's folder is kept.
run_checks() {
    for check in $checks; do
        echo "== $check"
        SECONDS=0
        scratch=$(mktemp -d "${TMPDIR:-/tmp}/$check.XXXXXX")
        trap 'echo "== $check FAILED. Its files are in $scratch" >&2' EXIT
        mkdir "$scratch/tree"
        git ls-files -z --cached --others --exclude-standard |
            tar --create --null --files-from - --ignore-failed-read |
            tar --extract -C "$scratch/tree"
        if [ -d ../shared ]; then
            ln -s "$PWD/../shared" "$scratch/shared"
        fi
        (
            cd "$scratch/tree"
            "check_$check"
        )
        trap - EXIT
        rm -rf "$scratch"
        echo "== $check passed in $SECONDS s"
    done
}
