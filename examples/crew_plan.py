"""Lists the legal pairings of a timetable, and finds the cheapest crews for two bases."""

import csv
from pathlib import Path

import maxfront as mf

with Path(__file__).with_name("timetable.csv").open() as file:
    flights = {row["flight"]: row for row in csv.DictReader(file)}
departs, arrives = (
    {n: float(row[when]) for n, row in flights.items()} for when in ("departs", "arrives")
)
LIMITS = {"KBP": (5, 10), "ODS": (5, 10)}


def pairings_from(trip):
    """All ways to end `trip` at its base within 11 hours, with 30 minutes between flights."""
    first, last = trip[0], trip[-1]
    if flights[last]["destination"] == flights[first]["origin"]:
        yield trip
    for number, flight in flights.items():
        connects = flight["origin"] == flights[last]["destination"]
        if (
            connects
            and departs[number] >= arrives[last] + 0.5
            and arrives[number] <= departs[first] + 11
        ):
            yield from pairings_from([*trip, number])


trips = [trip for n in flights if flights[n]["origin"] in LIMITS for trip in pairings_from([n])]
result = mf.CrewScheduling(
    {"-".join(trip): trip for trip in trips},
    cost=[300 + 80 * (arrives[trip[-1]] - departs[trip[0]]) for trip in trips],
    flights=flights,
    base=[flights[trip[0]]["origin"] for trip in trips],
    hours=[sum(arrives[n] - departs[n] for n in trip) for trip in trips],
    limits=LIMITS,
    times={n: (departs[n], arrives[n]) for n in flights},
).solve()
print(f"{len(trips)} legal pairings; the best crews cost {result.value} ({result.status})")
for base, pairings in result.by_base.items():
    print(f"{base} flies {result.hours[base]} hours: {', '.join(pairings)}")
