"""Natural history, treatment outcomes, unit costs and the assumptions behind DALYs."""

from typing import Any, ClassVar, Self

from pydantic import model_validator

from models_engine.errors import InputError
from models_engine.inputs import MONEY, PER_YEAR, YEARS, Inputs, declare, share
from models_engine.text import gettext, gettext_noop, plain_number

_ = gettext_noop
MONTHS = _("months")
_FEWEST_MONTHS = 0.25

# Resistance is acquired only in a course that fails, so the first cannot exceed the second.
ACQUIRED_WITHIN_FAILURE = {
    "acquired_from_susceptible": "failure_susceptible",
    "acquired_from_inh_new": "failure_inh_first_line",
    "acquired_from_inh_treated": "failure_inh_other",
}


def _rate(default: float, label: str, help: str, most: float = 12) -> Any:
    return declare(default, label, help, unit=PER_YEAR, ge=0, le=most)


def _months(default: float, label: str, help: str) -> Any:
    return declare(default, label, help, unit=MONTHS, ge=_FEWEST_MONTHS, le=120)


def _early_smear_positive(default: float, source: str = "") -> Any:
    return share(
        default,
        _("Early TB that is smear-positive"),
        _("Among people with TB who are not yet seeking care. They are fully infectious."),
        source=source,
    )


