"""Small problems with a triple loop that need a real search."""

import random
from collections.abc import Callable
from itertools import combinations, count

from problems.easy_files import Lines, cnf
from problems.encodings import Literal, three_pages, triple_loop


def numbering(kind: str, elements: int) -> Literal:
    """The pairs get the first variables."""
    numbers = dict(zip(combinations(range(elements), 2), count(1), strict=False))
    sign = 1 if kind == "equality" else -1
    return lambda a, b: numbers[a, b] if a < b else sign * numbers[b, a]


def with_loop(kind: str, elements: int, clauses: list[list[int]]) -> Lines:
    clauses = [*triple_loop(kind, elements, numbering(kind, elements)), *clauses]
    return cnf(clauses, max(abs(literal) for clause in clauses for literal in clause))


def random_pairs(kind: str, elements: int, clauses: int, rng: random.Random) -> Lines:
    pair = numbering(kind, elements)

    def literal() -> int:
        return rng.choice((1, -1)) * pair(*rng.sample(range(elements), 2))

    return with_loop(kind, elements, [[literal() for _ in range(3)] for _ in range(clauses)])


def order(rng: random.Random) -> Lines:
    """random clauses on the pairs of a total order"""
    return random_pairs("total-order", 30, 450, rng)


def equality(rng: random.Random) -> Lines:
    """random clauses on the pairs of an equality"""
    return random_pairs("equality", 33, 330, rng)


def pages(rng: random.Random) -> Lines:
    """a random graph with nearly the most edges that a book of three pages can hold"""
    edges = rng.sample(list(combinations(range(11), 2)), 33)
    fresh = count(11 * 10 // 2 + 1).__next__
    return with_loop("total-order", 11, [*three_pages(edges, numbering("total-order", 11), fresh)])


def colours(rng: random.Random) -> Lines:
    """five colours for a random graph, in which each vertex equals one of five more elements"""
    same, vertices = numbering("equality", 70), range(5, 70)
    edges = [*combinations(range(5), 2), *rng.sample(list(combinations(vertices, 2)), 420)]
    choices = [[same(colour, vertex) for colour in range(5)] for vertex in vertices]
    return with_loop("equality", 70, [*([-same(*edge)] for edge in edges), *choices])


def outside(rng: random.Random, elements: int = 90) -> Lines:
    """an order in which the third of each triple is not between the others, with a hidden model"""
    before, hidden = numbering("total-order", elements), rng.sample(range(elements), elements)
    clauses = []
    for _ in range(6 * elements):
        first, middle, last = (hidden[place] for place in sorted(rng.sample(range(elements), 3)))
        near, far = rng.sample([first, last], 2)
        sides = before(middle, far), before(near, far)
        clauses += [[-sides[0], sides[1]], [sides[0], -sides[1]]]
    return with_loop("total-order", elements, clauses)


KINDS: list[Callable[[random.Random], Lines]] = [order, equality, pages, colours, outside]
