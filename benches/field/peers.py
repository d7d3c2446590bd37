"""The specialist for each kind, behind the gallery's command line. Its clock starts after its model is built."""

import argparse
import json
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from ortools.sat.python import cp_model
from pyvrp.stop import MaxRuntime

from kind import Plan, Problem


def routing_data(problem: Problem) -> Any:
    stops, pairs = problem["stops"], problem.get("pairs", [])
    x, y = (np.array([stop[axis] for stop in stops], dtype=float) for axis in "xy")
    legs = (np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2) + problem["rounding"]).astype(np.int64)

    def window(i: int, prefix: str = "") -> dict[str, Any]:
        names = {"opens": "tw_early", "closes": "tw_late", "work": "service_duration"}
        return {prefix + theirs: stops[i][ours] for ours, theirs in names.items() if ours in stops[i]}

    shipments = [
        pyvrp.Shipment(a, b, amount=[stops[a]["load"]], **window(a, "pickup_"), **window(b, "delivery_"))
        for a, b in pairs
    ]
    clients = [
        pyvrp.Client(i, [stop["load"]], prize=stop.get("prize", 0), required="prize" not in stop, **window(i))
        for i, stop in enumerate(stops)
        if i and not pairs
    ]
    shift = {"tw_late": stops[0]["closes"]} if "closes" in stops[0] else {}
    vans = pyvrp.VehicleType(problem["vans"], [problem["capacity"]], fixed_cost=problem.get("van_cost", 0), **shift)
    places = [pyvrp.Location(stop["x"], stop["y"]) for stop in stops]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], [vans], [legs], [legs], shipments=shipments)


def route_once(problem: Problem, seconds: float, seed: int) -> tuple[float, Plan]:
    result = pyvrp.solve(routing_data(problem), MaxRuntime(seconds), seed=seed, collect_stats=False, display=False)

    def stop(activity: Any) -> int:
        return int(activity.idx + 1 if activity.is_client() else problem["pairs"][activity.idx][activity.is_delivery()])

    return result.cost(), [[stop(step) for step in route if not step.is_depot()] for route in result.best.routes()]


def route(problem: Problem, seconds: float, threads: int) -> Plan:
    """PyVRP uses one core, so it runs once on each."""
    with ProcessPoolExecutor(threads) as pool:
        return min(pool.map(route_once, [problem] * threads, [seconds] * threads, range(threads)))[1]


def shop(model: Any, jobs: list[list[list[list[int]]]]) -> Any:
    """Each step of a job is its modes. Gives, for each step, its start and its (machine, chosen) pairs."""
    horizon = sum(max(length for _, length in modes) for job in jobs for modes in job)
    end, busy, made = model.new_int_var(0, horizon, ""), defaultdict(list), []
    for job in jobs:
        ready, steps = 0, []
        for modes in job:
            start, finish = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            chosen = [(machine, model.new_bool_var("")) for machine, _ in modes]
            model.add_exactly_one(flag for _, flag in chosen)
            model.add(finish == start + sum(length * flag for (_, length), (_, flag) in zip(modes, chosen)))
            for (machine, length), (_, flag) in zip(modes, chosen):
                busy[machine].append(model.new_optional_fixed_size_interval_var(start, length, flag, ""))
            model.add(start >= ready)
            ready = finish
            steps.append((start, chosen))
        model.add(end >= ready)
        made.append(steps)
    for tasks in busy.values():
        model.add_no_overlap(tasks)
    model.minimize(end)
    return made


def project(model: Any, problem: Problem) -> Any:
    tasks = problem["tasks"]
    starts = [model.new_int_var(0, sum(task["length"] for task in tasks), "") for _ in tasks]
    spans = [model.new_fixed_size_interval_var(start, task["length"], "") for start, task in zip(starts, tasks)]
    for start, task in zip(starts, tasks):
        for after in task["before"]:
            model.add(start + task["length"] <= starts[after])
    for resource, capacity in enumerate(problem["capacities"]):
        model.add_cumulative(spans, [task["demands"][resource] for task in tasks], capacity)
    model.minimize(starts[-1])
    return starts


def agents(model: Any, problem: Problem) -> Any:
    given = [[model.new_bool_var("") for _ in row] for row in problem["costs"]]
    for column in zip(*given):
        model.add_exactly_one(column)
    for row, hours, capacity in zip(given, problem["hours"], problem["capacities"]):
        model.add(cp_model.LinearExpr.weighted_sum(row, hours) <= capacity)
    model.minimize(sum(cp_model.LinearExpr.weighted_sum(row, costs) for row, costs in zip(given, problem["costs"])))
    return given


def search(kind: str, problem: Problem, seconds: float, threads: int) -> Plan:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, max(8, threads)
    if kind in ("jobs", "flexible"):
        made = shop(model, [[[step] for step in job] for job in problem["jobs"]] if kind == "jobs" else problem["jobs"])
    else:
        made = {"project": project, "agents": agents}[kind](model, problem)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise SystemExit("no plan")
    value = solver.value
    if kind == "jobs":
        return [[value(start) for start, _ in job] for job in made]
    if kind == "flexible":
        return [[[next(m for m, flag in chosen if value(flag)), value(start)] for start, chosen in job] for job in made]
    return list(map(value, made)) if kind == "project" else [list(map(value, column)).index(1) for column in zip(*made)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind")
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--threads", type=int, required=True)
    args = parser.parse_args()
    problem = json.loads(args.file.read_text())
    plan = (
        route(problem, args.seconds, args.threads)
        if "stops" in problem
        else search(args.kind, problem, args.seconds, args.threads)
    )
    print(json.dumps({"plan": plan}))


if __name__ == "__main__":
    main()
