# shellcheck shell=bash
# The part "crowd", with a key.
# shellcheck source=tests/bench/crowds.sh
. "$HERE/crowds.sh"

part() { compare_crowds sign; }
