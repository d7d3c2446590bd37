"""Four everyday kinds for which there is no public set with published costs. The instances are our own, and each has a plan."""

import itertools
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from assignment import require_places, take
from kind import Kind, Plan, Problem, numbers, require

UNAVAILABLE, UNDESIRED, DESIRED = 1, 2, 3


def records(words: Iterator[int], count: int, *names: str) -> list[dict[str, int]]:
    return [dict(zip(names, take(words, len(names)))) for _ in range(count)]


def grouped(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups


def read_cloud(path: Path) -> Problem:
    words = iter(numbers(path))
    computers, processes = take(words, 2)
    sizes = "cpu", "memory", "network"
    return {"computers": records(words, computers, *sizes, "cost"), "processes": records(words, processes, *sizes)}


def score_cloud(problem: Problem, plan: Plan) -> int:
    """The cost of the computers in use."""
    computers = problem["computers"]
    require_places(plan, len(problem["processes"]), len(computers))
    hosted = grouped(zip(plan, problem["processes"]))
    for host, guests in hosted.items():
        require(
            all(sum(guest[size] for guest in guests) <= computers[host][size] for size in guests[0]),
            "a computer is overloaded",
        )
    return sum(int(computers[host]["cost"]) for host in hosted)


def read_shifts(path: Path) -> Problem:
    words = iter(numbers(path))
    staff, shifts, days, rest, weight = take(words, 5)
    people = [{"skills": next(words), "marks": take(words, days)} for _ in range(staff)]
    return {
        "rest": rest,
        "weight": weight,
        "staff": people,
        "shifts": records(words, shifts, "day", "start", "end", "skill"),
    }


def score_shifts(problem: Problem, plan: Plan) -> int:
    """The weight for each undesired day worked and each desired day not worked, and each count's squared distance from the mean."""
    require_places(plan, len(problem["shifts"]), len(problem["staff"]))
    rosters, cost = grouped(zip(plan, problem["shifts"])), 0
    for i, person in enumerate(problem["staff"]):
        roster = sorted(rosters[i], key=lambda shift: shift["start"])
        marks = Counter(person["marks"][shift["day"]] for shift in roster)
        require(all(person["skills"] >> shift["skill"] & 1 for shift in roster), "someone lacks a skill")
        require(not marks[UNAVAILABLE], "someone is not available")
        rested = (
            a["day"] != b["day"] and a["end"] + problem["rest"] <= b["start"] for a, b in itertools.pairwise(roster)
        )
        require(all(rested), "someone has two shifts in a day, or too little rest")
        cost += problem["weight"] * (marks[UNDESIRED] + person["marks"].count(DESIRED) - marks[DESIRED])
        cost += (len(roster) - len(plan) // len(problem["staff"])) ** 2
    return cost


def read_school(path: Path) -> Problem:
    words = iter(numbers(path))
    lessons, days, periods, rooms, _, _ = take(words, 6)
    return {
        "days": days,
        "periods": periods,
        "rooms": rooms,
        "lessons": records(words, lessons, "subject", "teacher", "group"),
    }


def score_school(problem: Problem, plan: Plan) -> int:
    """1 for each pair of a teacher's lessons in different rooms, idle period in a teacher's day, and subject that follows itself."""
    periods = problem["periods"]
    held = [
        lesson | {"slot": slot, "room": room} for lesson, (slot, room) in zip(problem["lessons"], plan, strict=True)
    ]
    require(
        all(0 <= it["slot"] < problem["days"] * periods and 0 <= it["room"] < problem["rooms"] for it in held),
        "no such place",
    )
    for part in ("room", "teacher", "group"):
        require(len({(it[part], it["slot"]) for it in held}) == len(held), f"a {part} has two lessons at once")
    taught = {(it["group"], it["subject"], *divmod(it["slot"], periods)) for it in held}
    cost = sum((*key, period + 1) in taught for *key, period in taught)
    for rooms in grouped((it["teacher"], it["room"]) for it in held).values():
        cost += sum(a != b for a, b in itertools.combinations(rooms, 2))
    for slots in grouped(((it["teacher"], it["slot"] // periods), it["slot"]) for it in held).values():
        cost += max(slots) - min(slots) + 1 - len(slots)
    return cost


def score_factory(problem: Problem, plan: Plan) -> int:
    """Weighted minutes late. A step may not touch its stage's closed times; a changeover may."""
    queues, cost = defaultdict(list), 0
    for order, steps in zip(problem["orders"], plan, strict=True):
        ready = 0
        for stage, (minutes, (machine, start)) in enumerate(zip(order["minutes"], steps, strict=True)):
            require(start >= ready and 0 <= machine < problem["machines"], "a step is out of order")
            ready = start + minutes
            require(
                all(ready <= shuts or opens <= start for shuts, opens in problem["closed"][stage]), "a stage is closed"
            )
            queues[stage, machine].append((start, ready, order["family"]))
        cost += order["weight"] * max(0, ready - order["due"])
    for queue in queues.values():
        gaps = (a[1] + problem["changeover"][a[2]][b[2]] <= b[0] for a, b in itertools.pairwise(sorted(queue)))
        require(all(gaps), "a machine has no time to change over")
    return cost


KINDS = {
    "cloud": Kind(read_cloud, score_cloud),
    "shifts": Kind(read_shifts, score_shifts),
    "school": Kind(read_school, score_school),
    "factory": Kind(lambda path: json.loads(path.read_text()), score_factory),
}
