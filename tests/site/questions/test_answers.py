"""What each question says first, and the figures in it."""

import re
from functools import cache

import pytest

from flexdx.pages import QUESTIONS
from flexdx.web.formats import in_ten, percent, rough_change
from flexdx.web.page import Viewing
from models_engine import run
from models_engine.inputs import MONEY
from models_engine.reinfection import EXAMPLE_STUDIES

PAGES = {page.model.name: page for page in QUESTIONS}
QUICK_MDR = {"sensitivity": {"samples": 20}}


def report(model, **request):
    return PAGES[model].report(run({"model": model, **request}), Viewing("/"))


def stats(found):
    return {stat.label: stat.value for stat in found.answer.stats}


def mdr(today=None, **request):
    parameters = QUICK_MDR | {"programme_today": today or {}}
    return report("high_burden_mdr", parameters=parameters, **request)


def test_mdr_says_that_no_change_means_no_treatment_and_gives_levers_as_shares():
    found = mdr()
    assert found.answer.headline == (
        "If nobody gets MDR treatment, MDR-TB goes from 4.4% to 10% of cases in 10 years"
    )
    assert "If MDR-TB were never treated, it would take over in the end." in found.answer.sentences
    assert [row[0].text for row in found.table.rows] == [
        "No change",
        "First-line treatment coverage: from 68% to 75% (example)",
        "MDR treatment coverage: from 0% to 68% (example)",
        "Loss to follow-up: from 11% to 5.7% (example)",
        "BCG coverage: from 65% to 100% (example)",
    ]
    assert stats(found)["MDR incidence"] == "−68%"


def test_mdr_examples_improve_on_a_programme_that_is_already_good():
    today = {"detection_rate": 1, "mdr_detection_rate": 1, "treatment_loss_rate": 0.1}
    found = mdr(today | {"bcg_coverage_percent": 100}, incidence=400)
    assert found.answer.headline.startswith("If MDR treatment coverage stays at 75%, ")
    assert [row[0].text for row in found.table.rows[1:]] == [
        "First-line treatment coverage: from 75% to 86% (example)",
        "MDR treatment coverage: from 75% to 86% (example)",
        "Loss to follow-up: from 4.6% to 2.4% (example)",
    ]


def test_mdr_does_not_blame_a_change_that_is_only_too_small():
    sentences = mdr(levers={"mdr_detection_rate": 0.01}).answer.sentences
    assert "Even with your changes, it takes over in the end." in sentences


def test_mdr_gives_the_users_own_change_once():
    found = mdr(levers={"mdr_detection_rate": 0.72})
    assert "With your changes, it reaches 3.4% of cases instead." in found.answer.sentences
    assert "With your changes, it does not take over." in found.answer.sentences
    assert len(found.table.rows) == 5


PLACE = {"incidence": 300, "mdr_percent": 4}
PROGRAMME = {"detection_rate": 1.5, "mdr_detection_rate": 0.3}


@pytest.mark.parametrize("place", [{}, PLACE])
def test_mdr_names_charts_and_gives_the_figures_of_the_users_own_lever(place):
    found = mdr(PROGRAMME, levers={"bcg_coverage_percent": 80}, **place)
    assert [one.sentence for one in found.answer.actions] == ["BCG coverage. from 65% to 80%."]
    assert [line["name"] for line in found.chart.figure["data"]] == ["No change", "BCG coverage"]
    row = next(row for row in found.table.rows if row[0].text.startswith("BCG"))
    assert stats(found)["MDR incidence"] == rough_change(row[5])


def test_mdr_names_every_lever_behind_the_figures_of_several():
    found = mdr(PROGRAMME, levers={"bcg_coverage_percent": 20, "mdr_detection_rate": 0.2}, **PLACE)
    assert [one.what for one in found.answer.actions] == ["MDR treatment coverage", "BCG coverage"]
    together = found.table.rows[-1]
    assert together[0].text == "Your changes together"
    assert stats(found)["MDR incidence"] == rough_change(together[5])


