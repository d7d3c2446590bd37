"""The two kinds that have an example of their own. A plan is the text that its `--out` writes."""

import csv
import itertools
from collections import Counter, defaultdict
from pathlib import Path

from kind import Kind, Plan, Problem, require


def read_roster(path: Path) -> Problem:
    sections: Problem = {}
    for line in map(str.strip, path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            section = sections[line.removeprefix("SECTION_")] = []
        elif line and not line.startswith("#"):
            section.append(line.split(","))
    return sections


def score_roster(problem: Problem, plan: Plan) -> int:
    """The plan is CSV: a header, then a name and each day's shift, empty for a day off."""
    rows = {name: shifts for name, *shifts in list(csv.reader(plan.splitlines()))[1:]}
    days = int(problem["HORIZON"][0][0])
    minutes = {shift: int(length) for shift, length, _ in problem["SHIFTS"]}
    banned = {(shift, after) for shift, _, later in problem["SHIFTS"] for after in later.split("|") if after}
    require(sorted(rows) == sorted(name for name, *_ in problem["STAFF"]), "someone is missing")
    for name, caps, *limits in problem["STAFF"]:
        most, least, longest, shortest, rest, weekends = map(int, limits)
        row = rows[name]
        require(len(row) == days and not banned & set(itertools.pairwise(row)), f"{name} has a banned succession")
        require(
            all(row.count(shift) <= int(cap) for shift, cap in (c.split("=") for c in caps.split("|"))),
            f"{name} passes a cap",
        )
        require(least <= sum(minutes[shift] for shift in row if shift) <= most, f"{name} has the wrong hours")
        require(
            sum(any(row[day : day + 2]) for day in range(5, days, 7)) <= weekends, f"{name} works too many weekends"
        )
        runs = [(works, len(list(run))) for works, run in itertools.groupby(map(bool, row))]
        require(all(length <= longest for works, length in runs if works), f"{name} works too long a run")
        require(
            all(length >= (shortest if works else rest) for works, length in runs[1:-1]), f"{name} has too short a run"
        )
    require(
        not any(rows[name][int(day)] for name, *off in problem["DAYS_OFF"] for day in off), "someone works on a day off"
    )
    cost = sum(
        int(weight) for name, day, shift, weight in problem["SHIFT_ON_REQUESTS"] if rows[name][int(day)] != shift
    )
    cost += sum(
        int(weight) for name, day, shift, weight in problem["SHIFT_OFF_REQUESTS"] if rows[name][int(day)] == shift
    )
    present = Counter(cell for row in rows.values() for cell in enumerate(row))
    for day, shift, need, under, over in problem["COVER"]:
        short = int(need) - present[int(day), shift]
        cost += max(short * int(under), -short * int(over))
    return cost


def read_timetable(path: Path) -> Problem:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    courses, rooms, days, periods, curricula, closed = (int(line[1]) for line in lines[1:7])
    body = (line for line in lines[7:] if len(line) > 1)
    sizes = {"courses": courses, "rooms": rooms, "curricula": curricula, "closed": closed}
    return {name: list(itertools.islice(body, size)) for name, size in sizes.items()} | {
        "days": days,
        "periods": periods,
    }


def score_timetable(problem: Problem, plan: Plan) -> int:
    """The plan is in the competition's format: course, room, day and period on each line."""
    lectures = [
        (course, room, (int(day), int(period))) for course, room, day, period in map(str.split, plan.splitlines())
    ]
    require(
        all(0 <= day < problem["days"] and 0 <= at < problem["periods"] for _, _, (day, at) in lectures),
        "no such period",
    )
    require(len({(room, time) for _, room, time in lectures}) == len(lectures), "two lectures share a room")
    times, rooms, groups = defaultdict(list), defaultdict(list), defaultdict(list)
    for course, room, time in lectures:
        times[course].append(time)
        rooms[course].append(room)
    seats, cost = dict(problem["rooms"]), 0
    for course, teacher, count, least_days, students in problem["courses"]:
        require(len(times[course]) == int(count), f"{course} has the wrong number of lectures")
        groups[teacher].append(course)
        cost += sum(max(0, int(students) - int(seats[room])) for room in rooms[course]) + max(
            0, len(set(rooms[course])) - 1
        )
        cost += 5 * max(0, int(least_days) - len({day for day, _ in times[course]}))
    require(
        not any((int(day), int(at)) in times[course] for course, day, at in problem["closed"]),
        "a closed period is used",
    )
    for group in [*groups.values(), *(curriculum[2:] for curriculum in problem["curricula"])]:
        busy = [time for course in group for time in times[course]]
        require(len(set(busy)) == len(busy), "two lectures clash")
    for curriculum in problem["curricula"]:
        held = {time for course in curriculum[2:] for time in times[course]}
        cost += 2 * sum(not held & {(day, at - 1), (day, at + 1)} for day, at in held)
    return cost


KINDS = {"roster": Kind(read_roster, score_roster), "timetable": Kind(read_timetable, score_timetable)}