class Parameters(Inputs):
    """Natural history and treatment outcomes. The defaults are Dowdy's (2014), unrounded."""

    empiric_treatment: float = share(
        0.25,
        _("Treated without a positive test"),
        _("Of patients whom testing does not bring to treatment, those treated anyway."),
    )
    attempts_per_year: float = declare(
        5,
        _("Diagnostic attempts by a patient"),
        _("How often someone with TB who is seeking care gets tested."),
        unit=PER_YEAR,
        ge=0,
        le=52,
    )
    non_tb_attempts_per_year: float = _rate(
        0.01,
        _("Diagnostic attempts by a person without TB"),
        _("0.01 means that 1 in 100 adults without TB is tested each year."),
        most=2,
    )
    months_before_care: float = _months(
        9, _("Time before seeking care"), _("From becoming infectious to first seeking care.")
    )
    months_before_care_hiv: float = _months(
        1, _("Time before seeking care, with HIV"), _("People with HIV fall ill faster.")
    )
    low_infectiousness: float = share(
        0.22,
        _("Infectiousness when smear-negative"),
        _("Compared with smear-positive TB. Also applies to early TB and failing treatment."),
    )
    smear_positive_share: float = share(
        0.63, _("Patients who are smear-positive"), _("Among patients without HIV who seek care.")
    )
    smear_positive_share_hiv: float = share(
        0.50,
        _("Patients who are smear-positive, with HIV"),
        _("Among patients with HIV who seek care."),
    )
    early_smear_positive_share: float = _early_smear_positive(0)
    reactivation_rate: float = _rate(
        0.0005, _("Reactivation"), _("How often a latent infection becomes TB, without HIV."), 1
    )
    reactivation_rate_hiv: float = _rate(
        0.05, _("Reactivation, with HIV"), _("How often a latent infection becomes TB."), 2
    )
    rapid_progression: float = share(
        0.14, _("Rapid progression"), _("New infections that become TB at once, without HIV.")
    )
    rapid_progression_hiv: float = share(
        0.47, _("Rapid progression, with HIV"), _("New infections that become TB at once.")
    )
    latent_protection: float = share(
        0.79,
        _("Protection from earlier infection"),
        _("Cut in rapid progression after a reinfection. People with HIV have none."),
    )
    adult_life_expectancy: float = declare(
        55,
        _("Adult life expectancy"),
        _("Years lived after reaching adulthood, without TB or HIV."),
        unit=YEARS,
        ge=5,
        le=120,
    )
    hiv_death_rate: float = _rate(
        0.05, _("Extra deaths from HIV"), _("Per person with HIV, from causes other than TB."), 2
    )
    tb_death_rate_high: float = _rate(
        0.233, _("TB deaths, smear-positive"), _("Per untreated patient without HIV.")
    )
    tb_death_rate_low: float = _rate(
        0.0667,
        _("TB deaths, smear-negative"),
        _("Per patient without HIV. Also applies to early TB and failing treatment."),
    )
    tb_death_rate_hiv: float = _rate(
        1.01, _("TB deaths, with HIV"), _("Per patient not on a course that will cure.")
    )
    self_cure_high: float = _rate(
        0.1, _("Self-cure, smear-positive"), _("Recovery without treatment, without HIV.")
    )
    self_cure_low: float = _rate(
        0.267,
        _("Self-cure, smear-negative"),
        _("Recovery without HIV. Also applies to early TB and failing treatment."),
    )
    failure_susceptible: float = share(
        0.04, _("Courses that fail: drug-susceptible TB"), _("Failure or default, on any regimen.")
    )
    failure_inh_first_line: float = share(
        0.21,
        _("Courses that fail: isoniazid-resistant TB, first line"),
        _("Failure or default on the regimen for new patients."),
    )
    failure_inh_other: float = share(
        0.16,
        _("Courses that fail: isoniazid-resistant TB, other regimens"),
        _("Failure or default on retreatment or second-line drugs."),
    )
    failure_mdr_other: float = share(
        0.50,
        _("Courses that fail: MDR-TB, standard regimens"),
        _("Failure or default on first-line drugs or retreatment."),
    )
    failure_mdr_second_line: float = share(
        28 / 93,
        _("Courses that fail: MDR-TB, second line"),
        _("Failure or default on the regimen meant for MDR-TB."),
    )
    default_share_susceptible: float = share(
        6 / 7,
        _("Failed courses that are defaults: drug-susceptible TB"),
        _("These patients drop out and must be diagnosed again."),
    )
    default_share_inh: float = share(
        2 / 3,
        _("Failed courses that are defaults: isoniazid-resistant TB"),
        _("These patients drop out and must be diagnosed again."),
    )
    default_share_mdr: float = share(
        11 / 25,
        _("Failed courses that are defaults: MDR-TB"),
        _("These patients drop out and must be diagnosed again."),
    )
    months_on_failing_course: float = _months(
        6, _("Time on a failing course"), _("Until the patient defaults or the failure is noticed.")
    )
    acquired_from_susceptible: float = share(
        0.003, _("Courses that create resistance"), _("Among patients with drug-susceptible TB.")
    )
    acquired_mdr_share: float = share(
        0.33, _("Created resistance that is MDR"), _("The rest is resistance to isoniazid alone.")
    )
    acquired_from_inh_new: float = share(
        0.045,
        _("Courses that turn isoniazid resistance into MDR: new patients"),
        _("Among patients never treated before."),
    )
    acquired_from_inh_treated: float = share(
        0.017,
        _("Courses that turn isoniazid resistance into MDR: previously treated"),
        _("Among patients who have been treated before."),
    )

    @model_validator(mode="after")
    def _no_negative_flow(self) -> Self:
        given = dict(self)
        errors = {
            acquired: gettext(
                "Cannot exceed “%(label)s” (%(name)s, %(value)s): resistance arises only in "
                "courses that fail."
            )
            % {
                "label": gettext(self.declarations()[failure].label),
                "name": failure,
                "value": plain_number(given[failure], 6),
            }
            for acquired, failure in ACQUIRED_WITHIN_FAILURE.items()
            if given[acquired] > given[failure]
        }
        if 12 / given["months_before_care"] < given["self_cure_low"]:
            errors["months_before_care"] = gettext(
                "Must be %(most)s or less: smear-negative self-cure (self_cure_low) alone ends "
                "early TB sooner than that."
            ) % {"most": plain_number(12 / given["self_cure_low"], 4)}
        if errors:
            raise InputError(errors)
        return self


