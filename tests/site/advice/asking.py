"""Runs for plans, and the ways to ask for one."""

import io

import openpyxl

from tests.examples import HIGH

PLACE = HIGH | {"name": "Atlantis", "population": 2e6}
FROM_SMEAR = {"setting": PLACE}
FROM_TODAY = {"setting": PLACE, "programme": {"molecular_percent": 30}}


def ask(visitor, path, **query):
    return visitor.client.get(f"/api/v1{path}plan", {"start_year": 2027} | query)


def plan_of(visitor, path, **query):
    response = ask(visitor, path, **query)
    assert response.status_code == 200, response.content
    return response.json()


def workbook_of(visitor, path, **query):
    """With its formulas, and with their stored values."""
    content = visitor.client.get(f"{path}plan.xlsx", {"start_year": 2027} | query).content
    return [openpyxl.load_workbook(io.BytesIO(content), data_only=only) for only in (False, True)]
