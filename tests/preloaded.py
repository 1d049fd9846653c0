"""What forked processes share. Nothing here may read a setting or start a thread."""

import gc
from importlib import import_module

import flexdx  # noqa: F401  (limits BLAS's threads before NumPy loads)
from models_engine import run
from models_engine.registry import COMPANIONS
from tests.examples import HIGH

LIBRARIES = """
    babel.dates celery.app.amqp celery.worker.consumer celery.worker.worker kombu.transport.redis
    django.core.management django.db.migrations.executor django.db.models django.shortcuts
    django.views.generic models_engine.places openpyxl plotly.graph_objects psycopg waitress
    xlsxwriter
"""

for name in LIBRARIES.split():
    import_module(name)
run({"setting": HIGH})
run({"setting": HIGH, "programme": {"molecular_percent": 50}})
for name in COMPANIONS:
    run({"model": name})
gc.freeze()
