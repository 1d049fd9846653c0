"""The oracle from today's programme. It too shares no equations with the engine.

It fits the six numbers by repeating z = clip(z − miss(z)) around a whole calibration.
"""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import root

from tests.oracle import Oracle

# Each option's route for those with a molecular test now and for the rest, without and with HIV.
# A route is `triage>test`, `test+` with a molecular reflex, or `test&lam`.
OPTIONS = {
    "current": ("molecular molecular", "smear smear"),
    "molecular_if_smear_positive": ("molecular molecular", "smear+ smear+"),
    "molecular_if_hiv": ("molecular molecular", "smear molecular"),
    "molecular_and_lam_if_hiv": ("molecular molecular&lam", "smear molecular&lam"),
    "molecular_all": ("molecular molecular",) * 2,
    "xray_then_molecular": ("xray>molecular xray>molecular",) * 2,
    "swab_replaces_smear": ("molecular molecular", "swab+ swab+"),
    "on_site_replaces_smear": ("molecular molecular", "molecular_on_site molecular_on_site"),
    "on_site_all": ("molecular_on_site molecular_on_site",) * 2,
}
BOUNDS = {
    "access": (0.05, 1.25),
    "empiric_treatment": (1e-4, 0.9),
    "empiric_treatment_without_tb": (1e-6, 0.9),
    "non_tb_attempts_per_year": (1e-7, 1),
    "death_factor": (0.01, 10),
    "death_factor_hiv": (0.01, 10),
}


