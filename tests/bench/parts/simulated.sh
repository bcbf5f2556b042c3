# shellcheck shell=bash
# 2,500 cores on a virtual clock; see simulated.c.

part() {
    doing 'simulating hosts that sleep or are heard in part'
    bench_simulated misses
    doing 'simulating a join and a restart among 100'
    bench_simulated costs
    doing 'simulating 2,500 hosts'
    bench_simulated unsigned | sed 's/^/unsigned: /'
    doing 'simulating them with a key'
    bench_simulated signed | sed 's/^/signed:   /' | tee signed
    target 'datagrams for a signed miss' "$(awk '/for a miss/ { print $NF }' signed)" '' '<' 1
    doing 'timing the shared table'
    bench_simulated table
}
