"""The queries that every quick run needs, as SQL that SQLite and PostgreSQL share.

Under load, building these with the ORM took a third of the server's time. Both databases accept a
UUID as bare hexadecimal digits.
"""

import uuid
from typing import Any

from django.db import connection

from flexdx.runs.models import Run, Step

# What Django's Now() gives.
_NOW = {
    "sqlite": "STRFTIME('%%Y-%%m-%%d %%H:%%M:%%f', 'NOW')",
    "postgresql": "STATEMENT_TIMESTAMP()",
}


def unfinished_runs(owner: str, address: str) -> list[tuple[str, str, bool]]:
    """Return the owner, address and `is_long` of each unfinished run from this owner or address."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT owner, address, is_long FROM runs_run "
            "WHERE status IN ('queued', 'running') AND (owner = %s OR address = %s)",
            [owner, address],
        )
        return list(cursor.fetchall())


def claim_step(step_id: int, claim: uuid.UUID, only_if_untried: bool) -> bool:
    return _changes(
        "UPDATE runs_step SET status = 'running', claim = %s, attempts = attempts + 1, "
        f"touched = {_NOW[connection.vendor]} "
        "WHERE id = %s AND status = 'queued' AND (attempts = 0 OR NOT %s)",
        claim.hex,
        step_id,
        only_if_untried,
    )


def claimed_step(step_id: int, claim: uuid.UUID) -> Step | None:
    """Return a claimed step with its run, whose other fields are fetched only if they are used."""
    steps = Step.objects.raw(
        "SELECT id, run_id, download_id, part, queue, attempts, claim FROM runs_step "
        "WHERE id = %s AND claim = %s",
        [step_id, claim.hex],
    )
    for step in steps:
        for run in Run.objects.raw(
            "SELECT id, model, status, is_long, request, wording FROM runs_run WHERE id = %s",
            [step.run_id.hex],
        ):
            step.run = run
            return step
    return None


def start_run(run_id: uuid.UUID) -> None:
    _changes(
        "UPDATE runs_run SET status = 'running' WHERE id = %s AND status = 'queued'", run_id.hex
    )


def delete_held_step(step: Step) -> bool:
    """Delete a step. Return False if its run has ended or another worker now holds it."""
    return _changes(
        "DELETE FROM runs_step WHERE id = %s AND claim = %s AND status = 'running'",
        step.pk,
        step.claim and step.claim.hex,
    )


def _changes(sql: str, *values: Any) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(sql, values)
        return bool(cursor.rowcount)
