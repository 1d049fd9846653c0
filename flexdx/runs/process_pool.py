"""Child processes that compute quick runs for a server with no broker.

Pages and jobs in one process share its interpreter lock, and so use little more than one core.
A child is only a help: while none is ready, the worker's own thread computes the run.
"""

import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from flexdx.runs import outcomes, stored_translations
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
_TOO_SLOW = "too slow"
# Unlike multiprocessing, this starts the same way on every system, and imports no __main__.
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[1:]; import flexdx, django; django.setup(); "
    "from flexdx.runs.process_pool import run_child; run_child()"
)


def warm_comparison() -> None:
    """Compile the comparison's kernels, or load them from Numba's cache."""
    run({"setting": _SETTING})


def warm_other_models() -> None:
    run({"setting": _SETTING, "programme": {"molecular_percent": 50}})
    for name in COMPANIONS:
        run({"model": name})


class _Child:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def ask(self, question: object) -> Any:
        """Send the child a run's fields and return its answer. Raises EOFError if it has ended."""
        try:
            pickle.dump(question, self.process.stdin)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self.process.kill()
            with suppress(OSError, ValueError):
                self.process.communicate()
            raise EOFError from error


class ProcessPool:
    def __init__(self) -> None:
        self._idle: queue.LifoQueue[_Child] = queue.LifoQueue()
        self._ready: set[_Child] = set()

    def add(self) -> None:
        """Start a child process, and return when it is ready."""
        try:
            child = _Child()
            child.ask(None)
        except (OSError, EOFError):
            logger.warning("A worker process did not start, so the server does its work")
            return
        self._ready.add(child)
        self._idle.put(child)
        logger.info("A worker process is ready")

    def compute(self, stored: Run) -> outcomes.Outcome | None:
        """Return a run's outcome from a child, or None if the caller must compute it.

        Raises TooSlowError.
        """
        try:
            child = self._idle.get(bool(self._ready), _TURN_SECONDS)
        except queue.Empty:
            return None
        try:
            answer = child.ask({n: getattr(stored, n) for n in ("model", "request", "wording")})
        except EOFError:
            self._ready.discard(child)
            threading.Thread(target=self.add, name="warm-up", daemon=True).start()
            raise outcomes.TooSlowError from None
        self._idle.put(child)
        if answer == _TOO_SLOW:
            raise outcomes.TooSlowError
        outcome: outcomes.Outcome | None = answer
        return outcome


def run_child() -> None:
    """Compute runs in a child process until its input closes, however the server ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing printed can be taken for an answer
    warm_comparison()
    warm_other_models()
    gc.freeze()
    limit = float("inf")

    def watch() -> None:
        while time.process_time() < limit:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            fields = pickle.load(sys.stdin.buffer)
            limit = time.process_time() + _LONGEST_SECONDS
            answer = fields and _answer(Run(**fields))
            limit = float("inf")
            pickle.dump(answer, answers)
            answers.flush()
    os._exit(0)


def _answer(stored: Run) -> outcomes.Outcome | str | None:
    with stored_translations.for_storing():
        try:
            return outcomes.done(stored, [], outcomes.while_quick(ignore_progress))
        except outcomes.TooSlowError:
            return _TOO_SLOW
        except InputError as error:
            return outcomes.failed(stored, error.errors)
        except Exception:  # the server will meet it too, and report it
            return None
