"""A copy of the engine is upgraded over the kernels that its earlier source left in the cache."""

import ast
import os
import shutil
import subprocess
import sys

import pytest

from models_engine import run
from models_engine.compiling import _imports
from tests.examples import HIGH
from tests.processes import ROOT

# Small enough to compile at once, and like the real kernels it leans on two other files.
PROBE = """\
import numpy as np

from models_engine.compartments import tables
from models_engine.compartments.lanes import ROW_BYTES, each, put
from models_engine.compiling import kernel


@kernel
def probe(matrix, block):
    put(block, 0, each(block, 6.0) * len(matrix.row_starts))


def main():
    block = np.zeros((1, ROW_BYTES // 8))
    probe(tables.tabulate([(2, {})], [])[2][0], block)
    print(block[0, 0], "cached" if probe.stats.cache_hits else "compiled")
"""


@pytest.fixture
def engine(tmp_path):
    copy = tmp_path / "models_engine"
    shutil.copytree(ROOT / "models_engine", copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "__init__.py").write_text("")
    (copy / "probe.py").write_text(PROBE)
    return copy


def run_probe(engine):
    command = [sys.executable, "-B", "-c", "from models_engine.probe import main; main()"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(engine.parent / "kernels")}
    return subprocess.check_output(command, cwd=engine.parent, env=env, text=True).strip()


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_a_cache_serves_only_the_source_that_made_it(engine):
    assert run_probe(engine) == "18.0 compiled"
    edit(engine / "registry.py", "COMPANIONS", "OTHERS")
    assert run_probe(engine) == "18.0 cached"
    edit(engine / "compartments/lanes.py", '"fmul"', '"fadd"')
    assert run_probe(engine) == "9.0 compiled"
    edit(engine / "compartments/tables.py", "Sparse", "Matrix")
    assert run_probe(engine) == "9.0 compiled"


def test_every_import_of_the_engine_counts_towards_a_digest():
    for path in (ROOT / "models_engine").rglob("*.py"):
        source = path.read_bytes()
        for node in ast.parse(source).body:
            if isinstance(node, ast.ImportFrom):
                names = {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
                assert {name for name in names if "*" not in name} <= {*_imports(source)}, path


def test_a_comparison_from_the_cache_does_not_wait_for_scipy():
    run({"setting": HIGH})
    code = (
        f"import sys, models_engine; models_engine.run({{'setting': {HIGH}}}); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "numba" in modules
    assert not {"scipy.linalg", "scipy.stats", "scipy.optimize"} & {*modules}


def test_no_kernel_is_compiled_any_other_way():
    users = [p.name for p in (ROOT / "models_engine").rglob("*.py") if "njit" in p.read_text()]
    assert users == ["compiling.py"]
