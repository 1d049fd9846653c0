"""The production web server, which also runs on Windows."""

from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import create_server
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from flexdx.web.middleware import too_large_message

THREADS = 8


class _PlainErrorTask(ErrorTask):
    """Waitress refuses an oversized body from its header alone, before Django sees it."""

    def execute(self) -> None:
        if self.request.error.code == 413:
            self.request.error.body = too_large_message(settings.MAX_UPLOAD_BYTES)
        super().execute()


def make_server(host: str, port: int, spare_threads: int) -> Any:
    HTTPChannel.error_task_class = _PlainErrorTask
    proxy = {
        "trusted_proxy": settings.TRUSTED_PROXY,
        "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto",
    }
    return create_server(
        get_wsgi_application(),
        host=host,
        port=port,
        threads=THREADS + spare_threads,
        ident="FlexDx",
        # A browser holds up to six connections, and a workshop has fifty browsers.
        connection_limit=450,
        channel_timeout=30,
        max_request_body_size=max(settings.MAX_UPLOAD_BYTES, settings.MAX_REQUEST_BYTES) + 1,
        **(proxy if settings.TRUSTED_PROXY else {}),
    )
