"""A map that a release stored keeps its drawing, its matches and its owner's choices."""

import json
import lzma
import sqlite3
from contextlib import closing

import pytest

from flexdx.maps.outlines import Outlines
from flexdx.matching.matches import Matches
from tests.stored_runs import STORED

CHOICES = [["South", ["North"]], ["North", []]]


@pytest.mark.parametrize("release", ["1.1.0", "1.2.0"])
def test_a_stored_map_is_moved_whole(flexdx, release):
    path = flexdx.folder / "data" / "flexdx.sqlite3"
    path.parent.mkdir()
    packed = next(one for one in STORED if one.name.startswith(release))
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    choices = CHOICES if release == "1.2.0" else []
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        if choices:
            database.execute("UPDATE places_placesmap SET choices = ?", [json.dumps(choices)])
        [before] = database.execute("SELECT run_id, file_name, outlines FROM places_placesmap")
        flexdx.command("migrate", check=True)
        [after] = database.execute(
            "SELECT run_id, file_name, outlines, matches, choices FROM maps_placesmap"
        )
    assert after[:2] == before[:2]
    then, now = json.loads(before[2]), Outlines.model_validate_json(after[2])
    assert (now.width, now.height) == (then["width"], then["height"])
    assert [(one.path, one.place, one.area) for one in now.shapes] == [
        (then["shapes"][0]["path"], 0, 0)
    ]
    assert Matches.model_validate_json(after[3]) == Matches(
        places=["North", "South", "Too steep"],
        areas=["North"],
        records=[[0]],
        distinct_records=[[0]],
        matched_by=["name"],
        found={0: [0]},
        unmatched={1: "absent", 2: "absent"},
        suggestions={},
    )
    assert json.loads(after[4]) == choices
