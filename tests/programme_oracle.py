"""The oracle from today's programme. It too shares no equations with the engine.

It fits the six numbers by repeating z = clip(z − miss(z)) around a whole calibration.
"""

from types import SimpleNamespace

import numpy as np
from scipy.optimize import root

from tests.oracle import INDEX, ROW, Oracle

# Each option's test for those with a molecular test now and for the rest, without and with HIV.
OPTIONS = {
    "current": ("molecular molecular", "smear smear"),
    "molecular_if_smear_positive": ("molecular molecular", "smear+ smear+"),
    "molecular_if_hiv": ("molecular molecular", "smear molecular"),
    "molecular_and_lam_if_hiv": ("molecular lam", "smear lam"),
    "molecular_all": ("molecular molecular",) * 2,
    "xray_then_molecular": ("xray xray",) * 2,
    "swab_replaces_smear": ("molecular molecular", "swab+ swab+"),
    "on_site_replaces_smear": ("molecular molecular", "molecular_on_site molecular_on_site"),
    "on_site_all": ("molecular_on_site molecular_on_site",) * 2,
}
GROUP_FIGURES = ("people_percent", "relative_prevalence")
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

    def one_side(self, route, h, p, d, i):
        e = self.q.empiric_treatment_without_tb if d is None else self.q.empiric_treatment

        def positive(name):
            test = self.tests[name]
            if d is None:
                return 1 - test.specificity
            field = "sensitivity_smear_positive" if i else "sensitivity_smear_negative"
            with_hiv = getattr(test, f"{field}_hiv")
            return with_hiv if h and not np.isnan(with_hiv) else getattr(test, field)

        first = "molecular" if route in ("lam", "xray") else route.rstrip("+")
        reflex = "molecular" if "+" in route else "culture_dst" if route == "smear" and p else None
        one, xray, lam = (self.tests[name] for name in (first, "xray", "lam"))
        passed, start = (
            (positive("xray") * (1 - xray.loss), xray.days) if route == "xray" else (1, 0)
        )
        s1, source = positive(first), self.tests[reflex or first]
        r = source.rifampicin_sensitivity if d == 2 else 1 - source.rifampicin_specificity
        r = np.nan_to_num(r) * (s1 if reflex and d is None else 1)
        c1, c2 = passed * s1 * (1 if d is None else 1 - one.loss), 0
        tests = self.price["visit"] + passed * self.price[first]
        tests += s1 * self.price[reflex] if reflex else self.price["xray"] * (route == "xray")
        if route == "lam":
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

    def attempt(self, key, h, p, d, i):
        m = self.given.molecular_percent / 100
        now, rest = (self.one_side(side.split()[h], h, p, d, i) for side in OPTIONS[key])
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
        for (stage, h, p, d, i), n in INDEX.items():
            if stage in "EAPI":
                rate = q.tb_death_rate_high if stage in "AP" and i else q.tb_death_rate_low
                found.deaths[h] += state[n] * (q.tb_death_rate_hiv if h else rate)
            if stage in "ULA":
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


class CaseFindingOracle(ProgrammeOracle):
    """Runs the packages named, such as `current_with_30_percent_less_testing`."""

    test_names = (*ProgrammeOracle.test_names, "screening_xray")

    def __init__(self, values, packages):
        super().__init__(values)
        self.keys = ("current", *packages)
        self.groups = {
            level: [values[f"case_finding.{level}.{name}"] for name in GROUP_FIGURES]
            for level in ("high_risk_screening", "community_screening")
        }

    def matrices(self, key):
        option, _, level = key.partition("_with_")
        usual = self.q
        if level.endswith("less_testing"):
            kept = 1 - int(level.partition("_")[0]) / 100
            self.q = SimpleNamespace(**vars(usual))
            self.q.attempts_per_year *= kept
            self.q.non_tb_attempts_per_year *= kept
        matrix, self.q = super().matrices(option), usual
        if level in self.groups:
            self.add_screening(matrix[0], *self.groups["high_risk_screening"])
        if level == "community_screening":
            self.add_screening(matrix[0], *self.groups[level])
        return matrix

    def add_screening(self, matrix, people_percent, relative_prevalence):
        xray, molecular = self.tests["screening_xray"], self.tests["molecular"]
        early = self.q.early_smear_positive_share
        for (stage, h, p, d, i), n in INDEX.items():
            has_tb = stage in "EA"
            smears = {"E": {0: 1 - early, 1: early}, "P": {}, "I": {}}.get(stage, {i: 1})
            for smear, share in smears.items():
                rate = share * people_percent / 100 * (relative_prevalence if has_tb else 1)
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
                matrix[ROW["cost"], n] += rate * (tests + started * course)
                targets = {(stage, h, 1, d, i): 1}
                if has_tb:
                    fails = (1 - resistant) * self.failure(d)[p] + resistant * self.failure(d)[2]
                    targets = {("P", h, p, d, smear): 1 - fails}
                    for strain, part in enumerate(self.strain_after_failing(d, p)):
                        targets["I", h, p, strain, smear] = fails * part
                for target, part in targets.items():
                    matrix[INDEX[target], n] += rate * started * part
                    matrix[n, n] -= rate * started * part
