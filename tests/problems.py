"""Small random problems of every class, with labels and numbers of many kinds."""

from fractions import Fraction
from math import inf

from hypothesis import strategies as st

import maxfront as mf

LABELS = st.recursive(
    st.integers(-3, 10**20) | st.text(max_size=4) | st.dates(),
    lambda inner: st.tuples(inner, inner),
    max_leaves=3,
)
KINDS = [int, lambda n: n / 10, lambda n: n / 7, lambda n: Fraction(n, 3), lambda n: n * 10**22]


@st.composite
def problems(draw, kind):
    def each(strategy, count):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    def numbers(count, least=-9, special=None):
        some = st.integers(least, 30).map(draw(st.sampled_from(KINDS)))
        return each(
            some if special is None else st.one_of(some, some, some, st.just(special)), count
        )

    def rows(count):
        return [([numbers(count)], None, numbers(1)[0]) for _ in range(draw(st.integers(0, 1)))]

    labels = draw(st.lists(LABELS, min_size=2, max_size=6, unique=True))
    count, label, flag = len(labels), st.sampled_from(labels), st.booleans()
    if kind is mf.IntegerProgram:
        lower = each(st.integers(-3, 2), count)
        return kind(
            numbers(count),
            rows(count),
            maximize=draw(flag),
            lower=lower,
            upper=[least + draw(st.sampled_from([0, 1, 2.5, 10**6])) for least in lower],
            integer=[True] * (count - 1) + [draw(flag)],
            constant=numbers(1)[0],
            names=labels,
        )
    if issubclass(kind, mf.VariantModel):
        block, optional = each(label, count), draw(flag)
        if kind is mf.CapitalInvestment:
            spent, made = [[n] for n in numbers(count)], [[[n]] for n in numbers(count)]
            budget, demand = numbers(2)
            return kind(
                block, numbers(count), spent, made, budget=budget, demand=demand, optional=optional
            )
        maximize, usage = draw(flag), list(zip(numbers(count), numbers(count), strict=True))
        value = numbers(count, special=-inf if maximize else inf)
        limits = {"lower": numbers(2, special=-inf), "upper": numbers(2, 9, inf)}
        return kind(
            block,
            value,
            usage,
            maximize=maximize,
            optional=optional,
            constraints=rows(count),
            **limits,
        )
    if issubclass(kind, mf.SetPartitioning | mf.SetCovering | mf.SetPacking):
        sets = dict(zip(labels, each(st.lists(label, max_size=2), count), strict=True))
        if kind is mf.CrewScheduling:
            base = each(label, count)
            limits = {base[0]: (None, numbers(1)[0])}
            return kind(
                sets, numbers(count, special=inf), base=base, hours=numbers(count, 0), limits=limits
            )
        return kind(sets, numbers(count), constraints=rows(count), maximize=draw(flag))
    arcs = draw(st.lists(st.tuples(label, label), max_size=8))
    if kind is mf.ClosureSchedule:
        limits = {"upper": [numbers(2, 9, inf)], "discount": draw(st.sampled_from([0, 0.1, 1 / 3]))}
        return kind(arcs, numbers(count), numbers(count), periods=2, nodes=labels, **limits)
    if kind is mf.PeakUsage:
        arcs = [(u, v) for u, v in arcs if labels.index(u) < labels.index(v)]
        files = {
            name: (size, writer, [v for u, v in arcs if u == writer])
            for name, size, writer in zip(
                labels, numbers(count, 0), each(label, count), strict=True
            )
        }
        duration = numbers(count, 0) if draw(flag) else None
        return kind(arcs, numbers(count, 0), files=files, duration=duration, nodes=labels)
    terminals = {"source": labels[0], "sink": labels[1]} if draw(flag) else {}
    if kind is mf.MaxFront:
        return kind(arcs, numbers(len(arcs), 0), nodes=labels, **terminals)
    if kind is mf.MinFlow:
        lower = numbers(len(arcs), 0)
        upper = [draw(st.sampled_from([inf, inf, least, 2 * least])) for least in lower]
        return kind(arcs, lower, upper, nodes=labels, **terminals)
    if kind is mf.MinPathCover:
        return kind(arcs, cover=draw(st.sampled_from(["nodes", "arcs"])), nodes=labels)
    pairs = {"pairs": [labels[:2]]} if kind is mf.PairedAntichain else {}
    return kind(arcs, numbers(count, special=-inf), nodes=labels, **pairs)
