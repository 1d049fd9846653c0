"""Child processes that compute quick runs for a server with no broker.

Pages and jobs in one process share its interpreter lock, so without a child, fifty clients that
submit runs at once wait a third longer on two cores. While no child is ready, the worker's own
thread computes the run.
"""

import gc
import logging
import multiprocessing
import os
import queue
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

import django

from flexdx.runs import outcomes
from flexdx.runs.models import Run
from models_engine import run
from models_engine.errors import InputError
from models_engine.model import ignore_progress
from models_engine.registry import COMPANIONS

logger = logging.getLogger(__name__)

# A run that never reports its progress is stopped at this much processor time, with its process.
_LONGEST_SECONDS = 1.8
_TURN_SECONDS = 0.1
_SETTING = {"incidence": 250, "mdr_percent": 3.7, "hiv_percent": 0.83}

# Each child has an executor of its own, so that one that dies breaks no other's run.
_idle: queue.LifoQueue[ProcessPoolExecutor] = queue.LifoQueue()
_ready: set[ProcessPoolExecutor] = set()
# In a child, the processor time at which it gives up its run.
_deadline = float("inf")


def warm_comparison() -> None:
    """Compile every kernel that the front page's form needs, or load them from Numba's cache."""
    sampled = {"setting": _SETTING, "uncertainty": {"samples": 10}}
    run(sampled)
    run(sampled | {"programme": {"molecular_percent": 50}, "case_finding": {}})


def warm_other_models() -> None:
    for name in COMPANIONS:
        run({"model": name})


def add_child() -> None:
    """Start a child process, and return when it is ready."""
    try:
        child = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), django.setup)
        child.submit(_prepare_child).result()
    except (OSError, RuntimeError):
        logger.warning("A worker process did not start, so the server does its work")
        return
    _ready.add(child)
    _idle.put(child)
    logger.info("A worker process is ready")


def compute(stored: Run) -> outcomes.Outcome | None:
    """Return a run's outcome from a child, or None if there is none free. Raises TooSlowError."""
    try:
        child = _idle.get(bool(_ready), _TURN_SECONDS)
    except queue.Empty:
        return None
    try:
        return child.submit(_outcome, stored.model, stored.name, stored.request).result()
    except BrokenExecutor:
        _ready.discard(child)
        threading.Thread(target=add_child, name="warm-up", daemon=True).start()
        raise outcomes.TooSlowError from None
    finally:
        if child in _ready:
            _idle.put(child)


def end_children() -> None:
    """End the child processes, which Python would otherwise wait for as it exits."""
    for child in multiprocessing.active_children():
        child.terminate()


def _prepare_child() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_when_late_or_orphaned, daemon=True).start()
    warm_comparison()
    warm_other_models()
    gc.freeze()


def _end_when_late_or_orphaned() -> None:
    server = multiprocessing.parent_process()
    while server and server.is_alive() and time.process_time() < _deadline:
        time.sleep(0.1)
    os._exit(1)


def _outcome(model: str, name: str, request: str) -> outcomes.Outcome:
    global _deadline
    stored = Run(model=model, name=name, request=request)
    _deadline = time.process_time() + _LONGEST_SECONDS
    try:
        return outcomes.done(stored, [], outcomes.while_quick(ignore_progress))
    except InputError as error:
        return outcomes.failed(error.errors)
    finally:
        _deadline = float("inf")
