"""What other visitors wait while the largest tables and maps are read."""

import re
import statistics
import tempfile
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.cookiejar import CookieJar
from pathlib import Path

from benchmarks.made_files import as_csv, as_geojson, as_ods, as_shapefile, as_xlsx, places
from benchmarks.measuring import Figure, seconds
from flexdx.maps.features import MAX_POINTS
from tests.processes import Installation, Site

Visit = Callable[[], object]


class _Visitor:
    """A browser with a run of its own."""

    def __init__(self, site: Site) -> None:
        self._url = site.url
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(CookieJar())
        )
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', self.open_form())
        assert token
        self._token = token[1]
        page = self._post("/places/", example="true")
        run = re.search(r"/runs/([0-9a-f-]{36})/", page)
        assert run
        self._run_id = site.finished(run[1])["id"]

    def open_form(self) -> str:
        return str(self._opener.open(f"{self._url}/places/").read().decode())

    def send_table(self, content: bytes, words: str = "places are ready") -> None:
        assert words in self._post("/places/", content, start="smear")

    def send_map(self, content: bytes, words: str = "not on the map") -> None:
        assert words in self._post(f"/runs/{self._run_id}/map/", content, keep="on")

    def _post(self, path: str, file: bytes = b"", **fields: str) -> str:
        parts = [
            f'--edge\r\nContent-Disposition: form-data; name="{name}"\r\n\r\n{text}\r\n'.encode()
            for name, text in (fields | {"csrfmiddlewaretoken": self._token}).items()
        ]
        if file:
            head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
            parts += [head, file, b"\r\n"]
        kind = {"Content-Type": "multipart/form-data; boundary=edge"}
        request = urllib.request.Request(self._url + path, b"".join([*parts, b"--edge--"]), kind)
        try:
            return str(self._opener.open(request).read().decode())
        except urllib.error.HTTPError as refusal:
            return refusal.read().decode()


def beside_others() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        site = flexdx.serve()
        flexdx.until_warm(site)
        first, other = _Visitor(site), _Visitor(site)
        form = {"the form": other.open_form}
        table = form | {"a small table": partial(other.send_table, as_xlsx(places(50)))}
        outlines = form | {"a small map": partial(other.send_map, as_geojson(50, 20_000))}

        for label, content in (
            ("10,000 places, XLSX", as_xlsx(places(10_000))),
            ("1.5 million cells, XLSX", as_xlsx(places(9_999, 144))),
            ("250,000 cells, ODS", as_ods(places(9_999, 19))),
            ("10 MB, CSV", as_csv(places(9_999, 240))),
        ):
            yield from _beside(label, partial(first.send_table, content), table)
        too_large = as_xlsx(places(9_999, 184))
        refuse = partial(first.send_table, too_large, "more than 1,500,000 filled cells")
        yield from _beside("1.9 million cells, XLSX, refused", refuse, table)

        for name, write in ("GeoJSON", as_geojson), ("shapefile", as_shapefile):
            draw = partial(first.send_map, write(500, MAX_POINTS))
            yield from _beside(f"2 million points, {name}", draw, outlines)
            refuse = partial(first.send_map, write(500, 2 * MAX_POINTS), "2,000,000 points")
            yield from _beside(f"4 million points, {name}, refused", refuse, outlines)
        yield Figure("Errors in the log", flexdx.logs().count(" ERROR "), "", 0)


def _beside(label: str, large: Visit, others: dict[str, Visit]) -> Iterator[Figure]:
    """Time the other visits by turns, alone and then for as long as the large one lasts."""
    alone = {name: seconds(visit, 9) for name, visit in others.items()}
    waits: dict[str, list[float]] = {name: [] for name in others}
    with ThreadPoolExecutor(1) as thread:
        took = thread.submit(seconds, large)
        while not took.done():
            for name, visit in others.items():
                waits[name].append(seconds(visit))
    yield Figure(label, took.result(), "s")
    for name, own in waits.items():
        ratio = statistics.mean(own) / alone[name]
        yield Figure(f"  {name} meanwhile, against its time alone", ratio, "×", 4)
    yield Figure("  the longest of these waits", max(map(max, waits.values())), "s")
