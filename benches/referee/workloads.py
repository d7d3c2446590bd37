"""Turns the public instances into scenarios."""

import itertools
import random
import re
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

from scenario import Expr, Step, scope

CONTESTED = 30  # how many of a ring's variables the wishes are about


class Script:
    """A scenario under construction."""

    def __init__(self) -> None:
        self.steps: list[Step] = []

    def var(self, name: str, values: range | list[int]) -> str:
        domain = {"min": values[0], "max": values[-1]} if isinstance(values, range) else {"values": sorted(values)}
        self.steps.append({"var": name} | domain)
        return name

    def add(self, expr: Expr, pref: int = 0, weight: int = 1, kind: str = "expr") -> str:
        name = f"c{len(self.steps)}"
        self.steps.append({"add": name, kind: expr} | ({"pref": pref, "weight": weight} if pref else {}))
        return name

    def minimize(self, expr: Expr, weight: int = 1) -> None:
        self.add(expr, 1, weight, "minimize")

    def solve(self, seconds: int, comparator: str = "weighted") -> list[Step]:
        self.steps.append({"solve": {"comparator": comparator, "seconds": seconds}})
        return self.steps

    def edits(
        self, wish: Callable[[random.Random], Expr], standing: int, seed: int, ask: Step | None = None, rounds: int = 40
    ) -> list[Step]:
        """Starts with `standing` wishes, then each round adds one or withdraws any, and asks again."""
        rng = random.Random(seed)
        live = [self.add(wish(rng), rng.randint(1, 3)) for _ in range(standing)]
        ask = ask or {"solve": {"comparator": "weighted", "seconds": 20}}
        self.steps.append(ask)
        for _ in range(rounds):
            if live and rng.random() < 0.4:
                self.steps.append({"remove": live.pop(rng.randrange(len(live)))})
            else:
                live.append(self.add(wish(rng), rng.randint(1, 3)))
            self.steps.append(ask)
        return self.steps


def rows(path: Path) -> list[list[str]]:
    lines = path.read_text().replace("\0", "").splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]


def frequencies(folder: Path, soft: str = "required", drop: int = 0) -> tuple[Script, dict[str, list[int]]]:
    """CELAR without its `drop` highest frequencies; `soft` is "required", "levels" or "weights"."""
    script = Script()
    bands = {row[0]: [int(f) for f in row[2:]] for row in rows(folder / "dom.txt")}
    links = rows(folder / "var.txt")
    usable = sorted({f for link in links for f in bands[link[1]]})[: -drop or None]
    domains = {f"f{link[0]}": [f for f in bands[link[1]] if f in usable] for link in links}
    costs = dict(re.findall(r"([ab]\d) *= *(\d+)", (folder / "cst.txt").read_text()))

    def add(expr: Expr, level: int, cost: str) -> None:
        if level == 0 or soft == "required":
            script.add(expr)
        else:
            script.add(expr, *((level, 1) if soft == "levels" else (1, int(costs[f"{cost}{level}"]))))

    for name, values in domains.items():
        script.var(name, values)
    for link in links:
        if len(link) == 4:
            add(["==", f"f{link[0]}", int(link[2])], int(link[3]), "b")
    for x, y, _, op, gap, *level in rows(folder / "ctr.txt"):
        add([{"=": "==", ">": ">"}[op], ["abs", ["-", f"f{x}", f"f{y}"]], int(gap)], int(level[0]) if level else 0, "a")
    return script, domains


def frequency_edits(folder: Path, standing: int, seed: int) -> list[Step]:
    """A network in service: operators ask for a given frequency or a band."""
    script, domains = frequencies(folder)

    def wish(rng: random.Random) -> Expr:
        link = rng.choice(list(domains))
        return [rng.choice(["==", "==", "<=", ">="]), link, rng.choice(domains[link])]

    return script.edits(wish, standing, seed)


