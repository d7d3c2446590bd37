"""toulbar2 as a peer, for one question on constraints of few variables. Only its solving time counts."""

import itertools
import time

import pytoulbar2

from scenario import Answer, Step, holds, questions, scope


def run(steps: list[Step]) -> list[Answer]:
    problem, question = next(questions(steps))
    unit = 1
    costs: dict[str, int] = {}
    for _, level in itertools.groupby(reversed(problem.wishes()), lambda wish: wish["pref"]):
        costs |= {wish["add"]: unit * wish.get("weight", 1) for wish in level}
        unit = sum(costs.values()) + 1
    network = pytoulbar2.CFN(unit, vac=1)
    for name, values in problem.domains.items():
        network.AddVariable(name, range(len(values)))
    for name, constraint in problem.constraints.items():
        names = scope(constraint["expr"])
        rows = itertools.product(*(problem.domains[n] for n in names))
        broken = (not holds(constraint["expr"], dict(zip(names, row))) for row in rows)
        network.AddFunction(names, [costs.get(name, unit) * flag for flag in broken])
    seconds, start = question["solve"]["seconds"], time.perf_counter()
    found = network.Solve(timeLimit=seconds)
    spent = time.perf_counter() - start
    proved = spent < 0.95 * seconds
    if not found:
        return [{"status": "infeasible" if proved else "unknown", "ms": spent * 1000}]
    env = {name: values[i] for (name, values), i in zip(problem.domains.items(), found[0])}
    relaxed = [wish["add"] for wish in problem.wishes() if not holds(wish["expr"], env)]
    status = "optimal" if proved else "feasible"
    return [{"status": status, "values": list(env.values()), "relaxed": relaxed, "ms": spent * 1000}]
