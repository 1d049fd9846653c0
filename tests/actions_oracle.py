"""The oracle for actions. Keys joined by `+` are taken together, in one run."""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import brentq

from tests.programme_oracle import ProgrammeOracle

ROUTES = {
    "reflex_after_smear": ("smear_sites", "smear+"),
    "molecular_for_smear": ("smear_sites", "molecular"),
    "pooled_for_smear": ("smear_sites", "pool>molecular"),
    "swab_for_smear": ("smear_sites", "swab+"),
    "on_site_for_smear": ("smear_sites", "molecular_on_site"),
    "xray_for_smear": ("smear_sites", "xray>molecular"),
    "pooled_for_molecular": ("molecular_sites", "pool>molecular"),
    "on_site_for_molecular": ("molecular_sites", "molecular_on_site"),
    "hiv_molecular": ("hiv", "molecular"),
    "hiv_molecular_and_lam": ("hiv", "molecular&lam"),
    "hiv_on_site_and_lam": ("hiv", "molecular_on_site&lam"),
}
SCREENED = {
    "high_risk_screening": ["high_risk_screening"],
    "community_screening": ["high_risk_screening", "community_screening"],
}
# Contacts under 5, from 5 to 14, and adults.
AGE_SHARES, RISKS = np.array([0.12, 0.23, 0.65]), np.array([0.067, 0.047, 0.022])
PROTECTION = np.array([0.63, 0.63, 0.49])
FATALITY_MULTIPLES, HIGHEST_FATALITY = np.array([2, 0.67, 1]), np.array([0.44, 0.15, 1])
OFFERED = {"contacts_children": np.array([1, 1, 0]), "contacts_all": np.array([1, 1, 1])}