@pytest.mark.parametrize(
    ("levers", "start", "column"),
    [
        ({"mdr_detection_rate": 1}, "Your changes lower MDR incidence", 5),
        ({"mdr_detection_rate": 0.1, "detection_rate": 3}, "Your changes raise MDR incidence", 5),
        ({"mdr_detection_rate": 1, "detection_rate": 0.5}, "This would raise TB deaths", 6),
    ],
)
def test_a_real_places_headline_gives_the_effect_and_puts_more_deaths_first(levers, start, column):
    found = mdr(PROGRAMME, levers=levers, **PLACE)
    row = next(row for row in found.table.rows[::-1] if "example" not in row[0].text)
    assert found.answer.headline == f"{start} by {percent(abs(row[column]))} in 10 years"


def test_mdr_never_goes_from_a_figure_to_the_same_figure():
    today = {"detection_rate": 5.95, "mdr_detection_rate": 5.95}
    found = mdr(today, levers={"mdr_detection_rate": 5.8}, **PLACE)
    assert [row[0].text for row in found.table.rows[1:3]] == [
        "MDR treatment coverage: from 94.7% to 94.6%",
        "Loss to follow-up: from 11% to 5.7% (example)",
    ]
    level = report("high_burden_mdr", parameters=QUICK_MDR | {"mdr_fitness": 0}, years=1)
    assert level.answer.headline.startswith("With no change, MDR-TB stays at about 0.2")


def test_a_real_place_is_told_nothing_that_was_assumed_or_is_the_examples():
    found = mdr(PROGRAMME, **PLACE)
    assert found.setting.startswith("Today: incidence 300 per 100,000 (modelled) · 4% resistant")
    assert found.answer.headline.startswith("One lever could lower MDR incidence by ")
    assert "take over" not in " ".join(found.answer.sentences)
    (today,) = found.sections[1].items
    assert [row[1] for row in today.rows[:2]] == pytest.approx([288, 12])
    assert "R0" not in str(today.rows)
    assert "spreads at 0.301" in found.sections[2].items[0].note


@cache
def border():
    return report("cross_border")


def test_the_border_answer_and_the_no_travel_row_are_reconciled_by_their_first_years():
    assert stats(border())["Cases averted by 2032 if all travel ended in 2007"] == "2.7"
    table = next(border().sections[-1].tables())
    rows = {row[0]: row[2:4] for row in table.rows if row[1].text == "Torres Strait Islands"}
    assert rows["No travel"] == ["2012", pytest.approx(-2.002, abs=1e-3)]
    assert rows["All travel ended, as in the answer above"] == [
        "2007",
        pytest.approx(-2.729, abs=1e-3),
    ]


def test_ending_travel_in_the_same_year_gives_the_answers_figure():
    closure = {"name": "Shut", "parameter": "trips_per_resident", "multiplier": 0}
    found = report("cross_border", scenarios=[closure | {"start_year": 2007}])
    changes = [row[3] for row in next(found.sections[-1].tables()).rows]
    assert changes[:2] == pytest.approx(changes[2:])


def test_the_first_route_comes_with_its_way_back(visitor):
    form = visitor.send(visitor.open("/questions/cross-border/"), {"action": "add:travel"})
    ends = [form.fields[f"travel.{n}.{end}"] for n in (0, 1) for end in ("home", "destination")]
    assert ends == ["1", "2", "2", "1"]


def test_a_linked_incidence_does_not_go_under_the_examples_name(visitor):
    form = visitor.open("/questions/cross-border/", **{"regions.0.incidence": "312"})
    assert form.fields["regions.0.name"] == ""


def test_the_border_brief_lists_travel_and_changed_parameters_but_not_defaults(visitor):
    regions = [
        {"incidence": 250, "population": 46407, "parameters": {"cure_share": 0.8}},
        {"incidence": 6, "population": 8576},
    ]
    brief = visitor.open(visitor.run({"model": "cross_border", "regions": regions}) + "brief/").text
    assert "Trips per resident: 1.25" in brief
    assert "cured by treatment: 0.8" in brief
    assert "Birth rate" not in brief


