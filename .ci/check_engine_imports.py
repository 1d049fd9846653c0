"""Fails if any module of models_engine imports the web stack, even inside a function."""

import ast
import sys
from pathlib import Path

FORBIDDEN = {"django", "celery", "flexdx"}

found = []
for path in sorted(Path("models_engine").rglob("*.py")):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", None) or alias.name for alias in node.names]
            if FORBIDDEN & {name.partition(".")[0] for name in names}:
                found.append(f"{path}:{node.lineno} imports {names[0]}")
sys.exit("\n".join(found) or 0)
