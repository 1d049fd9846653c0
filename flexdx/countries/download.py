"""Fetches WHO's and the World Bank's files."""

import http.client
import socket
import ssl
import time
import urllib.error
import urllib.request
from concurrent.futures import Future
from threading import Thread

from flexdx.countries.layouts import GDP, MAX_BYTES, Layout
from flexdx.reading.records import FileError
from models_engine.text import clean_text, plain_number
from models_engine.text import gettext as _

TIMEOUT_SECONDS = 30.0
DEADLINE_SECONDS = 120.0


def download_file(base_url: str, layout: Layout) -> bytes:
    if not base_url.lower().startswith(("https://", "http://")):
        raise _download_error(layout, _("The address must start with https:// or http://."))
    query = "downloadformat=csv" if layout is GDP else f"ds={layout.data_set}"
    content: Future[bytes] = Future()

    def fetch() -> None:
        try:
            content.set_result(_fetch(f"{base_url}?{query}"))
        except Exception as error:
            content.set_exception(error)

    # A socket's time-out covers neither the name look-up nor headers that trickle in.
    Thread(target=fetch, daemon=True).start()
    try:
        return content.result(DEADLINE_SECONDS)
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise _download_error(layout, _cause(error)) from error


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + DEADLINE_SECONDS
    content = bytearray()
    with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        while chunk := response.read1(1 << 16):
            content += chunk
            if len(content) > MAX_BYTES:
                raise FileError(
                    _("A file is larger than %(limit)s MB.")
                    % {"limit": plain_number(MAX_BYTES / 1e6)}
                )
            if time.monotonic() > deadline:
                raise TimeoutError
        if response.length:  # bytes that were promised and never came
            raise http.client.IncompleteRead(b"")
    if not content:
        raise FileError(_("The server sent an empty file."))
    return bytes(content)


def _cause(error: Exception) -> str:
    """Return what went wrong and what to do, followed by the system's own message."""
    if isinstance(error, FileError):
        return str(error)
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        return _("The server answered with error %(status)s.") % {"status": error.code}
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    if isinstance(cause, TimeoutError):
        return _("The server took too long.")
    if isinstance(cause, ssl.SSLCertVerificationError):
        return _(
            "The server's certificate is not trusted (%(reason)s). Office networks that inspect "
            "secure connections cause this. Download the files in a browser and load them from "
            "disk, or ask for your network's certificate file, set SSL_CERT_FILE to its path "
            "and start FlexDx again."
        ) % {"reason": cause.verify_message}
    if isinstance(error, http.client.IncompleteRead | ConnectionError):
        return _("The transfer was cut off.")
    if isinstance(cause, ssl.SSLError):
        message = _("A secure connection could not be made (%(reason)s).")
    elif isinstance(cause, socket.gaierror):
        message = _("The server's name was not found (%(reason)s). Check the internet connection.")
    elif isinstance(cause, OSError):
        message = _(
            "The server could not be reached (%(reason)s). Check the address, the internet "
            "connection and any proxy."
        )
    else:
        message = _("The address or the server's answer was not understood (%(reason)s).")
    return message % {"reason": clean_text(str(cause))[:200]}


def _download_error(layout: Layout, cause: str) -> FileError:
    message = _("%(file)s: It could not be downloaded. %(cause)s")
    return FileError(message % {"file": _(layout.title), "cause": cause})