def outage_edits(folder: Path, seed: int) -> list[Step]:
    """Required constraints come and go: duplex rules of an over-full network are lifted, and put back."""
    script, _ = frequencies(folder, "levels")
    rng, ask = random.Random(seed), {"solve": {"comparator": "weighted", "seconds": 20}}
    duplex = [step for step in script.steps if "add" in step and "pref" not in step]
    lifted: list[Step] = []
    script.steps.append(ask)
    for _ in range(40):
        if not duplex or lifted and rng.random() < 0.4:
            duplex.append(lifted.pop(rng.randrange(len(lifted))))
            script.steps.append(duplex[-1])
        else:
            lifted.append(duplex.pop(rng.randrange(len(duplex))))
            script.steps.append({"remove": lifted[-1]["add"]})
        script.steps.append(ask)
    return script.steps


class Timetable:
    """The hard rules of an ITC-2007 course timetable, one 0/1 variable per course and period."""

    def __init__(self, path: Path) -> None:
        lines = rows(path)
        n_courses, n_rooms, self.days, self.per_day, n_curricula, n_closed = (int(line[1]) for line in lines[1:7])
        body = (line for line in lines[7:] if len(line) > 1)
        self.courses, self.rooms, self.curricula, closed = (
            list(itertools.islice(body, n)) for n in (n_courses, n_rooms, n_curricula, n_closed)
        )
        self.periods = range(self.days * self.per_day)
        script = self.script = Script()
        self.held = {c[0]: [script.var(f"{c[0]}@{p}", range(2)) for p in self.periods] for c in self.courses}
        for course, _, lectures, *_ in self.courses:
            script.add(["==", ["+", *self.held[course]], int(lectures)])
        for course, day, period in closed:
            script.add(["==", self.held[course][int(day) * self.per_day + int(period)], 0])
        self.teachers: dict[str, list[str]] = {}
        for course, teacher, *_ in self.courses:
            self.teachers.setdefault(teacher, []).append(course)
        for p in self.periods:
            for group in [*self.teachers.values(), *(curriculum[2:] for curriculum in self.curricula)]:
                if len(group) > 1:
                    script.add(["<=", self.load(group, [p]), 1])
            script.add(["<=", self.load(list(self.held), [p]), len(self.rooms)])

    def load(self, courses: list[str], periods: range | list[int]) -> Expr:
        return ["+", *(self.held[course][p] for course in courses for p in periods)]

    def day(self, day: int) -> range:
        return range(day * self.per_day, (day + 1) * self.per_day)

    def official(self) -> Script:
        """Adds rooms and the competition's four costs."""
        script = self.script
        used = {
            (c, p, r): script.var(f"{c}@{p}/{r}", range(2))
            for c in self.held
            for p in self.periods
            for r, _ in self.rooms
        }
        for course, _, _, min_days, students in self.courses:
            for p in self.periods:
                script.add(["==", ["+", *(used[course, p, r] for r, _ in self.rooms)], self.held[course][p]])
            visited = []
            for room, seats in self.rooms:
                visits = [used[course, p, room] for p in self.periods]
                visited.append(["or", *(["==", visit, 1] for visit in visits)])
                if int(students) > int(seats):
                    script.minimize(["+", *visits], int(students) - int(seats))
            script.minimize(["max", 0, ["+", *visited, -1]])
            taught = [["or", *(["==", self.held[course][p], 1] for p in self.day(d))] for d in range(self.days)]
            script.minimize(["max", 0, ["-", int(min_days), ["+", *taught]]], 5)
        for p in self.periods:
            for room, _ in self.rooms:
                script.add(["<=", ["+", *(used[course, p, room] for course in self.held)], 1])
            beside = [q for q in (p - 1, p + 1) if q in self.day(p // self.per_day)]
            for curriculum in self.curricula:
                script.add(["<=", self.load(curriculum[2:], [p]), self.load(curriculum[2:], beside)], 1, 2)
        return script

    def edits(self, standing: int, seed: int) -> list[Step]:
        """Teachers ask for days off, for given periods, and for light days."""

        def wish(rng: random.Random) -> Expr:
            day = self.day(rng.randrange(self.days))
            return rng.choice(
                [
                    ["==", self.load(rng.choice(list(self.teachers.values())), day), 0],
                    ["==", self.held[rng.choice(list(self.held))][rng.choice(self.periods)], 1],
                    ["<=", self.load(rng.choice(self.curricula)[2:], day), self.per_day - 1],
                ]
            )

        return self.script.edits(wish, standing, seed)


def roster(path: Path) -> Script:
    """Curtois and Qu's shift scheduling, with its published cost."""
    sections: dict[str, list[list[str]]] = {}
    for (line,) in rows(path):
        if line.startswith("SECTION_"):
            section = sections[line.removeprefix("SECTION_")] = []
        else:
            section.append(line.split(","))
    script, days = Script(), range(int(sections["HORIZON"][0][0]))
    shifts, staff = sections["SHIFTS"], sections["STAFF"]
    on = {(e[0], d, s[0]): script.var(f"{e[0]}@{d}/{s[0]}", range(2)) for e in staff for d in days for s in shifts}
    for name, caps, *limits in staff:
        most, least, longest, shortest, rest, weekends = map(int, limits)
        works = [script.var(f"{name}@{d}", range(2)) for d in days]
        for d in days:
            script.add(["==", ["+", *(on[name, d, s[0]] for s in shifts)], works[d]])
            for shift, _, banned in shifts:
                if banned and d + 1 in days:
                    script.add(["<=", ["+", on[name, d, shift], *(on[name, d + 1, b] for b in banned.split("|"))], 1])
            if d + longest in days:
                script.add(["<=", ["+", *works[d : d + longest + 1]], longest])
            for state, minimum in ((1, shortest), (0, rest)):
                for run in range(1, minimum):
                    if d + run + 1 in days:
                        pattern = [1 - state, *[state] * run, 1 - state]
                        script.add(["or", *(["==", works[d + i], 1 - bit] for i, bit in enumerate(pattern))])
        for shift, cap in (cap.split("=") for cap in caps.split("|")):
            script.add(["<=", ["+", *(on[name, d, shift] for d in days)], int(cap)])
        minutes = ["+", *(["*", int(s[1]), on[name, d, s[0]]] for d in days for s in shifts)]
        script.add(["and", ["<=", minutes, most], [">=", minutes, least]])
        script.add(["<=", ["+", *(["or", ["==", works[d], 1], ["==", works[d + 1], 1]] for d in days[5::7])], weekends])
    for name, *off in sections["DAYS_OFF"]:
        for day in off:
            script.add(["==", f"{name}@{day}", 0])
    for wanted, kind in ((1, "SHIFT_ON_REQUESTS"), (0, "SHIFT_OFF_REQUESTS")):
        for name, day, shift, weight in sections[kind]:
            script.add(["==", on[name, int(day), shift], wanted], 1, int(weight))
    for day, shift, need, under, over in sections["COVER"]:
        present = ["+", *(on[e[0], int(day), shift] for e in staff)]
        script.minimize(["max", 0, ["-", int(need), present]], int(under))
        script.minimize(["max", 0, ["-", present, int(need)]], int(over))
    return script


def job_shop(path: Path) -> tuple[Script, list[Expr]]:
    """The shop's rules, and each job's end."""
    script = Script()
    jobs = [list(zip(row[::2], map(int, row[1::2]))) for row in rows(path)[1:]]
    horizon = sum(length for job in jobs for _, length in job)
    machines: dict[str, list[list[Expr]]] = {}
    ends = []
    for j, job in enumerate(jobs):
        end: Expr = None
        for machine, length in job:
            start = script.var(f"j{j}m{machine}", range(horizon))
            machines.setdefault(machine, []).append([start, length])
            if end:
                script.add(["<=", end, start])
            end = ["+", start, length]
        ends.append(end)
    for tasks in machines.values():
        script.add(["no_overlap", tasks])
    return script, ends


def makespan(path: Path) -> Script:
    script, ends = job_shop(path)
    script.minimize(["max", *ends])
    return script


def due_date_edits(path: Path, optimum: int, standing: int, seed: int) -> list[Step]:
    """Customers ask for due dates that the shop cannot all meet."""
    script, ends = job_shop(path)
    return script.edits(lambda rng: ["<=", rng.choice(ends), rng.randint(optimum * 6 // 10, optimum)], standing, seed)


def configurator_edits(folder: Path, size: str, standing: int, seed: int, ask: Step | None = None) -> list[Step]:
    """A buyer picks options, each taken from a different car that was really sold."""
    script, root = Script(), ElementTree.parse(folder / f"{size}.xml")
    domains = {d.attrib["name"]: [int(v) for v in (d.text or "").split()] for d in root.iter("domain")}
    tuples = {r.attrib["name"]: (r.text or "").split("|") for r in root.iter("relation")}
    for variable in root.iter("variable"):
        script.var(variable.attrib["name"], domains[variable.attrib["domain"]])
    for table in root.iter("constraint"):
        allowed = [[int(v) for v in row.split()] for row in tuples[table.attrib["reference"]] if row.strip()]
        script.add(["table", table.attrib["scope"].split(), allowed])
    options, *cars = rows(folder / f"config_{size}_filtered.txt")

    def wish(rng: random.Random) -> Expr:
        column = rng.randrange(len(options))
        return ["==", options[column], int(rng.choice(cars)[column])]

    return script.edits(wish, standing, seed, ask)


def satellite(path: Path) -> Script:
    """SPOT5: take as many photographs, by weight, as the cameras allow."""
    fields = dict(re.findall(r"(\w+)\s*=\s*([^;]*);", path.read_text()))
    numbers = {key: [int(n) for n in re.findall(r"\d+", text)] for key, text in fields.items()}
    script = Script()
    for i, domain in enumerate(re.findall(r"{(.*?)}", fields["domains"]), 1):
        script.add(["!=", script.var(f"p{i}", [int(v) for v in domain.split(",")]), 0], 1, numbers["costs"][i - 1])
    for arity in (2, 3):
        flat, scopes = numbers[f"constraints{arity}"], zip(*(numbers[f"scopes{arity}{axis}"] for axis in "xyz"[:arity]))
        for photos, first, count in zip(scopes, numbers[f"cum_tuples{arity}"], numbers[f"num_tuples{arity}"]):
            allowed = [flat[row * arity : (row + 1) * arity] for row in range(first, first + count)]
            script.add(["table", [f"p{i}" for i in photos], allowed])
    return script


def colouring(path: Path, colours: int) -> Script:
    """The fewest clashing edges of a DIMACS graph, with too few colours."""
    script = Script()
    edges = sorted({tuple(sorted(line[1:3])) for line in rows(path) if line[0] == "e" and line[1] != line[2]})
    for vertex in sorted({v for edge in edges for v in edge}):
        script.var(f"v{vertex}", range(colours))
    for a, b in edges:
        script.add(["!=", f"v{a}", f"v{b}"], 1)
    return script


def ring(size: int, seed: int) -> list[Step]:
    """Synthetic, for growth: `size` variables and five times as many local constraints."""
    script, rng = Script(), random.Random(seed)
    names = [script.var(f"x{i}", range(16)) for i in range(size)]
    for i, name in enumerate(names):
        for step in rng.sample(range(1, 20), 5):
            script.add(["!=", name, names[(i + step) % size]], rng.choice([0, 0, 0, 0, 3]))
    return script.edits(lambda rng: ["==", names[rng.randrange(CONTESTED)], rng.randrange(3)], 20, seed, rounds=15)


def contested(steps: list[Step]) -> list[Step]:
    """A ring without the variables that no wish is about. They have values to spare, so its costs are the same."""
    names = {f"x{i}" for i in range(CONTESTED)}
    return [step for step in steps if names.issuperset(scope(step.get("expr", step.get("var"))))]
