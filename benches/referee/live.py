"""The commands on the families of `planning.py`: `live`, `rounds` and `moves`."""

import json
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path

from judge import expect
from planning import Crowded, Family, Hosting, Rounds, Shifts, Workshop
from scenario import Answer, Step, holds, questions, write

Replay = Callable[[list[Step], str], list[Answer]]

FIRST, LATER = 1.0, 0.2
GRACE_MS = 50  # for the edit itself, and for stopping
CASES: dict[str, Callable[[], Family]] = {
    "crowded-16": lambda: Crowded(1, 16),
    "shifts-50": lambda: Shifts(1, 50),
    "hosting-100": lambda: Hosting(1, 100),
    "workshop-20": lambda: Workshop(1, 20),
    "workshop-60": lambda: Workshop(2, 60),
    "rounds-50": lambda: Rounds(1, 50),
    "rounds-150": lambda: Rounds(2, 150),
}


def rival_costs(steps: list[Step]) -> list[list[int]]:
    costs = []
    for problem, question in questions(steps):
        plan = question["solve"]["rival"]
        valid = all(plan[name] in domain for name, domain in problem.domains.items())
        expect(valid and all(holds(c["expr"], plan) for c in problem.required()), "the rival's plan is not valid")
        costs.append(problem.cost("weighted", plan))
    return costs


def run(replay: Replay) -> int:
    """A first plan in one second, then ten disturbances with a fifth of a second for each.

    Fails unless every answer is a plan, on time, and no worse than the greedy one.
    """
    asked = missing = beaten = late = 0
    for name, family in CASES.items():
        steps = family().scenario(FIRST, LATER)
        rivals, answers = rival_costs(steps), replay(steps, name)
        none = sum("cost" not in answer for answer in answers)
        worse = sum(answer.get("cost", []) > rival for answer, rival in zip(answers, rivals))
        slow = sum(answer["ms"] > 1000 * LATER + GRACE_MS for answer in answers[1:])
        ends = "; ".join(
            f"{when} {answers[i].get('cost')}, greedy {rivals[i]}" for when, i in (("first", 0), ("last", -1))
        )
        print(f"{name:14} {none:2} without a plan, {worse:2} worse, {slow:2} late; {ends}", flush=True)
        asked, missing, beaten, late = asked + len(answers), missing + none, beaten + worse, late + slow
    print(f"live: of {asked} answers, {missing} without a plan, {beaten} worse than greedy, {late} late")
    return int(missing + beaten + late > 0)


def run_rounds(replay: Replay, seconds: int = 10) -> int:
    """Fails if a plan misses more visits than that of `benches/ruin.rs`, or drives over 3% longer."""
    behind = 0
    for rounds in (Rounds(1, 50), Rounds(2, 150)):
        case = {key: getattr(rounds, key) for key in ("visits", "drive", "window", "service")} | {"seconds": seconds}
        command = ["cargo", "bench", "--quiet", "-p", "decorum-benches", "--bench", "ruin", "--", "--stdin"]
        routes = subprocess.run(command, input=json.dumps(case), stdout=subprocess.PIPE, text=True, check=True).stdout
        steps = rounds.script.solve(seconds)
        steps[-1]["solve"]["rival"] = rounds.plan(json.loads(routes))
        (rival,), (answer,) = rival_costs(steps), replay(steps, f"rounds-{rounds.visits}-alone")
        print(f"rounds-{rounds.visits}: {answer.get('cost')}, ruin and recreate {rival}", flush=True)
        behind += "cost" not in answer or answer["cost"] > [rival[0], 1.03 * rival[1]]
    return int(behind > 0)


def run_moves(driver: str, path: Path) -> None:
    """Each larger problem has ten times the variables."""
    sizes: list[tuple[Callable[[int, int], Family], int]] = [
        (Crowded, 16),
        (Shifts, 20),
        (Hosting, 30),
        (Workshop, 60),
        (Rounds, 50),
    ]
    for family, size in sizes:
        rates = []
        for scale in (1, 10):
            problem = family(1, scale * size)
            write(problem.script.steps, path)
            done = subprocess.run([*shlex.split(driver), "--moves", path], stdout=subprocess.PIPE, check=True)
            rates.append(int(done.stdout))
        name = f"{type(problem).__name__.lower()} {size}, {10 * size}"
        print(f"{name:18} {rates[0]:>10,} {rates[1]:>10,} moves per second: {rates[1] / rates[0]:.2f}", flush=True)
