#!/bin/bash
# Runs a sweep as a Slurm job array, with a report job after it. Installed as hashbench-slurm.
set -euo pipefail

usage() {
    cat <<USAGE
Usage: ${0##*/} --shards N --out DIR [--only LIST] [--throttle N] CONFIG... [RUN_OPTION...] [-- SBATCH_OPTION...]

  --shards N   split the sweep into N array tasks
  --out DIR    the result folder, which every node must see
  --only LIST  submit only these shards, such as 3 or 2,5-7; stored trials are not run again
  --throttle N run at most N array tasks at once; %N after a LIST does the same

Other options before -- go to 'hashbench run', and those after it to sbatch.
\$HASHBENCH names the program, if it is neither beside this script nor on PATH.
USAGE
}

refuse() {
    echo "${0##*/}: $1" >&2
    exit 2
}

find_program() {
    local here candidate
    here=$(dirname "$0")
    for candidate in "${HASHBENCH-}" "$here/hashbench" "$here/../build/hashbench" hashbench; do
        if [[ -n $candidate ]] && candidate=$(command -v "$candidate"); then
            realpath "$candidate"
            return
        fi
    done
    refuse "hashbench was not found; build it, or set \$HASHBENCH"
}

# The words go to the job as arguments, so that no shell ever parses them.
submit() {
    local script=$1
    shift
    sbatch --parsable --nodes 1 --ntasks 1 "$@" <<<$'#!/bin/sh\n'"$script" | cut -d';' -f1
}

shards='' out='' only='' throttle=''
run_arguments=()
while (($# > 0)) && [[ $1 != -- ]]; do
    case $1 in
    --help | -h)
        usage
        exit
        ;;
    --shards=* | --out=* | --only=* | --throttle=*) set -- "${1%%=*}" "${1#*=}" "${@:2}" ;;
    --shards | --out | --only | --throttle)
        (($# >= 2)) || refuse "$1 needs a value"
        printf -v "${1#--}" %s "$2"
        shift 2
        ;;
    *)
        run_arguments+=("$1")
        shift
        ;;
    esac
done

# An --array for sbatch would also make an array of the report job, so it stands for --only.
sbatch_options=()
shift $(($# > 0))
while (($# > 0)); do
    case $1 in
    --array=*) only=${1#*=} ;;
    --array | -a)
        (($# >= 2)) || refuse "$1 needs a value"
        only=$2
        shift
        ;;
    -a?*) only=${1#-a} ;;
    *) sbatch_options+=("$1") ;;
    esac
    shift
done
unset SBATCH_ARRAY_INX
if [[ $only == *%* ]]; then
    throttle=${only#*%} only=${only%%%*}
fi

[[ $shards =~ ^[1-9][0-9]*$ && -n $out && ${#run_arguments[@]} -gt 0 ]] || refuse "$(usage)"
[[ ${only:=1-$shards} =~ ^[0-9]+([,-][0-9]+)*$ ]] || refuse "--only $only: expected a list such as 2,5-7"
for shard in ${only//[,-]/ }; do
    ((10#$shard >= 1 && 10#$shard <= shards)) || refuse "--only $only: shards count from 1 to $shards"
done
[[ $throttle =~ ^([1-9][0-9]*)?$ ]] || refuse "--throttle $throttle: expected a number from 1"
command -v sbatch >/dev/null || refuse "sbatch was not found; run this on a Slurm login node"
program=$(find_program)

# A bad config should fail here, and not in the queue.
plan=$("$program" run "${run_arguments[@]}" --out "$out" --dry-run)
threads=$(grep -o 'threads=[0-9]*$' <<<"$plan" | cut -d= -f2 | sort -n | tail -n 1)
mkdir -p -- "$out/logs"
logs=${out//%/%%}/logs

# shellcheck disable=SC2016 # the job's shell expands these
array=$(submit 'shards=$1; shift; exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards"' \
    --job-name hashbench --array "$only${throttle:+%$throttle}" --cpus-per-task "$threads" \
    --output "$logs/shard-%a-%A.log" "${sbatch_options[@]}" \
    /dev/stdin "$shards" "$program" run "${run_arguments[@]}" --out "$out")
# afterany: a cancelled or failed shard should not hold back the report on the rest.
# shellcheck disable=SC2016
report=$(submit 'exec "$@"' --job-name hashbench-report --output "$logs/report-%j.log" \
    "${sbatch_options[@]}" --dependency "afterany:$array" /dev/stdin "$program" report -- "$out")

tail -n 1 <<<"$plan"
echo "Submitted shards $only of $shards as array $array, and the report as job $report."
echo "It will be $out/report.html; the logs are in $out/logs."
