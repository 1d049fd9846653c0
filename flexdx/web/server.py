"""The production web server, which also runs on Windows."""

import socket
import sys
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.task import ErrorTask, Task, WSGITask

from flexdx.web.middleware import too_large_message, upload_limit
from flexdx.web.proxies import behind_proxy

THREADS = 8
# A browser holds up to six connections, and a workshop has fifty browsers.
MAX_CONNECTIONS = 450
# More would be of no use: select() cannot watch a file with a higher number.
_ENOUGH_FILES = 1024
# Logs, pipes, templates and temporary files.
_OTHER_FILES = 48
# SQLite's database and its log.
_FILES_PER_THREAD = 2


@dataclass(frozen=True)
class Capacity:
    connections: int
    # Threads beyond THREADS, for requests that only wait.
    spare_threads: int


def fit_to_open_files(spare_threads: int, other_threads: int) -> Capacity:
    """Raise the limit on open files, and return the connections and threads that fit in it."""
    busy = _FILES_PER_THREAD * (THREADS + other_threads)
    free = _raise_file_limit() - _OTHER_FILES - busy
    spare = max(0, min(spare_threads, free // (4 * _FILES_PER_THREAD)))
    connections = min(MAX_CONNECTIONS, free - _FILES_PER_THREAD * spare)
    return Capacity(max(connections, THREADS), spare)


def _raise_file_limit() -> int:
    if sys.platform == "win32":
        return _ENOUGH_FILES
    import resource

    now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if now == resource.RLIM_INFINITY or now >= _ENOUGH_FILES:
        return _ENOUGH_FILES
    wanted = _ENOUGH_FILES if most == resource.RLIM_INFINITY else min(most, _ENOUGH_FILES)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))
    return resource.getrlimit(resource.RLIMIT_NOFILE)[0]


class _Parser(HTTPRequestParser):
    """Gives each path its own limit on the body."""

    adj: Any

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.content_length or self.chunked:
            self.adj = copy(self.adj)
            most = max(upload_limit(self.path), settings.MAX_REQUEST_BYTES)
            self.adj.max_request_body_size = most + 1


class _WithoutBodyForHead(Task):
    """Answers HEAD with the headers of GET alone. Neither Django nor Waitress drops the body."""

    def write(self, data: bytes) -> None:
        is_head = getattr(self.request, "command", "") == "HEAD"
        super().write(b"" if is_head else data)
        if is_head:
            self.chunked_response = False  # or the mark that ends the chunks would be sent


class _SiteTask(_WithoutBodyForHead, WSGITask):
    def get_environment(self) -> dict[str, Any]:
        environ: dict[str, Any] = super().get_environment()
        if self.request.command == "HEAD":
            environ.pop("wsgi.file_wrapper", None)  # it sends a file without calling `write`
        return environ


class _PlainErrorTask(_WithoutBodyForHead, ErrorTask):
    """Words the error for an oversized body, which Waitress refuses before Django sees it."""

    def execute(self) -> None:
        if self.request.error.code == 413:
            self.request.error.body = too_large_message(self.request.adj.max_request_body_size - 1)
        super().execute()


def make_server(sockets: list[socket.socket], capacity: Capacity) -> Any:
    HTTPChannel.parser_class, HTTPChannel.error_task_class = _Parser, _PlainErrorTask
    HTTPChannel.task_class = _SiteTask
    return create_server(
        behind_proxy(get_wsgi_application()),
        sockets=sockets,
        threads=THREADS + capacity.spare_threads,
        ident="FlexDx",
        connection_limit=capacity.connections,
        channel_timeout=30,
        # Lets a waiting request see that its client has gone.
        channel_request_lookahead=1,
        clear_untrusted_proxy_headers=False,  # behind_proxy does
    )
