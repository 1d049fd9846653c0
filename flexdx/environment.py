"""Reads the operator's settings, with an error that names the variable."""

import os
import secrets
import tempfile
from contextlib import suppress
from importlib import import_module
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_dir

_NAMED_NETWORKS = {"*": ("0.0.0.0/0", "::/0"), "localhost": ("127.0.0.0/8", "::1")}
_CERTIFICATE_RULES = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


def text(name: str) -> str:
    return os.environ.get(name, "").strip()


def count(name: str, default: int, least: int = 1) -> int:
    given = text(name) or str(default)
    if not given.isdecimal() or int(given) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number, {least} or more.")
    return int(given)


def address(name: str, *schemes: str) -> str:
    given = text(name)
    if given and not given.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise ImproperlyConfigured(f"{name} must start with {':// or '.join(schemes)}://")
    return given


def broker_address(name: str) -> str:
    """Return Redis's address, set to check a TLS certificate unless it says otherwise."""
    given = address(name, "redis", "rediss")
    if not given.startswith("rediss://"):
        return given
    server, _mark, query = given.partition("?")
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(query))
    # kombu would take a misspelt rule for "none".
    if options["ssl_cert_reqs"] not in _CERTIFICATE_RULES:
        raise ImproperlyConfigured(f"In {name}, ssl_cert_reqs must be required, optional or none.")
    if not options["ssl_cert_reqs"].lower().endswith("none"):
        options.setdefault("ssl_check_hostname", "true")
    return f"{server}?{urlencode(options)}"


def networks(name: str, default: str) -> list[IPv4Network | IPv6Network]:
    parts = (text(name) or default).lower().replace(",", " ").split()
    try:
        return [
            ip_network(one, strict=False)
            for part in parts
            for one in _NAMED_NETWORKS.get(part, [part.strip("[]")])
        ]
    except ValueError as error:
        raise ImproperlyConfigured(
            f"{name} must be IP addresses, ranges such as 172.16.0.0/12, localhost or *: {error}"
        ) from error


def data_directory() -> Path:
    path = Path(text("FLEXDX_DATA_DIR") or user_data_dir("flexdx", appauthor=False))
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"FLEXDX_DATA_DIR cannot be used: {error}") from error
    return path.resolve()


def secret_key(directory: Path) -> str:
    if given := text("FLEXDX_SECRET_KEY"):
        return given
    path = directory / "secret_key"
    try:
        if not path.exists():
            # Written aside and then renamed, so that no process ever reads half a key.
            with tempfile.NamedTemporaryFile("w", dir=directory, delete=False) as draft:
                draft.write(secrets.token_urlsafe(50))
            with suppress(PermissionError):  # Windows, while another process reads its own
                os.replace(draft.name, path)
        return path.read_text()
    except OSError as error:
        raise ImproperlyConfigured(f"FLEXDX_DATA_DIR cannot be used: {error}") from error


def database(directory: Path) -> dict[str, Any]:
    url = address("DATABASE_URL", "postgres", "postgresql", "sqlite")
    config: dict[str, Any] = (
        environ.Env.db_url_config(url)
        if url
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": directory / "flexdx.sqlite3"}
    )
    options: dict[str, Any] = {"connect_timeout": 5}
    if config["ENGINE"].endswith("sqlite3"):
        # Readers never block, and writers queue up instead of failing as "locked".
        options = {
            "init_command": "PRAGMA journal_mode=WAL",
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        }
    else:
        _require_postgresql_client()
    options |= config.get("OPTIONS", {})
    return config | {"OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def _require_postgresql_client() -> None:
    try:
        import_module("psycopg")
    except ImportError as error:
        raise ImproperlyConfigured(
            "DATABASE_URL needs PostgreSQL's client library. Run `pip install psycopg-binary`. "
            "Windows on ARM has no such package: put an ARM64 libpq.dll on PATH, or install "
            "FlexDx in the x86-64 build of Python."
        ) from error
