"""Moves each run's arrays, and the long lists of many places, to archives. It can be resumed."""

import json
from typing import Any

import numpy as np
from django.db import migrations, transaction
from pydantic_core import to_json

from flexdx.runs.storage import archives_of, unpack
from models_engine.stored_json import FIGURES


def move_arrays(run: Any) -> None:
    arrays = unpack(run.draws) if run.draws else {}
    if run.model == "places" and run.status == "done":
        result, figures = json.loads(run.result), list[Any]()
        of_actions = (action["outcomes"] for action in result.get("actions", {}).values())
        for lists in (*result["outcomes"].values(), *of_actions):
            for name, values in lists.items():
                lists[name] = {FIGURES: len(figures)}
                figures.append(values)
        run.result, arrays[FIGURES] = to_json(result, ensure_ascii=True).decode(), np.array(figures)
    for content in archives_of(arrays):
        run.archives.create(content=content)
    run.draws = None
    run.save()


def move(apps: Any, schema_editor: Any) -> None:
    runs = apps.get_model("runs", "Run").objects.exclude(draws=None)
    for run_id in list(runs.values_list("pk", flat=True)):
        with transaction.atomic():
            for run in runs.filter(pk=run_id):
                move_arrays(run)
    apps.get_model("runs", "Step").objects.filter(queue="downloads").update(queue="long")


class Migration(migrations.Migration):
    atomic = False
    dependencies = [("runs", "0005_archives")]
    operations = [migrations.RunPython(move)]
