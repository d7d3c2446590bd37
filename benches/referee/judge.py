"""Checks a solver's answers: by evaluation always, by exhaustive search on small problems."""

import itertools
import math
from collections.abc import Iterable

from scenario import Answer, Problem, Step, holds, penalty, questions, scope

EXHAUSTIVE_LIMIT = 20_000


class Wrong(Exception):
    """An answer that is provably wrong."""


def expect(condition: object, message: str) -> None:
    if not condition:
        raise Wrong(message)


def judge(steps: list[Step], answers: list[Answer], steady: bool = False) -> None:
    """Raises `Wrong` at the first wrong answer, and adds "cost" to each one with values.

    `steady` also demands that a solution which is still optimal is returned unchanged.
    """
    asked = sum("solve" in step or "propagate" in step for step in steps)
    expect(len(answers) == asked, f"{len(answers)} answers to {asked} questions")
    arcs = Arcs()
    for number, ((problem, question), answer) in enumerate(zip(questions(steps), answers), 1):
        try:
            if "solve" in question:
                judge_solve(problem, question["solve"], answer)
                if steady and number > 1:
                    judge_steadiness(problem, question["solve"], answers[number - 2], answer)
            else:
                arcs.judge(problem, question["propagate"], answer)
        except (Wrong, KeyError) as wrong:
            raise Wrong(f"question {number}: {wrong!r}") from None


def judge_solve(problem: Problem, options: Step, answer: Answer) -> None:
    expect(answer["status"] in ("optimal", "feasible", "infeasible", "unknown"), "no such status")
    if answer["status"] in ("optimal", "feasible"):
        expect(len(answer["values"]) == len(problem.domains), "one value per variable is due")
        env = dict(zip(problem.domains, answer["values"]))
        for name, domain in problem.domains.items():
            expect(env[name] in domain, f"{name} = {env[name]} is outside its domain")
        broken = {n for n, c in problem.constraints.items() if "expr" in c and not holds(c["expr"], env)}
        for name in broken:
            expect("pref" in problem.constraints[name], f"required constraint {name} is broken")
        expect(broken == set(answer["relaxed"]), f"relaxed is {answer['relaxed']}, broken are {sorted(broken)}")
        answer["cost"] = problem.cost(options["comparator"], env)
    for key, due in options.get("expect", {}).items():
        expect(answer.get(key) == due, f"{key} is {answer.get(key)}, not {due}")
    sizes = [len(domain) for domain in problem.domains.values()]
    if len(sizes) <= 20 and math.prod(sizes) <= EXHAUSTIVE_LIMIT:
        Exhaustive(problem).judge(options, answer)


def judge_steadiness(problem: Problem, options: Step, before: Answer, answer: Answer) -> None:
    old = before.get("values", [])
    if answer["status"] == "optimal" and len(old) == len(problem.domains) and old != answer["values"]:
        env = dict(zip(problem.domains, old))
        as_good = problem.cost(options["comparator"], env) == answer["cost"]
        expect(
            not (as_good and all(holds(c["expr"], env) for c in problem.required())),
            "the last solution was still optimal",
        )


