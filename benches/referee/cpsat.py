"""OR-Tools CP-SAT as a peer. Only its own solving time counts, not model building in Python."""

import json
from typing import Any

from ortools.sat.python import cp_model as cp
from ortools.util.python.sorted_interval_list import Domain

from scenario import COMPARISONS, CONDITIONS, Answer, Expr, Problem, Step, holds, questions, resource

HUGE = 2**50
# "cpsat" is the portfolio that its authors advise; "cpsat-lean" skips the set-up that short solves cannot repay.
SETTINGS: dict[str, dict[str, Any]] = {
    "cpsat": {"num_workers": 8},
    "cpsat-lean": {
        "num_workers": 1,
        "cp_model_presolve": False,
        "cp_model_probing_level": 0,
        "symmetry_level": 0,
        "linearization_level": 0,
        "optimize_with_core": True,
    },
}
Term = tuple[Any, int, int]  # a linear expression with its bounds


def satisfying(op: str, k: int) -> Domain:
    """The integers that compare to k as `op` says."""
    low, high = {"<": (-HUGE, k - 1), "<=": (-HUGE, k), ">": (k + 1, HUGE), ">=": (k, HUGE)}.get(op, (k, k))
    return Domain(low, high).complement() if op == "!=" else Domain(low, high)


class Model:
    def __init__(self, problem: Problem) -> None:
        self.cp = cp.CpModel()
        self.literals: dict[str, Any] = {}
        self.vars: dict[str, Term] = {}
        for name, values in problem.domains.items():
            domain = Domain(values[0], values[-1]) if isinstance(values, range) else Domain.from_values(values)
            self.vars[name] = (self.cp.new_int_var_from_domain(domain, name), domain.min(), domain.max())
        for constraint in problem.required():
            self.post(constraint["expr"], [])
        self.penalties = [self.penalty(wish) for wish in problem.wishes()]

    def penalty(self, wish: Step) -> Term:
        if "minimize" in wish:
            return self.term(wish["minimize"], [])
        broken = self.cp.new_bool_var("")
        self.post(wish["expr"], [~broken])
        return broken, 0, 1

    def fresh(self, low: int, high: int) -> Term:
        return self.cp.new_int_var(low, high, ""), low, high

    def guarded(self, term: Term, allowed: Domain, fallback: int, defined: list[Any]) -> Any:
        """A copy of the term that is `fallback` wherever the term leaves `allowed`."""
        ok = self.within(term[0], allowed)
        span = Domain(term[1], term[2]).intersection_with(allowed).union_with(Domain(fallback, fallback))
        copy = self.cp.new_int_var_from_domain(span, "")
        self.cp.add(copy == term[0]).only_enforce_if(ok)
        self.cp.add(copy == fallback).only_enforce_if(~ok)
        defined.append(ok)
        return copy

    def within(self, linear: Any, domain: Domain) -> Any:
        literal = self.cp.new_bool_var("")
        self.restrict(linear, domain, [literal])
        self.restrict(linear, domain.complement(), [~literal])
        return literal

    def restrict(self, linear: Any, domain: Domain, when: list[Any]) -> None:
        self.cp.add_linear_expression_in_domain(linear, domain).only_enforce_if(when)

    def plain(self, term: Term) -> Any:
        copy = self.fresh(term[1], term[2])[0]
        self.cp.add(copy == term[0])
        return copy

    def term(self, expr: Expr, defined: list[Any]) -> Term:
        if isinstance(expr, int):
            return expr, expr, expr
        if isinstance(expr, str):
            return self.vars[expr]
        op, *args = expr
        if op in CONDITIONS:
            return self.literal(expr), 0, 1
        if op == "if":
            taken, result = self.literal(args[0]), self.fresh(-(2**24), 2**24)
            for when, branch in ((taken, args[1]), (~taken, args[2])):
                needs: list[Any] = []
                self.cp.add(result[0] == self.term(branch, needs)[0]).only_enforce_if(when)
                defined.append(~self.conjunction([when, ~self.conjunction(needs)]))
            return result
        if op == "element":
            items = [self.term(item, defined) for item in args[0]]
            index = self.guarded(self.term(args[1], defined), Domain(0, len(items) - 1), 0, defined)
            items = items or [(0, 0, 0)]
            result = self.fresh(min(t[1] for t in items), max(t[2] for t in items))
            self.cp.add_element(
                index, [t[0] if t[1] == t[2] and isinstance(t[0], int) else self.plain(t) for t in items], result[0]
            )
            return result
        terms = [self.term(arg, defined) for arg in args]
        linears, lows, highs = ([t[i] for t in terms] for i in range(3))
        if op == "+":
            return sum(linears), sum(lows), sum(highs)
        if op == "-":
            return linears[0] - linears[1], lows[0] - highs[1], highs[0] - lows[1]
        if op == "*":
            corners = [a * b for a in terms[0][1:] for b in terms[1][1:]]
            if any(isinstance(linear, int) for linear in linears):
                return linears[0] * linears[1], min(corners), max(corners)
            result = self.fresh(min(corners), max(corners))
            self.cp.add_multiplication_equality(result[0], [self.plain(t) for t in terms])
            return result
        if op in ("min", "max"):
            pick, post = (min, self.cp.add_min_equality) if op == "min" else (max, self.cp.add_max_equality)
            result = self.fresh(pick(lows), pick(highs))
            post(result[0], linears)
            return result
        reach = max(abs(lows[0]), abs(highs[0]))
        result = self.fresh(0 if op == "abs" else -reach, reach)
        if op == "abs":
            self.cp.add_abs_equality(result[0], linears[0])
            return result
        if op == "%":
            return self.term(["-", args[0], ["*", args[1], ["/", *args]]], defined)
        divisor = self.guarded(terms[1], Domain(0, 0).complement(), 1, defined)
        self.cp.add_division_equality(result[0], self.plain(terms[0]), divisor)
        return result

    def membership(self, expr: Expr, defined: list[Any]) -> tuple[Any, Domain]:
        """A comparison or an `in`, as one linear expression in one domain."""
        op, a, b = expr
        if op == "in":
            return self.term(a, defined)[0], Domain.from_values(b)
        if isinstance(b, int) and isinstance(a, list) and a[0] == "abs":
            half = satisfying(op, b).intersection_with(Domain(0, HUGE))
            return self.term(a[1], defined)[0], half.union_with(half.negation())
        return self.term(["-", a, b], defined)[0], satisfying(op, 0)

    def literal(self, expr: Expr) -> Any:
        key = json.dumps(expr)
        if key not in self.literals:
            self.literals[key] = self.reify(expr)
        return self.literals[key]

    def reify(self, expr: Expr) -> Any:
        op, *args = expr
        if op == "==" and isinstance(args[0], str) and self.vars[args[0]][1:] == (0, 1) and args[1] in (0, 1):
            return self.vars[args[0]][0] if args[1] else ~self.vars[args[0]][0]
        if op == "not":
            return ~self.literal(args[0])
        if op == "or":
            return ~self.conjunction([~self.literal(arg) for arg in args])
        if op == "and":
            return self.conjunction([self.literal(arg) for arg in args])
        if op in COMPARISONS or op == "in":
            defined: list[Any] = []
            literal = self.within(*self.membership(expr, defined))
            return self.conjunction([literal, *defined]) if defined else literal
        return self.literal(decomposed(expr))

    def conjunction(self, literals: list[Any]) -> Any:
        result = self.cp.new_bool_var("")
        self.cp.add_bool_and(literals).only_enforce_if(result)
        self.cp.add_bool_or([result, *(~literal for literal in literals)])
        return result

    def interval(self, start: Expr, length: Expr) -> Any:
        """The length is a number, or `["*", number, condition]` for an optional task."""
        if isinstance(length, int):
            return self.cp.new_fixed_size_interval_var(self.term(start, [])[0], length, "")
        return self.cp.new_optional_fixed_size_interval_var(
            self.term(start, [])[0], length[1], self.literal(length[2]), ""
        )

    def post(self, expr: Expr, when: list[Any]) -> None:
        op, *args = expr
        defined: list[Any] = []
        if op == "and":
            for arg in args:
                self.post(arg, when)
        elif op == "or":
            self.cp.add_bool_or([self.literal(arg) for arg in args]).only_enforce_if(when)
        elif op in COMPARISONS or op == "in":
            self.restrict(*self.membership(expr, defined), when)
        elif op == "no_overlap" and not when and not any(isinstance(start, list) for start, _ in args[0]):
            self.cp.add_no_overlap([self.interval(*task) for task in args[0] if task[1]])
        elif (
            op == "not"
            or when
            or not all(isinstance(i[0] if isinstance(i, list) else i, str) for i in args[0])
            or op in ("all_different", "table")
            and any(isinstance(item, list) for item in args[0])
        ):
            defined.append(self.literal(expr))
        elif op == "all_different":
            self.cp.add_all_different([self.vars[name][0] for name in args[0]])
        elif op == "table":
            self.cp.add_allowed_assignments([self.vars[name][0] for name in args[0]], args[1])
        else:
            tasks, capacity = resource(expr)
            tasks = [task for task in tasks if task[1] and task[2]]
            self.cp.add_cumulative(
                [self.interval(s, n) for s, n, _ in tasks], [task[2] for task in tasks], self.term(capacity, [])[0]
            )
        if defined:
            self.cp.add_bool_and(defined).only_enforce_if(when)