def _months_to_disease(default: float, label: str) -> Any:
    help = _("For those who fall ill soon after infection. With 0 it is at once, as in the paper.")
    return declare(default, label, help, unit=MONTHS, source=_("assumption"), ge=0, le=120)


class ProgrammeParameters(Parameters):
    # From today's programme these two are fitted, so they are no longer fields.
    empiric_treatment: ClassVar[float]  # type: ignore[misc]
    non_tb_attempts_per_year: ClassVar[float]  # type: ignore[misc]
    early_smear_positive_share: float = _early_smear_positive(
        0.34, _("National prevalence surveys")
    )
    months_to_disease: float = _months_to_disease(12, _("Time from infection to disease"))
    months_to_disease_hiv: float = _months_to_disease(
        3, _("Time from infection to disease, with HIV")
    )
    self_cure_hiv_share: float = share(
        0.7,
        _("Self-cure with HIV"),
        _("Compared with people without HIV. Most with HIV now take antiretrovirals."),
        source=_("assumption"),
    )

    @model_validator(mode="before")
    @classmethod
    def _none_is_given(cls, data: Any) -> Any:
        fitted = Parameters.model_fields.keys() - cls.model_fields.keys()
        if given := [name for name in sorted(fitted) if isinstance(data, dict) and name in data]:
            message = gettext("This is fitted to the programme's figures, so it cannot be set.")
            raise InputError(dict.fromkeys(given, message))
        return data

    @model_validator(mode="after")
    def _both_delays_or_neither(self) -> Self:
        delays = {name: value for name, value in self if name.startswith("months_to_disease")}
        if any(delays.values()) and min(delays.values()) < _FEWEST_MONTHS:
            message = gettext("Give at least a quarter of a month, or 0 for both times to disease.")
            raise InputError({min(delays, key=delays.__getitem__): message})
        return self


def price(default: Any, label: str, help: str, basis: str = "") -> Any:
    return declare(default, label, help, unit=MONEY, source=basis, ge=0, le=1e12)


class Costs(Inputs):
    """Unit costs. The defaults are the paper's, in US dollars."""

    visit: float = price(10, _("Clinic visit"), _("One visit for diagnosis, without the tests."))
    smear: float = price(2, _("Smear"), _("Sputum microscopy for one person."))
    same_day_smear: float = price(10, _("Same-day smear"), _("With the result in the same visit."))
    xpert: float = price(15, _("Xpert"), _("One test, with staff and equipment."))
    same_day_xpert: float = price(30, _("Same-day Xpert"), _("With the result in the same visit."))
    culture: float = price(20, _("Liquid culture"), _("A culture that finds no TB."))
    culture_dst: float = price(
        40, _("Culture with resistance testing"), _("A culture with drug susceptibility testing.")
    )
    microcolony: float = price(5, _("MODS or TLA culture"), _("A low-cost microcolony culture."))
    first_line: float = price(500, _("First-line course"), _("Drugs and care for a new patient."))
    retreatment: float = price(
        1000, _("Retreatment course"), _("Drugs and care for a previously treated patient.")
    )
    second_line: float = price(5000, _("Second-line course"), _("Drugs and care for MDR-TB."))


_GBD = _("Global Burden of Disease 2017, as given in IHME's latent tuberculosis model notes")


def _years_lost(default: float, label: str) -> Any:
    help = _("An assumption, not a measurement: use local figures if you have them.")
    return declare(default, label, help, unit=YEARS, source=_("assumption"), ge=0, le=100)


class Dalys(Inputs):
    years_lost_per_death: float = _years_lost(30, _("Years of life lost per TB death"))
    years_lost_per_death_hiv: float = _years_lost(
        15, _("Years of life lost per TB death, with HIV")
    )
    disability_weight: float = share(
        0.333, _("Disability weight of TB"), _("Healthy life lost per year of TB."), source=_GBD
    )
    disability_weight_hiv: float = share(
        0.408,
        _("Disability weight of TB with HIV"),
        _("Healthy life lost per year of TB."),
        source=_GBD,
    )
