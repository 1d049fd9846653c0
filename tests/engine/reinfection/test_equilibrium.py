import pytest

from models_engine.errors import InputError
from models_engine.reinfection import MODEL, ReinfectionRequest


def run(**request):
    return MODEL.run(ReinfectionRequest.parse(request))


def figures(variant):
    return variant.force_of_infection, variant.reinfection_share, variant.rate_ratio


def test_cape_town():
    result = run(
        model="reinfection",
        incidence=313,
        low_risk_share=0.98,
        low_risk_factor=0.15,
        reinfection_factor=0.51,
    )
    two = result.heterogeneous
    assert figures(two) == pytest.approx((0.02773, 0.4052, 3.218), rel=1e-3)
    assert figures(result.homogeneous) == pytest.approx((0.005258, 0.4849, 3.870), rel=1e-3)
    assert two.high_risk_factor == pytest.approx(42.65, rel=1e-3)
    assert (two.reinfection_rate, two.new_tb_rate) == pytest.approx((681.4, 211.8), rel=1e-3)
    assert two.high_risk_share_of_former_patients == pytest.approx(0.01318, rel=1e-3)
    assert result == run(model="reinfection")


@pytest.mark.parametrize(
    ("incidence", "expected"),
    [
        (10, (0.1243, 23.94, 0.02255)),
        (100, (0.3632, 9.556, 0.1994)),
        (1000, (0.6619, 1.540, 0.8434)),
    ],
)
def test_across_incidence(incidence, expected):
    result = run()
    two, one = result.heterogeneous.curve, result.homogeneous.curve
    at = two.incidence.index(incidence)
    found = two.reinfection_share[at], two.rate_ratio[at], one.reinfection_share[at]
    assert found == pytest.approx(expected, rel=1e-3)
    assert run(incidence=incidence).heterogeneous.reinfection_share == found[0]


def test_the_homogeneous_rate_ratio_is_the_reinfection_factor():
    ratios = run().homogeneous.curve.rate_ratio
    assert ratios == pytest.approx([3.87] * len(ratios))


def test_the_share_dips_between_58_and_122():
    shares = [run(incidence=at).heterogeneous.reinfection_share for at in (58, 122)]
    assert shares == pytest.approx([0.3701, 0.3620], rel=1e-3)


def test_the_compartments_are_at_rest_and_give_the_incidence():
    mu, phi, delta, tau, omega, sigma = 0.02, 0.1, 4, 1.5, 0.003, 1.7
    parameters = {
        "death_rate": mu,
        "early_disease_share": phi,
        "early_exit_rate": delta,
        "cure_rate": tau,
        "reactivation_rate": omega,
    }
    found = run(incidence=80, reinfection_factor=sigma, parameters=parameters).heterogeneous
    for group, size, risk in [(found.low_risk, 0.98, 0.15), (found.high_risk, 0.02, 42.65)]:
        never, early, ill, latent, cured = group.model_dump().values()
        force = risk * found.force_of_infection
        leaving = sigma * force + omega + mu
        assert [
            mu * size - (force + mu) * never,
            force * (never + sigma * (latent + cured)) - (delta + mu) * early,
            phi * delta * early + omega * (latent + cured) - (tau + mu) * ill,
            (1 - phi) * delta * early - leaving * latent,
            tau * ill - leaving * cured,
        ] == pytest.approx([0] * 5, abs=1e-14)
    assert 1e5 * (tau + mu) * (found.low_risk.ill + found.high_risk.ill) == pytest.approx(80)


def test_equal_risks_make_the_variants_the_same():
    result = run(low_risk_factor=1, reinfection_factor=3.87)
    assert figures(result.heterogeneous) == pytest.approx(figures(result.homogeneous))
    assert result.homogeneous.high_risk_share_of_former_patients is None
    assert sum(result.homogeneous.low_risk.model_dump().values()) == pytest.approx(1)


def test_full_immunity_leaves_only_relapse_and_a_ceiling():
    immune = {"reinfection_factor": 0, "low_risk_factor": 1}
    result = run(**immune)
    assert (result.heterogeneous.reinfection_share, result.heterogeneous.rate_ratio) == (0, 0)
    assert any("stops early" in notice for notice in result.notices)
    with pytest.raises(InputError, match=r"incidence: .* up to 1,064\.7 "):
        MODEL.check(ReinfectionRequest(incidence=1066, **immune))


def test_less_relapse_raises_the_share_due_to_reinfection():
    rarer = run(parameters={"reactivation_rate": 0.002})
    assert rarer.heterogeneous.reinfection_share > run().heterogeneous.reinfection_share


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("incidence", 0),
        ("low_risk_share", 0),
        ("low_risk_share", 1),
        ("low_risk_factor", 0),
        ("low_risk_factor", 1.01),
        ("reinfection_factor", -0.1),
    ],
)
def test_values_out_of_bounds_are_refused(field, value):
    with pytest.raises(InputError, match=f"^{field}: "):
        run(**{field: value})


def test_protective_reinfection_is_refused():
    with pytest.raises(InputError, match=r"^parameters\.reactivation_rate: "):
        run(parameters={"early_disease_share": 0.001, "early_exit_rate": 1})
