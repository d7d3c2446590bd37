"""The expert's alternative: a hand-made encoding for one long-lived CaDiCaL, with assumptions.

It keeps its learned clauses between questions. Only time inside the SAT solver counts. It takes
tables, constraints on one or two variables, and counts of 0/1 variables, all of weight 1.
"""

import itertools
import time
from collections.abc import Iterator
from typing import Any

from pysat.card import CardEnc, ITotalizer
from pysat.solvers import Solver

from scenario import Answer, Expr, Problem, Step, holds, questions, scope

Clauses = Iterator[list[int]]


class Encoding:
    def __init__(self) -> None:
        self.sat = Solver(name="cadical195")
        self.top = 0
        self.literals: dict[str, dict[int, int]] = {}
        self.guards: dict[str, int] = {}
        self.spent = 0.0

    def fresh(self) -> int:
        self.top += 1
        return self.top

    def adopt(self, encoding: Any) -> Clauses:
        self.top = max(self.top, encoding.nv)
        yield from encoding.clauses

    def declare(self, name: str, values: list[int]) -> None:
        if values == [0, 1]:
            self.literals[name] = {1: self.fresh(), 0: -self.top}
            return
        own = self.literals[name] = {value: self.fresh() for value in values}
        self.sat.append_formula(self.adopt(CardEnc.equals(list(own.values()), 1, top_id=self.top)))

    def encode(self, expr: Expr) -> Clauses:
        op, names = expr[0], scope(expr)
        if op == "table":
            rows = [(self.fresh(), row) for row in expr[2] if all(v in self.literals[n] for n, v in zip(names, row))]
            for column, name in enumerate(names):
                supports: dict[int, list[int]] = {value: [] for value in self.literals[name]}
                for chosen, row in rows:
                    supports[row[column]].append(chosen)
                    yield [-chosen, self.literals[name][row[column]]]
                yield from ([-self.literals[name][value], *some] for value, some in supports.items())
        elif len(names) == 1:
            yield from ([-lit] for value, lit in self.literals[names[0]].items() if not holds(expr, {names[0]: value}))
        elif len(names) == 2:
            for x, y in (names, names[::-1]):
                for a, lit in self.literals[x].items():
                    yield [-lit, *(other for b, other in self.literals[y].items() if holds(expr, {x: a, y: b}))]
        else:
            count = {"==": CardEnc.equals, "<=": CardEnc.atmost}[op]
            yield from self.adopt(count([self.literals[name][1] for name in names], expr[2], top_id=self.top))

    def sync(self, problem: Problem) -> None:
        for name, values in problem.domains.items():
            if name not in self.literals:
                self.declare(name, list(values))
        for name in [name for name in self.guards if name not in problem.constraints]:
            self.sat.add_clause([-self.guards.pop(name)])
        for name, constraint in problem.constraints.items():
            if name not in self.guards:
                assert constraint.get("weight", 1) == 1
                guard = self.guards[name] = self.fresh() if "pref" in constraint else 0
                for clause in self.encode(constraint["expr"]):
                    self.sat.add_clause(clause + [-guard] if guard else clause)

    def satisfiable(self, assumptions: list[int]) -> bool:
        start = time.perf_counter()
        outcome: bool = self.sat.solve(assumptions)
        self.spent += time.perf_counter() - start
        return outcome

    def minimise(self, settled: list[int], goals: list[int]) -> list[int] | None:
        """Core-guided search (OLL) on one level; returns the assumptions that hold it at its optimum."""
        successor: dict[int, int] = {}
        while not self.satisfiable(settled + goals):
            core = [lit for lit in self.sat.get_core() or [] if lit in goals]
            if not core:
                return None
            goals = [lit for lit in goals if lit not in core] + [successor[lit] for lit in core if lit in successor]
            if len(core) > 1:
                total = ITotalizer([-lit for lit in core], ubound=len(core), top_id=self.top)
                self.top = total.top_id
                self.sat.append_formula(total.cnf.clauses)
                bounds = [-lit for lit in total.rhs[1:]]
                goals.append(bounds[0])
                successor.update(itertools.pairwise(bounds))
        return settled + goals

    def solve(self, problem: Problem) -> Answer:
        self.sync(problem)
        self.spent = 0.0
        levels = itertools.groupby(problem.wishes(), lambda wish: wish["pref"])
        settled: list[int] | None = []
        for goals in [[self.guards[wish["add"]] for wish in level] for _, level in levels] or [[]]:
            if (settled := self.minimise(settled or [], goals)) is None:
                return {"status": "infeasible", "ms": self.spent * 1000}
        true = set(self.sat.get_model())
        env = {
            name: next((v for v, lit in own.items() if lit in true), min(own)) for name, own in self.literals.items()
        }
        relaxed = [wish["add"] for wish in problem.wishes() if not holds(wish["expr"], env)]
        return {"status": "optimal", "values": list(env.values()), "relaxed": relaxed, "ms": self.spent * 1000}


def run(steps: list[Step]) -> list[Answer]:
    encoding = Encoding()
    return [encoding.solve(problem) for problem, _ in questions(steps)]