def decomposed(expr: Expr) -> Expr:
    op, items, *rest = expr
    if op == "all_different":
        return ["and", *(["!=", a, b] for i, a in enumerate(items) for b in items[:i]), *(["==", a, a] for a in items)]
    if op == "table":
        return ["or", *(["and", *(["==", a, b] for a, b in zip(items, row))] for row in rest[0])]
    tasks, capacity = resource(expr)
    loads = (["+", *(["*", d, ["and", ["<=", s, t], ["<", t, ["+", s, n]]]] for s, n, d in tasks)] for t, _, _ in tasks)
    return ["and", *(["<=", load, capacity] for load in loads)]


def objectives(problem: Problem, comparator: str, penalties: list[Term]) -> list[Any]:
    """The lexicographic objective, folded into as few weighted sums as fit."""
    ranks: dict[int, tuple[Any, int]] = {}
    for position, (wish, (linear, low, high)) in enumerate(zip(problem.wishes(), penalties)):
        rank, weight = (position, 1) if comparator == "ordered" else (wish["pref"], wish.get("weight", 1))
        total, span = ranks.get(rank, (0, 1))
        ranks[rank] = total + weight * linear, span + weight * (high - low)
    stages: list[tuple[Any, int]] = [(0, 1)]
    for linear, span in ranks.values():
        if stages[-1][1] * span > 2**40:
            stages.append((0, 1))
        stages[-1] = stages[-1][0] * span + linear, stages[-1][1] * span
    return [linear for linear, _ in stages]


