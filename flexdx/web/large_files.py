"""Reads a large upload in a process of its own.

In one of the server's threads it would hold the interpreter lock against every other visitor, and
its memory would stay with the server. Starting a process is too slow to do for small files.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import django
from django.utils import translation

from flexdx.reading.file_formats import is_large
from flexdx.reading.records import FileError
from models_engine.errors import InputError

T = TypeVar("T")

# Each process may take hundreds of megabytes. With two, one visitor cannot keep the rest waiting.
_processes = threading.Semaphore(2)


def read_upload(contents: Iterable[bytes], read: Callable[..., T], *arguments: Any) -> T:
    """Return `read(*arguments)`, which reads these files. All must be fit to be pickled."""
    if not any(map(is_large, contents)):
        return read(*arguments)
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with _processes, subprocess.Popen(command, stdin=pipe, stdout=pipe, env=env) as child:
        assert child.stdin
        assert child.stdout
        with child.stdin:
            pickle.dump((translation.get_language(), read, arguments), child.stdin)
        outcome: T | Exception = pickle.load(child.stdout)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _answer_the_server() -> None:
    gc.disable()  # Reading makes millions of objects, and the process ends when it is done.
    django.setup()
    language, read, arguments = pickle.load(sys.stdin.buffer)
    translation.activate(language)
    try:
        outcome = read(*arguments)
    except (FileError, InputError, MemoryError) as error:
        outcome = error
    pickle.dump(outcome, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    os._exit(0)  # The server would wait while each object was freed.


if __name__ == "__main__":
    _answer_the_server()
