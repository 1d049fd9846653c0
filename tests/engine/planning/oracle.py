"""The rules of docs/plan.md, one number at a time. It shares no code with the planner.

Each place is read from a run of that place alone.
"""

from collections import defaultdict, namedtuple
from functools import cache
from math import prod

DECISIONS = ("smear_sites", "molecular_sites", "hiv", "contacts", "screening")
ON_SITE_HIV = "hiv_on_site_and_lam"
WITH_SMEAR = ("current", "reflex_after_smear")
Step = namedtuple("Step", "rank place decision before after")


def differ(ours, theirs):
    return ours - theirs if abs(ours - theirs) > 1e-9 * abs(theirs) else 0


class Place:
    def __init__(self, run, asked):
        self.run, self.asked, request = run, asked, run.request
        self.people = (request.setting.population or 1e5) / 1e5
        self.choices = run.strategies | run.actions
        self.baseline = next(iter(run.strategies))
        self.now = asked.get("comparator", request.comparator)
        self.years = asked.get("budget_years", request.years)
        self.by_price = "per_daly" in asked and not any("budget_change" in name for name in asked)
        self.goal = "dalys" if self.by_price else asked.get("goal", "dalys")
        self.total = "discounted_" if request.discount_percent else "cumulative_"
        self.among = asked.get("among", "harmless")
        is_whole = self.now != self.baseline or self.among not in ("harmless", "all")
        self.decisions = ("strategy",) if is_whole or not run.actions else DECISIONS
        self.cash, self.cost, self.gain, self.offered = map(
            cache, (self.cash, self.cost, self.gain, self.offered)
        )

    def cash(self, key):
        return sum(self.choices[key].yearly["cost"][: self.years])

    def rise(self, key, outcome):
        return differ(*(getattr(self.choices[one], outcome) for one in (key, self.now)))

    def cost(self, key):
        if self.by_price:
            return self.rise(key, self.total + "cost")
        return differ(self.cash(key), self.cash(self.now))

    def gain(self, key):
        return -self.rise(key, self.total + self.goal)

    def is_left_out(self, key):
        one = self.choices[key]
        names = {key, one.option, one.decision} | {i for i, n in one.resources.items() if any(n)}
        names |= {k for k, action in self.run.actions.items() if action.option == key}
        if key == "community_screening":
            names.add("high_risk_screening")
        return bool(names & set(self.asked.get("without", "none").split(",")))

    def is_harmless(self, key):
        care = self.choices[key].care
        wrongly, rightly = (
            care.get(name, [0])[0] for name in ("screened_treated_without_tb", "found_by_screening")
        )
        rises = [self.rise(key, name) for name in ("cumulative_cases", "cumulative_deaths")]
        return key == "pooled_for_molecular" or (max(rises) <= 0 and wrongly <= rightly)

    def is_among(self, key):
        if self.among == "xpert":
            (strategy,) = (one for one in self.run.request.strategies if one.key == key)
            tests = {test for pathway in strategy.pathways.values() for _step, test in pathway}
            xpert = {"xpert", "same_day_xpert", "molecular", "molecular_on_site", "xpert_ultra"}
            return bool(tests & xpert) and "swab" not in tests
        return self.among in ("harmless", "all", f"only-{key}")

    def offered(self, decision, even_harmful=False):
        keys = [key for key, one in self.choices.items() if one.decision == decision]
        keys = [key for key in keys if self.is_among(key) and not self.is_left_out(key)]
        if self.among == "harmless" and not even_harmful:
            keys = list(filter(self.is_harmless, keys))
        return [self.now, *keys]

    def cheapest(self, decision):
        keys = [key for key in self.offered(decision) if key != ON_SITE_HIV]
        return min(keys, key=lambda key: (self.cost(key), -self.gain(key)))

    def step(self, decision, here, there):
        cost, gain = self.cost(there) - self.cost(here), self.gain(there) - self.gain(here)
        return Step(cost / gain, self, decision, here, there) if cost > 0 and gain > 0 else None

    def steps(self):
        steps = []
        for decision in self.decisions:
            here = self.cheapest(decision)
            keys = [key for key in self.offered(decision) if key != ON_SITE_HIV]
            while found := [step for key in keys if (step := self.step(decision, here, key))]:
                steps.append(min(found, key=lambda step: step.rank))
                here = steps[-1].after
            on_site = [step.rank for step in steps if step.after.startswith("on_site_for_")]
            may_follow = on_site and ON_SITE_HIV in self.offered(decision)
            if may_follow and (last := self.step(decision, here, ON_SITE_HIV)):
                own = [step.rank for step in steps if step.decision == "hiv"]
                steps.append(last._replace(rank=max(last.rank, min(on_site), *own)))
        waits = [0]
        if self.run.actions and self.run.request.programme.molecular_percent < 100:
            for step in steps:
                ends_smear = step.before in WITH_SMEAR and step.after not in WITH_SMEAR
                if ends_smear and step.decision in ("smear_sites", "hiv"):
                    waits.append(step.rank)
        return [
            step._replace(rank=max(step.rank, *waits)) if step.decision == "screening" else step
            for step in steps
        ]

    def step_down(self, decision, here):
        """Return the cheaper choices, each with its harm for a dollar saved."""
        keys = [key for key in self.offered(decision, even_harmful=True) if key != ON_SITE_HIV]
        return [
            Step((self.gain(here) - self.gain(key)) / saving, self, decision, here, key)
            for key in keys
            if (saving := self.cost(here) - self.cost(key)) > 0
        ]

    def start_up(self, key):
        return self.choices[key].spending["start_up"]

    def extra_cost(self, shares, cuts):
        kept = 1 - sum(share * int(key.split("_")[-1]) / 100 for key, share in cuts.items())
        total = sum(s * (self.cash(key) - self.cash(self.baseline)) for key, s in cuts.items())
        for (_decision, key), share in shares.items():
            once = self.start_up(key) - self.start_up(self.baseline)
            total += share * (once + kept * (self.cash(key) - self.cash(self.baseline) - once))
        return self.people * (total + self.cash(self.baseline) - self.cash(self.now))

    def averted(self, effect, shares, cuts):
        def yearly(key):
            one, rate = self.choices[key], self.run.request.discount_percent / 100
            values = [value / (1 + rate) ** n for n, value in enumerate(one.yearly[effect])]
            return [v * getattr(one, self.total + effect) / (sum(values) or 1) for v in values]

        total, yearly = 0, cache(yearly)
        for year, now in enumerate(yearly(self.now)):
            changes, today = defaultdict(float), yearly(self.baseline)[year]
            for (decision, key), share in shares.items():
                changes[decision] += share * (yearly(key)[year] / now - 1) if now else 0
            for key, share in cuts.items():
                changes["less_testing"] += share * (yearly(key)[year] / today - 1) if today else 0
            total += now - now * prod(1 + change for change in changes.values())
        return self.people * total


