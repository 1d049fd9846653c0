"""Believes the X-Forwarded headers of the operator's proxy, and of nobody else.

Waitress's own option trusts one address or all. A proxy in a container has a range of addresses,
and one on this computer has two, so trusting it would mean trusting everybody.
"""

import logging
import re
from collections.abc import Iterable
from ipaddress import ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

logger = logging.getLogger(__name__)

_WITH_PORT = re.compile(r"^([\d.]+|\[.*\]):\d+$")


def behind_proxy(application: WSGIApplication) -> WSGIApplication:
    """Wrap the site so that it sees the scheme and the visitor that a trusted proxy names."""

    def site(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        peer = ip_address(environ["REMOTE_ADDR"])
        scheme = environ.pop("HTTP_X_FORWARDED_PROTO", "").lower()
        # The proxy adds the last address. Any before it are the visitor's own claim.
        visitor = environ.pop("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()
        fault = ""
        if any(peer in network for network in settings.PROXY_NETWORKS):
            environ["wsgi.url_scheme"] = "https" if scheme == "https" else "http"
            environ["REMOTE_ADDR"] = _WITH_PORT.sub(r"\1", visitor).strip("[]") or str(peer)
        elif scheme:
            fault = f"The proxy at {peer} is not in FLEXDX_TRUSTED_PROXY."
        if visitor and scheme not in ("http", "https"):
            fault = "The proxy must set the X-Forwarded-Proto header."
        if fault and settings.SECURE_SSL_REDIRECT:  # it would be redirected to HTTPS for ever
            logger.error(fault)
            start_response("500 Internal Server Error", [("Content-Type", "text/plain")])
            return [fault.encode()]
        return application(environ, start_response)

    return site
