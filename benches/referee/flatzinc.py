"""Reads FlatZinc into the referee's expressions (see README.md), plus `circuit`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenario import Expr, holds, value

UNBOUNDED = range(-(10**9), 10**9 + 1)
RELATIONS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<"}
ARITHMETIC = {"int_times": "*", "int_div": "/", "int_mod": "%", "int_plus": "+", "int_min": "min", "int_max": "max"}
TOKEN = re.compile(r"-?\d+\.\.-?\d+|[\w-]+|[\[\]{}]")


class Unsupported(Exception):
    """Floats, set variables, or a constraint outside the integer core."""


@dataclass
class Rule:
    """`claim` must hold. If `defines` is set, the claim is `["==", defines, term]`."""

    claim: Expr
    defines: str | None = None


@dataclass
class Model:
    domains: dict[str, Sequence[int]] = field(default_factory=dict)
    booleans: set[str] = field(default_factory=set)
    rules: list[Rule] = field(default_factory=list)
    goal: str = "satisfy"
    objective: Expr = 0

    def cost(self, env: dict[str, int]) -> int:
        """Lower is better. Raises `ValueError` if the values are no solution."""
        for name, domain in self.domains.items():
            if env[name] not in domain:
                raise ValueError(f"{name} = {env[name]} is outside its domain")
        for rule in self.rules:
            if not met(rule.claim, env):
                raise ValueError(f"broken: {str(rule.claim)[:200]}")
        return value(self.objective, env) * (-1 if self.goal == "maximize" else 1)


def met(claim: Expr, env: dict[str, int]) -> bool:
    op, *args = claim
    if op == "circuit":
        after, seen, at = [value(item, env) - args[1] for item in args[0]], set(), 0
        while at not in seen and 0 <= at < len(after):
            seen.add(at)
            at = after[at]
        return at == 0 and len(seen) == len(after)
    return holds(claim, env)


def arguments(text: str, known: dict[str, Any]) -> list[Any]:
    stack: list[list[Any]] = [[]]
    for token in TOKEN.findall(text):
        if token in "[{":
            stack.append([])
        elif token in "]}":
            inner = stack.pop()
            stack[-1].append(inner)
        elif ".." in token:
            low, high = token.split("..")
            stack[-1].append(range(int(low), int(high) + 1))
        else:
            stack[-1].append(int(token) if token[0] in "-0123456789" else known.get(token, token))
    return stack[0]


def true(item: Expr) -> Expr:
    return ["==", item, 1]


def false(item: Expr) -> Expr:
    return ["==", item, 0]


def weighted(factors: list[int], items: list[Expr]) -> Expr:
    return ["+", *(item if k == 1 else ["*", k, item] for k, item in zip(factors, items))]


def condition(name: str, a: list[Any]) -> Expr:
    kind, _, relation = name.rpartition("_")
    if kind in ("int", "bool") and relation in RELATIONS:
        return [RELATIONS[relation], *a]
    if kind in ("int_lin", "bool_lin"):
        return [RELATIONS[relation], weighted(a[0], a[1]), a[2]]
    match name:
        case "set_in" if isinstance(a[1], range):
            return ["and", [">=", a[0], a[1].start], ["<", a[0], a[1].stop]]
        case "set_in":
            return ["in", *a]
        case "bool_clause":
            return ["or", *map(true, a[0]), *map(false, a[1])]
        case "fzn_all_different_int":
            return ["all_different", a[0]]
        case "flat_table":
            return ["table", a[0], [a[1][i : i + len(a[0])] for i in range(0, len(a[1]), len(a[0]))]]
        case "fzn_disjunctive":
            return ["no_overlap", [list(task) for task in zip(*a)]]
        case "fzn_cumulative":
            return ["cumulative", [list(task) for task in zip(*a[:3])], a[3]]
        case "flat_circuit":
            return ["circuit", *a]
        case "array_bool_xor":
            return ["==", ["%", ["+", *a[0]], 2], 1]
    raise Unsupported(name)


def function(name: str, a: list[Any], defined: str | None) -> tuple[Expr, Expr] | None:
    """The result and the term of a constraint that computes one of its arguments."""
    if name.endswith("_reif"):
        return a[-1], condition(name[:-5], a[:-1])
    if name in ARITHMETIC:
        return a[2], [ARITHMETIC[name], a[0], a[1]]
    if name.endswith("_element"):
        return a[2], ["element", a[1], ["-", a[0], 1]]
    if name == "int_lin_eq" and a[1].count(defined) == 1 and abs(sign := a[0][a[1].index(defined)]) == 1:
        others = [(-k * sign, item) for k, item in zip(a[0], a[1]) if item != defined]
        return defined, [*weighted([k for k, _ in others], [item for _, item in others]), a[2] * sign]
    match name:
        case "bool2int":
            return a[1], a[0]
        case "int_abs":
            return a[1], ["abs", a[0]]
        case "int_pow" | "int_pow_fixed" if a[1] == 2:
            return a[2], ["*", a[0], a[0]]
        case "bool_not":
            return a[1], false(a[0])
        case "bool_xor":
            return (a[2] if len(a) == 3 else 1), ["!=", a[0], a[1]]
        case "array_bool_and" | "array_bool_or":
            return a[1], [name[11:], *map(true, a[0])]
        case "bool_and" | "bool_or":
            return a[2], [name[5:], *map(true, a[:2])]
        case "array_int_maximum" | "array_int_minimum":
            return a[0], [name[10:13], *a[1]]
    return None


def read(path: Path) -> Model:
    model = Model()
    known: dict[str, Any] = {"true": 1, "false": 0}
    for line in path.read_text().splitlines():
        if found := re.match(r"constraint (\w+)\((.*?)\)(?= *::|;)", line):
            defined = (re.findall(r"defines_var\((\w+)\)", line) or [None])[0]
            name, args = found[1], arguments(found[2], known)
            if computed := function(name, args, defined):
                result, term = computed
                is_truth = (
                    result == 1 and name.startswith(("array_bool_", "bool_xor")) and not name.endswith("_element")
                )
                model.rules.append(
                    Rule(term if is_truth else ["==", result, term], defined if result == defined else None)
                )
            else:
                model.rules.append(Rule(condition(name, args)))
        elif found := re.match(r"var (.*?): *(\w+).*?(?:= *([\w-]+))?;", line):
            if "float" in found[1] or "set of" in found[1] or re.search(r"\d\.\d", found[1]):
                raise Unsupported(found[1])
            named = {"bool": range(2), "int": UNBOUNDED}
            model.domains[found[2]] = named.get(found[1]) or arguments(found[1], known)[0]
            if found[1] == "bool":
                model.booleans.add(found[2])
            if found[3]:
                model.rules.append(Rule(["==", found[2], *arguments(found[3], known)]))
        elif found := re.match(r"solve.*\b(satisfy|minimize|maximize) *([\w-]*);", line):
            model.goal, model.objective = found[1], (arguments(found[2], known) or [0])[0]
        elif found := re.match(r"(?!predicate|%)[^:]*: *(\w+).* = (.*);", line):
            known[found[1]] = arguments(found[2], known)[0]
    return model