class NaivePlan:
    def __init__(self, runs, asked, place=Place):
        self.places = places = [place(run, asked) for run in runs]
        self.shares = {
            one: defaultdict(float, {(name, one.cheapest(name)): 1.0 for name in one.decisions})
            for one in places
        }
        self.cuts, self.taken, self.next = {}, [], []
        first = places[0]
        self.cost_now = sum(one.people * one.cash(one.now) for one in places)
        times = 1 if asked.get("period") == "horizon" else first.years
        self.budget = asked.get("budget_change", 0) * times
        self.budget += asked.get("budget_change_percent", 0) / 100 * self.cost_now
        steps = [step for one in places for step in one.steps()]
        steps.sort(key=lambda step: (step.rank, step.place.decisions.index(step.decision)))
        for step in steps:
            if first.by_price:
                part = float(step.rank <= asked["per_daly"])
            else:
                part = min(self.left() / self.cost_of(step), 1) if self.left() > 0 else 0
            self.take(step, part)
            self.taken += [step] * (part > 0)
            self.next += [(step, 1 - part)] * (part < 1)
        if not first.by_price and self.left() < 0:
            depths = place(runs[0], asked | {"among": "all"}).offered("less_testing")[1:]
            self.cut(depths) if depths else self.step_down()
        self.fits = first.by_price or self.left() >= 0

    def extra_cost(self):
        return sum(one.extra_cost(self.shares[one], self.cuts) for one in self.places)

    def averted(self, effect):
        return sum(one.averted(effect, self.shares[one], self.cuts) for one in self.places)

    def left(self):
        left = self.budget - self.extra_cost()
        return left if abs(left) > 1e-9 * self.cost_now else 0

    def cost_of(self, step):
        return step.place.people * (step.place.cost(step.after) - step.place.cost(step.before))

    def take(self, step, part):
        self.shares[step.place][step.decision, step.before] -= part
        self.shares[step.place][step.decision, step.after] += part

    def cut(self, depths):
        tried = [({}, self.left())]
        for key in sorted(depths, key=lambda key: int(key.split("_")[-1])):
            self.cuts = {key: 1}
            if (left := self.left()) >= 0:
                shallower, short = tried[-1]
                part = short / (short - left)
                self.cuts = dict.fromkeys(shallower, 1 - part) | {key: part}
                return
            tried.append((self.cuts, left))
        self.cuts = max(tried, key=lambda one: one[1])[0]

    def step_down(self):
        while self.left() < 0:
            found = [
                step
                for place, shares in self.shares.items()
                for (decision, key), share in shares.items()
                if share == 1
                for step in place.step_down(decision, key)
            ]
            if not found:
                return
            step = min(found, key=lambda step: step.rank)
            self.take(step, min(self.left() / self.cost_of(step), 1))

    def mix(self, position=0):
        """Return a place's share of each choice but the comparator."""
        place = self.places[position]
        shares = {key: s for (_name, key), s in self.shares[place].items() if key != place.now}
        return {key: share for key, share in (shares | self.cuts).items() if share > 1e-9}
