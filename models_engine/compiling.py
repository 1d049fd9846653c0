"""Compiles kernels with Numba, cached under the source that they depend on.

Numba notices a change only in a kernel's own file, and unpickles a cache before it checks it. So
each kernel's name carries a digest of its module and of every engine module that it imports,
directly or not. A cache that other source left behind is then never opened.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_ROOT = Path(__file__).parent.parent
_IMPORT = re.compile(r"^(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)


class _Cache(FunctionCache):
    """Numba's cache, except that it loads a kernel without first setting up the whole compiler.

    That imports SciPy's linear algebra, and is a quarter of the time of `flexdx run`.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_digest(function.__module__)}"
    compiled = njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = _Cache(function)
    return compiled


@cache
def _digest(module: str) -> str:
    sources: dict[str, bytes] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in sources and (path := _file_of(name)):
            sources[name] = path.read_bytes()
            pending += _imports(sources[name])
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:12]


def _file_of(module: str) -> Path | None:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path if module.startswith(f"{__package__}.") and path.is_file() else None


@cache
def _imports(source: bytes) -> list[str]:
    """Return every name that may be a module."""
    names = []
    for module, listed in _IMPORT.findall(source.decode()):
        names += [
            module,
            *(f"{module}.{name}".lstrip(".") for name in re.findall(r"[\w.]+", listed)),
        ]
    return names
