import pytest

from models_engine import Comparison, InputError, compare, run
from models_engine.diagnostics import Request
from tests.examples import HIGH, HIGH_INCIDENCE, TODAY, ULTRA


def errors_of(request):
    with pytest.raises(InputError) as refusal:
        Request.parse(request)
    return refusal.value.errors


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"molecular_percent": None}, "molecular_percent"),
        ({"molecular_percent": 101}, "molecular_percent"),
        ({"mortality_hiv": 41}, "mortality_hiv"),
        ({"mortality": None}, "mortality_hiv"),
        ({"mortality": 221}, "mortality"),
        ({"notifications": 0}, "notifications"),
        ({"notifications": 97_000}, "notifications"),
        ({"confirmed_percent": 0}, "confirmed_percent"),
        ({"extrapulmonary_percent": 100}, "extrapulmonary_percent"),
        ({"tested_per_notified": 0.5}, "tested_per_notified"),
        ({"deaths": 3}, "deaths"),
    ],
)
def test_impossible_figures_are_refused_by_field(changes, field):
    assert list(errors_of(TODAY | {"programme": TODAY["programme"] | changes})) == [
        f"programme.{field}"
    ]


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"costs": {"xpert": 9}}, "costs.xpert"),
        ({"parameters": {"empiric_treatment": 0.4}}, "parameters.empiric_treatment"),
        ({"variant": "published"}, "variant"),
        ({"comparator": "baseline"}, "comparator"),
        ({"custom_tests": [ULTRA | {"key": "swab"}]}, "custom_tests.0.key"),
        (
            {
                "custom_strategies": [
                    {"key": "own", "name": "Own", "everyone": {"first": "culture_dst"}}
                ]
            },
            "custom_strategies.0.everyone.first",
        ),
        ({"exchange_rate": 83}, "currency"),
    ],
)
def test_what_would_be_ignored_is_refused(options, field):
    assert list(errors_of(TODAY | options)) == [field]


def test_without_a_programme_its_keys_are_free_for_the_user():
    def own(test, strategy):
        strategies = [{"key": strategy, "name": "Own", "everyone": {"first": test}}]
        result = compare(
            HIGH_INCIDENCE, custom_tests=[ULTRA | {"key": test}], custom_strategies=strategies
        )
        return result.strategies[strategy].yearly

    assert own("swab", "current") == own("molecular", "molecular_all") == own("mine", "mine")
    assert run({"setting": HIGH, "programme": None}) == run({"setting": HIGH})


def test_an_own_strategy_applies_to_everyone_or_to_those_on_smear():
    on_site = {"everyone": {"first": "molecular_on_site"}}
    own = [
        {"key": "a", "name": "A", **on_site},
        {"key": "b", "name": "B", "applies_to": "smear", **on_site},
    ]
    found = run(TODAY | {"custom_strategies": own}).strategies
    assert found["a"].yearly == found["on_site_all"].yearly
    assert found["b"].yearly == found["on_site_replaces_smear"].yearly


def test_a_roll_out_starts_from_current():
    def rolled_out(**rollout):
        return run(TODAY | {"rollouts": [{"strategy": "molecular_all", **rollout}]}).strategies

    nobody = rolled_out(coverage_percent=0)
    assert nobody["molecular_all"].yearly == nobody["current"].yearly
    used = rolled_out(years=5)["molecular_all"].resources
    shares = [
        tests / visits for tests, visits in zip(used["molecular"], used["visit"], strict=True)
    ]
    assert shares == pytest.approx([0.72, 0.79, 0.86, 0.93, 1])


def test_a_test_in_no_strategy_is_named():
    notices = run(TODAY | {"custom_tests": [ULTRA]}).notices
    assert "Your test “Xpert Ultra” is in no strategy, so it changes nothing here." in notices


@pytest.mark.parametrize("start", [TODAY, {"setting": HIGH}])
def test_an_exchange_rate_converts_what_was_not_given(start):
    dollars = run(start | {"costs": {"smear": 3}, "custom_tests": [ULTRA]})
    rupees = run(
        start
        | {"currency": "₹", "exchange_rate": 80, "costs": {"smear": 240}, "custom_tests": [ULTRA]}
    )
    assert rupees.request.prices() == pytest.approx(
        {k: 80 * p for k, p in dollars.request.prices().items()}
    )
    assert rupees.notices == dollars.notices
    assert Request.parse(rupees.request.model_dump()) == rupees.request


def test_a_result_is_read_back_whole():
    result = run(TODAY)
    assert Comparison.model_validate_json(result.model_dump_json()) == result
