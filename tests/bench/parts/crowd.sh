# shellcheck shell=bash
# The start and the idle traffic of 250 daemons on one wire, beside 10 on another.
# shellcheck source=tests/bench/crowds.sh
. "$HERE/crowds.sh"

part() { compare_crowds; }
