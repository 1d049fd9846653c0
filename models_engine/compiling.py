"""Compiles kernels with Numba, cached under the source that they depend on.

Numba notices a change only in a kernel's own file, and unpickles a cache before it checks it. So
each kernel's name carries a digest of its module and of every engine module that it imports,
directly or not. A cache that other source left behind is then never opened.
"""

import ast
import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit

_ROOT = Path(__file__).parent.parent


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    function.__qualname__ += f"_{_digest(function.__module__)}"
    return njit(cache=True, nogil=True, error_model="numpy", **options)(function)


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
    """Every name that may be a module."""
    names = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom):
            names += [str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return names
