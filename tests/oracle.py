"""A slow, plain version of the diagnostics model that shares no equations with the engine.

It takes numbers by path, as `central_values` gives them, and knows only the nine strategies.
"""

from collections import defaultdict
from itertools import product
from types import SimpleNamespace

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

N = 100_000
COUNTED = ("incidence", "incidence_new", "mdr_incidence", "mdr_incidence_new", "inh_new")
COUNTED += ("hiv_tb_incidence", "mortality", "cost", "hiv")
KEYS = ["baseline", "culture_previously_treated", "xpert_hiv", "xpert_smear_positive", "xpert_all"]
KEYS += ["xpert_culture_confirmed", "mods_tla", "same_day_smear", "same_day_xpert"]


def pathway(key, h, p):
    """The first test, the culture, the reflex test and whether resistance is confirmed."""
    if key in ("xpert_all", "xpert_culture_confirmed") or (key == "xpert_hiv" and h):
        return "xpert", None, None, key == "xpert_culture_confirmed"
    if key == "same_day_xpert":
        return key, None, None, False
    if key == "xpert_smear_positive":
        return "smear", None, "xpert", False
    if key == "mods_tla":
        return "smear", "microcolony", None, False
    if key == "culture_previously_treated" and p:
        return "smear", "culture", None, False
    return key if key == "same_day_smear" else "smear", None, "culture" if p else None, False


