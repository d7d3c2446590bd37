"""Seeded random scenarios."""

import random

from scenario import COMPARISONS, Expr, Step

KINDS = ("basic", "full", "arcs", "numbers", "crowds")


class Generator:
    """Scenarios small enough for exhaustive search."""

    def __init__(self, kind: str, seed: int) -> None:
        self.kind = kind
        self.rng = random.Random(f"{kind}{seed}")
        self.names: list[str] = []
        self.bounds: dict[str, tuple[int, int]] = {}

    def variable(self) -> Step:
        rng = self.rng
        self.names.append(f"x{len(self.names)}")
        if rng.random() < 0.3:
            values = sorted(rng.sample(range(-3, 7), rng.randint(1, 4)))
            self.bounds[self.names[-1]] = values[0], values[-1]
            return {"var": self.names[-1], "values": values}
        low = rng.choice([0, 0, 0, 1, -2])
        self.bounds[self.names[-1]] = low, low + rng.randint(1, 3)
        return {"var": self.names[-1], "min": low, "max": self.bounds[self.names[-1]][1]}

    def lookup(self) -> Expr:
        """An `element` whose index, on one or two variables, is always in range."""
        rng, size = self.rng, 1
        index: list[Expr] = ["+"]
        for name in rng.sample(self.names, rng.randint(1, 2)):
            low, high = self.bounds[name]
            index.append(["*", size, ["-", name, low]])
            size *= high - low + 1
        is_listed = rng.random() < 0.6
        return ["element", [rng.randint(-2, 4) if is_listed else self.term(0) for _ in range(size)], index]

    def leaves(self, most: int) -> list[Expr]:
        return [self.term(0) for _ in range(self.rng.randint(0, most))]

    def term(self, depth: int, total: bool = False) -> Expr:
        """An integer expression; `total` keeps out what can be undefined."""
        rng = self.rng
        if depth == 0 or rng.random() < 0.3:
            return rng.choice(self.names) if rng.random() < 0.8 else rng.randint(-2, 4)
        ops = ["+", "-", "scale", "abs", "count"]
        if self.kind == "full":
            ops += ["*", "min", "max", "if", "lookup"] + ([] if total else ["/", "%", "element"])
        op = rng.choice(ops)
        if op == "lookup":
            return self.lookup()
        if op == "if":
            return [op, self.condition(0), self.term(1, total), self.term(depth - 1, total)]
        a, b = self.term(depth - 1, total), self.term(depth - 1, total)
        match op:
            case "+":
                return [op, *self.leaves(3)] if rng.random() < 0.5 else [op, a, b]
            case "scale":
                return ["*", rng.randint(-3, 3), a]
            case "abs":
                return [op, ["-", a, b]]
            case "count":
                return ["+", *(self.condition(0) for _ in range(rng.randint(1, 4)))]
            case "element":
                return [op, self.leaves(3) + [b] * rng.randint(0, 1), a]
        return [op, a, b]

    def table(self, items: list[Expr]) -> Expr:
        rows = self.rng.randint(0, 4 ** len(items))
        return ["table", items, [[self.rng.randint(-1, 3) for _ in items] for _ in range(rows)]]

    def condition(self, depth: int) -> Expr:
        rng = self.rng
        ops = ["compare"] * 5 + ["and", "or", "or", "not", "in", "all_different", "table"]
        op = rng.choice(ops + ["no_overlap", "cumulative"] * (self.kind == "full")) if depth else "compare"
        match op:
            case "compare":
                return [rng.choice(list(COMPARISONS)), self.term(depth), self.term(max(depth - 1, 0))]
            case "not":
                return [op, self.condition(depth - 1)]
            case "in":
                return [op, self.term(depth - 1), rng.sample(range(-2, 5), rng.randint(0, 4))]
            case "all_different":
                return [op, [self.term(rng.randint(0, 1)) for _ in range(rng.randint(0, 4))]]
            case "table":
                return self.table([self.term(0) for _ in range(rng.randint(1, 3))])
            case "no_overlap":
                return [op, [[start, rng.randint(0, 2)] for start in self.leaves(4)]]
            case "cumulative":
                return [op, [[s, rng.randint(0, 3), rng.randint(0, 3)] for s in self.leaves(4)], rng.randint(0, 4)]
        return [op, *(self.condition(depth - 1) for _ in range(rng.randint(0, 3)))]

    def arc(self) -> Expr:
        """A constraint on which `propagate` promises arc consistency."""
        rng = self.rng
        x, y, *_ = some = rng.sample(self.names, rng.randint(2, 3))
        compare = rng.choice(list(COMPARISONS))
        return rng.choice(
            [
                [compare, x, rng.randint(0, 3)],
                [compare, x, ["+", y, rng.randint(-1, 1)]],
                [compare, ["abs", ["-", x, y]], rng.randint(0, 2)],
                ["all_different", some],
                self.table(some),
            ]
        )

    def addition(self, name: str) -> Step:
        rng = self.rng
        step: Step = {"add": name}
        if rng.random() < 0.8:
            step |= {"pref": rng.randint(1, 3), "weight": rng.choice([1, 1, 1, 2, 5])}
            if self.kind == "full" and rng.random() < 0.1:
                return step | {"minimize": self.term(2, total=True)}
        return step | {"expr": self.arc() if self.kind == "arcs" else self.condition(rng.randint(0, 2))}

    def scenario(self, explain: bool, search: str = "learning") -> list[Step]:
        rng = self.rng
        steps = [self.variable() for _ in range(rng.randint(3, 4))]
        live: dict[str, Step] = {}
        for number in range(rng.randint(10, 40)):
            if len(self.names) < 5 and rng.random() < 0.03:
                steps.append(self.variable())
            if live and rng.random() < 0.3:
                required = [name for name, step in live.items() if "pref" not in step]
                steps.append({"remove": rng.choice(required if required and rng.random() < 0.5 else list(live))})
                del live[steps[-1]["remove"]]
            else:
                live[f"c{number}"] = self.addition(f"c{number}")
                steps.append(live[f"c{number}"])
            if rng.random() < 0.5:
                options: Step = {"explain": explain and not any("minimize" in step for step in live.values())}
                if self.kind == "arcs" and rng.random() < 0.75:
                    steps.append({"propagate": options})
                else:
                    steps.append(
                        {"solve": options | {"comparator": rng.choice(["weighted", "ordered"]), "search": search}}
                    )
        return steps


