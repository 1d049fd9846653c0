"""Starts `flexdx` as a real process, but forked from one that has loaded the models already.

Importing the libraries and loading the kernels is most of the cost of a test that needs a server.
"""

import multiprocessing
import os
import sys
from importlib import import_module

_context = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
if sys.platform == "linux":
    _context.set_forkserver_preload(["tests.preloaded"])


class Forked:
    """Like Popen. `streams` are the paths of its standard input, output and error."""

    def __init__(self, module, arguments, folder, env, streams):
        self._process = _context.Process(
            target=_run, args=(module, arguments, folder, env, streams)
        )
        self._process.start()
        self.pid = self._process.pid
        self.kill, self.terminate = self._process.kill, self._process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        return self.poll()


def _run(module, arguments, folder, env, streams):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    for number, path in enumerate(streams):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND if number else os.O_RDONLY), number)
    sys.stdin = open(0)  # noqa: SIM115
    sys.argv = ["flexdx", *arguments]
    import_module(module).main()