def solve(problem: Problem, options: Step, hint: dict[str, int], settings: str) -> Answer:
    model, spent, status = Model(problem), 0.0, "optimal"
    found: dict[str, int] = {}
    for objective in objectives(problem, options["comparator"], model.penalties):
        solver = cp.CpSolver()
        for key, setting in SETTINGS[settings].items():
            setattr(solver.parameters, key, setting)
        solver.parameters.max_time_in_seconds = max(options.get("seconds", 600) - spent, 0.001)
        model.cp.clear_hints()
        for name, hinted in (found or hint).items():
            model.cp.add_hint(model.vars[name][0], hinted)
        if not isinstance(objective, int):
            model.cp.minimize(objective)
        outcome = solver.solve(model.cp)
        spent += solver.wall_time
        assert outcome != cp.MODEL_INVALID, model.cp.validate()
        if outcome in (cp.OPTIMAL, cp.FEASIBLE):
            found = {name: solver.value(term[0]) for name, term in model.vars.items()}
        if outcome != cp.OPTIMAL:
            status = "infeasible" if outcome == cp.INFEASIBLE else "feasible" if found else "unknown"
            break
        model.cp.add(objective == solver.value(objective))
    answer: Answer = {"status": status, "ms": spent * 1000}
    if found:
        hint.update(found)
        broken = [c["add"] for c in problem.wishes() if "expr" in c and not holds(c["expr"], found)]
        answer |= {"values": list(found.values()), "relaxed": broken}
    return answer


def run(steps: list[Step], settings: str = "cpsat-lean") -> list[Answer]:
    """Solves afresh at each question, as CP-SAT must, hinted with the last solution."""
    hint: dict[str, int] = {}
    return [solve(problem, step["solve"], hint, settings) for problem, step in questions(steps)]
