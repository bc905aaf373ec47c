"""Random small models with a planner's rules, and their plans by enumeration."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from random import Random

import pandas as pd

import maxfront as mf

RULES = "mandatory", "requires", "excludes", "counts", "penalty", "carry"
DEMANDS = "demand", "shortfall", "surplus", "copies", "max_sets", "bases"
YEARS = ["y1", "y2", "y3"]
INF = math.inf


def within(total, bounds):
    lower, upper = bounds
    return (lower is None or lower <= total) and (upper is None or total <= upper)


@dataclass(frozen=True)
class Budget:
    rows: list
    maximize: bool
    mandatory: set
    #: By a resource, or by a column and a label.
    limits: dict
    #: Each is a verb, a name, and a list of names within one block.
    rules: list
    penalty: dict
    carry: list

    @classmethod
    def random(cls, seed, rules=RULES, tight=False):
        draw = Random(seed)
        unit = draw.choice([1, 1, Fraction(1, 4), Fraction(1, 3)])
        rows = [
            {
                "block": f"p{block}",
                "variant": f"p{block}{letter}",
                "region": draw.choice(["east", "west"]),
            }
            | {"value": draw.randint(-3, 20)}
            | {name: unit * draw.randint(-1, 9) for name in [*YEARS, "staff"]}
            for block in range(draw.randint(2, 5))
            for letter in "abc"[: draw.randint(1, 3)]
        ]
        blocks = sorted({row["block"] for row in rows})
        most = 2 + len(blocks) * (3 if tight else 5)
        limits = {year: (None, unit * draw.randint(0, most)) for year in YEARS}
        least = draw.randint(0, most)
        limits["staff"] = unit * least, draw.choice([None, unit * (least + draw.randint(0, 9))])
        for label in sorted({row["region"] for row in rows}) if "counts" in rules else ():
            limits["region", label] = draw.choice([None, 0, 1]), draw.choice([None, 1, 2])
        stated = []
        for verb in (verb for verb in ("requires", "excludes") if verb in rules):
            for first, second in {tuple(draw.sample(blocks, 2)): 0 for _ in range(2)}:
                own, others = (
                    [r["variant"] for r in rows if r["block"] == b] for b in (first, second)
                )
                some = draw.sample(others, draw.randint(1, len(others)))
                stated.append((verb, draw.choice([first, *own]), draw.choice([[second], some])))
        soft = draw.sample(list(limits), draw.randint(1, 3)) * ("penalty" in rules)
        return cls(
            rows,
            draw.random() < 0.7,
            set(draw.sample(blocks, draw.randint(1, len(blocks))))
            if "mandatory" in rules
            else set(),
            limits,
            stated,
            {name: draw.choice([0, 1, 2, 5, Fraction(1, 2)]) for name in soft},
            [draw.choice([YEARS, YEARS, YEARS[:2], YEARS[::-1]])] * ("carry" in rules),
        )

    def problem(self, scale=1):
        """A ``scale`` multiplies all resources, and changes no plan or value."""
        frame = pd.DataFrame(self.rows)
        resources = [name for name in self.limits if isinstance(name, str)]
        frame[resources] = frame[resources].astype(object) * scale
        lower, upper = (
            {n: None if (end := self.limits[n][side]) is None else end * scale for n in resources}
            for side in (0, 1)
        )
        pairs = {
            kind: [(first, own) for verb, first, each in self.rules for own in each if verb == kind]
            for kind in ("requires", "excludes")
        }
        return mf.VariantModel.from_frame(
            frame,
            block="block",
            variant="variant",
            value="value",
            maximize=self.maximize,
            optional={row["block"]: row["block"] not in self.mandatory for row in self.rows},
            lower=lower,
            upper=upper,
            counts={name: own for name, own in self.limits.items() if name not in resources},
            penalty={n: own / scale if n in resources else own for n, own in self.penalty.items()}
            if scale != 1
            else self.penalty,
            carry=self.carry,
            **pairs,
        )

    def missed(self, chosen):
        """By how much each limit is."""
        totals = {
            name: sum(r[name] if isinstance(name, str) else r[name[0]] == name[1] for r in chosen)
            for name in self.limits
        }
        uppers = {name: INF if own[1] is None else own[1] for name, own in self.limits.items()}
        for chain in self.carry:
            left = 0
            for name in chain:
                uppers[name] += left
                left = max(0, uppers[name] - totals[name])
        return {
            name: max(0, totals[name] - uppers[name])
            + (lower is not None and max(0, lower - totals[name]))
            for name, (lower, _) in self.limits.items()
        }

    def plans(self):
        """The value of each, by its variants."""
        options = {}
        for row in self.rows:
            options.setdefault(
                row["block"], [] if row["block"] in self.mandatory else [None]
            ).append(row)
        found = {}
        for each in product(*options.values()):
            chosen = list(filter(None, each))
            names = {row[key] for row in chosen for key in ("block", "variant")}
            if any(
                first in names and names.isdisjoint(others) == (verb == "requires")
                for verb, first, others in self.rules
            ):
                continue
            missed = self.missed(chosen)
            if not any(own for name, own in missed.items() if name not in self.penalty):
                paid = sum(price * missed[name] for name, price in self.penalty.items())
                value = sum(row["value"] for row in chosen) + (-paid if self.maximize else paid)
                found[frozenset(row["variant"] for row in chosen)] = value
        return found

    def with_limit(self, name, bounds):
        return replace(self, limits=self.limits | {name: bounds})

    def only(self, names):
        """With just the conditions of a conflict."""

        def meant(text):
            _, first, verb, *others = (
                text.removeprefix("the rule ").replace("'", "").replace(",", "").split()
            )
            return verb, first, [own for own in others if own != "or"]

        return replace(
            self,
            mandatory=self.mandatory & set(names),
            limits={n: own if n in names else (None, None) for n, own in self.limits.items()},
            rules=[meant(name) for name in names if str(name).startswith("the rule")],
        )


@dataclass(frozen=True)
class Roster:
    kind: type
    sets: dict
    cost: list
    demand: dict
    #: Of those elements that have a price.
    shortfall: dict
    surplus: dict
    copies: dict
    #: The most sets, and each base's hours.
    limits: dict
    base: list
    hours: list
    maximize: bool

    @classmethod
    def random(cls, seed, rules=DEMANDS):
        draw = Random(seed)
        flights = [f"f{at}" for at in range(draw.randint(1, 4))]
        sets = {
            f"s{at}": draw.sample(flights, draw.randint(1, len(flights)))
            for at in range(draw.randint(2, 6))
        }
        kind = (
            mf.CrewScheduling
            if "bases" in rules
            else draw.choice([mf.SetPartitioning, mf.SetCovering])
        )

        def some(rule, keys, values):
            return {
                key: draw.choice(values) for key in keys if rule in rules and draw.random() < 0.7
            }

        base = [draw.choice("AB") for _ in sets]
        limits = {
            own: (draw.choice([None, 3]), draw.choice([None, 9, 14])) for own in sorted(set(base))
        }
        return cls(
            kind,
            sets,
            [draw.choice([draw.randint(-1, 12), Fraction(draw.randint(0, 40), 4)]) for _ in sets],
            dict.fromkeys(flights, 1) | some("demand", flights, [0, 1, 2, 2, 3]),
            some("shortfall", flights, [0, 3, 9, Fraction(5, 2)]),
            dict.fromkeys(flights * (kind is mf.SetCovering), 0)
            | some("surplus", flights, [0, 1, 4]),
            dict.fromkeys(sets, 1) | some("copies", sets, [0, 2, 3]),
            (limits if "bases" in rules else {})
            | {"max_sets": (None, draw.randint(1, 4) if "max_sets" in rules else None)},
            base,
            [draw.randint(1, 6) for _ in sets],
            kind is not mf.CrewScheduling and draw.random() < 0.15,
        )

    def problem(self):
        limits = dict(self.limits)
        common = {name: getattr(self, name) for name in DEMANDS[:4]}
        common["max_sets"] = limits.pop("max_sets")[1]
        if self.kind is mf.CrewScheduling:
            crew = {"base": self.base, "hours": self.hours, "limits": limits}
            return self.kind(self.sets, self.cost, flights=list(self.demand), **crew, **common)
        return self.kind(
            self.sets, self.cost, elements=list(self.demand), maximize=self.maximize, **common
        )

    def excess(self, counts):
        held = Counter(
            own for each, n in zip(self.sets.values(), counts, strict=True) for own in each * n
        )
        return {flight: held[flight] - demand for flight, demand in self.demand.items()}

    def plans(self):
        """The value of each, by how often it takes each set."""
        found = {}
        for counts in product(*(range(most + 1) for most in self.copies.values())):
            totals = Counter(max_sets=sum(counts))
            for base, hours, count in zip(self.base, self.hours, counts, strict=True):
                totals[base] += hours * count
            paid = sum(
                abs(own) * (self.surplus if own > 0 else self.shortfall).get(flight, INF)
                for flight, own in self.excess(counts).items()
                if own
            )
            if paid < INF and all(within(totals[name], own) for name, own in self.limits.items()):
                cost = sum(own * count for own, count in zip(self.cost, counts, strict=True))
                found[counts] = cost + (-paid if self.maximize else paid)
        return found

    def with_limit(self, name, bounds):
        return replace(self, limits=self.limits | {name: bounds})

    def only(self, names):
        free = {flight: 0 for flight in self.demand if flight not in names}
        limits = {name: own if name in names else (None, None) for name, own in self.limits.items()}
        return replace(
            self, shortfall=self.shortfall | free, surplus=self.surplus | free, limits=limits
        )


def best_of(model, values):
    return (max if model.maximize else min)(values, default=None)


def plan_of(result):
    """As a key of ``plans``."""
    return (
        tuple(result.counts.tolist()) if hasattr(result, "counts") else frozenset(result.selected)
    )
