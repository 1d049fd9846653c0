import csv
import json

import pytest
from django.core.management import call_command

from models_engine import run
from tests.site.uploads.tables import NATIONAL, sample


@pytest.fixture
def batch(tmp_path, capsys):
    def call(name, **options):
        (tmp_path / name).write_bytes(sample(name))
        (tmp_path / "options.json").write_text(json.dumps(options))
        status = 0
        try:
            call_command("batch", str(tmp_path / name), options=str(tmp_path / "options.json"))
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(out.splitlines())), err

    return call


def test_a_place_gets_the_result_of_its_own_comparison(batch):
    setting = NATIONAL["setting"] | {"incidence": 200}
    programme = {"molecular_percent": 40, "notifications": 160, "mortality": 30}
    status, rows, said = batch("cases-and-population.csv", setting=setting, programme=programme)
    incidence = 1540 / 8.5 / 0.8
    own = programme | {"notifications": 1540 / 8.5, "mortality": 30 * incidence / 200}
    alone = run({"setting": setting | {"incidence": incidence}, "programme": own}).model_dump()
    row = next(row for row in rows if row["strategy"] == "molecular_all")
    expected = alone["strategies"]["molecular_all"]["cumulative_deaths"]
    assert (status, float(row["cumulative_deaths"])) == (0, pytest.approx(expected, rel=1e-6))
    assert "Column C, “New and relapse cases 2023”: read as cases" in said


def test_two_meanings_stop_it_and_an_option_answers(batch):
    status, rows, said = batch("unclear-hiv.csv")
    assert (status, rows) == (2, [])
    assert '"HIV+ (%)" can be "hiv_among_tb_percent" or "hiv_percent" or null' in said
    assert batch("unclear-hiv.csv", columns={"HIV+ (%)": "hiv_among_tb_percent"})[0] == 0


def test_part_of_a_year_stops_it_and_an_option_answers(batch):
    status, rows, said = batch("half-year.csv", **NATIONAL)
    assert (status, rows, '{"months": 6} (Scale them' in said) == (2, [], True)
    assert batch("half-year.csv", months=6, **NATIONAL)[0] == 0


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("fractions.csv", "No value of “mdr_percent” is above 1"),
        ("subtotals.csv", "Row 8 (Veloria) was left out"),
        ("footer.csv", "Row 5 (Source: made-up register) was skipped"),
        ("no-cases.csv", "Row 3 (Tiny Isle) has no cases"),
    ],
)
def test_what_is_odd_or_skipped_is_said_once_and_is_no_error(batch, name, words):
    status, rows, said = batch(name)
    assert (status, rows[0]["name"], said.count(words)) == (0, "Northvale", 1)
