"""Tasks in time. Each cost is the time at which the last task ends."""

import itertools
import random
from collections import defaultdict
from pathlib import Path

from kind import Kind, Plan, Problem, number_rows, numbers, require, require_each_once


def read_jobs(path: Path) -> Problem:
    (_, machines), *rows = number_rows(path)
    return {
        "machines": machines,
        "jobs": [[list(step) for step in zip(row[::2], row[1::2]) if step[0] >= 0] for row in rows],
    }


def read_orders(path: Path) -> Problem:
    problem = read_jobs(path)
    return problem | {"late": random.Random(1).sample(range(len(problem["jobs"])), 50)}


def read_flexible(path: Path) -> Problem:
    (_, machines, *_), *rows = number_rows(path)
    jobs = []
    for row in map(iter, rows):
        jobs.append([[[next(row) - 1, next(row)] for _ in range(next(row))] for _ in range(next(row))])
    return {"machines": machines, "jobs": jobs}


def read_project(path: Path) -> Problem:
    words = iter(numbers(path))
    tasks, resources = next(words), next(words)

    def take(count: int) -> list[int]:
        return list(itertools.islice(words, count))

    return {
        "capacities": take(resources),
        "tasks": [
            {"length": next(words), "demands": take(resources), "before": [task - 1 for task in take(next(words))]}
            for _ in range(tasks)
        ],
    }


def read_flow(path: Path) -> Problem:
    return {"jobs": [[length for _, length in job] for job in read_jobs(path)["jobs"]]}


def makespan(jobs: list[list[tuple[int, int, int]]]) -> int:
    """Each job is its steps, as (machine, start, length)."""
    spans = defaultdict(list)
    for job in jobs:
        ready = 0
        for machine, start, length in job:
            require(start >= ready, "a step starts before the one before it ends")
            ready = start + length
            if length:
                spans[machine].append((start, ready))
    for machine, busy in spans.items():
        require(
            all(a[1] <= b[0] for a, b in itertools.pairwise(sorted(busy))), f"machine {machine} does two things at once"
        )
    return max(start + length for job in jobs for _, start, length in job)


def score_jobs(problem: Problem, plan: Plan) -> int:
    late = set(problem.get("late", []))
    present = (pair for i, pair in enumerate(zip(problem["jobs"], plan, strict=True)) if i not in late)
    return makespan(
        [
            [(machine, start, length) for (machine, length), start in zip(job, starts, strict=True)]
            for job, starts in present
        ]
    )


def score_flexible(problem: Problem, plan: Plan) -> int:
    return makespan(
        [
            [(machine, start, dict(modes)[machine]) for modes, (machine, start) in zip(job, steps, strict=True)]
            for job, steps in zip(problem["jobs"], plan, strict=True)
        ]
    )


def score_project(problem: Problem, plan: Plan) -> int:
    tasks = list(zip(problem["tasks"], plan, strict=True))
    for task, start in tasks:
        require(
            start >= 0 and all(start + task["length"] <= plan[after] for after in task["before"]),
            "a task is out of order",
        )
        running = [other for other, begun in tasks if begun <= start < begun + other["length"]]
        for resource, capacity in enumerate(problem["capacities"]):
            require(
                sum(other["demands"][resource] for other in running) <= capacity, f"resource {resource} is overdrawn"
            )
    return max(int(start + task["length"]) for task, start in tasks)


def score_flow(problem: Problem, plan: Plan) -> int:
    require_each_once(plan, range(len(problem["jobs"])))
    free = [0] * len(problem["jobs"][0])
    for job in plan:
        ready = 0
        for machine, length in enumerate(problem["jobs"][job]):
            ready = free[machine] = max(ready, free[machine]) + length
    return free[-1]


KINDS = {
    "jobs": Kind(read_jobs, score_jobs),
    "flexible": Kind(read_flexible, score_flexible),
    "project": Kind(read_project, score_project),
    "flow": Kind(read_flow, score_flow),
    "jobs-live": Kind(read_orders, score_jobs),
}