def stress(seed: int) -> list[Step]:
    """Too big for exhaustive search, hard enough to learn from, and with required constraints coming and going."""
    rng = random.Random(f"stress{seed}")
    names = [f"x{i}" for i in range(rng.randint(14, 22))]
    steps: list[Step] = [{"var": name, "min": 0, "max": 5} for name in names]
    live: list[str] = []

    def add() -> None:
        x, y, z, w = some = rng.sample(names, 4)
        expr = rng.choice(
            [
                ["all_different", some],
                [">", ["abs", ["-", x, y]], rng.randint(0, 1)],
                ["table", [x, y], [[a, b] for a in range(6) for b in range(6) if rng.random() < 0.6]],
                [rng.choice(["<=", ">=", "!="]), ["+", x, ["*", 2, y], z], ["+", w, rng.randint(5, 10)]],
                ["or", ["<", x, y], ["==", z, rng.randrange(6)]],
                ["no_overlap", [[x, 2], [y, 1], [z, rng.randint(1, 2)]]],
                ["cumulative", [[start, rng.randint(1, 3), rng.randint(1, 2)] for start in some], 3],
                ["<=", ["element", [x, y, z, 2, 4, 0], w], rng.randint(1, 3)],
            ]
        )
        live.append(f"c{len(steps)}")
        wish = {"pref": rng.randint(1, 3), "weight": rng.choice([1, 1, 3, 10])} if rng.random() < 0.55 else {}
        steps.append({"add": live[-1], "expr": expr} | wish)

    for _ in range(int(len(names) * rng.uniform(2.5, 4.5))):
        add()
    for _ in range(20):
        for _ in range(rng.randint(0, 3)):
            steps.append({"remove": live.pop(rng.randrange(len(live)))})
        for _ in range(rng.randint(0, 3)):
            add()
        steps.append({"solve": {"comparator": rng.choice(["weighted", "weighted", "ordered"]), "seconds": 20}})
    return steps
