"""Times the Python module beside the hand-written way. `benchmark.py python` runs this."""

import gc
import random
import time
from collections.abc import Callable
from itertools import combinations, permutations
from statistics import median
from typing import Any

from pysat.card import ITotalizer  # type: ignore[import-untyped]
from pysat.solvers import Cadical195  # type: ignore[import-untyped]

from benchmarks.measure import Rows, table
from problems import orders
from problems.encodings import elimination, triple_loop
from transpre import Relation, Solver, encode

Clauses = list[list[int]]
Job = Callable[[], object]


def seconds(job: Job) -> float:
    gc.collect()
    start = time.perf_counter()
    result = job()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def row(name: str, ours: Job, baseline: str, theirs: Job, scale: int = 1) -> list[str]:
    """The two take turns. `scale` says how often the baseline would have to do its job."""
    times = [(seconds(ours), scale * seconds(theirs)) for _ in range(3)]
    mine, other = (median(column) for column in zip(*times, strict=True))
    return [name, f"{mine:.2f}", baseline, f"{other:.2f}", f"{mine / other:.2g}"]


def all_pairs(count: int) -> list[list[int]]:
    """The literal of each element's coming before each other."""
    before = [[0] * count for _ in range(count)]
    for number, (a, b) in enumerate(combinations(range(count), 2), 1):
        before[a][b], before[b][a] = number, -number
    return before


def total_order(before: list[list[int]]) -> Relation:
    relation = Relation("total-order")
    for a, b in combinations(range(len(before)), 2):
        relation.add(a, b, before[a][b])
    return relation


def by_hand(before: list[list[int]]) -> Clauses:
    return list(triple_loop("total-order", len(before), lambda a, b: before[a][b]))


def loaded(solver: Any, clauses: Clauses) -> Any:
    for clause in clauses:
        solver.add_clause(clause)
    return solver


def loading() -> Rows:
    rng = random.Random(0)
    clauses = [[rng.randint(1, 300_000) * rng.choice((1, -1)) for _ in "abc"] for _ in range(10**6)]
    yield row(
        "`add_clause`, a million times",
        lambda: loaded(Solver(), clauses),
        "PySAT's CaDiCaL",
        lambda: loaded(Cadical195(), clauses),
    )
    clauses, before = [], all_pairs(200)
    yield row(
        "`encode`, a total order of 200",
        lambda: encode(total_order(before)),
        "a triple loop",
        lambda: by_hand(before),
    )


class Treewidth:
    """Samer and Veith's encoding, on a random subgraph of a graph of width 8."""

    def __init__(self, count: int, seed: int) -> None:
        rng, cliques, edges = random.Random(seed), [list(range(8))], []
        for vertex in range(8, count):
            clique = rng.choice(cliques)
            edges += [(vertex, it) for it in clique if rng.random() < 0.5]
            cliques.append([*rng.sample(clique, 7), vertex])
        self.before = before = all_pairs(count)
        arc = {pair: it for it, pair in enumerate(permutations(range(count), 2), count**2)}
        self.clauses = list(elimination(count, edges, lambda a, b: before[a][b], arc))
        self.degrees, top = [], 2 * count**2
        for a in range(count):
            counter = ITotalizer([arc[a, b] for b in range(count) if b != a], 16, top)
            self.clauses += counter.cnf.clauses
            self.degrees.append(counter.rhs)
            top = counter.top_id

    def ours(self) -> Solver:
        return Solver(bootstrap_with=self.clauses, relations=[total_order(self.before)])

    def by_hand(self) -> Any:
        return Cadical195(self.clauses + by_hand(self.before))

    def width(self, solver: Callable[[], Any]) -> int:
        bound = 16
        while solver().solve([-degree[bound] for degree in self.degrees]):
            bound -= 1
        return bound + 1


def tightening() -> Rows:
    graphs = [Treewidth(40, seed) for seed in range(5)]

    def on_one(make: Callable[[Treewidth], Any]) -> list[int]:
        return [it.width(([make(it)] * 20).pop) for it in graphs]

    def ours() -> list[int]:
        return on_one(Treewidth.ours)

    if ours() != on_one(Treewidth.by_hand):
        raise SystemExit("the widths differ")
    name = "treewidth of 5 graphs, bound by bound"
    yield row(name, ours, "a new solver each time", lambda: [it.width(it.ours) for it in graphs])
    yield row(name, ours, "a triple loop and CaDiCaL", lambda: on_one(Treewidth.by_hand))


def asking() -> Rows:
    formula, arcs = orders.history(3000), Relation("acyclic")
    for a, b, literal in formula.annotations():
        arcs.add(a, b, literal)

    def fresh() -> Solver:
        solver = Solver(bootstrap_with=formula.clauses, relations=[arcs])
        solver.solve()
        return solver

    def calls() -> None:
        rng, solver = random.Random(0), fresh()
        for _ in range(10_000):
            solver.solve([rng.randint(2, formula.variables)])

    def rounds() -> None:
        rng, solver = random.Random(0), fresh()
        for variable in range(formula.variables + 1, formula.variables + 3001, 3):
            for literal in range(variable, variable + 3):
                solver.relate(arcs, rng.randrange(3100), rng.randrange(3100), literal)
            solver.solve([variable])

    anew = "a new solver each time"
    yield row("10,000 calls on `history 3000`", calls, anew, fresh, 10_000)
    yield row("1,000 rounds of three more pairs on it", rounds, anew, fresh, 1000)


if __name__ == "__main__":
    rows = (it for part in (loading, tightening, asking) for it in part())
    table("Python", ["job", "seconds", "compared with", "its seconds", "ratio"], rows)
