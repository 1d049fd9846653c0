"""The server's sockets, and the addresses at which people can open it."""

import socket
import sys
from contextlib import ExitStack
from ipaddress import ip_address

import ifaddr

_EVERY_INTERFACE = {"0.0.0.0": (4,), "::": (6,), "*": (4, 6)}


def bind(host: str, port: int) -> list[socket.socket]:
    """Return sockets bound to the host and port. Raises OSError if the port is taken."""
    name = None if host == "*" else host
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    sockets = []
    with ExitStack() as on_failure:
        for family, kind, protocol, _name, address in dict.fromkeys(found):
            listener = on_failure.enter_context(socket.socket(family, kind, protocol))
            # On Windows, SO_REUSEADDR would let a second server take a port that is in use.
            if sys.platform == "win32":
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
            else:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            if family == socket.AF_INET6:
                listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            listener.bind(address)
            sockets.append(listener)
        on_failure.pop_all()
    return sockets


def addresses(host: str, port: int) -> list[str]:
    """Return the site's addresses, this computer's own first. Nothing is sent or looked up."""
    hosts = [host]
    if versions := _EVERY_INTERFACE.get(host):
        found = (
            ip_address(one.ip if isinstance(one.ip, str) else one.ip[0])
            for adapter in ifaddr.get_adapters()
            for one in adapter.ips
        )
        usable = (
            a for a in found if a.version in versions and not (a.is_loopback or a.is_link_local)
        )
        hosts = ["127.0.0.1" if 4 in versions else "::1", *dict.fromkeys(map(str, usable))]
    return [
        f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/" for name in hosts
    ]