class Oracle:
    keys, counted = KEYS, COUNTED
    test_names = ("smear", "same_day_smear", "xpert", "same_day_xpert", "culture", "microcolony")
    access, self_cure_with_hiv = 1, 0

    def __init__(self, values, corrected=False):
        def group(prefix):
            found = {k[len(prefix) :]: v for k, v in values.items() if k.startswith(prefix)}
            return SimpleNamespace(**found)

        self.corrected = corrected
        self.q, self.setting = group("parameters."), group("setting.")
        self.price = vars(group("costs."))
        self.tests = {name: group(f"tests.{name}.") for name in self.test_names}
        self.is_delayed = bool(values.get("parameters.months_to_disease"))
        states = [
            state
            for h, p in product(range(2), range(2))
            for state in (
                [("U", h, p, None, None)]
                + [
                    (stage, h, p, d, None)
                    for stage in "LEF"[: 2 + self.is_delayed]
                    for d in range(3)
                ]
                + [(stage, h, p, d, i) for stage in "API" for d in range(3) for i in range(2)]
            )
        ]
        self.size, self.index = len(states), {state: n for n, state in enumerate(states)}
        self.row = {name: self.size + n for n, name in enumerate(self.counted)}
        self.infectious = np.zeros((3, self.size))
        for (stage, _, _, d, i), n in self.index.items():
            if stage in "EAPI":
                self.infectious[d, n] = 1 if stage in "AP" and i else self.q.low_infectiousness
            if stage == "E":
                positive = self.q.early_smear_positive_share
                self.infectious[d, n] = positive + (1 - positive) * self.q.low_infectiousness

    def failure(self, d):
        q = self.q
        return [
            [q.failure_susceptible] * 3,
            [q.failure_inh_first_line, q.failure_inh_other, q.failure_inh_other],
            [q.failure_mdr_other, q.failure_mdr_other, q.failure_mdr_second_line],
        ][d]

    def attempt(self, key, h, p, d, i):
        """With d None, an attempt by someone without TB."""
        first, culture, reflex, confirm = pathway(key, h, p)
        one, two = self.tests[first], self.tests.get(culture)
        source, dst = self.tests[culture or reflex or first], self.tests["culture"]

        def sensitivity(test):
            return test.sensitivity_smear_positive if i else test.sensitivity_smear_negative

        def resistant(test):
            if np.isnan(test.rifampicin_sensitivity):
                return 0
            return test.rifampicin_sensitivity if d == 2 else 1 - test.rifampicin_specificity

        r0 = resistant(source)
        r = r0 * resistant(dst) if confirm else r0
        if d is None:
            s1 = s2 = total = 1 - min(test.specificity for test in (one, two) if test)
            second, switched = total * r * (total if reflex else 1), 0
        else:
            e = self.q.empiric_treatment
            s1, s2 = sensitivity(one), sensitivity(two) if two else 0
            c1, c2 = s1 * (1 - one.loss), (1 - s1) * s2 * (1 - two.loss) if two else 0
            total, second = c1 + c2 + e * (1 - c1 - c2), (c1 + c2) * r
            switched = c2 * (1 - r) * two.isoniazid_sensitivity if two and d == 1 else 0
        standard = total - second
        starts = np.array([0, standard, second] if p else [standard - switched, switched, second])

        price = self.price
        tests = price["visit"] + price[first] + confirm * s1 * r0 * price["culture_dst"]
        if culture == "culture":
            tests += s2 * price["culture_dst"] + (1 - s2) * price["culture"]
        elif culture:
            tests += price[culture]
        if reflex:
            tests += s1 * price["culture_dst" if reflex == "culture" else reflex]
        result = SimpleNamespace(starts=starts, tests=tests)
        if d is not None:
            fails = np.array(self.failure(d))
            result.cured, result.failed, result.days = (
                starts * (1 - fails),
                starts * fails,
                one.days,
            )
            if result.cured.sum():
                early, late = c1 + e * (1 - c1), (1 - e) * c2
                d0 = (early * one.days + late * (two.days if two else 0)) / (early + late)
                tr = dst.days if confirm and self.corrected else source.days
                result.days = d0 + (tr - d0) * second * (fails[p] - fails[2]) / result.cured.sum()
        return result

    def matrices(self, key):
        """Five matrices from states to changes and counts: constant, per force, per HIV rate."""
        q = self.q
        matrix = np.zeros((5, self.size + len(self.counted), self.size))
        courses = np.array([self.price[c] for c in ("first_line", "retreatment", "second_line")])
        k = 12 / q.months_on_failing_course

        def mix_price(mix):
            return mix @ courses / mix.sum() if mix.sum() else 0

        for (stage, h, p, d, i), n in self.index.items():
            flows, counts = [], defaultdict(float, hiv=h)
            b = 1 / q.adult_life_expectancy + h * q.hiv_death_rate
            flows.append((("U", 0, 0, None, None), b, 0))
            if not h:
                flows.append(((stage, 1, p, d, i), 1, 4))
            if stage in "UL":
                rapid = q.rapid_progression_hiv if h else q.rapid_progression
                rapid *= 1 - q.latent_protection if stage == "L" and not h else 1
                for strain in range(3):
                    soon = "F" if self.is_delayed else "E"
                    flows.append(((soon, h, p, strain, None), rapid, 1 + strain))
                    flows.append((("L", h, p, strain, None), 1 - rapid, 1 + strain))
            if stage == "F":
                months = q.months_to_disease_hiv if h else q.months_to_disease
                flows.append((("E", h, p, d, None), 12 / months, 0))
            if stage in "ULF":
                tried = self.attempt(key, h, p, None, None)
                flows.append(
                    ((stage, h, 1, d, i), q.non_tb_attempts_per_year * sum(tried.starts), 0)
                )
                counts["cost"] = q.non_tb_attempts_per_year * (tried.tests + tried.starts @ courses)
            else:
                high = stage in "AP" and i
                death = q.tb_death_rate_high if high else q.tb_death_rate_low
                death = (q.tb_death_rate_hiv if h else death) + (0 if self.corrected else b)
                flows.append((("U", 0, 0, None, None), death, 0))
                counts["mortality"] = death
                cure = q.self_cure_high if high else q.self_cure_low
                cure *= self.self_cure_with_hiv if h else 1
                flows.append((("L", h, p, d, None), cure, 0))
            if stage == "L":
                rate = q.reactivation_rate_hiv if h else q.reactivation_rate
                flows.append((("E", h, p, d, None), rate, 0))
            if stage == "E":
                rate = 12 / q.months_before_care_hiv if h else 12 / q.months_before_care - cure
                rate *= self.access
                positive = q.smear_positive_share_hiv if h else q.smear_positive_share
                flows.append((("A", h, p, d, 1), rate * positive, 0))
                flows.append((("A", h, p, d, 0), rate * (1 - positive), 0))
            if stage in "API":
                tried = self.attempt(key, h, p, d, i)
            if stage == "A":
                flows.append((("P", h, p, d, i), q.attempts_per_year * tried.cured.sum(), 0))
                for strain, part in enumerate(self.strain_after_failing(d, p)):
                    rate = q.attempts_per_year * tried.failed.sum() * part
                    flows.append((("I", h, p, strain, i), rate, 0))
                counts["cost"] = q.attempts_per_year * (tried.tests + tried.starts @ courses)
            if stage == "P":
                flows.append((("L", h, 1, d, None), 365 / tried.days, 0))
            if stage == "I":
                default = [q.default_share_susceptible, q.default_share_inh, q.default_share_mdr][d]
                g = self.failure(d)[2]
                flows.append((("A", h, 1, d, i), k * default, 0))
                flows.append((("L", h, 1, d, None), k * (1 - default) * (1 - g), 0))
                flows.append((("I", h, 1, d, i), k * (1 - default) * g, 0))
                counts |= {"incidence": k, "mdr_incidence": k * (d == 2), "hiv_tb_incidence": k * h}
                failures = 1 - (default if self.corrected else q.default_share_susceptible)
                again = mix_price(self.attempt(key, h, 1, d, i).cured)
                again += self.attempt(key, h, 1, 2, 1).tests
                counts["cost"] = k * (failures * again - default * mix_price(tried.failed))

            for name, weight in counts.items():
                matrix[0, self.row[name], n] += weight
            for target, rate, driver in flows:
                matrix[driver, self.index[target], n] += rate
                matrix[driver, n, n] -= rate
                if target[0] == "E" and stage in "ULF":
                    new, mdr = not p, target[3] == 2
                    kinds = (True, new, mdr, new and mdr, new and target[3] == 1, h)
                    matrix[driver, self.size : self.size + 6, n] += rate * np.array(kinds)
        return matrix

    def strain_after_failing(self, d, p):
        q = self.q
        if d == 0:
            part = q.acquired_from_susceptible / q.failure_susceptible
            return 1 - part, part * (1 - q.acquired_mdr_share), part * q.acquired_mdr_share
        part = q.acquired_from_inh_new / q.failure_inh_first_line
        part = q.acquired_from_inh_treated / q.failure_inh_other if p else part
        return (0, 1 - part, part) if d == 1 else (0, 0, 1)

    def integrate(self, matrix, state, betas, theta, times):
        """The state, then the running totals, at each time; and a function giving the rates."""
        size = self.size
        flat = matrix.reshape(-1, size)

        def drivers(y):
            return np.array([1, *(betas * (self.infectious @ y[:size]) / N), theta])

        def change(t, y):
            return drivers(y) @ (flat @ y[:size]).reshape(5, -1)

        def jacobian(t, y):
            return np.pad(np.tensordot(drivers(y), matrix, 1), ((0, 0), (0, len(self.counted))))

        start = np.concatenate([state, np.zeros(len(self.counted))])
        solved = solve_ivp(
            change, (0, times[-1]), start, "LSODA", times, jac=jacobian, rtol=1e-8, atol=1e-10
        )
        return solved.y, change(0, solved.y[:, -1])

    def calibrate(self, steady=False):
        """Today's state, each strain's transmission rate, and HIV incidence."""
        s, matrix = self.setting, self.matrices(self.keys[0])
        declining = s.incidence < 50 and not steady
        earlier = min(50, 6 * s.incidence) if declining else s.incidence
        among_adults = not np.isnan(s.hiv_percent)
        hiv = (s.hiv_percent if among_adults else s.hiv_among_tb_percent) / 100

        def evaluate(x, capped):
            whole = np.tensordot([1, *np.exp(x[:4])], matrix, 1)
            balance = np.vstack([np.ones(self.size), whole[1 : self.size]])
            state = np.linalg.solve(balance, N * np.eye(self.size)[0])
            then = now = dict(zip(self.counted, whole[self.size :] @ state, strict=True))
            betas = np.exp(x[:3]) * N / (self.infectious @ state)
            if declining:
                betas = betas * np.exp(x[4])
                path, rates = self.integrate(matrix, state, betas, np.exp(x[3]), [50])
                state = path[: self.size, -1]
                now = {name: rates[row] for name, row in self.row.items()}
            cap = min(0.3, (1 - then["mdr_incidence_new"] / then["incidence_new"]) / 2)
            past_cap = np.log(then["inh_new"] / then["incidence_new"] / cap)
            past_tie = betas[1] / betas[0] - 1 + (1 - betas[2] / betas[0]) / 4
            inh = past_cap if capped else 20 * past_tie
            if not np.isnan(s.inh_percent):
                inh = np.log(now["inh_new"] / now["incidence_new"] * 100 / s.inh_percent)
            share = now["hiv"] / N if among_adults else now["hiv_tb_incidence"] / now["incidence"]
            misses = [
                np.log(then["incidence"] / earlier),
                inh,
                np.log(now["mdr_incidence_new"] / now["incidence_new"] * 100 / s.mdr_percent),
                np.log(share / hiv),
                np.log(now["incidence"] / s.incidence),
            ]
            return misses[: len(x)], past_tie, (state, betas, np.exp(x[3]))

        def solve(x, capped):
            x = root(lambda x: evaluate(x, capped)[0], x, options={"eps": 1e-10, "factor": 0.3}).x
            assert np.abs(evaluate(x, capped)[0]).max() < 1e-6
            return x

        force, mdr = earlier / N / 0.15, s.mdr_percent / 100
        guess = np.log(
            [force * 0.6, force * 0.3, force * mdr, hiv * (0.08 if among_adults else 0.007)]
        )
        x = solve([*guess, 0.4 * np.log(s.incidence / earlier)] if declining else guess, True)
        if np.isnan(s.inh_percent) and evaluate(x, True)[1] > 0:
            x = solve(x, False)
        return evaluate(x, True)[2]

    def compare(self, years=5):
        state, betas, theta = self.calibrate()
        results = {}
        for key in self.keys:
            path, rates = self.integrate(
                self.matrices(key), state, betas, theta, sorted({1, years})
            )
            results[key] = {
                **{name: rates[self.row[name]] for name in COUNTED[:4] + COUNTED[5:7]},
                "cost_year_1": path[self.row["cost"], 0],
                "cost_rate_end": rates[self.row["cost"]],
                "cumulative_cases": path[self.row["incidence"], -1],
                "cumulative_mdr_cases": path[self.row["mdr_incidence"], -1],
                "cumulative_deaths": path[self.row["mortality"], -1],
                "cumulative_cost": path[self.row["cost"], -1],
            }
        return results
