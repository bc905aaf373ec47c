"""Random timetables for one day, and their legal pairings. Times are minutes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

#: The flights of a pairing. The number of pairings grows exponentially with it.
MOST_LEGS = 4
#: From a pairing's first departure to its last arrival.
LONGEST_DUTY = 12 * 60
#: Between two flights of a pairing.
SHORTEST_REST = 30
#: A longer one allows more connections, and so more pairings.
LONGEST_REST = 4 * 60
#: Times are multiples of this, so that hours are short decimals.
_TICK = 15


class Flight(NamedTuple):
    origin: int
    destination: int
    departure: int
    arrival: int

    @property
    def minutes(self) -> int:
        return self.arrival - self.departure


def random_timetable(
    count: int, bases: int, random: np.random.Generator
) -> tuple[list[Flight], Counter[int]]:
    """Round trips from the first ``bases`` airports, and the minutes that each base flies."""
    airports, flights = bases + 2 + count // 40, list[Flight]()
    minutes = Counter[int]()
    while left := count - len(flights):
        legs = int(random.choice([n for n in range(2, MOST_LEGS + 1) if n <= left != n + 1]))
        base, time = int(random.integers(bases)), _TICK * int(random.integers(20, 52))
        stops = [base]
        for leg in range(legs - 1):
            avoided = [stops[-1], base] if leg == legs - 2 else stops[-1:]
            stops.append(int(random.choice(np.setdiff1d(np.arange(airports), avoided))))
        for origin, destination in zip(stops, [*stops[1:], base], strict=True):
            flight = Flight(origin, destination, time, time + _TICK * int(random.integers(3, 9)))
            flights.append(flight)
            minutes[base] += flight.minutes
            time = flight.arrival + SHORTEST_REST + _TICK * int(random.integers(4))
    return sorted(flights, key=lambda flight: flight.departure), minutes


def legal_pairings(timetable: list[Flight], bases: int) -> Iterator[tuple[int, ...]]:
    """Each as the positions of its flights."""
    leaving = defaultdict(list)
    for position, flight in enumerate(timetable):
        leaving[flight.origin].append(position)
    trips: list[tuple[int, ...]] = [(leg,) for base in range(bases) for leg in leaving[base]]
    for trip in trips:
        first, last = timetable[trip[0]], timetable[trip[-1]]
        if last.destination == first.origin:
            yield trip
        trips += [
            (*trip, leg)
            for leg in leaving[last.destination] * (len(trip) < MOST_LEGS)
            if SHORTEST_REST <= timetable[leg].departure - last.arrival <= LONGEST_REST
            and timetable[leg].arrival - first.departure <= LONGEST_DUTY
        ]
