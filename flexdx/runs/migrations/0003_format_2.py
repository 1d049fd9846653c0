"""Converts stored runs from format 1 to format 2. It can be interrupted, and started again."""

from typing import Any

from django.db import migrations

from flexdx.runs.migrations._format_2 import convert_run


def convert(apps: Any, schema_editor: Any) -> None:
    runs, steps = (apps.get_model("runs", name).objects for name in ("Run", "Step"))
    for run_id in list(runs.values_list("pk", flat=True)):
        run = runs.get(pk=run_id)
        convert_run(run)
        run.save()
    # Kept files, and the finished parts of unfinished runs, are made again in the new format.
    apps.get_model("runs", "Download").objects.all().delete()
    in_parts = list(steps.exclude(part=None).values_list("run_id", flat=True).distinct())
    steps.filter(run_id__in=in_parts, part=None).update(status="blocked", claim=None)
    steps.exclude(part=None).update(status="queued", claim=None, output=None, progress=0)


class Migration(migrations.Migration):
    # Computing a large run takes many seconds, for which the database must not be locked.
    atomic = False
    dependencies = [("runs", "0002_downloads_and_wording")]
    operations = [migrations.RunPython(convert)]
