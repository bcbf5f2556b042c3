# shellcheck shell=bash
# Lets Tab complete the names of the site after ssh, scp, ping and the like. At the end of ~/.bashrc:
#
#     . /usr/share/tekname/ssh-completion.bash

# _tekname_with_hosts COMMAND...: bash completes host names from HOSTFILE, and reads that anew after
# each assignment. It takes the first word of a line for an address if that begins with a digit.
_tekname_with_hosts() {
    local _tekname_hosts
    _tekname_hosts=$(
        exec 2>/dev/null
        cat -- "${HOSTFILE:-/etc/hosts}"
        echo
        namedbg hosts | awk 'NR > 1 { $2 = $3 = $4 = ""; $0 = "0 " $0; gsub(/ -[^ ]*/, ""); print }'
    )
    local HOSTFILE=/dev/fd/9
    "$@" 9<<<"$_tekname_hosts"
}

_tekname_complete_host() {
    local word=${COMP_WORDS[COMP_CWORD]} user=''
    # Bash may or may not have broken the word at the @, but hands it over in any case.
    [[ $2 != *@* ]] || user=${2%@*}@
    [[ $word != @ ]] || word=''
    mapfile -t COMPREPLY < <(_tekname_with_hosts compgen -A hostname -P "$user" -- "${word##*@}")
}

# The package bash-completion knows where a command takes a host, and asks one function for them
# all. That has had another name since version 2.12.
_tekname_extend_completion() {
    local name
    ! declare -F _tekname_known_hosts >/dev/null || return 0
    for name in _comp_compgen_known_hosts__impl _known_hosts_real; do
        declare -F "$name" >/dev/null || continue
        eval "_tekname_known_hosts() $(declare -f "$name" | tail -n +2)
            $name() { _tekname_with_hosts _tekname_known_hosts \"\$@\"; }"
        return 0
    done
    complete -o default -F _tekname_complete_host ssh scp sftp ping
}

_tekname_extend_completion
