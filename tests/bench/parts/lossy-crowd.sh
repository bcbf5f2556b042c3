# shellcheck shell=bash
# 100 daemons that each lose 20 % of what they receive, asked 5 s after their start.
# shellcheck source=tests/bench/crowds.sh
. "$HERE/crowds.sh"

askers=()

begin_asking() {
    answers_of "$1" crowd | paste - crowd.addresses >"$1.answers" &
    askers+=("$!")
}

part() {
    doing 'making 100 hosts'
    add_crowd crowd 100 10.0.1
    for_each crowd lose_packets 20
    doing 'starting their daemons together, and asking each for all'
    start_crowd crowd
    sleep 5
    for_each crowd begin_asking
    wait "${askers[@]}"
    target 'pairs right at the first try' "$(awk '$1 == $2' ./*.answers | wc -l)" 'of 10000' '>=' 9990
    target 'pairs wrong' "$(awk '$1 != $2 && $1 != "-"' ./*.answers | wc -l)" '' == 0
}
