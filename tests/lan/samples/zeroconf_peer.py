"""python3-zeroconf as a device, or as one who looks for a host.

usage: zeroconf_peer.py 4|6 offer NAME ADDRESS...   until SIGTERM, and then it says goodbye
       zeroconf_peer.py 4|6 find NAME               prints the addresses, sorted
"""

import ipaddress
import signal
import sys
import time

import zeroconf

TYPE_A, TYPE_AAAA, CLASS_IN = 1, 28, 1


def offer(peer: zeroconf.Zeroconf, name: str, addresses: list[str]) -> None:
    service = zeroconf.ServiceInfo(
        "_ipp._tcp.local.",
        f"{name}._ipp._tcp.local.",
        port=631,
        server=f"{name}.local.",
        parsed_addresses=addresses,
    )
    peer.register_service(service, cooperating_responders=True)
    print("offering", flush=True)
    signal.sigwait({signal.SIGTERM})


def find(peer: zeroconf.Zeroconf, name: str) -> None:
    full_name = f"{name}.local."
    query = zeroconf.DNSOutgoing(0)
    query.add_question(zeroconf.DNSQuestion(full_name, TYPE_A, CLASS_IN))
    query.add_question(zeroconf.DNSQuestion(full_name, TYPE_AAAA, CLASS_IN))
    peer.send(query)
    deadline = time.monotonic() + 2
    found: list[str] = []
    while not found and time.monotonic() < deadline:
        time.sleep(0.02)
        found = [
            str(ipaddress.ip_address(record.address))
            for record in peer.cache.entries_with_name(full_name)
            if isinstance(record, zeroconf.DNSAddress)
        ]
    print(*sorted(set(found)))


def main(family: str, action: str, name: str, *addresses: str) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    version = zeroconf.IPVersion.V4Only if family == "4" else zeroconf.IPVersion.V6Only
    peer = zeroconf.Zeroconf(ip_version=version)
    if action == "offer":
        offer(peer, name, list(addresses))
    else:
        find(peer, name)
    peer.close()


main(*sys.argv[1:])
