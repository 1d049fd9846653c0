"""Moves the maps to their own app, and gives those of release 1.1 the matches that they lack."""

import json
from collections import Counter, defaultdict
from typing import Any

from django.db import migrations


def move_maps(apps: Any, schema_editor: Any) -> None:
    for row in apps.get_model("places", "PlacesMap").objects.iterator(chunk_size=10):
        apps.get_model("maps", "PlacesMap").objects.create(**moved(row))


def moved(row: Any) -> dict[str, Any]:
    """Return the fields of a map's new row."""
    outlines = json.loads(row.outlines)
    matches = row.matches or json.dumps(_matches(outlines, json.loads(row.run.request)))
    outlines.pop("matched_by", None)
    for unmatched in outlines["unmatched"]:
        unmatched.pop("suggestion", None)
    kept = {name: getattr(row, name) for name in ("run_id", "file_name", "choices")}
    return kept | {"outlines": json.dumps(outlines), "matches": matches}


def _matches(outlines: dict[str, Any], request: dict[str, Any]) -> dict[str, Any]:
    """Return the matches that the shapes show, and tell each shape its area.

    The areas outside the frame were stored without an outline, so they are dropped.
    """
    shapes = outlines["shapes"] = [one for one in outlines["shapes"] if one["path"] or one["dots"]]
    # The shapes of a place that have one label are one area. Each unmatched shape is another.
    areas = defaultdict(list)
    for n, shape in enumerate(shapes):
        areas[shape["label"], -1 - n if shape["place"] is None else shape["place"]].append(n)
    found, spare = defaultdict(list), {}
    for area, ((label, place), own) in enumerate(areas.items()):
        for n in own:
            shapes[n]["area"] = area
        if place < 0:
            spare[label] = area
        else:
            found[place].append(area)
    return {
        "places": _place_labels(request["places"] + request.get("empty_places", [])),
        "areas": _numbered([label for label, _place in areas]),
        "records": [*areas.values()],
        "distinct_records": [*areas.values()],
        "matched_by": outlines["matched_by"],
        "found": found,
        "unmatched": {one["place"]: one["reason"] for one in outlines["unmatched"]},
        "suggestions": {
            one["place"]: [spare.pop(one["suggestion"])]
            for one in outlines["unmatched"]
            if one.get("suggestion") and one["suggestion"] in spare
        },
    }


def _place_labels(places: list[dict[str, Any]]) -> list[str]:
    names = [place.get("setting", place).get("name", "") for place in places]
    counts, labels = Counter(names), []
    for name, place in zip(names, places, strict=True):
        detail = place.get("group") or place.get("code")
        labels.append(f"{name} ({detail})" if detail and (counts[name] > 1 or not name) else name)
    return _numbered(labels)


def _numbered(labels: list[str]) -> list[str]:
    labels = [" ".join(label.split()) for label in labels]
    counts = Counter(labels)
    return [
        label if counts[label] == 1 and any(map(str.isalnum, label)) else f"{label} #{n}".strip()
        for n, label in enumerate(labels, 1)
    ]


class Migration(migrations.Migration):
    dependencies = [("places", "0004_map_choices"), ("maps", "0001_initial")]

    operations = [migrations.RunPython(move_maps), migrations.DeleteModel("PlacesMap")]
