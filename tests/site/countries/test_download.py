"""Every download here is from a stand-in on this machine."""

import contextlib
import re
import socket
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from flexdx.countries import download, loading
from flexdx.countries.estimates import estimates_for
from flexdx.countries.layouts import BURDEN as BURDEN_LAYOUT
from flexdx.reading.records import FileError
from tests.examples import BURDEN, RESISTANCE
from tests.processes import program
from tests.site.who import CONTACTS, GDP, NOTIFICATIONS, POLICIES, zipped

FILES = {
    "estimates": BURDEN,
    "mdr_rr_estimates": RESISTANCE,
    "notifications": NOTIFICATIONS,
    "policies": POLICIES,
    "ltbi_estimates": CONTACTS,
    "csv": zipped(GDP),
}


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        behaviour, data_set = re.split(r"\?ds=|\?downloadformat=", self.path)
        self.server.asked.append(data_set)
        body = FILES[data_set]
        ok = b"HTTP/1.1 200 OK\r\n"
        good = ok + b"Content-Length: %d\r\n\r\n" % len(body) + body
        with contextlib.suppress(ConnectionError):
            if behaviour == "/silent":
                self.server.finished.wait()
            elif behaviour == "/trickle":
                self.wfile.write(ok + b"X-Slow: ")
                while not self.server.finished.wait(0.02):
                    self.wfile.write(b"x")
            else:
                answers = {
                    "/good": good,
                    "/no-policies": b"HTTP/1.1 404 No\r\n\r\n" if body is POLICIES else good,
                    "/cut": ok + b"Content-Length: 9999\r\n\r\n" + body,
                    "/cut-chunk": ok + b"Transfer-Encoding: chunked\r\n\r\nfff\r\n" + body,
                    "/large": ok + b"\r\n" + body * 100,
                    "/empty": ok + b"\r\n",
                    "/busy": b"HTTP/1.1 503 Busy\r\n\r\n",
                    "/nonsense": b"hello\r\n",
                }
                self.wfile.write(answers[behaviour])


@contextlib.contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.finished, server.asked = threading.Event(), []
        server.address = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def server(settings):
    with serving() as server:
        settings.WHO_URL = settings.WORLD_BANK_URL = f"{server.address}/good"
        yield server


def fetch(address):
    return download.download_file(address, BURDEN_LAYOUT)


def test_one_button_downloads_every_file_and_only_when_pressed(visitor, server):
    form = visitor.open("/")
    assert server.asked == []
    visitor.send(form, {"action": "who:download"})
    assert server.asked == list(FILES)
    assert estimates_for("ATL").tested_per_notified == 8
    assert estimates_for("ATL").gdp_per_head == 1234.5678


def test_a_failed_download_of_gdp_says_so_and_keeps_the_earlier_figures(who, settings, server):
    settings.WORLD_BANK_URL = f"{server.address}/busy"
    assert "GDP per head file: It could not be downloaded" in loading.download().message
    assert estimates_for("ATL").gdp_per_head == 1234.5678


def test_an_optional_file_that_fails_is_named_and_the_rest_are_loaded(db, settings, server):
    settings.WHO_URL = f"{server.address}/no-policies"
    assert "Policies file: It could not be downloaded" in loading.download().message
    country = estimates_for("ATL")
    assert (country.notifications, country.tested_per_notified) == (160, None)


@pytest.mark.parametrize(
    ("path", "limits", "cause"),
    [
        ("/cut", {}, "cut off"),
        ("/cut-chunk", {}, "cut off"),
        ("/empty", {}, "empty"),
        ("/busy", {}, "error 503"),
        ("/nonsense", {}, r"not understood \(hello\)"),
        ("/large", {"MAX_BYTES": 5000}, "larger than"),
        ("/silent", {"TIMEOUT_SECONDS": 0.1}, "too long"),
        ("/trickle", {"DEADLINE_SECONDS": 0.2}, "too long"),
    ],
)
def test_a_failed_download_names_its_cause(server, monkeypatch, path, limits, cause):
    for name, limit in limits.items():
        monkeypatch.setattr(download, name, limit)
    with pytest.raises(FileError, match=cause):
        fetch(server.address + path)


def test_an_untrusted_certificate_is_reported_with_a_remedy_that_works(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    subject = ["-subj", "/CN=Office", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(
        [program("openssl"), *make.split(), *subject, *files], check=True, capture_output=True
    )
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with serving(tls) as server:
        with pytest.raises(FileError, match=r"not trusted \(self.signed.*SSL_CERT_FILE"):
            fetch(f"{server.address}/good")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert fetch(f"{server.address}/good") == BURDEN


def test_other_failures_to_connect_keep_their_cause(server):
    with pytest.raises(FileError, match=r"secure connection could not be made \(.*SSL"):
        fetch(server.address.replace("http:", "https:"))
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(FileError, match=r"could not be reached \(.*refused"):
            fetch(f"http://127.0.0.1:{not_listening.getsockname()[1]}/")


def test_downloads_only_from_web_addresses(tmp_path):
    with pytest.raises(FileError, match="must start with"):
        fetch(tmp_path.as_uri())