class ProgrammeOracle(Oracle):
    keys = tuple(OPTIONS)
    test_names = ("smear", "molecular", "molecular_on_site", "swab", "xray", "lam", "culture_dst")
    test_names += ("pool",)

    def __init__(self, values):
        super().__init__(values, corrected=True)
        self.given = SimpleNamespace(
            **{k.partition(".")[2]: v for k, v in values.items() if k.startswith("programme.")}
        )
        self.unfitted = vars(self.q).copy()
        self.pulmonary = 1 - self.given.extrapulmonary_percent / 100
        self.setting.incidence *= self.pulmonary
        self.price["retreatment"] = self.price["first_line"]
        self.self_cure_with_hiv = self.q.self_cure_hiv_share
        positive = min(self.given.confirmed_percent / 100 / self.given.tested_per_notified, 0.5)
        self.tests["pool"].specificity = (1 - positive) ** 3

    def one_side(self, route, h, p, d, i):
        e = self.q.empiric_treatment_without_tb if d is None else self.q.empiric_treatment

        def positive(name):
            test = self.tests[name]
            if d is None:
                return 1 - test.specificity
            field = "sensitivity_smear_positive" if i else "sensitivity_smear_negative"
            with_hiv = getattr(test, f"{field}_hiv")
            return with_hiv if h and not np.isnan(with_hiv) else getattr(test, field)

        triage, _, first = route.removesuffix("&lam").rstrip("+").rpartition(">")
        if triage == "pool" and p:
            triage = ""
        reflex = "molecular" if "+" in route else "culture_dst" if route == "smear" and p else None
        one, sieve, lam = (self.tests.get(name) for name in (first, triage, "lam"))
        passed, start = (positive(triage) * (1 - sieve.loss), sieve.days) if triage else (1, 0)
        s1, source = positive(first), self.tests[reflex or first]
        r = source.rifampicin_sensitivity if d == 2 else 1 - source.rifampicin_specificity
        r = np.nan_to_num(r) * (s1 if reflex and d is None else 1)
        c1, c2 = passed * s1 * (1 if d is None else 1 - one.loss), 0
        tests = self.price["visit"] + passed * self.price[first] + self.price.get(triage, 0)
        tests += s1 * self.price.get(reflex, 0) + (triage == "pool") * self.price["molecular"] / 4
        if route.endswith("&lam"):
            tests += (1 - s1) * self.price["lam"]
            c2 = positive("lam") - s1 if d is None else (1 - s1) * positive("lam") * (1 - lam.loss)
        total, second = c1 + c2 + e * (1 - c1 - c2), c1 * r
        starts = np.array([0, total - second, second] if p else [total - second, 0, second])
        fails = np.array(self.failure(d or 0))
        cured = starts * (1 - fails)
        days = (c1 + e * (passed - c1)) * (start + one.days) + e * (1 - passed) * start
        days = (days + (1 - e) * c2 * (one.days + lam.days)) / total
        days += (start + source.days - days) * second * (fails[p] - fails[2]) / cured.sum()
        return {
            "starts": starts,
            "tests": tests,
            "confirmed": c1 + c2,
            "cured": cured,
            "failed": starts * fails,
            "waited": days * cured.sum(),
        }

    def routes(self, key, h):
        return [side.split()[h] for side in OPTIONS[key]]

    def attempt(self, key, h, p, d, i):
        m = self.given.molecular_percent / 100
        now, rest = (self.one_side(route, h, p, d, i) for route in self.routes(key, h))
        both = SimpleNamespace(**{name: m * now[name] + (1 - m) * rest[name] for name in now})
        both.days = both.waited / both.cured.sum()
        return both

    def use(self, z):
        self.fitted = n = dict(zip(BOUNDS, np.exp(z), strict=True))
        self.q, self.access = SimpleNamespace(**self.unfitted, **n), n["access"]
        self.q.attempts_per_year *= n["access"]
        self.q.tb_death_rate_high *= n["death_factor"]
        self.q.tb_death_rate_low *= n["death_factor"]
        self.q.tb_death_rate_hiv *= n["death_factor_hiv"]

    def register(self, state):
        q, found = self.q, SimpleNamespace(tested=0, notified=0, confirmed=0, clinical_tb=0)
        found.deaths, found.second_line = [0, 0], 0
        for (stage, h, p, d, i), n in self.index.items():
            if stage in "EAPI":
                rate = q.tb_death_rate_high if stage in "AP" and i else q.tb_death_rate_low
                found.deaths[h] += state[n] * (q.tb_death_rate_hiv if h else rate)
            if stage in "ULFA":
                has_tb = stage == "A"
                tried = self.attempt("current", h, p, d if has_tb else None, i)
                tests = state[n] * (q.attempts_per_year if has_tb else q.non_tb_attempts_per_year)
                found.tested += tests
                found.notified += tests * tried.starts.sum()
                found.confirmed += tests * tried.confirmed
                found.second_line += tests * tried.starts[2]
                found.clinical_tb += has_tb * tests * (tried.starts.sum() - tried.confirmed)
        return found

    def next_try(self, z):
        """Needs every figure of the programme to be given."""
        self.use(z)
        found, given = self.register(super().calibrate(steady=True)[0]), self.given
        clinical = 1 - given.confirmed_percent / 100
        with_tb = clinical * given.clinical_with_tb_percent / 100
        ratios = [
            found.notified / (given.notifications * self.pulmonary),
            min(found.clinical_tb / found.notified / with_tb, np.exp(z[1] - z[2]) / 3),
            (1 - found.confirmed / found.notified) / clinical,
            found.tested / found.notified / given.tested_per_notified,
            found.deaths[0] / ((given.mortality - given.mortality_hiv) * self.pulmonary),
            found.deaths[1] / (given.mortality_hiv * self.pulmonary),
        ]
        return np.clip(z - np.log(ratios), *np.log(list(BOUNDS.values())).T)

    def calibrate(self):
        z = np.log([0.7, 0.25, 0.03, 0.01, 1, 1])
        for _ in range(3):
            z = (z + 2 * self.next_try(z)) / 3
        options = {"eps": 1e-8, "factor": 0.3, "xtol": 1e-7}
        z = root(lambda z: z - self.next_try(z), z, options=options).x
        assert np.abs(z - self.next_try(z)).max() < 1e-5
        return super().calibrate()
