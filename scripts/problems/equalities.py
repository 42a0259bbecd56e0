"""Problems about an equality, whose answers are known by construction."""

import random
import sys
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from problems.cnf import Formula, clause_lines


def break_cycle(formula: Formula, cycle: Sequence[int]) -> Formula:
    """Asserts a path of true edges, and that its two ends differ."""
    formula.clauses += [[formula.equal(a, b)] for a, b in pairwise(cycle)]
    formula.clauses.append([-formula.equal(cycle[0], cycle[-1])])
    return formula


def grid(side: int) -> Formula:
    """Elements are numbered row by row, and appear in that order."""
    formula = Formula()
    cells = range(1, side * side + 1)
    for cell in cells:
        if cell % side:
            formula.equal(cell, cell + 1)
    for cell in cells[:-side]:
        formula.equal(cell, cell + side)
    return formula


def mesh(side: int) -> Formula:
    last = side * side
    top, right = range(1, side), range(side, last, side)
    bottom, left = range(last, last - side + 1, -1), range(last - side + 1, 1, -side)
    return break_cycle(grid(side), [*top, *right, *bottom, *left])


def diamond(count: int) -> Formula:
    formula = Formula()
    for west in range(0, 3 * count, 3):
        north, south = (
            [formula.equal(west, middle), formula.equal(middle, west + 3)]
            for middle in (west + 1, west + 2)
        )
        formula.clauses += [[a, b] for a in north for b in south]
    formula.clauses.append([-formula.equal(0, 3 * count)])
    return formula


def random_graph(elements: int, edges: int) -> Formula:
    if not 3 <= elements <= edges <= elements * (elements - 1) // 2:
        sys.exit("a graph with a cycle through all its elements cannot have that many edges")
    formula, rng = break_cycle(Formula(), range(elements)), random.Random(0)
    while len(formula.pairs) < edges:
        formula.equal(*rng.sample(range(elements), 2))
    return formula


def bulk(count: int) -> Iterator[str]:
    """Streams its clauses. Each starts with a positive literal, so all true is a model."""
    formula, rng = grid(30), random.Random(0)
    formula.variables = 2_000_000
    variables = range(1, formula.variables + 1)
    picks = (rng.choices(variables, k=rng.randint(2, 5)) for _ in range(count))
    clauses = ([first, *(-variable for variable in rest)] for first, *rest in picks)
    return chain(formula.header(count), clause_lines(clauses))
