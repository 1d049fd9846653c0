"""Believes the X-Forwarded headers of the operator's proxy, and of nobody else."""

import logging
from collections.abc import Callable, Iterable
from functools import lru_cache
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from waitress.proxy_headers import proxy_headers_middleware

logger = logging.getLogger(__name__)

Application = Callable[[dict[str, Any], Callable[..., Any]], Iterable[bytes]]


def behind_proxy(application: Application) -> Application:
    """Wrap the site to trust the proxy's networks. Waitress trusts only one address, or all."""
    headers = {"x-forwarded-for", "x-forwarded-proto"}
    trusting = proxy_headers_middleware(application, "*", trusted_proxy_headers=headers)
    wary = proxy_headers_middleware(application)

    def choose(environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
        peer = ip_address(environ["REMOTE_ADDR"])
        is_trusted = any(peer in network for network in settings.PROXY_NETWORKS)
        if settings.SECURE_SSL_REDIRECT and (fault := _why_it_would_loop(environ, is_trusted)):
            _log_once(fault)
            start_response("500 Internal Server Error", [("Content-Type", "text/plain")])
            return [fault.encode()]
        answer: Iterable[bytes] = (trusting if is_trusted else wary)(environ, start_response)
        return answer

    return choose


def _why_it_would_loop(environ: dict[str, Any], is_trusted: bool) -> str:
    """Return why a proxy's request would be redirected to HTTPS for ever, or nothing."""
    has_scheme = "HTTP_X_FORWARDED_PROTO" in environ
    if has_scheme and not is_trusted:
        return f"The proxy at {environ['REMOTE_ADDR']} is not in FLEXDX_TRUSTED_PROXY."
    if not has_scheme and "HTTP_X_FORWARDED_FOR" in environ:
        return "The proxy must set the X-Forwarded-Proto header."
    return ""


@lru_cache(maxsize=100)
def _log_once(fault: str) -> None:
    logger.error(fault)
