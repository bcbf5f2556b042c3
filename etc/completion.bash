# shellcheck shell=bash
# Bash completion for namedbg(8) and nameserver(8). Commands and options are read from --help.

_tekname_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_tekname_offer_files() {
    compopt -o filenames 2>/dev/null
    _tekname_offer -f
}

_tekname_offer_options() {
    _tekname_offer -W "$("$1" --help | grep '^  -' | grep -oE ' --?[a-z][a-z-]*')"
}

_tekname_namedbg() {
    local word command='' commands
    commands=$("$1" --help | awk '/^  [a-z]/ { print $1 }')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -n $command || $'\n'$commands$'\n' != *$'\n'$word$'\n'* ]] || command=$word
    done

    case $3:$2:$command in
    -l:* | -c:* | --socket:* | --file:* | --key-file:*) _tekname_offer_files ;;
    -p:* | --port:*) ;;
    *:-*:*) _tekname_offer_options "$1" ;;
    *:) _tekname_offer -W "$commands" ;;
    *:keygen) _tekname_offer_files ;;
    *:lookup | *:delete | *:probe | *:trace)
        _tekname_offer -W "$("$1" status 2>/dev/null | awk 'NR > 1 { print $2 }')"
        ;;
    esac
}

_tekname_nameserver() {
    case $3 in
    -l | -c | --socket | --hosts | --key-file) _tekname_offer_files ;;
    --interface | --ignore-interface) _tekname_offer -W "$(ls /sys/class/net)" ;;
    --user) _tekname_offer -u ;;
    -p | -r | -t | --port | --tries | --timeout | --nss-wait | --hostname) ;;
    *) _tekname_offer_options "$1" ;;
    esac
}

complete -F _tekname_namedbg namedbg
complete -F _tekname_nameserver nameserver
