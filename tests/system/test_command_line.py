import csv
import io
import json

import pytest

from models_engine import Setting, compare, run
from tests.examples import BURDEN, DISTRICTS, HIGH, RESISTANCE, XRAY_THEN_ULTRA


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_run_prints_the_result(flexdx, encoding):
    request = {"setting": HIGH | {"name": "Ségou"}}
    (flexdx.folder / "request.json").write_text(json.dumps(request, ensure_ascii=False), encoding)
    printed = flexdx.command("run", "request.json")
    assert (printed.returncode, printed.stderr) == (0, "")
    assert json.loads(printed.stdout) == run(request).model_dump(mode="json")


@pytest.mark.parametrize(
    ("arguments", "given", "named"),
    [
        (["run", "-"], json.dumps({"setting": HIGH | {"incidence": 0}}), "setting.incidence"),
        (["run", "-"], '{"country": "KEN"}', "country"),
        (["run", "-"], "{", "JSON"),
        (["run", "missing.json"], "", "missing.json"),
        (["batch", "-"], "name,mdr_percent,hiv_percent\nA,1,1\n", "incidence"),
        (["worker"], "", "FLEXDX_BROKER_URL"),
        (["serve", "--port", "70000"], "", "--port"),
        (["fly"], "", "fly"),
    ],
)
def test_bad_input_exits_with_2_and_names_its_cause(flexdx, arguments, given, named):
    printed = flexdx.command(*arguments, input=given)
    assert (printed.returncode, printed.stdout) == (2, "")
    assert named in printed.stderr
    assert "Traceback" not in printed.stderr


def test_a_bad_setting_is_named(flexdx):
    printed = flexdx.command("serve", env=flexdx.env | {"FLEXDX_KEEP_DAYS": "soon"})
    assert (printed.returncode, printed.stderr) == (
        2,
        "FLEXDX_KEEP_DAYS must be a whole number, 0 or more.\n",
    )


def test_batch_prints_the_good_rows_and_names_the_bad(flexdx):
    (flexdx.folder / "options.json").write_text(json.dumps(XRAY_THEN_ULTRA))
    printed = flexdx.command(
        "batch", "-", "--options", "options.json", input=DISTRICTS + "Bad,x,1,1,1,\n"
    )
    assert printed.returncode == 2
    assert "Row 5, column “incidence” (Bad)" in printed.stderr
    rows = list(csv.DictReader(io.StringIO(printed.stdout)))
    assert len(rows) == 3 * 10
    (row,) = [row for row in rows if (row["name"], row["strategy"]) == ("São Brás", "xpert_all")]
    alone = compare(
        Setting(incidence=480.5, mdr_percent=1.9, hiv_among_tb_percent=41), costs={"xpert": 12.5}
    )
    assert float(row["cumulative_cost"]) == pytest.approx(
        alone.strategies["xpert_all"].cumulative_cost
    )


def test_who_import_lets_a_request_name_a_country(flexdx):
    (flexdx.folder / "burden.csv").write_bytes(BURDEN)
    (flexdx.folder / "rr.csv").write_bytes(RESISTANCE)
    assert flexdx.command("who", "import", "burden.csv", "rr.csv").returncode == 0
    assert flexdx.command("who", "import", "rr.csv", "rr.csv").returncode == 2
    result = json.loads(flexdx.command("run", "-", input='{"country": "ATL"}').stdout)
    assert result["strategies"]["baseline"]["incidence"] == pytest.approx(230)
