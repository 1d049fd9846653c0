"""`flexdx run` and its kin as whole processes, on this code and on release 1.2 in turn."""

import json
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.load import released
from benchmarks.made_files import as_csv, places
from benchmarks.measuring import Figure, in_turns
from tests.examples import BURDEN, HIGH, RESISTANCE, TODAY
from tests.processes import Installation

RELEASE = "640e8b1"
ROUNDS = 5
_REQUESTS = {
    "from smear": {"setting": HIGH},
    "from today, with case finding": TODAY | {"case_finding": {}},
    "for a country": {"country": "ATL"},
}


def one_place() -> Iterator[Figure]:
    with (
        released(RELEASE) as earlier,
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)) as flexdx,
    ):
        both = {"now": flexdx, "then": earlier}
        for one in both.values():
            one.env.pop("PYTHONDONTWRITEBYTECODE", None)
            (one.folder / "burden.csv").write_bytes(BURDEN)
            (one.folder / "resistance.csv").write_bytes(RESISTANCE)
            one.command("who", "import", "burden.csv", "resistance.csv", check=True)

        def figures(label: str, text: str, *command: str, most: float) -> Iterator[Figure]:
            run = {k: partial(v.command, *command, input=text, check=True) for k, v in both.items()}
            took = in_turns(run, ROUNDS)
            yield Figure(label, took["now"], "s")
            yield Figure(f"  against {RELEASE}", took["now"] / took["then"], "×", most)

        for name, request in _REQUESTS.items():
            yield from figures(f"flexdx run, {name}", json.dumps(request), "run", "-", most=0.5)
        yield from figures("flexdx batch", as_csv(places(5)).decode(), "batch", "-", most=1)
        for one in both.values():
            one.env["PYTHONPATH"] = str(Path(one.launcher[-1]).parent)
            one.launcher = [sys.executable]
        program = f"import models_engine; models_engine.run({_REQUESTS['from smear']})"
        yield from figures("From Python, with the import", program, "-", most=1)
