"""Keeps a model's `check` quick, since a web request waits for it."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from models_engine.model import Progress

CHECK_SECONDS = 0.3


def try_briefly(fit: Callable[[Any, Progress], object], request: Any) -> None:
    """Lets the fit refuse a target. One that takes too long is left to the run."""
    deadline, reports = math.inf, 0

    def stop_at_deadline(share_done: float) -> None:
        nonlocal deadline, reports
        reports += 1
        # The work after the first report may have to load a kernel, which happens only once.
        if reports == 2:
            deadline = time.thread_time() + CHECK_SECONDS
        if time.thread_time() > deadline:
            raise TimeoutError

    with suppress(TimeoutError):
        fit(request, stop_at_deadline)
