"""Encodings that several problems share. Each takes its literals from functions or tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise, permutations

Pair = tuple[int, int]
Literal = Callable[[int, int], int]
Clauses = Iterator[list[int]]


def triple_loop(kind: str, count: int, literal: Literal) -> Clauses:
    """The transitivity of an equality or a total order, with each clause only once."""
    for a, b, c in combinations(range(count), 3):
        x, y, z = literal(a, b), literal(b, c), literal(c, a)
        if kind == "equality":
            yield from ([-x, -y, z], [-x, y, -z], [x, -y, -z])
        else:
            yield from ([-x, -y, -z], [x, y, z])


def elimination(
    count: int, edges: Sequence[Pair], before: Literal, arc: Mapping[Pair, int]
) -> Clauses:
    """Samer and Veith's encoding of treewidth, without the bound on each vertex's arcs."""
    for edge in edges:
        yield from ([-before(a, b), arc[a, b]] for a, b in permutations(edge))
    for k, a, b in permutations(range(count), 3):
        yield [-arc[k, a], -arc[k, b], -before(a, b), arc[a, b]]


def three_pages(edges: Sequence[Pair], before: Literal, fresh: Callable[[], int]) -> Clauses:
    """A book embedding: each edge is on a page, and no two edges on one page cross."""
    pages = [[fresh() for _ in range(3)] for _ in edges]
    yield from pages
    for (one, on_one), (other, on_other) in combinations(zip(edges, pages, strict=True), 2):
        if len({*one, *other}) == 4:
            together = fresh()
            yield from ([-a, -b, together] for a, b in zip(on_one, on_other, strict=True))
            for spine in permutations([*one, *other]):
                if (spine[0] in one) == (spine[2] in one):
                    yield [-together, *(-before(*it) for it in pairwise(spine))]