class ActionsOracle(ProgrammeOracle):
    test_names = (*ProgrammeOracle.test_names, "screening_xray")
    counted = (*ProgrammeOracle.counted, "deaths_hiv", "ill", "ill_hiv")
    counted += ("tested", "notifications", "confirmed", "treated_with_tb")

    def __init__(self, values, years):
        super().__init__(values)
        self.values, self.years = values, years
        self.state, self.betas, self.theta = self.calibrate()
        if not np.isnan(self.setting.incidence_change_percent):
            self.follow_trend()

    def follow_trend(self):
        matrix, s = self.matrices("current"), self.setting
        wanted = s.incidence * (1 + s.incidence_change_percent / 100) ** self.years

        def miss(step):
            _, rates = self.integrate(
                matrix, self.state, step * self.betas, self.theta, [self.years]
            )
            return rates[self.row["incidence"]] - wanted

        self.betas = self.betas * brentq(miss, 0.1, 2, xtol=1e-7)

    def routes(self, key, h):
        chosen = dict(ROUTES[action] for action in key.split("+") if action in ROUTES)
        today = {"molecular_sites": "molecular", "smear_sites": "smear"}
        return [chosen.get("hiv" if h else sites, route) for sites, route in today.items()]

    def matrices(self, key):
        actions, usual = key.split("+"), self.q
        cut = sum(int(a.rpartition("_")[2]) for a in actions if a.startswith("less_testing"))
        self.q = SimpleNamespace(**vars(usual))
        self.q.attempts_per_year *= 1 - cut / 100
        self.q.non_tb_attempts_per_year *= 1 - cut / 100
        matrix = super().matrices(key)
        if hasattr(self, "state"):  # the fit needs none of these counts
            self.count_people(matrix[0], key)
        self.q = usual
        for group in (group for action in actions for group in SCREENED.get(action, ())):
            self.add_screening(matrix[0], group)
        return matrix

    def count(self, matrix, n, **amounts):
        for name, amount in amounts.items():
            matrix[self.row[name], n] += amount

    def count_people(self, matrix, key):
        q = self.q
        for (stage, h, p, d, i), n in self.index.items():
            if stage in "EAPI":
                self.count(matrix, n, ill=1 - h, ill_hiv=h, deaths_hiv=h * q.tb_death_rate_hiv)
            if stage in "ULFA":
                has_tb = stage == "A"
                tried = self.attempt(key, h, p, d if has_tb else None, i)
                rate = q.attempts_per_year if has_tb else q.non_tb_attempts_per_year
                starts = rate * tried.starts.sum()
                self.count(matrix, n, tested=rate, confirmed=rate * tried.confirmed)
                self.count(matrix, n, notifications=starts, treated_with_tb=has_tb * starts)

    def add_screening(self, matrix, group):
        people = self.values[f"case_finding.{group}.people_percent"] / 100
        relative_prevalence = self.values[f"case_finding.{group}.relative_prevalence"]
        xray, molecular = self.tests["screening_xray"], self.tests["molecular"]
        early = self.q.early_smear_positive_share
        for (stage, h, p, d, i), n in self.index.items():
            has_tb = stage in "EA"
            smears = {"E": {0: 1 - early, 1: early}, "P": {}, "I": {}}.get(stage, {i: 1})
            for smear, share in smears.items():
                rate = share * people * (relative_prevalence if has_tb else 1)
                if has_tb:
                    field = "sensitivity_smear_positive" if smear else "sensitivity_smear_negative"
                    tested = getattr(xray, field) * (1 - xray.loss)
                    started = tested * getattr(molecular, field) * (1 - molecular.loss)
                else:
                    tested = (1 - xray.specificity) * (1 - xray.loss)
                    started = tested * (1 - molecular.specificity)
                resistant = 1 - molecular.rifampicin_specificity
                resistant = molecular.rifampicin_sensitivity if has_tb and d == 2 else resistant
                course = (1 - resistant) * self.price["first_line"]
                course += resistant * self.price["second_line"]
                tests = self.price["screening_xray"] + tested * self.price["molecular"]
                starts = rate * started
                self.count(matrix, n, cost=rate * tests + starts * course, tested=rate * tested)
                self.count(matrix, n, notifications=starts, confirmed=starts)
                self.count(matrix, n, treated_with_tb=has_tb * starts)
                targets = {(stage, h, 1, d, i): 1}
                if has_tb:
                    fails = (1 - resistant) * self.failure(d)[p] + resistant * self.failure(d)[2]
                    targets = {("P", h, p, d, smear): 1 - fails}
                    for strain, part in enumerate(self.strain_after_failing(d, p)):
                        targets["I", h, p, strain, smear] = fails * part
                for target, part in targets.items():
                    matrix[self.index[target], n] += starts * part
                    matrix[n, n] -= starts * part

    def visit_households(self, years, offered):
        """Changes each year's counts in place."""
        price, later = self.price, np.zeros(2)
        given = {k.rpartition(".")[2]: v for k, v in self.values.items() if ".contacts." in k}
        further = (given["reached_percent"] - given["reached_now_percent"]) / 100
        for y in years:
            seen = y.confirmed * given["per_patient"] * further
            ill = seen * given["ill_percent"] / 100
            fatality = np.minimum(FATALITY_MULTIPLES * y.mortality / y.incidence, HIGHEST_FATALITY)
            treated = min(y.treated_with_tb / y.incidence, 1)
            courses = seen * AGE_SHARES * offered * 0.735
            spared = courses * RISKS * given["risk_multiple"] * PROTECTION
            half = np.array([spared.sum(), spared @ fatality]) / 2
            (cases, deaths), later = half + later, half
            deaths += ill * AGE_SHARES @ fatality * given["deaths_prevented_percent"] / 100
            starts = ill * (1 - treated) - cases * treated
            y.cost += seen * (1.5 * price["visit"] + 0.3 * price["molecular"])
            y.cost += courses.sum() * (price["preventive_course"] + 3 * price["visit"])
            y.cost += starts * price["first_line"]
            y.tested += 0.3 * seen
            for names, factor in (
                (("incidence", "ill", "ill_hiv"), 1 - cases / y.incidence),
                (("mortality", "deaths_hiv"), 1 - deaths / y.mortality),
                (("notifications", "confirmed"), 1 + starts / y.notifications),
            ):
                vars(y).update({name: factor * getattr(y, name) for name in names})

    def yearly(self, key, discount_percent=0):
        """Each year's effects, cost and people, discounted to the first year."""
        times = range(self.years + 1)
        path, _ = self.integrate(self.matrices(key), self.state, self.betas, self.theta, times)
        counts = np.diff(path[self.size :]).T
        years = [SimpleNamespace(**dict(zip(self.counted, y, strict=True))) for y in counts]
        for action in OFFERED.keys() & set(key.split("+")):
            self.visit_households(years, OFFERED[action])

        growth = 1 + discount_percent / 100

        def years_lost(name):
            span = self.values[f"dalys.{name}"]
            return (1 - growth**-span) / np.log(growth) if discount_percent else span

        y = SimpleNamespace()
        for name in self.counted:
            setattr(
                y, name, np.array([getattr(one, name) / growth**n for n, one in enumerate(years)])
            )
        return {
            "cases": y.incidence,
            "mdr_cases": y.mdr_incidence,
            "deaths": y.mortality,
            "dalys": (y.mortality - y.deaths_hiv) * years_lost("years_lost_per_death")
            + y.deaths_hiv * years_lost("years_lost_per_death_hiv")
            + y.ill * self.values["dalys.disability_weight"]
            + y.ill_hiv * self.values["dalys.disability_weight_hiv"],
            **{name: getattr(y, name) for name in ("cost", "tested", "notifications", "confirmed")},
        }
