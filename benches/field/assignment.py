"""Items given to places. A plan is the place of each item."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from kind import Kind, Plan, Problem, numbers, require, require_each_once


def take(words: Iterator[int], count: int) -> list[int]:
    return list(itertools.islice(words, count))


def require_places(plan: Plan, items: int, places: int) -> None:
    require(len(plan) == items and all(0 <= place < places for place in plan), "an item has no place")


def read_agents(path: Path) -> Problem:
    words = iter(numbers(path))
    agents, tasks = take(words, 2)
    costs, hours = ([take(words, tasks) for _ in range(agents)] for _ in range(2))
    return {"costs": costs, "hours": hours, "capacities": take(words, agents)}


def score_agents(problem: Problem, plan: Plan) -> int:
    require_places(plan, len(problem["costs"][0]), len(problem["costs"]))
    left = list(problem["capacities"])
    for task, agent in enumerate(plan):
        left[agent] -= problem["hours"][agent][task]
    require(min(left) >= 0, "an agent is overworked")
    return sum(int(problem["costs"][agent][task]) for task, agent in enumerate(plan))


def read_layout(path: Path) -> Problem:
    words = iter(numbers(path))
    size = next(words)
    flows, distances = ([take(words, size) for _ in range(size)] for _ in range(2))
    return {"flows": flows, "distances": distances}


def score_layout(problem: Problem, plan: Plan) -> int:
    require_each_once(plan, range(len(problem["flows"])))
    pairs = itertools.product(enumerate(plan), repeat=2)
    return sum(int(problem["flows"][i][j] * problem["distances"][a][b]) for (i, a), (j, b) in pairs)


def read_servers(path: Path) -> Problem:
    """ROADEF 2012. The present assignment is in the file `assignment_*.sol` beside `model_*.txt`."""
    words = iter(numbers(path))
    resources = [{"transient": bool(next(words)), "weight": next(words)} for _ in range(next(words))]
    size, count = len(resources), next(words)
    machines = [
        {
            "neighbourhood": next(words),
            "location": next(words),
            "capacity": take(words, size),
            "safe": take(words, size),
            "move_costs": take(words, count),
        }
        for _ in range(count)
    ]
    services = [{"spread": next(words), "needs": take(words, next(words))} for _ in range(next(words))]
    homes = iter(numbers(path.with_name(path.stem.replace("model", "assignment") + ".sol")))
    processes = [
        {"service": next(words), "needs": take(words, size), "move_cost": next(words), "home": next(homes)}
        for _ in range(next(words))
    ]
    balances = [dict(zip(("first", "second", "ratio", "weight"), take(words, 4))) for _ in range(next(words))]
    weights = dict(zip(("process_weight", "service_weight", "machine_weight"), take(words, 3)))
    return {
        "resources": resources,
        "machines": machines,
        "services": services,
        "processes": processes,
        "balances": balances,
    } | weights


def score_servers(problem: Problem, plan: Plan) -> int:
    resources, machines, processes = problem["resources"], problem["machines"], problem["processes"]
    require_places(plan, len(processes), len(machines))
    used, left_behind = ([[0] * len(resources) for _ in machines] for _ in range(2))
    hosts, moved, cost = defaultdict(list), [0] * len(problem["services"]), 0
    for process, host in zip(processes, plan):
        hosts[process["service"]].append(host)
        for r, need in enumerate(process["needs"]):
            used[host][r] += need
            left_behind[process["home"]][r] += need * (resources[r]["transient"] and host != process["home"])
        if host != process["home"]:
            moved[process["service"]] += 1
            cost += problem["process_weight"] * process["move_cost"]
            cost += problem["machine_weight"] * machines[process["home"]]["move_costs"][host]
    areas = {service: {machines[host]["neighbourhood"] for host in on} for service, on in hosts.items()}
    for service, on in hosts.items():
        rules = problem["services"][service]
        require(len(set(on)) == len(on), "two processes of a service share a machine")
        require(
            len({machines[host]["location"] for host in on}) >= rules["spread"], "a service is in too few locations"
        )
        require(
            all(areas[service] <= areas.get(other, set()) for other in rules["needs"]),
            "a service is far from one that it needs",
        )
    for machine, use, held in zip(machines, used, left_behind):
        free = [capacity - need for capacity, need in zip(machine["capacity"], use)]
        require(all(room >= need for room, need in zip(free, held)), "a machine is overloaded")
        cost += sum(
            resource["weight"] * max(0, need - safe) for resource, need, safe in zip(resources, use, machine["safe"])
        )
        cost += sum(
            b["weight"] * max(0, b["ratio"] * free[b["first"]] - free[b["second"]]) for b in problem["balances"]
        )
    return int(cost + problem["service_weight"] * max(moved))


KINDS = {
    "agents": Kind(read_agents, score_agents),
    "layout": Kind(read_layout, score_layout),
    "servers": Kind(read_servers, score_servers),
}
