"""Small problems of the kinds for which people write a triple loop, for `benchmark.py loops`.

With the arguments `KIND SEED WAY` it solves one problem, and prints its verdict and the processor's
seconds, building included. WAY is `hand` for a triple loop and CaDiCaL, `import` for that loop and
our solver, `solver` for a relation in its place, or `encode` for our clauses and CaDiCaL. Without
arguments it lists the kinds.
"""

import random
import sys
import time
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Literal

from pysat.card import CardEnc  # type: ignore[import-untyped]
from pysat.formula import IDPool  # type: ignore[import-untyped]
from pysat.solvers import Cadical195  # type: ignore[import-untyped]

from problems.encodings import elimination, three_pages, triple_loop
from transpre import Relation, Solver, encode

Kind = Literal["equality", "total-order"]
Matrix = dict[tuple[int, int], int]


def lookup(matrix: Matrix) -> Callable[[int, int], int]:
    return lambda a, b: matrix[a, b]


class Problem:
    def __init__(self) -> None:
        self.pool = IDPool()
        self.clauses: list[list[int]] = []
        self.relations: list[tuple[Kind, int, Matrix]] = []

    def relation(self, kind: Kind, count: int) -> Matrix:
        """A literal for each pair of so many elements, both ways round."""
        matrix: Matrix = {}
        for a, b in combinations(range(count), 2):
            matrix[a, b] = self.pool.id()
            matrix[b, a] = matrix[a, b] if kind == "equality" else -matrix[a, b]
        self.relations.append((kind, count, matrix))
        return matrix

    def at_most(self, literals: list[int], bound: int) -> None:
        self.clauses += CardEnc.atmost(literals, bound, vpool=self.pool).clauses

    def by_hand(self) -> Iterator[list[int]]:
        for kind, count, matrix in self.relations:
            yield from triple_loop(kind, count, lookup(matrix))

    def solve(self, way: str) -> bool:
        if way in ("hand", "import"):
            solver = Cadical195 if way == "hand" else Solver
            return bool(solver([*self.by_hand(), *self.clauses]).solve())
        relations = [
            Relation(kind, ((a, b, matrix[a, b]) for a, b in combinations(range(count), 2)))
            for kind, count, matrix in self.relations
        ]
        if way == "solver":
            return bool(Solver(bootstrap_with=self.clauses, relations=relations).solve())
        added = [clause for relation in relations for clause in encode(relation, vpool=self.pool)]
        return bool(Cadical195(added + self.clauses).solve())


def random_graph(rng: random.Random, count: int, edges: int) -> list[tuple[int, int]]:
    return rng.sample(list(combinations(range(count), 2)), edges)


def colouring(problem: Problem, rng: random.Random) -> None:
    """Can a dense graph have seven colours? Each class is counted at its first vertex."""
    count = 38
    same = problem.relation("equality", count)
    problem.clauses += [[-same[edge]] for edge in random_graph(rng, count, 370)]
    is_first = [problem.pool.id() for _ in range(count)]
    for vertex in range(count):
        problem.clauses.append(
            [is_first[vertex], *(same[other, vertex] for other in range(vertex))]
        )
    problem.at_most(is_first, 7)


def books(problem: Problem, rng: random.Random) -> None:
    """Can a sparse graph be drawn on three pages of a book, with no crossing on any?"""
    count = 24
    before, edges = problem.relation("total-order", count), random_graph(rng, count, 52)
    problem.clauses += three_pages(edges, lookup(before), problem.pool.id)


def treewidth(problem: Problem, rng: random.Random) -> None:
    """Has a graph a treewidth of at most six? The encoding is Samer and Veith's."""
    count = 22
    before = problem.relation("total-order", count)
    arc = {pair: problem.pool.id() for pair in before}
    problem.clauses += elimination(count, random_graph(rng, count, 58), lookup(before), arc)
    for a in range(count):
        problem.at_most([arc[a, b] for b in range(count) if b != a], 6)


def betweenness(problem: Problem, rng: random.Random) -> None:
    """Opatrny's: an order in which the middle one of each triple lies between the others."""
    count = 90
    before = problem.relation("total-order", count)
    for _ in range(135):
        a, b, c = rng.sample(range(count), 3)
        problem.clauses += [[-before[a, b], before[b, c]], [before[a, b], -before[b, c]]]


def dimension(problem: Problem, rng: random.Random) -> None:
    """Dushnik and Miller's: is a partial order of two layers what four total orders agree on?"""
    layer = 22
    orders = [problem.relation("total-order", 2 * layer) for _ in range(4)]
    for low in range(layer):
        for high in range(layer, 2 * layer):
            if rng.random() < 0.2:
                problem.clauses += [[before[low, high]] for before in orders]
            else:
                problem.clauses.append([before[high, low] for before in orders])


KINDS: list[Callable[[Problem, random.Random], None]] = [
    colouring,
    books,
    treewidth,
    betweenness,
    dimension,
]


def time_one(name: str, seed: str, way: str) -> None:
    build = next(kind for kind in KINDS if kind.__name__ == name)
    start, problem = time.process_time(), Problem()
    build(problem, random.Random(int(seed)))
    print("sat" if problem.solve(way) else "unsat", time.process_time() - start, sep="\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        time_one(*sys.argv[1:])
    else:
        print(*(kind.__name__ for kind in KINDS))
