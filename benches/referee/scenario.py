"""The scenario format and the meaning of its expressions (see README.md)."""

import json
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Expr = Any
Step = dict[str, Any]
Answer = dict[str, Any]

COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
CONDITIONS = {*COMPARISONS, "and", "or", "not", "in", "all_different", "table", "no_overlap", "cumulative"}


class Undefined(Exception):
    """A division by zero or an index out of range."""


def write(steps: Iterable[Step], path: Path) -> None:
    path.write_text("".join(json.dumps(step, separators=(",", ":")) + "\n" for step in steps))


def read(path: Path) -> list[Step]:
    return [json.loads(line) for line in path.read_text().splitlines() if line.strip()]


def value(expr: Expr, env: Mapping[str, int]) -> int:
    if isinstance(expr, int):
        return expr
    if isinstance(expr, str):
        return env[expr]
    op, *args = expr
    if op in CONDITIONS:
        return int(holds(expr, env))
    if op == "if":
        return value(args[1] if holds(args[0], env) else args[2], env)
    if op == "element":
        items, index = [value(item, env) for item in args[0]], value(args[1], env)
        if not 0 <= index < len(items):
            raise Undefined
        return items[index]
    numbers = [value(arg, env) for arg in args]
    if op == "+":
        return sum(numbers)
    if op in ("min", "max"):
        return min(numbers) if op == "min" else max(numbers)
    if op == "abs":
        return abs(numbers[0])
    a, b = numbers
    if op in ("-", "*"):
        return a - b if op == "-" else a * b
    if b == 0:
        raise Undefined
    quotient = abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)
    return {"/": quotient, "%": a - b * quotient}[op]


def holds(expr: Expr, env: Mapping[str, int]) -> bool:
    """An undefined term makes the nearest condition around it false."""
    op, *args = expr
    if op == "and":
        return all(holds(arg, env) for arg in args)
    if op == "or":
        return any(holds(arg, env) for arg in args)
    if op == "not":
        return not holds(args[0], env)
    try:
        if op in COMPARISONS:
            return COMPARISONS[op](value(args[0], env), value(args[1], env))
        if op == "in":
            return value(args[0], env) in args[1]
        if op == "all_different":
            return len({value(item, env) for item in args[0]}) == len(args[0])
        if op == "table":
            return [value(item, env) for item in args[0]] in args[1]
        tasks, capacity = resource(expr)
        spans, most = [[value(part, env) for part in task] for task in tasks], value(capacity, env)
        return all(sum(d for s, n, d in spans if s <= t < s + n) <= most for t, _, _ in spans)
    except Undefined:
        return False


def resource(expr: Expr) -> tuple[list[list[Expr]], Expr]:
    """`no_overlap` and `cumulative` alike, as (start, length, demand) tasks and a capacity."""
    if expr[0] == "no_overlap":
        return [[start, length, 1] for start, length in expr[1]], 1
    return expr[1], expr[2]


def scope(expr: Expr) -> list[str]:
    """The variables of an expression, in order of first appearance."""

    def names(node: Expr) -> Iterator[str]:
        if isinstance(node, str):
            yield node
        elif isinstance(node, list):
            op, *args = node
            if op in ("all_different", "table", "element"):
                args = args[0] + (args[1:] if op == "element" else [])
            elif op in ("no_overlap", "cumulative"):
                args = [part for task in args[0] for part in task] + args[1:]
            elif op == "in":
                args = args[:1]
            for arg in args:
                yield from names(arg)

    return list(dict.fromkeys(names(expr)))


@dataclass
class Problem:
    """The variables and the constraints (oldest first) at one point of a scenario."""

    domains: dict[str, Sequence[int]] = field(default_factory=dict)
    constraints: dict[str, Step] = field(default_factory=dict)

    def required(self) -> list[Step]:
        return [c for c in self.constraints.values() if "pref" not in c]

    def wishes(self) -> list[Step]:
        """Preferences and objectives, strongest first, then oldest first."""
        return sorted((c for c in self.constraints.values() if "pref" in c), key=lambda c: c["pref"])

    def cost(self, comparator: str, env: Mapping[str, int]) -> list[int]:
        return self.rank(comparator, [penalty(c, env) for c in self.wishes()])

    def rank(self, comparator: str, penalties: list[int]) -> list[int]:
        """What the comparator minimises, lexicographically, given each wish's penalty."""
        if comparator == "ordered":
            return penalties
        levels: dict[int, int] = {}
        for wish, amount in zip(self.wishes(), penalties):
            levels[wish["pref"]] = levels.get(wish["pref"], 0) + wish.get("weight", 1) * amount
        return list(levels.values())


def penalty(wish: Step, env: Mapping[str, int]) -> int:
    return value(wish["minimize"], env) if "minimize" in wish else int(not holds(wish["expr"], env))


def questions(steps: Iterable[Step]) -> Iterator[tuple[Problem, Step]]:
    """Each `solve` or `propagate` step, with the problem as it then stands."""
    problem = Problem()
    for step in steps:
        if "var" in step:
            problem.domains[step["var"]] = step.get("values") or range(step["min"], step["max"] + 1)
        elif "add" in step:
            problem.constraints[step["add"]] = step
        elif "remove" in step:
            del problem.constraints[step["remove"]]
        else:
            yield problem, step
