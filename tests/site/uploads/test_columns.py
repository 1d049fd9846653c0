import pytest

from flexdx.reading.records import FileError
from flexdx.uploads.checks import Severity
from models_engine.diagnostics.inputs.parameters import Costs
from models_engine.diagnostics.inputs.setting import Setting
from models_engine.errors import InputError
from tests.examples import DISTRICTS
from tests.site.uploads.tables import NATIONAL, as_csv, keys, merged, names, read, sample, settings

FULL = ["name", "incidence", "mdr_percent", "hiv_among_tb_percent", "population"]
NORTHVALE, PORT_AMBER = ["Northvale", 250, 3.7, 13, 850000], ["Port Amber", 480, 1.9, 41, 320000]
TWO = [dict(zip(FULL, row, strict=True)) for row in (NORTHVALE, PORT_AMBER)]
_ = None


def with_column(header, *values):
    rows = [[*NORTHVALE, values[0]], [*PORT_AMBER, values[-1]]]
    return as_csv([[*FULL, f'"{header}"'], *rows])


@pytest.mark.parametrize(
    "name",
    [
        *["two-rows-groups.xlsx", "two-rows-years.xlsx", "two-rows-number-rate.xlsx"],
        *["years-as-rows.csv", "other-headers.csv", "two-name-columns.csv", "footer.csv"],
        "hxl-row.csv",
    ],
)
def test_an_ordinary_layout_reads_like_a_clean_file(name):
    reading = read(sample(name))
    assert [place["setting"] for place in reading.request()["places"]] == TWO
    assert (reading.checks, reading.built.problems) == ([], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_european_excel_saves_it_reads_like_a_clean_one(encoding):
    saved = "Districts 2025;;\n\n" + DISTRICTS.replace(",", ";").replace(".", ",")
    saved = saved.replace("\n", "\r\n").replace("3,7", "3,7%")
    assert settings(saved.encode(encoding)) == settings(DISTRICTS)


def test_the_forms_labels_work_as_headers():
    values = {"name": "A", "incidence": 90, "mdr_percent": 2, "hiv_percent": 1, "population": 5000}
    values |= {"inh_percent": 7} | {name: n + 1 for n, name in enumerate(Costs.model_fields)}
    declared = Setting.declarations() | Costs.declarations()
    table = as_csv([[declared[name].label for name in values], values.values()])
    (place,) = read(table).request()["places"]
    assert place["setting"] | place["costs"] == values


@pytest.mark.parametrize(
    "header",
    ["Deaths from TB (n)", "Nombre de décès par TB", "Décès dus à la TB (n)", "Смерти от ТБ, чел."],
)
def test_deaths_may_name_their_cause(header):
    assert keys(with_column(header, 120, 90), programme={"molecular_percent": 50})[-1] == "deaths"


@pytest.mark.parametrize(
    "header",
    [
        "LGA;TB incidence rate per 100,000 population;MDR/RR-TB (% of new);"
        "TB/HIV co-infection (%);Pop. 2023",
        "District sanitaire;Taux d’incidence (pour 100 000 hab.);TB-MR (%);"
        "VIH chez les patients TB (%);Population totale",
        "Nombre del municipio;Tasa de incidencia;% TB-MDR en casos nuevos;"
        "Coinfección TB/VIH (%);Población",
        "Município;Coeficiente de incidência (por 100 mil hab.);TB-MDR (%);"
        "Coinfecção TB-HIV (%);População residente",
        "Район;Заболеваемость на 100 тыс. населения;Доля МЛУ-ТБ, %;"
        "ВИЧ среди больных ТБ, %;Численность населения",
    ],
)
def test_headers_work_in_five_languages(header):
    assert settings(f"{header}\nNorthvale;250;3,7;13;850 000\nPort Amber;480;1,9;41;320 000") == TWO


@pytest.mark.parametrize(
    "header",
    [
        *[
            "cases",
            "TB cases notified (all forms)",
            "No. of TB patients notified",
            "Total notified",
        ],
        *["Nombre de cas", "Nouveaux cas et rechutes", "Cas notifiés 2023", "Casos notificados"],
        *["Casos nuevos y recaídas", "Nº de casos novos", "Число случаев ТБ", "Notifications"],
        "Новые случаи и рецидивы",
    ],
)
def test_cases_and_population_are_enough(header):
    table = f"Province,Population,{header}\nNorthvale,850000,1540\nPort Amber,320000,1105"
    assert settings(table, **NATIONAL)[0]["incidence"] == pytest.approx(226.47, abs=0.005)


@pytest.mark.parametrize(
    "header",
    [
        *[
            "Smear+",
            "Smear -",
            "Smear (+)",
            "Xpert+",
            "Culture +ve",
            "Xpert machines",
            "Child cases",
        ],
        *["MDR cases", "HIV tested (%)", "TB among HIV (%)", "Population 0-14", "Relapse cases"],
        *["Population density", "Cases (%)", "Incidence per 1000", "HIV", "Notifications", "INH"],
    ],
)
def test_a_column_of_another_meaning_changes_nothing(header):
    reading = read(with_column(header, 96, 71))
    assert (reading.columns.all[-1].key, reading.checks) == (None, [])
    assert f"These columns were not used: {header}." in reading.notices()


@pytest.mark.parametrize("header", ["Xpert price", "Coût du test Xpert", "Цена Xpert (US$)"])
def test_a_price_is_known_by_its_words(header):
    assert read(with_column(header, 12)).request()["places"][0]["costs"] == {"xpert": 12}


def test_the_users_own_currency_is_read_in_headers_and_cells():
    request = read(with_column("Xpert test (Kina)", "20 Kina"), currency="Kina").request()
    assert request["places"][0]["costs"] == {"xpert": 20}


@pytest.mark.parametrize(
    ("rows", "ranges"),
    [
        (
            [
                ["TB report", _, _, _, _, _, _],
                ["District", "TB burden", _, _, _, _, "Population"],
                [_, "Incidence", _, _, "MDR %", "HIV among TB patients", _],
                [_, 2023, 2015, 2024, _, _, _],
                ["Northvale", 250, 410, _, 3.7, 13, 850000],
                ["Port Amber", 480, 700, _, 1.9, 41, 320000],
            ],
            ["A1:G1", "A2:A4", "B2:F2", "G2:G4", "B3:D3", "E3:E4", "F3:F4"],
        ),
        (
            [
                ["District", 2022, _, 2023, _, "MDR %", "HIV among TB patients"],
                [_, "Incidence", "Population", "Incidence", "Population", _, _],
                ["Northvale", 260, 840000, 250, 850000, 3.7, 13],
                ["Port Amber", 490, 310000, 480, 320000, 1.9, 41],
            ],
            ["A1:A2", "B1:C1", "D1:E1"],
        ),
        (
            [
                [_, "Incidence", _, _, _, _],
                ["District", "Number", "Rate", "MDR %", "HIV among TB patients", "Population"],
                [1, 2, 3, 4, 5, 6],
                ["Northvale", 2125, *NORTHVALE[1:]],
                ["Port Amber", 1536, *PORT_AMBER[1:]],
            ],
            ["B1:C1"],
        ),
        (
            [
                ["District", "Incidence", "MDR", "HIV", "Population"],
                [_, "per 100 000", "%", "% of TB patients", "thousands"],
                [*NORTHVALE[:4], 850],
                [*PORT_AMBER[:4], 320],
            ],
            [],
        ),
        (
            [
                ["Country", "Veloria"],
                ["Year", 2023],
                ["Population", 2770000],
                FULL,
                NORTHVALE,
                PORT_AMBER,
            ],
            [],
        ),
    ],
    ids=["three rows", "years above", "group above", "units below", "facts above"],
)
def test_headers_of_several_rows(rows, ranges):
    assert settings(merged(rows, *ranges)) == settings(as_csv(rows)) == TWO


def test_a_group_of_counts_is_no_group_of_prices():
    top, header = [*[_] * 5, "Number of tests", _], [*FULL, "Xpert", "Smear"]
    rows = [top, header, [*NORTHVALE, 12, 3], [*PORT_AMBER, 14, 2]]
    assert keys(merged(rows, "F1:G1"))[5:] == [None, None]
    top[5] = "Unit costs (US$)"
    assert keys(merged(rows, "F1:G1"))[5:] == ["xpert", "smear"]


@pytest.mark.parametrize("part", ["Children", "Под опекой", "MDR-TB"])
def test_the_figures_of_a_part_are_not_those_of_the_whole(part):
    rows = [["District", part, _, "Total", _], [_, *["Incidence", "Population"] * 2]]
    table = as_csv([*rows, ["A", 20, 30000, 250, 90000]])
    assert keys(table) == ["name", None, None, "incidence", "population"]


def test_years_as_columns_take_the_population_of_the_same_year():
    table = "District,Cases 2022,Cases 2023,Pop 2022,Pop 2023,Pop 2025\nA,80,160,50000,80000,99000"
    assert settings(table, **NATIONAL)[0]["incidence"] == pytest.approx(250)
    assert settings(table, year=2022, **NATIONAL)[0]["incidence"] == pytest.approx(200)
    assert "figures for 2023 were used" in read(table, **NATIONAL).notices()[0]
    with pytest.raises(InputError, match="2022, 2023"):
        read(table, year=2019)


def test_columns_headed_only_by_years_are_asked_about():
    table = "District,Population,2021,2022,2023\nA,80000,100,120,160\nB,90000,90,80,70"
    (check,) = read(table, **NATIONAL).checks
    assert (check.column.header, check.severity) == ("2023", Severity.OPEN)
    assert settings(table, columns={"2023": "cases"}, **NATIONAL)[0]["incidence"] == 250


def test_names_groups_and_codes():
    first = read(sample("dhis2.csv")).request()["places"][0]
    assert (first["setting"]["name"], first["code"]) == ("Northvale District", "aB3dE5fG7hI")
    assert read(sample("two-name-columns.csv")).request()["places"][1]["group"] == "Coast"
    rows = [["Region", "Assembly", "Cases", "Population"]]
    rows += [["Upland", "A", 90, 70000], [_, "B", 80, 61000], ["Coast", "C", 70, 93000]]
    for content in (as_csv(rows), merged(rows, "A2:A3")):
        places = read(content, **NATIONAL).request()["places"]
        found = [(place["setting"]["name"], place["group"]) for place in places]
        assert found == [("A", "Upland"), ("B", "Upland"), ("C", "Coast")]


def test_a_projected_population_is_rounded():
    table = "name,incidence,population\nA,250,850412.6381\nB,90,812.745"
    assert settings(table, **NATIONAL)[1]["population"] == 813
    assert [s["population"] for s in settings(sample("projected-population.csv"))] == [
        850413,
        320077,
    ]


@pytest.mark.parametrize(
    ("name", "headers"),
    [
        ("unknown-headers.csv", "Provinsi; Penduduk; Kasus TB"),
        ("value-like-a-header.csv", "Region; Assembly; Class; Total Population"),
    ],
)
def test_a_refusal_lists_the_headers_and_all_that_is_missing(name, headers):
    with pytest.raises(FileError, match=f"The headers in row 1 are: {headers}.") as refusal:
        settings(sample(name))
    for words in ("notified in a year", "per 100,000", "coverage (%)", "new cases (%)", "HIV"):
        assert words in str(refusal.value)


def test_the_user_says_what_unknown_columns_are():
    columns = {"Penduduk": "population", "kasus tb": "cases"}
    first = settings(sample("unknown-headers.csv"), columns=columns, **NATIONAL)[0]
    assert (first["name"], round(first["incidence"], 2)) == ("Northvale", 226.47)
    no_header = "Northvale,850000,1540\nPort Amber,320000,1105"
    assert names(no_header, columns={"B": "population", "C": "cases"}, **NATIONAL)[0] == "Northvale"


@pytest.mark.parametrize(
    ("columns", "words"),
    [({"Penduduk": "people"}, "Choose one of: name"), ({"Jumlah": None}, "Provinsi; Penduduk")],
)
def test_a_choice_that_fits_nothing_is_refused(columns, words):
    with pytest.raises(InputError, match=words):
        read(sample("unknown-headers.csv"), columns=columns)


@pytest.mark.parametrize(
    "header", ["HIV+ (%)", "HIV %", "HIV", "HIV prevalence", "VIH (%)", "ВИЧ, %"]
)
def test_an_hiv_column_must_say_which_share_it_is(header):
    table = sample("unclear-hiv.csv").decode().replace("HIV+ (%)", f'"{header}"')
    with pytest.raises(FileError, match="Which share"):
        settings(table, **NATIONAL)
    assert settings(table, columns={header: "hiv_percent"})[1]["hiv_percent"] == 22
    assert settings(table, columns={header: None}, **NATIONAL)[1]["hiv_among_tb_percent"] == 10


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,population,Notifications\nA,90000,150\nB,70000,210", "a count of people, or a rate"),
        ("name,population,cases,Cases\nA,90000,150,140", "Which should be used"),
        ("name,population,cases\nA,1.2,1500\nB,0.85,2100", "a number of people"),
        ("name,population,cases,MDR\nA,90000,150,4", "a percentage"),
    ],
)
def test_two_meanings_stop_the_file(table, words):
    with pytest.raises(FileError, match=words):
        settings(table, **NATIONAL)


