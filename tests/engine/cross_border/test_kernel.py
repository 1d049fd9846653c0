"""The compiled solver against SciPy on a plain statement of the equations."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from models_engine.cross_border import CrossBorderRequest, kernel


def plain_changes(year, flat, groups):
    value = groups.column
    people = flat.reshape(len(groups.home), -1)[:, :6]
    susceptible, latent, undetected, extra, waiting, treated = people.T
    size, active = people.sum(1), people[:, 2:].sum(1)
    spreading = np.bincount(groups.place, undetected + waiting + treated)
    force = (groups.transmission * spreading / np.bincount(groups.place, size))[groups.place]
    began = value("programme_start_year")
    found = value("detection_rate") * np.log1p(np.maximum(year - began, 0))
    found /= np.log1p(groups.calibration_year - began)
    death, heal = value("background_death_rate"), value("self_cure_rate")
    loss = death + value("tb_death_rate")
    start, dropout = value("treatment_start_rate"), value("treatment_dropout_rate")
    cure = value("treatment_response_rate") * value("cure_share")
    clear = heal + found * start * value("extrapulmonary_completion_share")
    fast, lung = value("fast_progression_share"), value("pulmonary_share")
    onsets = fast * force * susceptible + value("reactivation_rate") * latent
    entering = value("birth_rate") * size + heal * undetected + clear * extra + cure * treated
    changes = np.column_stack(
        [
            entering - (force + death) * susceptible,
            (1 - fast) * force * susceptible - (value("reactivation_rate") + death) * latent,
            lung * onsets + dropout * treated - (heal + found + loss) * undetected,
            (1 - lung) * onsets - (clear + loss) * extra,
            found * undetected - (start + loss) * waiting,
            start * waiting - (dropout + cure + loss) * treated,
            onsets,
            active,
            value("tb_death_rate") * active,
        ]
    )
    for group in np.flatnonzero(groups.is_visiting):
        home = groups.home[group]
        net = value("trips_per_resident")[group] * people[home]
        net -= value("return_rate")[group] * people[group]
        changes[group, :6] += net
        changes[home, :6] -= net
    return changes.ravel()


THREE_REGIONS = {
    "calibration_year": 2020,
    "regions": [{"incidence": incidence, "population": 1e5} for incidence in (300, 8, 90)],
    "travel": [
        {"home": 1, "destination": 2, "trips_per_resident": 200, "stay_days": 0.3},
        {"home": 1, "destination": 3, "trips_per_resident": 0.5, "stay_days": 400},
        {"home": 3, "destination": 2, "trips_per_resident": 3, "care": "host"},
        {"home": 2, "destination": 3, "parameters": {"birth_rate": 0, "pulmonary_share": 1}},
    ],
}


@pytest.mark.parametrize(
    ("inputs", "rates", "first_year"), [({}, [5, 1.5], 1800), (THREE_REGIONS, [60, 2, 9], 1960)]
)
def test_agrees_with_scipy(inputs, rates, first_year):
    groups = replace(CrossBorderRequest.parse(inputs).groups(), transmission=np.array(rates, float))
    first = groups.seeded(np.full(len(rates), 5000.0))
    years = np.arange(first_year, 2033)
    oracle = solve_ivp(
        plain_changes,
        (first_year, 2032),
        first.ravel(),
        "LSODA",
        years,
        args=(groups,),
        rtol=1e-10,
        atol=1e-12,
    )
    expected = oracle.y.T.reshape(len(years), *first.shape)
    np.testing.assert_allclose(groups.run(first, first_year, 2032), expected, 1e-6, 1e-7)
    np.testing.assert_allclose(groups.run(first, first_year, 2032, 1e-6), expected, 1e-4, 1e-4)


def test_travel_neither_makes_nor_loses_people():
    groups = CrossBorderRequest.parse(THREE_REGIONS).groups()
    for name in ("birth_rate", "background_death_rate", "tb_death_rate"):
        groups.column(name)[:] = 0
    last = groups.run(groups.seeded(np.array([1e3, 2e3, 3e3])), 1980, 2030)[-1]
    residents = groups.by_home(last[:, : kernel.COMPARTMENTS].sum(1))
    assert residents == pytest.approx([1e3, 2e3, 3e3], rel=1e-10)


def test_gives_up_on_a_state_that_is_not_a_number():
    groups = CrossBorderRequest().groups()
    assert groups.run(groups.seeded(np.array([np.nan, 1e3])), 1800, 2007) is None
