"""A peer for the benchmarks: the integer program of a ranking or a feedback arc set, in HiGHS.

It reads WCNF with one total order or acyclic relation and unit clauses, and adds the inequalities
of cycles on demand: first to the linear relaxation, and then to the integer program. It prints the
least cost as a MaxSAT solver does. It needs the Python that `scripts/install-tools` sets up.
"""

import heapq
import itertools
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import highspy
import numpy
from numpy.typing import NDArray

from problems import cnf

Point = NDArray[numpy.float64]
Arc = tuple[int, int, int]
Cycles = Callable[[Point], Iterator[list[int]]]
"""Gives the literals of cycles that are too nearly true at a point, a value for each variable."""

TOLERANCE = 1e-4


def triangles(arcs: list[Arc], elements: int, fresh: Iterator[int]) -> Cycles:
    """The worst triangle through each pair of a total order, which gets all of its pairs."""
    literals = numpy.zeros((elements, elements), dtype=numpy.int64)
    for a, b, literal in arcs:
        literals[a, b], literals[b, a] = literal, -literal
    for a, b in zip(*numpy.nonzero(numpy.triu(literals == 0, 1)), strict=True):
        literals[a, b] = next(fresh)
        literals[b, a] = -literals[a, b]

    def find(point: Point) -> Iterator[list[int]]:
        values = numpy.where(literals >= 0, point[abs(literals)], 1 - point[abs(literals)])
        for a in range(elements - 2):
            sums = values[a, a + 1 :, None] + values[a + 1 :, a + 1 :] + values[a + 1 :, a]
            for row in numpy.nonzero(sums.max(axis=1) > 2 + TOLERANCE)[0]:
                b, c = a + 1 + row, a + 1 + sums[row].argmax()
                yield [int(literals[a, b]), int(literals[b, c]), int(literals[c, a])]

    return find


def shortest_cycles(arcs: list[Arc], elements: int) -> Cycles:
    """The shortest cycle through each element and later ones, with 1 less the value as length."""
    successors: list[list[tuple[int, int]]] = [[] for _ in range(elements)]
    for a, b, literal in arcs:
        successors[a].append((b, literal))

    def find(point: Point) -> Iterator[list[int]]:
        values = point.tolist()
        for source in range(elements):
            queue, back = [(0.0, 0, source, source, 0)], dict[int, tuple[int, int]]()
            while queue:
                length, hops, vertex, before, literal = heapq.heappop(queue)
                if hops and vertex == source:
                    cycle = [literal]
                    while before != source:
                        before, literal = back[before]
                        cycle.append(literal)
                    yield cycle
                elif vertex not in back:
                    back[vertex] = before, literal
                    for head, arc in successors[vertex]:
                        more = length + (1 - values[arc] if arc > 0 else values[-arc])
                        if head >= source and more < 1 - TOLERANCE:
                            heapq.heappush(queue, (more, hops + 1, head, vertex, arc))

    return find


def main() -> None:
    lines = cnf.read_text(Path(sys.argv[1])).splitlines()
    formula = cnf.parse("\n".join(line for line in lines if line.startswith("c")))
    numbers: dict[cnf.Element, int] = {}
    arcs = [
        (numbers.setdefault(a, len(numbers)), numbers.setdefault(b, len(numbers)), literal)
        for a, b, literal in formula.annotations()
    ]
    fresh = itertools.count(1 + max(abs(literal) for _, _, literal in arcs))
    is_total = formula.kind == "total-order"
    find = triangles(arcs, len(numbers), fresh) if is_total else shortest_cycles(arcs, len(numbers))

    count, offset = next(fresh), 0
    costs, lower, upper = numpy.zeros(count), numpy.zeros(count), numpy.ones(count)
    upper[0] = 0
    for weight, word, _ in (line.split() for line in lines if not line.startswith("c")):
        literal = int(word)
        if weight == "h":
            lower[abs(literal)] = upper[abs(literal)] = literal > 0
        else:
            costs[abs(literal)] -= int(weight) * numpy.sign(literal)
            offset += int(weight) * (literal > 0)

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    columns = numpy.arange(count, dtype=numpy.int32)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(count, lower, upper)
    highs.changeColsCost(count, columns, costs)
    while True:
        highs.run()
        point = numpy.array(highs.getSolution().col_value)
        if cycles := list(find(point)):
            starts = numpy.cumsum([0, *map(len, cycles)][:-1])
            members = numpy.array([literal for cycle in cycles for literal in cycle])
            most = numpy.array([sum(literal > 0 for literal in cycle) - 1 for cycle in cycles])
            least = numpy.full(len(cycles), -numpy.inf)
            variables, signs = abs(members).astype(numpy.int32), numpy.sign(members)
            highs.addRows(len(cycles), least, most, len(members), starts, variables, signs)
        elif abs(point - point.round()).max() > TOLERANCE:
            highs.changeColsIntegrality(count, columns, numpy.ones(count, dtype=numpy.uint8))
        else:
            print(f"o {offset + round(costs @ point.round())}\ns OPTIMUM FOUND")
            return


if __name__ == "__main__":
    main()