@pytest.mark.parametrize(
    ("content", "header", "words"),
    [
        (sample("fractions.csv"), "mdr_percent", "0.037 means 0.037%"),
        (sample("counts-under-cost-names.csv"), "Retreatment", "far from the default of 1,000"),
        (sample("machines-under-xpert.csv"), "Xpert", "taken as a price"),
        (with_column("Xpert", 4, 22), "Xpert", "as a count might"),
        (
            as_csv([FULL, ["A", 2125, 3, 13, 850000], ["B", 1536, 2, 41, 320000]]),
            "incidence",
            "counts",
        ),
        (as_csv([FULL, ["A", 250, 3, 13, 850], ["B", 480, 2, 41, 320]]), "population", "only 585"),
    ],
    ids=["fractions", "patients", "machines", "more machines", "counts", "thousands"],
)
def test_odd_values_are_questioned_but_run(content, header, words):
    reading = read(content)
    (check,) = reading.checks
    assert (check.column.header, check.severity) == (header, Severity.SUSPECT)
    assert words in reading.request()["file_notices"][0]


def test_fractions_are_scaled_on_request_and_percent_signs_are_believed():
    found = settings(sample("fractions.csv"), columns={"mdr_percent": "mdr_fraction"})
    assert [setting["mdr_percent"] for setting in found] == [3.7, 1.9, 2.2]
    assert read(as_csv([FULL, ["A", 250, "0.4%", 13, 850000]])).checks == []