def test_a_region_that_travel_protects_is_explained():
    table = border().table
    assert table.rows[0][-1] < 0
    assert "A negative figure means that travel protects" in table.note


# One case takes 38.34 to 123.9 courses to avert, and only 3M-matched needs more than 56.
@pytest.mark.parametrize(
    ("request_", "headline", "words"),
    [
        (
            {},
            "Averting one case takes 38 to 120 courses of therapy",
            "enter the price of a course and",
        ),
        (
            {"course_price": 20},
            "Averting one case costs US$ 770 to US$ 2,500",
            "the most that you would pay",
        ),
        (
            {"case_value": 1000},
            "Therapy is worth it if a course costs less than about US$ 8.1",
            "below about US$ 8.1 a course, and in none above about US$ 26",
        ),
        (
            {"case_value": 1000, "course_price": 8},
            "At US$ 8 a course, it is worth it if every course works",
            "household contacts",
        ),
        (
            {"case_value": 1000, "course_price": 10},
            "At US$ 10 a course, it may or may not be worth it",
            "in 7 of the 8 versions",
        ),
        (
            {"case_value": 1000, "course_price": 27, "currency": "KES"},
            "At KES 27 a course, untargeted therapy is not worth it within 10 years",
            "no argument against therapy for household contacts or people with HIV",
        ),
        (
            {"case_value": 1000, "course_price": 4, "effective_percent": 60},
            "At US$ 4 a course, it is worth it in all eight versions of the model",
            "US$ 1,000",
        ),
    ],
)
def test_therapy_gives_a_verdict_or_says_what_it_needs(request_, headline, words):
    answer = report("preventive_therapy", **request_).answer
    assert " ".join(answer.headline.split()) == headline
    assert words in " ".join(" ".join(answer.sentences).split())


def test_therapy_charts_the_range_and_names_each_version_by_what_it_assumes():
    found = report("preventive_therapy")
    assert found.chart.title == "Incidence falls by 11% to 27%"
    assert list(found.chart.table.rows[-1]) == pytest.approx([10, 500, 445.0, 365.0], abs=0.1)
    first = "Version A: risk is high at first for all, and 11% ever get TB"
    assert found.table.rows[0][0].text == first


@pytest.mark.parametrize(
    ("incidence", "ending"),
    [
        (313, "are new infections; research at a similar incidence found 33% to 77%"),
        (3, "research at a similar incidence found 27%"),
        (1500, "but no study here checks it at this incidence"),
    ],
)
def test_reinfection_headlines_what_was_observed_too(incidence, ending):
    assert report("reinfection", incidence=incidence).answer.headline.endswith(ending)


def test_reinfection_names_the_nearest_study_and_counts_each_once():
    found = report("reinfection", studies=[study.model_dump() for study in EXAMPLE_STUDIES])
    assert (
        "found 77%, at an incidence of 313: Cape Town (Verver 2005)." in found.answer.sentences[1]
    )
    assert len(found.chart.figure["data"][-1]["x"]) == 9
    assert found.findings[1].endswith("by luck alone is about 1 in 10.")


@pytest.mark.parametrize(
    ("chance", "text"),
    [
        (0.001, "less than 1 in 100"),
        (0.034, "about 3 in 100"),
        (0.41, "about 4 in 10"),
        (1, "more than 9 in 10"),
    ],
)
def test_chances_read_as_counts(chance, text):
    assert in_ten(chance) == text


@pytest.mark.parametrize("page", QUESTIONS, ids=lambda page: page.model.name)
def test_no_form_has_a_price_that_another_currencys_label_could_disguise(page):
    fields = list(page.make_form(page.first_texts({"currency": "KES"})).tree().fields())
    assert not [field.path for field in fields if field.declared.unit == MONEY and field.text]
    assert not [f.path for f in fields if re.search("sample", f.label + f.help, re.IGNORECASE)]
