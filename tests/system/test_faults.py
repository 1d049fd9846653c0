"""Real servers, workers, Redis and PostgreSQL, with something going wrong each time."""

import psycopg
import pytest
import redis

from flexdx.runs import recovery
from models_engine import run
from tests.examples import HIGH
from tests.processes import kill, until

FAULTY = "tests.system.faulty_worker"
QUICK_QUEUE = "flexdx:quick"
SAMPLED = {"setting": HIGH, "uncertainty": {"samples": 4000}}


def named(name):
    return {"setting": HIGH | {"name": name}}


def attempts(flexdx):
    path = flexdx.folder / "attempts.txt"
    return path.read_text().split() if path.exists() else []


def assert_right(finished, request):
    assert finished["status"] == "done", finished
    assert finished["result"] == run(request).model_dump(mode="json")


def broker(flexdx):
    return redis.Redis.from_url(flexdx.env["FLEXDX_BROKER_URL"])


@pytest.fixture
def shared(flexdx):
    """Notices a dead worker sooner than by default. Afterwards no work may be left over."""
    flexdx.postgresql()
    flexdx.broker = flexdx.redis()
    flexdx.env["FLEXDX_STALE_SECONDS"] = "3"
    yield flexdx
    with psycopg.connect(flexdx.env["DATABASE_URL"]) as database:
        assert database.execute("SELECT count(*) FROM runs_step").fetchone() == (0,)
        statuses = database.execute("SELECT status FROM runs_run").fetchall()
    assert statuses
    assert set(statuses) <= {("done",), ("failed",)}
    assert flexdx.logs().count(": done\n") == statuses.count(("done",))


def test_another_worker_finishes_a_killed_workers_job(shared):
    site, doomed = shared.serve(), shared.worker(launcher=FAULTY)
    run_id = site.submit(named("hangs"))
    until(lambda: attempts(shared))
    shared.worker()
    kill(doomed)
    assert_right(site.finished(run_id, seconds=90), named("hangs"))


def test_by_default_a_dead_worker_is_noticed_well_within_90_seconds(settings):
    silence_and_one_sweep = settings.STALE_SECONDS * (1 + recovery.SWEEP_SHARE)
    assert silence_and_one_sweep < 45


def test_workers_share_a_long_job_and_one_may_die(shared):
    site, doomed = shared.serve(), shared.worker()
    shared.worker()
    run_id = site.submit(SAMPLED)
    with psycopg.connect(shared.env["DATABASE_URL"], autocommit=True) as database:
        running = "SELECT count(*) FROM runs_step WHERE status = 'running'"
        # Each worker has two threads for long jobs, so a third step means that both are at it.
        until(lambda: database.execute(running).fetchone()[0] > 2, pause=0.01)
    kill(doomed)
    assert_right(site.finished(run_id), SAMPLED)
    assert "lost its worker" in shared.logs()


def test_a_run_submitted_while_redis_is_down_goes_ahead_when_it_returns(shared):
    site = shared.serve()
    shared.worker()
    kill(shared.broker)
    assert site.request("/healthz") == (503, b'{"database": "ok", "broker": "down"}')
    run_id = site.submit(named("waits"))
    assert b"Waiting" in site.get(f"/runs/{run_id}/")
    shared.redis()
    assert_right(site.finished(run_id), named("waits"))
    assert site.request("/healthz")[0] == 200


def test_redis_restarts_empty_with_jobs_queued(shared):
    site = shared.serve()
    run_ids = {name: site.submit(named(name)) for name in "abc"}
    until(lambda: broker(shared).llen(QUICK_QUEUE) >= 3)
    kill(shared.broker)
    shared.redis()
    shared.worker()
    for name, run_id in run_ids.items():
        assert_right(site.finished(run_id), named(name))


def test_a_message_delivered_twice_runs_once(shared):
    site, queue = shared.serve(), broker(shared)
    run_id = site.submit(named("slow"))
    queue.lpush(QUICK_QUEUE, until(lambda: queue.lindex(QUICK_QUEUE, 0)))
    shared.worker(launcher=FAULTY)
    assert_right(site.finished(run_id), named("slow"))
    assert (attempts(shared).count("slow"), queue.llen(QUICK_QUEUE)) == (1, 0)


def test_a_task_that_raises_fails_with_a_reason_and_spares_its_worker(shared):
    site = shared.serve()
    shared.worker(launcher=FAULTY)
    failed = site.finished(site.submit(named("raises")))
    assert failed["status"] == "failed"
    assert "whoever runs the site" in failed["error"]
    assert "ZeroDivisionError" in shared.logs()
    assert_right(site.finished(site.submit(named("next"))), named("next"))


def test_a_task_that_kills_every_worker_is_given_up_and_its_neighbour_is_not(shared):
    site, worker = shared.serve(), shared.worker(launcher=FAULTY)
    neighbour, killer = site.submit(named("slow")), site.submit(named("kills"))

    def supervise():
        nonlocal worker
        if worker.poll() is not None:
            worker = shared.worker(launcher=FAULTY)
        return {site.read(run_id)["status"] for run_id in (neighbour, killer)} <= {"done", "failed"}

    until(supervise)
    assert "stopped 3 times" in site.read(killer)["error"]
    assert attempts(shared).count("kills") == 3
    assert_right(site.read(neighbour), named("slow"))


def test_the_single_process_server_is_killed_and_started_again(flexdx):
    ordinary, flexdx.launcher = flexdx.launcher, FAULTY
    site = flexdx.serve()
    requests = [named("hangs"), named("hangs"), named("queued"), SAMPLED]
    run_ids = [site.submit(request) for request in requests]
    until(lambda: site.read(run_ids[-1])["progress"] > 0)
    assert [site.read(run_id)["status"] for run_id in run_ids[:3]] == [
        "running",
        "running",
        "queued",
    ]
    kill(site.process)

    flexdx.launcher = ordinary
    site = flexdx.serve()
    for run_id, request in zip(run_ids, requests, strict=True):
        assert_right(site.finished(run_id), request)


def test_a_long_job_does_not_hold_up_a_comparison_in_one_process(flexdx):
    site = flexdx.serve()
    long_job = site.submit({"setting": HIGH, "uncertainty": {"samples": 100_000}})
    until(lambda: site.read(long_job)["status"] == "running")
    assert_right(site.finished(site.submit(named("quick"))), named("quick"))
    assert site.read(long_job)["status"] == "running"
    site.process.terminate()
    assert site.process.wait(30) == 0
