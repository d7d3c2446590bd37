"""Vans that leave stop 0 and return to it. A plan is a list of stops for each van."""

import math
import random
from collections.abc import Iterable
from pathlib import Path

from kind import Kind, Plan, Problem, number_rows, require, require_each_once


def distance(problem: Problem, a: int, b: int) -> int:
    here, there = problem["stops"][a], problem["stops"][b]
    return int(math.sqrt((here["x"] - there["x"]) ** 2 + (here["y"] - there["y"]) ** 2) + problem["rounding"])


def read_vrplib(path: Path) -> Problem:
    """Files with time windows are scaled by ten, and their legs cut off, as in the DIMACS challenge."""
    heads: dict[str, str] = {}
    sections: dict[str, list[list[int]]] = {}
    for line in map(str.strip, path.read_text().splitlines()):
        if line.endswith("_SECTION"):
            section = sections[line.removesuffix("_SECTION")] = []
        elif ":" in line:
            key, value = line.split(":", 1)
            heads[key.strip()] = value.strip()
        elif line and line != "EOF":
            section.append([int(float(word)) for word in line.split()[1:]])
    scale, capacity = (10 if "TIME_WINDOW" in sections else 1), int(heads["CAPACITY"])
    stops = [
        {"x": scale * x, "y": scale * y, "load": load}
        for (x, y), (load,) in zip(sections["NODE_COORD"], sections["DEMAND"])
    ]
    for i, (opens, closes) in enumerate(sections.get("TIME_WINDOW", [])):
        stops[i] |= {
            "opens": scale * opens,
            "closes": scale * closes,
            "work": scale * int(heads["SERVICE_TIME"]) if i else 0,
        }
    for stop, (prize,) in zip(stops, sections.get("PRIZE", [])):
        stop["prize"] = scale * prize
    vans = int(heads.get("VEHICLES", 0)) or math.ceil(1.1 * sum(stop["load"] for stop in stops) / capacity) + 3
    return {"vans": vans, "capacity": capacity, "rounding": 0.5 if scale == 1 else 0.0, "stops": stops}


def read_pickups(path: Path) -> Problem:
    """Li and Lim's format, scaled by a thousand. A van that goes out costs as much as 1,000 units of their distance."""
    (vans, capacity, _), *rows = number_rows(path)
    stops = [
        {
            "x": 1000 * x,
            "y": 1000 * y,
            "load": load,
            "opens": 1000 * opens,
            "closes": 1000 * closes,
            "work": 1000 * work,
        }
        for _, x, y, load, opens, closes, work, _, _ in rows
    ]
    pairs = [[row[0], row[8]] for row in rows if row[8]]
    return {"vans": vans, "capacity": capacity, "rounding": 0.0, "van_cost": 1_000_000, "stops": stops, "pairs": pairs}


def read_day(path: Path) -> Problem:
    problem = read_vrplib(path)
    return problem | {"late": random.Random(1).sample(range(1, len(problem["stops"])), 50)}


def drive(problem: Problem, plan: Plan, visits: Iterable[int]) -> int:
    """Checks that just these visits are made, within loads and windows, and gives the distance."""
    require(len(plan) <= problem["vans"], "too many vans")
    require_each_once((stop for route in plan for stop in route), visits)
    stops, total = problem["stops"], 0
    for route in filter(None, plan):
        time = load = 0
        for a, b in zip([0, *route], [*route, 0]):
            leg = distance(problem, a, b)
            total, load = total + leg, load + stops[b]["load"]
            require(load <= problem["capacity"], "a van is overloaded")
            if "closes" in stops[b]:
                time = max(time + stops[a]["work"] + leg, stops[b]["opens"])
                require(time <= stops[b]["closes"], f"stop {b} is reached late")
    return total


def score_all(problem: Problem, plan: Plan) -> int:
    return drive(problem, plan, set(range(1, len(problem["stops"]))) - set(problem.get("late", [])))


def score_prizes(problem: Problem, plan: Plan) -> int:
    every = set(range(1, len(problem["stops"])))
    made = every & {stop for route in plan for stop in route}
    return drive(problem, plan, made) + sum(int(problem["stops"][stop]["prize"]) for stop in every - made)


def score_pickups(problem: Problem, plan: Plan) -> int:
    total = score_all(problem, plan)
    place = {stop: (van, at) for van, route in enumerate(plan) for at, stop in enumerate(route)}
    for pickup, delivery in problem["pairs"]:
        require(
            place[pickup][0] == place[delivery][0] and place[pickup] < place[delivery], f"load {pickup} goes astray"
        )
    return total + int(problem["van_cost"]) * sum(map(bool, plan))


KINDS = {
    "loads": Kind(read_vrplib, score_all),
    "windows": Kind(read_vrplib, score_all),
    "prizes": Kind(read_vrplib, score_prizes),
    "pickups": Kind(read_pickups, score_pickups),
    "windows-live": Kind(read_day, score_all),
}
