"""The named benchmark cases, by group, each with the peers that can run it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from scenario import Step
from workloads import (
    Timetable,
    colouring,
    configurator_edits,
    due_date_edits,
    frequencies,
    frequency_edits,
    makespan,
    outage_edits,
    ring,
    roster,
    satellite,
)

LEAN, BOTH = ("cpsat-lean",), ("cpsat-lean", "cpsat")
SAT, TOULBAR = (*LEAN, "cadical"), (*BOTH, "toulbar")
PROPAGATE: Step = {"propagate": {}}


@dataclass(frozen=True)
class Case:
    name: str
    peers: tuple[str, ...]
    build: Callable[[Path], list[Step]]  # from the data folder


GROUPS: dict[str, list[Case]] = {
    "edits": [
        Case("timetable-comp01", SAT, lambda data: Timetable(data / "itc2007/comp01.ctt").edits(60, 1)),
        Case("timetable-comp07", SAT, lambda data: Timetable(data / "itc2007/comp07.ctt").edits(100, 1)),
        Case("frequency-scen02", SAT, lambda data: frequency_edits(data / "celar/scen02", 60, 1)),
        Case("frequency-scen03", SAT, lambda data: frequency_edits(data / "celar/scen03", 120, 1)),
        Case("duplex-graph05", LEAN, lambda data: outage_edits(data / "celar/graph05", 1)),
        Case("duplex-sub0", LEAN, lambda data: outage_edits(data / "celar/CELAR6-SUB0", 5)),
        Case("configurator-medium", SAT, lambda data: configurator_edits(data / "renault", "medium", 60, 1)),
        Case("configurator-big", SAT, lambda data: configurator_edits(data / "renault", "big", 80, 1)),
        Case("due-dates-la16", LEAN, lambda data: due_date_edits(data / "jobshop/la16", 945, 12, 1)),
    ],
    "cold": [
        Case("scen11", SAT, lambda data: frequencies(data / "celar/scen11")[0].solve(20)),
        Case("scen11-f8", SAT, lambda data: frequencies(data / "celar/scen11", drop=8)[0].solve(20)),
        Case("scen11-f5", SAT, lambda data: frequencies(data / "celar/scen11", drop=5)[0].solve(20)),
        Case("sub0-levels", TOULBAR, lambda data: frequencies(data / "celar/CELAR6-SUB0", "levels")[0].solve(20)),
        Case("graph05-weights", TOULBAR, lambda data: frequencies(data / "celar/graph05", "weights")[0].solve(20)),
        Case(
            "graph05-ordered", LEAN, lambda data: frequencies(data / "celar/graph05", "levels")[0].solve(20, "ordered")
        ),
        Case("scen06-ordered", LEAN, lambda data: frequencies(data / "celar/scen06", "levels")[0].solve(20, "ordered")),
        Case("scen09-levels", SAT, lambda data: frequencies(data / "celar/scen09", "levels")[0].solve(20)),
        Case("scen09-weights", BOTH, lambda data: frequencies(data / "celar/scen09", "weights")[0].solve(20)),
        Case("spot5-54", TOULBAR, lambda data: satellite(data / "spot5/54.dzn").solve(20)),
        Case("spot5-503", TOULBAR, lambda data: satellite(data / "spot5/503.dzn").solve(20)),
        Case("spot5-28", BOTH, lambda data: satellite(data / "spot5/28.dzn").solve(20)),
        Case("colouring-queen5", BOTH, lambda data: colouring(data / "colouring/queen5_5.col", 4).solve(20)),
        Case("nurse1", BOTH, lambda data: roster(data / "nurse/Instance1.txt").solve(20)),
        Case("la16", BOTH, lambda data: makespan(data / "jobshop/la16").solve(20)),
        Case("la19", BOTH, lambda data: makespan(data / "jobshop/la19").solve(20)),
        Case("ft10", BOTH, lambda data: makespan(data / "jobshop/ft10").solve(20)),
        Case("comp11", BOTH, lambda data: Timetable(data / "itc2007/comp11.ctt").official().solve(20)),
    ],
    "anytime": [
        Case("sub1-weights", TOULBAR, lambda data: frequencies(data / "celar/CELAR6-SUB1", "weights")[0].solve(10)),
        Case("scen06-weights", TOULBAR, lambda data: frequencies(data / "celar/scen06", "weights")[0].solve(10)),
        Case("scen07-weights", TOULBAR, lambda data: frequencies(data / "celar/scen07", "weights")[0].solve(10)),
        Case("comp01", BOTH, lambda data: Timetable(data / "itc2007/comp01.ctt").official().solve(10)),
        Case("comp04", BOTH, lambda data: Timetable(data / "itc2007/comp04.ctt").official().solve(10)),
        Case("nurse3", BOTH, lambda data: roster(data / "nurse/Instance3.txt").solve(10)),
        Case("nurse8", BOTH, lambda data: roster(data / "nurse/Instance8.txt").solve(10)),
    ],
    "retract": [
        Case("narrow-medium", (), lambda data: configurator_edits(data / "renault", "medium", 15, 1, PROPAGATE)),
        Case("narrow-big", (), lambda data: configurator_edits(data / "renault", "big", 15, 1, PROPAGATE)),
    ],
    "growth": [
        Case("ring-10k", (), lambda _: ring(10_000, 1)),
        Case("ring-100k", (), lambda _: ring(100_000, 1)),
    ],
}
