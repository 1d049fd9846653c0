import http.client
import io
import socket
import sys
from types import SimpleNamespace

import pytest
import xlsxwriter
from django.core.exceptions import ImproperlyConfigured

from flexdx import environment
from flexdx.web import server
from flexdx.web.downloads import sheet_name
from flexdx.web.proxies import behind_proxy
from tests.processes import ROOT

FORWARDED = {"HTTP_X_FORWARDED_PROTO": "https", "HTTP_X_FORWARDED_FOR": "198.51.100.9"}


@pytest.fixture
def through(settings, monkeypatch):
    """What the site is told of a request from `peer`, or why the request is refused."""

    def site(environ, start_response):
        return [f"{environ['wsgi.url_scheme']} {environ['REMOTE_ADDR']}".encode()]

    def ask(trusted, peer, headers, is_https=True):
        monkeypatch.setenv("FLEXDX_TRUSTED_PROXY", trusted)
        settings.PROXY_NETWORKS = environment.networks("FLEXDX_TRUSTED_PROXY", "")
        settings.SECURE_SSL_REDIRECT = is_https
        environ = {"REMOTE_ADDR": peer, "wsgi.url_scheme": "http", "SERVER_PORT": "8000"}
        return b"".join(behind_proxy(site)(environ | headers, lambda *_: None)).decode()

    return ask


@pytest.mark.parametrize(
    ("trusted", "peer"),
    [
        ("localhost", "127.0.0.1"),
        ("localhost", "::1"),
        ("192.0.2.7", "192.0.2.7"),
        ("localhost, 192.0.2.0/24", "192.0.2.7"),
        ("*", "2001:db8::1"),
    ],
)
def test_a_proxy_may_be_a_range_or_localhost(through, trusted, peer):
    assert through(trusted, peer, FORWARDED) == "https 198.51.100.9"


@pytest.mark.parametrize(
    ("chain", "visitor"),
    [
        ("203.0.113.1, 198.51.100.9", "198.51.100.9"),
        ("198.51.100.9:4711", "198.51.100.9"),
        ("[2001:db8::9]:4711", "2001:db8::9"),
        ("2001:db8::9", "2001:db8::9"),
        ("", "127.0.0.1"),
    ],
)
def test_the_visitor_is_the_address_that_the_proxy_added(through, chain, visitor):
    headers = FORWARDED | {"HTTP_X_FORWARDED_FOR": chain}
    assert through("localhost", "127.0.0.1", headers) == f"https {visitor}"


def test_nobody_else_is_believed(through):
    assert through("localhost", "192.0.2.7", FORWARDED, is_https=False) == "http 192.0.2.7"


def test_a_proxy_that_would_be_redirected_for_ever_is_told_why(through):
    assert "192.0.2.7 is not in FLEXDX_TRUSTED" in through("localhost", "192.0.2.7", FORWARDED)
    assert "X-Forwarded-Proto" in through("*", "::1", {"HTTP_X_FORWARDED_FOR": "198.51.100.9"})


def test_an_https_address_trusts_a_proxy_on_the_same_computer(flexdx):
    site = flexdx.serve(FLEXDX_SITE_URL="https://tb.example.org")
    connection = http.client.HTTPConnection(site.url.removeprefix("http://"))
    connection.request("GET", "/", headers={"Host": "tb.example.org", "X-Forwarded-Proto": "https"})
    assert connection.getresponse().status == 200


def test_head_gets_the_headers_of_get_and_no_body(flexdx):
    site = flexdx.serve()
    port = int(site.url.rpartition(":")[2])

    def head(path, header=""):
        with socket.create_connection(("127.0.0.1", port)) as connection:
            lines = f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{header}\r\n"
            connection.sendall(lines.encode())
            headers, _blank, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
        assert body == b"", path
        return headers.decode()

    path = "/places/template.csv"
    assert f"Content-Length: {len(site.get(path))}\r\n" in head(path)
    assert " 200 " in head("/static/flexdx/site.css")
    assert " 200 " in head("/", "Accept-Encoding: gzip\r\n")
    assert " 404 " in head("/nothing/")


@pytest.mark.parametrize("path", ["/", "/runs/", "/places/", "/runs/side-by-side/"])
def test_a_query_that_is_not_text_is_refused_on_every_page(visitor, path):
    page = visitor.open(path, budget_change="1\0")
    assert (page.status, "“budget_change” holds a character" in page.text) == (400, True)


def test_settings_that_would_be_misread_are_refused(monkeypatch):
    monkeypatch.setenv("PROXY", "nginx")
    with pytest.raises(ImproperlyConfigured, match="PROXY must be IP addresses"):
        environment.networks("PROXY", "")
    monkeypatch.setenv("BROKER", "rediss://localhost?ssl_cert_reqs=Required")
    with pytest.raises(ImproperlyConfigured, match="ssl_cert_reqs"):
        environment.broker_address("BROKER")


def test_postgresql_without_its_client_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert environment.database(tmp_path)["ENGINE"].endswith("sqlite3")
    monkeypatch.setenv("DATABASE_URL", "postgres://localhost/flexdx")
    with pytest.raises(ImproperlyConfigured, match="pip install psycopg-binary"):
        environment.database(tmp_path)


def test_a_room_is_given_addresses_that_it_can_open(monkeypatch):
    found = ["127.0.0.1", "192.0.2.7", "169.254.3.4", ("fe80::1", 0, 2), ("2001:db8::7", 0, 0)]
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=ip) for ip in found])
    monkeypatch.setattr(server.ifaddr, "get_adapters", lambda: [adapter])
    assert server.addresses("0.0.0.0", 80) == ["http://127.0.0.1:80/", "http://192.0.2.7:80/"]
    assert server.addresses("::", 80) == ["http://[::1]:80/", "http://[2001:db8::7]:80/"]
    assert server.addresses("localhost", 80) == ["http://localhost:80/"]


def test_the_manuals_proxy_sends_a_host_under_every_version_of_http():
    manual = (ROOT / "docs" / "operations.md").read_text("utf-8")
    assert "proxy_set_header Host $host;" in manual


def test_long_sheet_names_stay_different():
    title = "Chiffres de chaque lieu, année par année"
    with xlsxwriter.Workbook(io.BytesIO(), {"in_memory": True}) as book:
        first = sheet_name(title, book)
        book.add_worksheet(first.upper())
        assert (first, sheet_name(title, book)) == (title[:31].strip(), f"{title[:28]} 2")