class Exhaustive:
    """Every assignment of a small problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.envs = [dict(zip(problem.domains, row)) for row in itertools.product(*problem.domains.values())]
        self.required = [c["add"] for c in problem.required()]

    def solutions(self, names: Iterable[str]) -> Iterable[dict[str, int]]:
        exprs = [self.problem.constraints[name]["expr"] for name in names]
        return (env for env in self.envs if all(holds(expr, env) for expr in exprs))

    def satisfiable(self, names: Iterable[str]) -> bool:
        return any(True for _ in self.solutions(names))

    def judge(self, options: Step, answer: Answer) -> None:
        wishes = self.problem.wishes()
        outcomes = {tuple(penalty(c, env) for c in wishes) for env in self.solutions(self.required)}
        best = min((self.problem.rank(options["comparator"], list(o)) for o in outcomes), default=None)
        status = "infeasible" if best is None else "optimal"
        expect(answer["status"] == status, f"status is {answer['status']}, not {status}")
        expect(answer.get("cost") == best, f"cost is {answer.get('cost')}, the best is {best}")
        if not options.get("explain"):
            return
        if best is None:
            self.judge_conflict(answer["conflict"], [], self.required)
        for name in answer.get("relaxed", []):
            level = self.problem.constraints[name]["pref"]
            kept = [c["add"] for c in wishes if c["pref"] <= level and c["add"] not in answer["relaxed"]]
            self.judge_conflict(answer["why"][name], [name], self.required + kept)

    def judge_conflict(self, blamed: list[str], given: list[str], allowed: list[str]) -> None:
        what = f"explanation {blamed} of {given or 'infeasibility'}"
        expect(set(blamed) <= set(allowed), f"{what} names a relaxed, removed or weaker constraint")
        expect(not self.satisfiable(blamed + given), f"{what} is no contradiction")
        for spare in blamed:
            rest = list(blamed)
            rest.remove(spare)
            expect(self.satisfiable(rest + given), f"{what} is not minimal: {spare} is spare")


class Arcs:
    """Arc consistency from scratch, as the reference for `propagate`."""

    def __init__(self) -> None:
        self.supports: dict[int, dict[str, dict[int, int]]] = {}

    def table(self, problem: Problem, constraint: Step) -> dict[str, dict[int, int]]:
        """For each variable and value, the constraint's rows that use it, as a bit mask."""
        if id(constraint) not in self.supports:
            expr, names = constraint["expr"], scope(constraint["expr"])
            if expr[0] == "table" and expr[1] == names:
                rows = expr[2]
            else:
                product = itertools.product(*(problem.domains[name] for name in names))
                rows = [row for row in product if holds(expr, dict(zip(names, row)))]
            masks: dict[str, dict[int, int]] = {name: {} for name in names}
            for bit, row in enumerate(rows):
                for name, item in zip(names, row):
                    masks[name][item] = masks[name].get(item, 0) | 1 << bit
            self.supports[id(constraint)] = masks
        return self.supports[id(constraint)]

    def closure(self, problem: Problem, active: list[Step]) -> dict[str, set[int]] | None:
        domains = {name: set(domain) for name, domain in problem.domains.items()}
        changed = True
        while changed:
            changed = False
            for constraint in active:
                masks, alive = self.table(problem, constraint), -1
                for name, rows in masks.items():
                    alive &= sum(rows.get(item, 0) for item in domains[name])
                if not alive:
                    return None
                for name, rows in masks.items():
                    left = {item for item in domains[name] if rows.get(item, 0) & alive}
                    changed |= left != domains[name]
                    domains[name] = left
        return domains

    def judge(self, problem: Problem, options: Step, answer: Answer) -> None:
        active, relaxed = problem.required(), []
        domains = self.closure(problem, active)
        status = "infeasible" if domains is None else "consistent"
        expect(answer["status"] == status, f"status is {answer['status']}, not {status}")
        if domains is None:
            return
        for wish in problem.wishes():
            if narrowed := self.closure(problem, active + [wish]):
                active, domains = active + [wish], narrowed
            else:
                relaxed.append(wish["add"])
        expect(sorted(answer["relaxed"]) == sorted(relaxed), f"relaxed is {answer['relaxed']}, not {relaxed}")
        expect(len(answer["domains"]) == len(domains), "one domain per variable is due")
        for (name, due), given in zip(domains.items(), answer["domains"]):
            expect(given == sorted(due), f"{name} keeps {given}, not {sorted(due)}")
        if options.get("explain"):
            reasons = {(name, item): blamed for name, item, blamed in answer["why_not"]}
            for name, domain in problem.domains.items():
                for item in set(domain) - domains[name]:
                    self.judge_removal(problem, name, item, reasons[name, item], relaxed)

    def judge_removal(self, problem: Problem, name: str, item: int, blamed: list[str], relaxed: list[str]) -> None:
        what = f"explanation {blamed} of {name} != {item}"
        expect(not set(blamed) & set(relaxed), f"{what} names a relaxed constraint")
        constraints = [problem.constraints[c] for c in blamed]
        domains = self.closure(problem, constraints)
        expect(domains and item not in domains[name], f"{what} does not remove the value")
        reached, scopes = {name}, [set(scope(c["expr"])) for c in constraints]
        for _ in scopes:
            reached = reached.union(*(s for s in scopes if s & reached))
        expect(all(s & reached for s in scopes), f"{what} names an unrelated constraint")
