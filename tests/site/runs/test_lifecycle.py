from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from flexdx.runs import broker, execution, lifecycle, outcomes, recovery
from flexdx.runs.api import result_as_json
from flexdx.runs.models import Archive, Run, Step
from models_engine import compare, diagnostics
from tests.examples import HIGH, HIGH_INCIDENCE
from tests.site.visitor import work

THREE_PARTS = {"setting": HIGH, "uncertainty": {"samples": 2100}}


@pytest.fixture
def rung(monkeypatch):
    step_ids = []
    monkeypatch.setattr(broker, "send", lambda queue, ids: step_ids.extend(ids))
    return step_ids


def submitted(visitor, request=None):
    return Run.objects.get(pk=visitor.post(request or {"setting": HIGH}).json()["id"])


def let_time_pass():
    Step.objects.update(touched=timezone.now() - timedelta(minutes=1))


@pytest.mark.parametrize(
    ("asked", "queues"),
    [
        ({"setting": HIGH}, ["quick"]),
        ({"model": "places", "places": [{"setting": HIGH}] * 5}, ["quick"]),
        ({"model": "places", "places": [{"setting": HIGH}] * 300}, ["medium"] * 3),
        (THREE_PARTS, ["medium"] * 4),
        ({"setting": HIGH, "uncertainty": {"samples": 10_000}}, ["long"] * 11),
    ],
)
def test_runs_are_queued_by_their_size(visitor, asked, queues):
    assert [step.queue for step in submitted(visitor, asked).steps.all()] == queues


def test_a_step_is_claimed_once(visitor):
    step = submitted(visitor).steps.get()
    assert [bool(lifecycle.claim(step.pk)) for _ in range(2)] == [True, False]


def test_parts_in_any_order_and_twice_give_the_same_result(visitor):
    run = submitted(visitor, THREE_PARTS)
    progress = []
    for step in run.steps.exclude(part=None).order_by("-part"):
        execution.execute(run.steps.get(part=None).pk)  # too early
        execution.execute(step.pk)
        execution.execute(step.pk)
        run.refresh_from_db()
        progress.append(run.progress())
    assert progress == [0.25, 0.5, 0.75]
    work()
    run.refresh_from_db()
    whole = compare(HIGH_INCIDENCE, uncertainty={"samples": 2100})
    assert result_as_json(run).text == whole.model_dump_json()
    assert (run.address, Step.objects.count()) == ("", 0)


def test_cancel_stops_a_running_part(visitor, monkeypatch):
    run, batches = submitted(visitor, THREE_PARTS), []
    simulate = diagnostics.uncertainty.sample_runs.simulate

    def cancel_meanwhile(*arguments):
        batches.append(lifecycle.cancel(run))
        return simulate(*arguments)

    monkeypatch.setattr(execution, "_REPORT_EVERY_SECONDS", 0)
    monkeypatch.setattr(diagnostics.uncertainty.sample_runs, "simulate", cancel_meanwhile)
    work()
    assert len(batches) == 1
    assert "This run was cancelled" in visitor.open(run.get_absolute_url()).text


@pytest.mark.parametrize("ending", ["cancelled", "done"])
def test_a_step_that_stops_among_its_arrays_leaves_none_behind(visitor, rung, ending):
    run = submitted(visitor, {"setting": HIGH, "uncertainty": {"samples": 10}})
    lifecycle.claim(run.steps.get().pk)
    half_written = Archive.objects.create(run=run, content=b"")
    if ending == "cancelled":
        lifecycle.cancel(run)
    recovery.take_back(Step.objects.all())
    work()
    assert (Run.objects.get().status, run.archives.count()) == (ending, ending == "done")
    assert not Archive.objects.filter(pk=half_written.pk).exists()


def test_cancel_comes_too_late_for_a_finished_run(visitor):
    run = submitted(visitor)
    work()
    lifecycle.cancel(run)
    assert Run.objects.get().status == "done"


def test_a_worker_given_up_for_dead_can_no_longer_write(visitor, rung):
    slow = lifecycle.claim(submitted(visitor).steps.get().pk)
    recovery.sweep()
    assert rung == []
    let_time_pass()
    recovery.sweep()
    assert rung == [slow.pk]
    lifecycle.claim(slow.pk)
    lifecycle.fail(slow, {"request": ["late"]})
    assert Run.objects.get().status == "running"


@pytest.mark.parametrize(("waiting", "rings"), [(0, 1), (1, 0), (None, 0)])
def test_a_step_is_announced_again_only_if_its_message_is_gone(
    visitor, rung, monkeypatch, waiting, rings
):
    monkeypatch.setattr(broker, "waiting_messages", lambda queue: waiting)
    submitted(visitor)
    let_time_pass()
    recovery.sweep()
    assert len(rung) == rings


def test_a_step_past_its_deadline_fails_with_advice(visitor, settings):
    settings.STEP_LIMIT_SECONDS = -1
    run = submitted(visitor, THREE_PARTS)
    work()
    assert "Try fewer model runs" in visitor.open(run.get_absolute_url()).text


@pytest.mark.parametrize(("days", "kept"), [(0, 3), (30, 2)])
def test_old_runs_expire_only_if_asked(visitor, settings, rung, days, kept):
    settings.KEEP_DAYS = days
    old, _recent = submitted(visitor), submitted(visitor)
    work()
    unfinished = submitted(visitor)
    Run.objects.update(created=timezone.now())
    Run.objects.filter(pk__in=[old.pk, unfinished.pk]).update(
        created=timezone.now() - timedelta(31)
    )
    recovery.sweep()
    assert Run.objects.count() == kept
    assert Run.objects.filter(pk=old.pk).exists() == (not days)


def test_a_quick_run_that_proves_slow_moves_to_the_medium_queue(visitor, monkeypatch):
    monkeypatch.setattr(outcomes, "QUICK_SECONDS", 0)
    run = submitted(visitor)
    execution.execute(run.steps.get().pk)
    assert list(run.steps.values_list("queue", "status", "attempts")) == [("medium", "queued", 0)]
    work()
    assert result_as_json(Run.objects.get()).text == compare(HIGH_INCIDENCE).model_dump_json()


@pytest.mark.parametrize("asked", [{"setting": HIGH}, THREE_PARTS])
def test_messages_name_their_steps_on_an_old_sqlite(
    visitor, asked, monkeypatch, django_capture_on_commit_callbacks
):
    for feature in ("can_return_columns_from_insert", "can_return_rows_from_bulk_insert"):
        monkeypatch.setattr(type(connection.features), feature, False)
        monkeypatch.delitem(vars(connection.features), feature, raising=False)
    named = []
    monkeypatch.setattr(broker, "send_in_background", lambda queue, ids: named.extend(ids))
    with django_capture_on_commit_callbacks(execute=True):
        run = submitted(visitor, asked)
    assert named == sorted(run.steps.filter(status="queued").values_list("pk", flat=True))


@pytest.mark.parametrize("name", ["BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL"])
def test_another_programs_celery_settings_are_ignored(monkeypatch, name):
    monkeypatch.setenv(f"CELERY_{name}", "redis://127.0.0.1:1/0")
    conf = broker.make_app().conf
    assert {conf.broker_read_url, conf.broker_write_url} == {"memory://localhost/"}
