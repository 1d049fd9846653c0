"""The production web server, Waitress, and the addresses at which people can open it."""

import ctypes
import gc
import platform
import socket
import sys
import threading
from ipaddress import ip_address
from typing import Any

import ifaddr
import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress.task import ThreadedTaskDispatcher

from flexdx.web.proxies import behind_proxy

THREADS = 8
# A browser holds up to six connections, and a workshop has fifty browsers.
MAX_CONNECTIONS = 450
# More would be of no use: select() cannot watch a file with a higher number.
_ENOUGH_FILES = 1024
_M_ARENA_MAX = -8
_EVERY_INTERFACE = {"0.0.0.0": (4,), "::": (6,), "*": (4, 6)}


class _ThreadsOnDemand(ThreadedTaskDispatcher):
    """Starts a thread only when all the others are busy. Most are for requests that wait."""

    def __init__(self, most: int) -> None:
        super().__init__()
        self.most = most

    def add_task(self, task: Any) -> None:
        with self.lock:
            wanted = min(self.active_count + len(self.queue) + 1, self.most)
        if wanted > len(self.threads):
            self.set_thread_count(wanted)
        super().add_task(task)


def prepare_for_threads() -> None:
    """Make this process's threads small in memory, and slow to hold each other up."""
    threading.stack_size(4 * 2**20)
    # A page gives up the interpreter lock dozens of times, and waits this long for it each time.
    sys.setswitchinterval(0.0005)
    # A result is a hundred thousand objects, which would be searched for garbage as they are made.
    gc.set_threshold(20_000)
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each thread has a heap of its own, which keeps the most that it ever used.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def listen(host: str, port: int) -> list[socket.socket]:
    """Return sockets that listen at the host and port. Raises OSError if the port is taken.

    On Windows, the sockets that Waitress makes would share a port with a running server.
    """
    name = None if host == "*" else host
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    return [socket.create_server(address, family=family) for family, *_, address in set(found)]


def raise_file_limit() -> int:
    """Return how many files the server may open. macOS allows 256 unless it is asked for more."""
    if sys.platform == "win32":
        return _ENOUGH_FILES
    import resource

    now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = _ENOUGH_FILES if most == resource.RLIM_INFINITY else min(most, _ENOUGH_FILES)
    if now < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, most))
    return files


def serve(sockets: list[socket.socket], files: int, waiting_threads: int) -> None:
    """Serve the site until the process is told to stop, with half of `files` for connections."""
    largest = max(settings.MAX_REQUEST_BYTES, settings.MAX_UPLOAD_BYTES, settings.MAX_MAP_BYTES)
    waitress.serve(
        behind_proxy(get_wsgi_application()),
        sockets=sockets,
        _dispatcher=_ThreadsOnDemand(THREADS + waiting_threads),
        ident="FlexDx",
        connection_limit=min(MAX_CONNECTIONS, files // 2),
        channel_timeout=30,
        outbuf_overflow=8_000_000,  # a larger answer waits on disk, which may be full
        # Lets a waiting request see that its client has gone.
        channel_request_lookahead=1,
        clear_untrusted_proxy_headers=False,  # behind_proxy reads them
        # The middleware holds each path to its own limit.
        max_request_body_size=largest + 1,
    )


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
