"""The fuzz kind `numbers`: equations, remainders, squares and integer programs that come and go.

With a small `--first-turn`, branch and bound solves the equations and makes its cuts. The side search starts on
problems this small only in a debug build.
"""

import random

from scenario import Expr, Step, value

MOST_POINTS = 3000


class Numbers:
    """Most constraints hold at one of two hidden points, so that several equations can hold together."""

    def __init__(self, seed: int) -> None:
        rng = self.rng = random.Random(f"numbers{seed}")
        self.domains: dict[str, range] = {}
        points, size = 1, rng.choice([rng.randint(65, 90), rng.randint(65, 700), 6])
        while points * size <= MOST_POINTS:
            low = rng.choice([0, 0, 1, -size // 2, 1000])
            self.domains[f"x{len(self.domains)}"] = range(low, low + size)
            points, size = points * size, rng.choice([2, 3, 4, 4, 7]) if self.domains["x0"][65:] else rng.randint(2, 7)
        self.names = list(self.domains)
        self.points = [{name: rng.choice(domain) for name, domain in self.domains.items()} for _ in range(2)]

    def weighted(self) -> Expr:
        rng, heaviest = self.rng, self.rng.choice([3, 9, 50, 2000])
        names = rng.sample(self.names, rng.randint(min(2, len(self.names)), len(self.names)))
        return ["+", *(["*", rng.randint(-heaviest // 2, heaviest), name] for name in names)]

    def product(self) -> Expr:
        rng, name = self.rng, self.rng.choice(self.names)
        root = ["-", name, rng.choice([0, rng.choice(self.domains[name]), rng.choice(self.names)])]
        others = [root, root, ["*", rng.randint(-3, 3), root], ["-", 5, root], ["+", root, 1], rng.choice(self.names)]
        return ["*", root, rng.choice(others)]

    def term(self) -> Expr:
        rng = self.rng
        match rng.choice(["sum", "sum", "sum", "%", "%", "/", "products"]):
            case "sum":
                return self.weighted()
            case "products":
                return ["+", *(self.product() for _ in range(rng.randint(1, 3)))]
            case op:
                return [op, rng.choice([self.names[0], self.weighted()]), rng.choice([4, 6, 7, 9, 10, 15, -12])]

    def condition(self) -> Expr:
        rng, term = self.rng, self.term()
        target = value(term, self.points[rng.random() < 0.2]) + rng.choice([0] * 8 + [1, -2])
        match rng.choice(["==", "==", "==", "==", "<=", ">=", "!=", "band", "or"]):
            case "band":
                return ["and", [">=", term, target], ["<=", term, target + rng.randint(1, 4)]]
            case "or":
                return ["or", ["==", term, target], self.condition()]
            case op:
                return [op, term, target]

    def addition(self, name: str) -> Step:
        rng = self.rng
        if rng.random() < 0.5:
            return {"add": name, "expr": self.condition()}
        wish = {"add": name, "pref": rng.randint(1, 2), "weight": rng.choice([1, 1, 3])}
        return wish | ({"minimize": self.term()} if rng.random() < 0.4 else {"expr": self.condition()})

    def scenario(self, explain: bool, search: str = "learning") -> list[Step]:
        rng = self.rng
        steps: list[Step] = [{"var": name, "min": it[0], "max": it[-1]} for name, it in self.domains.items()]
        live: dict[str, Step] = {}
        if rng.random() < 0.6:
            cost = ["+", self.weighted(), *(self.product() for _ in range(rng.choice([0, 0, 2])))]
            steps.append({"add": "cost", "pref": 1, "weight": 1, "minimize": cost})
        has_cost = "add" in steps[-1]
        for number in range(rng.randint(8, 20)):
            if rng.random() < len(live) / 8:
                steps.append({"remove": rng.choice(list(live))})
                del live[steps[-1]["remove"]]
            else:
                live[f"c{number}"] = self.addition(f"c{number}")
                steps.append(live[f"c{number}"])
            if rng.random() < 0.6:
                why = explain and not has_cost and not any("minimize" in step for step in live.values())
                steps.append({"solve": {"comparator": "weighted", "explain": why, "search": search}})
        return steps