@pytest.mark.parametrize(
    ("table", "weights"),
    [
        ("name,population,cases,incidence\nA,200000,301,150.5\nB,90000,80,89", [Severity.SUSPECT]),
        ("name,population,cases,incidence\nA,200000,301,190\nB,90000,80,120", []),
        ("Район,Заболеваемость\nA,45.5\nB,60.1", [Severity.ODD]),
        ("Município,Coeficiente de incidência\nA,45.5\nB,60.1", [Severity.ODD]),
        ("Municipio,Incidencia estimada\nA,45.5\nB,60.1", []),
    ],
)
def test_a_notification_rate_called_incidence_is_questioned(table, weights):
    checks = read(table, **NATIONAL).checks
    assert [check.severity for check in checks] == weights
    assert all(check.answers[1].key == "notifications" for check in checks)


@pytest.mark.parametrize(
    "table",
    [
        'District,Population,Cases,\n,,"2,015","2,016"\nA,100000,90,160',
        "District;Population;Cases;\n;;2.016;2.015\nA;100000;160;90",
        'District,Year,Population,Cases\nA,"2,015",100000,90\nA,"2,016",100000,160',
        "District,FY,Catchment population,Cases\nA,2016-17,100000,160\nA,2015-16,100000,90",
        "District,Financial year,Population,Cases\nA,2015/16,100000,90\nA,2016/17,100000,160",
    ],
)
def test_years_are_known_however_they_are_written(table):
    assert [setting["incidence"] for setting in settings(table, **NATIONAL)] == [200]


def test_a_unit_may_be_written_as_a_factor():
    assert read(sample("pop-1000x.csv"), **NATIONAL).total("population") == 1_409_000
