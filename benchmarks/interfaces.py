"""Every feature through each interface, at a usual size and at ten times that."""

import json
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.engine import CASE_FINDING, _places
from benchmarks.measuring import Figure, seconds
from benchmarks.own_site import set_up_site
from benchmarks.sharing import finished_run
from models_engine import run
from tests.examples import TODAY
from tests.processes import Installation, Site

DISTRICTS = 120
_OF_EVERY_RUN = ("", "brief/", "download.xlsx", "download.csv", "download.json")
_OF_A_PLAN = ("buy/", "options/", "sure/", "plan.xlsx")
_budgets = count(1)

Works = Iterator[tuple[str, Callable[[], object]]]


def every_feature() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, Installation(Path(folder)) as flexdx:
        site = flexdx.serve()
        flexdx.until_warm(site)
        set_up_site()
        usual, large = (dict([*_runs(flexdx, site, n), *_forms(flexdx, n)]) for n in (1, 10))
        for label, work in usual.items():
            took = seconds(work, 3)
            yield Figure(label, took, "s")
            yield Figure(
                "  ten times the size, against that", seconds(large[label], 3) / took, "×", 12
            )


def _requests(times: int) -> dict[str, dict[str, Any]]:
    between = np.random.default_rng(times).uniform
    studies = [
        {"incidence": between(10, 900), "proportion": between(0.1, 0.7)} for _ in range(5 * times)
    ]
    levers = {"sensitivity": {"samples": 1000 * times}}
    return {
        "One place": TODAY | CASE_FINDING | {"uncertainty": {"samples": 200 * times}},
        "Districts": _places(DISTRICTS * times, (60, 900), from_today=True) | CASE_FINDING,
        "Therapy": {"model": "preventive_therapy", "incidence": 330, "years": 5 * times},
        "MDR-TB": {
            "model": "high_burden_mdr",
            "incidence": 310,
            "mdr_percent": 6,
            "parameters": levers,
        },
        "Cross-border": {"model": "cross_border", "sensitivity": {"samples": 100 * times}},
        "Reinfection": {"model": "reinfection", "studies": studies},
    }


def _runs(flexdx: Installation, site: Site, times: int) -> Works:
    for name, request in _requests(times).items():
        command = partial(flexdx.command, "run", "-", input=json.dumps(request), check=True)
        yield f"{name}: Python", partial(run, request)
        yield f"{name}: flexdx run", command
        yield f"{name}: API", partial(_through_the_api, site, request)
        run_id, has_plan = finished_run(site, request), "case_finding" in request
        get = partial(_with_a_new_budget, site) if has_plan else site.get
        for page in _OF_EVERY_RUN + _OF_A_PLAN * has_plan:
            yield f"{name}: {page or 'result'}", partial(get, f"/runs/{run_id}/{page}")
        if has_plan:
            yield f"{name}: the API's plan", partial(get, f"/api/v1/runs/{run_id}/plan")


def _through_the_api(site: Site, request: dict[str, Any]) -> None:
    assert site.read(finished_run(site, request))["status"] == "done"


def _with_a_new_budget(site: Site, path: str) -> None:
    site.get(f"{path}?budget_change_percent={next(_budgets) * 0.37:.2f}")


def _forms(flexdx: Installation, times: int) -> Works:
    """Yield what needs a browser's forms, sent by Django's test client with no queue between."""
    from tests.site.maps.samples import geojson, polygon, square
    from tests.site.places.sending import review
    from tests.site.visitor import Visitor, upload

    visitor, between = Visitor(), np.random.default_rng(times).integers
    names = ["".join(map(chr, between(97, 123, 9))).title() for _ in range(DISTRICTS * times)]
    rows = (
        f"{name},{between(2e5, 9e5)},{between(200, 1500)},3,9,{between(90)},75" for name in names
    )
    header = "name,population,cases,mdr_percent,hiv_among_tb_percent,molecular_percent"
    table = "\n".join([f"{header},treatment_coverage_percent", *rows])
    file = flexdx.folder / f"{times}.csv"
    file.write_text(table)
    typed = {"start": "today", "gdp_per_head": "2100"}
    reviewed = review(visitor, table, **typed)
    result = visitor.send(reviewed)
    assert result.path.startswith("/runs/"), reviewed.text
    outlines = geojson(**{name: polygon(square(*divmod(n, 40))) for n, name in enumerate(names)})

    def add_map() -> None:
        sent = {"file": upload(outlines, "map.geojson")}
        assert "map-title" in visitor.send(reviewed, sent, to=f"{result.path}map/").html

    yield "Districts: a file's review", partial(review, visitor, table, **typed)
    yield "Districts: from review to result", partial(visitor.send, reviewed)
    yield "Districts: adding a map", add_map
    yield (
        "Districts: Change inputs",
        partial(visitor.open, "/places/", **{"from": result.path[6:-1]}),
    )
    yield "Districts: flexdx batch", partial(flexdx.command, "batch", file, check=True)
