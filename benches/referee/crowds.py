"""Random scenarios in which more is asked of some variables than their values can give."""

import itertools
import random

from scenario import Expr, Step


class Crowds:
    """Small enough for exhaustive search. With `--first-turn 1`, the search counts from its first conflicts on."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(f"crowds{seed}")
        count, self.size = self.rng.choice([(4, 3), (5, 3), (6, 3), (7, 3), (5, 4), (5, 4), (4, 5)])
        self.names = [f"x{i}" for i in range(count)]
        self.steps: list[Step] = [{"var": name, "min": 0, "max": self.size - 1} for name in self.names]
        self.live: list[str] = []

    def some(self) -> list[str]:
        return self.rng.sample(self.names, self.rng.randint(3, len(self.names)))

    def clique(self) -> list[Expr]:
        """Pairs that differ, or that differ unless they are 0, or some of them in one `all_different`."""
        some, form = self.some(), self.rng.random()
        pairs = list(itertools.combinations(some, 2))
        if form < 0.3:
            return [["or", ["!=", x, y], ["==", x, 0]] for x, y in pairs]
        if form < 0.5:
            return [["all_different", some[:3]], *(["!=", x, y] for x, y in pairs if y not in some[:3])]
        return [["!=", x, y] for x, y in pairs]

    def clashes(self) -> list[Expr]:
        """Pairs of values that exclude each other. The value 0 goes with any."""
        rows = list(itertools.product(range(self.size), repeat=2))
        return [
            ["table", [x, y], [[a, b] for a, b in rows if a * b == 0 or self.rng.random() < 0.15]]
            for x, y in itertools.combinations(self.some(), 2)
        ]

    def limits(self) -> list[Expr]:
        compare = self.rng.choice(["<=", "<=", ">="])
        counts = [["+", *(["==", x, value] for x in self.names)] for value in range(1, self.size)]
        return [[compare, count, self.rng.randint(1, 2)] for count in counts]

    def total(self) -> list[Expr]:
        """A sum of distinct values, near the least or the most that it can be."""
        some = self.some()[: self.size]
        weights = sorted((self.rng.choice([1, 1, 2, 3]) for _ in some), reverse=True)
        least = sum(weight * value for value, weight in enumerate(weights)) + self.rng.randint(-1, 1)
        terms = ["+", *(["*", weight, x] for weight, x in zip(weights, some))]
        bound = self.rng.choice([["<=", terms, least], [">=", terms, sum(weights) * (self.size - 1) - least]])
        return [["all_different", some], bound]

    def values(self) -> list[Expr]:
        if self.rng.random() < 0.6:
            return [["!=", x, 0] for x in self.some()]
        return [["in", x, self.rng.sample(range(self.size), self.rng.randint(1, self.size - 1))] for x in self.some()]

    def add(self) -> None:
        rng = self.rng
        kind = rng.choice([self.clique, self.clique, self.clashes, self.limits, self.total, self.values, self.values])
        level = rng.choice([0, 1, 1, 2] if kind == self.values else [0, 0, 0, 1, 2])
        weights = rng.choice([[1], [2, 3], [1, 2, 7]])
        for expr in kind():
            self.live.append(f"c{len(self.steps)}")
            wish = {"pref": level, "weight": rng.choice(weights)} if level and rng.random() < 0.9 else {}
            self.steps.append({"add": self.live[-1], "expr": expr} | wish)

    def scenario(self, explain: bool, search: str = "learning") -> list[Step]:
        rng = self.rng
        self.add()
        for _ in range(rng.randint(6, 12)):
            if len(self.live) < 8 or len(self.live) < 25 and rng.random() < 0.4:
                self.add()
            else:
                for _ in range(rng.choice([1, 1, 1, 2, 6])):
                    self.steps.append({"remove": self.live.pop(rng.randrange(len(self.live)))})
            comparator = rng.choice(["weighted"] * 7 + ["ordered"])
            self.steps.append({"solve": {"comparator": comparator, "explain": explain, "search": search}})
        return self.steps
