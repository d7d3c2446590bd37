"""CP-SAT on a FlatZinc model, with its own global constraints. Building the model is not counted."""

from typing import Any

from ortools.sat.python import cp_model as cp
from ortools.util.python.sorted_interval_list import Domain

from cpsat import satisfying
from flatzinc import Model
from scenario import COMPARISONS, CONDITIONS, Answer, Expr


class Builder:
    def __init__(self, model: Model) -> None:
        self.cp, self.model = cp.CpModel(), model
        self.vars = {
            name: self.cp.new_int_var_from_domain(
                Domain(d[0], d[-1]) if isinstance(d, range) else Domain.from_values(d), name
            )
            for name, d in model.domains.items()
        }
        self.literals: dict[str, Any] = {}
        for rule in model.rules:
            self.post(rule.claim)

    def linear(self, expr: Expr) -> Any:
        if not isinstance(expr, list):
            return self.vars.get(expr, expr)
        parts = [self.linear(part) for part in expr[1:]]
        return sum(parts) if expr[0] == "+" else parts[0] - parts[1] if expr[0] == "-" else parts[0] * parts[1]

    def membership(self, claim: Expr) -> tuple[Any, Domain]:
        op, a, b = claim
        return (self.linear(a), Domain.from_values(b)) if op == "in" else (self.linear(["-", a, b]), satisfying(op, 0))

    def literal(self, claim: Expr) -> Any:
        op, *args = claim
        if op == "==" and isinstance(args[0], int) and isinstance(args[1], int):
            return args[0] == args[1]
        if op == "==" and isinstance(args[0], str) and args[0] in self.model.booleans and args[1] in (0, 1):
            return self.vars[args[0]] if args[1] else ~self.vars[args[0]]
        if str(claim) not in self.literals:
            self.literals[str(claim)] = self.cp.new_bool_var("")
            self.reify(claim, self.literals[str(claim)])
        return self.literals[str(claim)]

    def reify(self, claim: Expr, literal: Any) -> None:
        op, *args = claim
        if op in ("and", "or"):
            parts = [self.literal(arg) for arg in args]
            if op == "or":
                parts, literal = [negated(part) for part in parts], negated(literal)
            self.cp.add_bool_and(parts).only_enforce_if(literal)
            self.cp.add_bool_or([literal, *map(negated, parts)])
        else:
            linear, domain = self.membership(claim)
            self.cp.add_linear_expression_in_domain(linear, domain).only_enforce_if(literal)
            self.cp.add_linear_expression_in_domain(linear, domain.complement()).only_enforce_if(negated(literal))

    def define(self, result: Expr, term: Expr) -> None:
        op, *args = term
        target = self.linear(result)
        if op in CONDITIONS:
            self.reify(term, bool(target) if isinstance(target, int) else target)
        elif op == "element":
            self.cp.add_element(self.linear(args[1]), [self.linear(item) for item in args[0]], target)
        elif op in ("+", "-"):
            self.cp.add(target == self.linear(term))
        else:
            parts = [self.linear(arg) for arg in args]
            post: Any = {
                "*": self.cp.add_multiplication_equality,
                "min": self.cp.add_min_equality,
                "max": self.cp.add_max_equality,
                "/": self.cp.add_division_equality,
                "%": self.cp.add_modulo_equality,
                "abs": self.cp.add_abs_equality,
            }[op]
            post(target, *([parts] if op in ("*", "min", "max") else parts))

    def interval(self, start: Expr, length: Expr) -> Any:
        if isinstance(length, int):
            return self.cp.new_fixed_size_interval_var(self.linear(start), length, "")
        starts, lengths = self.model.domains.get(start, [start]), self.model.domains[length]
        end = self.cp.new_int_var(starts[0] + lengths[0], starts[-1] + lengths[-1], "")
        if lengths[0] > 0:
            return self.cp.new_interval_var(self.linear(start), self.vars[length], end, "")
        return self.cp.new_optional_interval_var(
            self.linear(start), self.vars[length], end, self.literal([">", length, 0]), ""
        )

    def post(self, claim: Expr) -> None:
        op, *args = claim
        if op == "==" and isinstance(args[1], list):
            self.define(*args)
        elif op in COMPARISONS or op == "in":
            self.cp.add_linear_expression_in_domain(*self.membership(claim))
        elif op in ("and", "or"):
            (self.cp.add_bool_and if op == "and" else self.cp.add_bool_or)([self.literal(arg) for arg in args])
        elif op == "all_different":
            self.cp.add_all_different([self.linear(item) for item in args[0]])
        elif op == "table":
            self.cp.add_allowed_assignments([self.linear(item) for item in args[0]], args[1])
        elif op == "no_overlap":
            self.cp.add_no_overlap([self.interval(*task) for task in args[0] if task[1] != 0])
        elif op == "cumulative":
            spans = [self.interval(*task[:2]) for task in args[0]]
            self.cp.add_cumulative(spans, [self.linear(task[2]) for task in args[0]], self.linear(args[1]))
        else:
            after, first = args
            places = range(len(after))
            self.cp.add_circuit(
                [(i, j, self.literal(["==", after[i], j + first])) for i in places for j in places if i != j]
            )
            for i in places:
                self.cp.add_linear_expression_in_domain(
                    self.linear(after[i]), Domain.from_values([j + first for j in places if j != i])
                )


def negated(literal: Any) -> Any:
    return not literal if isinstance(literal, bool) else ~literal


def solve(model: Model, seconds: float) -> Answer:
    built, solver = Builder(model), cp.CpSolver()
    if model.goal != "satisfy":
        getattr(built.cp, model.goal)(built.linear(model.objective))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, seconds
    outcome = solver.solve(built.cp)
    assert outcome != cp.MODEL_INVALID, built.cp.validate()
    status = {cp.OPTIMAL: "optimal", cp.FEASIBLE: "feasible", cp.INFEASIBLE: "infeasible"}.get(outcome, "unknown")
    answer: Answer = {"status": status, "ms": solver.wall_time * 1000}
    if status in ("optimal", "feasible"):
        answer["cost"] = model.cost({name: solver.value(var) for name, var in built.vars.items()})
    return answer
