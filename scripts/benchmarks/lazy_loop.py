"""The usual alternative to a triple loop: solve, forbid what the model gets wrong, and repeat.

It reads one relation in the plainest layout, and prints the verdict and the seconds.
"""

import sys
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

from pysat.solvers import Minisat22  # type: ignore[import-untyped]

from problems.cnf import Formula, parse

# By element: each arc that leaves it, as its head and the true literal that makes it.
Arcs = dict[str, list[tuple[str, int]]]


def routes(arcs: Arcs, start: str) -> dict[str, list[int]]:
    """The literals of a shortest path from an element to each that it reaches."""
    found: dict[str, list[int]] = {start: []}
    queue = deque([start])
    while queue:
        tail = queue.popleft()
        for head, literal in arcs[tail]:
            if head not in found:
                found[head] = [*found[tail], literal]
                queue.append(head)
    return found


def lemmas(formula: Formula, model: set[int]) -> Iterator[list[int]]:
    """A clause against each path that one of the model's pairs rules out."""
    kind = formula.kind
    arcs: Arcs = defaultdict(list)
    ruled_out: Arcs = defaultdict(list)
    for first, second, literal in formula.more:
        a, b = str(first), str(second)
        if literal in model:
            arcs[a].append((b, literal))
            if kind == "equality":
                arcs[b].append((a, literal))
            elif kind not in ("preorder", "weak-order"):
                ruled_out[b].append((a, literal))
        elif kind != "acyclic":
            ruled_out[a].append((b, -literal))
            if kind in ("total-order", "weak-order"):
                arcs[b].append((a, -literal))
    for start, ends in ruled_out.items():
        paths = routes(arcs, start)
        for end, reason in ends:
            if end in paths:
                yield [-literal for literal in (reason, *paths[end])]


def main() -> None:
    formula = parse(Path(sys.argv[1]).read_text())
    start = time.perf_counter()
    solver = Minisat22(bootstrap_with=formula.clauses)
    while (has_model := solver.solve()) and (new := list(lemmas(formula, set(solver.get_model())))):
        solver.append_formula(new)
    print("sat" if has_model else "unsat", time.perf_counter() - start, sep="\n")


if __name__ == "__main__":
    main()
