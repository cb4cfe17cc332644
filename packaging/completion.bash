# Bash completion for hashbench. Its words come from the program's own help, so they stay current.

_hashbench_listed() {
    "$1" list 2>/dev/null | sed -n "/^$2/,/^\$/s/^  \([^ ][^ ]*\).*/\1/p"
}

_hashbench() {
    local program=$1 current=$2 previous=$3 command=${COMP_WORDS[1]} words=
    if ((COMP_CWORD == 1)); then
        words=$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z-][a-z-]*\) .*/\1/p')
    elif [[ $current == -* ]]; then
        words="--help $("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')"
    elif [[ $previous == --format ]]; then
        words=$(_hashbench_listed "$program" Formats)
    elif [[ $previous == --as ]]; then
        words="markdown schema man"
    elif [[ $previous != --* ]]; then
        case $command in
        list) words=$(_hashbench_listed "$program" '\(Algorithms\|Tasks\|Formats\|Generators\)') ;;
        verify) words=$(_hashbench_listed "$program" Algorithms) ;;
        data) ((COMP_CWORD == 2)) && words="list fetch show" ;;
        run | tune) words=$(_hashbench_listed "$program" Ready) ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    if [[ ($command == run || $command == tune) && $previous != --* ]] && ((COMP_CWORD > 1)); then
        compopt -o filenames 2>/dev/null
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
    fi
}

complete -o default -F _hashbench hashbench
