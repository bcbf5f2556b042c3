# shellcheck shell=bash
# Bash completion for namedbg(8) and nameserver(8). Commands, options and what they take are read
# from --help.

_tekname_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_tekname_offer_files() {
    compopt -o filenames 2>/dev/null
    _tekname_offer -f
}

_tekname_offer_options() {
    _tekname_offer -W "$("$1" --help | grep '^  -' | grep -oE ' --?[a-z][a-z0-9-]*')"
}

# _tekname_offer_value PROGRAM OPTION: fails if that is no option which takes a value.
_tekname_offer_value() {
    local value
    [[ $2 =~ ^-[a-z0-9-]+$ ]] || return
    value=$("$1" --help | sed -nE "s/^  (-., )?$2(, --[a-z-]+)? ([^ ]+).*/\3/p")
    case $2:$value in
    *:) return 1 ;;
    *:FILE | *:PATH) _tekname_offer_files ;;
    *:PATTERN) _tekname_offer -W "$(ls /sys/class/net)" ;;
    *:*'|'*) _tekname_offer -W "${value//|/ }" ;;
    --user:*) _tekname_offer -u ;;
    esac
    return 0
}

_tekname_namedbg() {
    local word command='' commands
    ! _tekname_offer_value "$1" "$3" || return 0
    commands=$("$1" --help | awk '/^  [a-z]/ { print $1 }')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -n $command || $'\n'$commands$'\n' != *$'\n'$word$'\n'* ]] || command=$word
    done

    case $2:$command in
    -*:*) _tekname_offer_options "$1" ;;
    *:) _tekname_offer -W "$commands" ;;
    *:keygen | *:sign) _tekname_offer_files ;;
    *:lookup | *:wait | *:delete | *:probe | *:trace)
        _tekname_offer -W "$("$1" hosts --format names 2>/dev/null)"
        ;;
    esac
}

_tekname_nameserver() {
    _tekname_offer_value "$1" "$3" || _tekname_offer_options "$1"
}

complete -F _tekname_namedbg namedbg
complete -F _tekname_nameserver nameserver
