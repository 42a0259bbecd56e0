"""Easy sequences of calls on the module. `easy_calls.py NAME SIZE` prints the seconds of one."""

import itertools
import sys
import time

from transpre import Relation, Solver


def models(count: int) -> None:
    """enum_models"""
    solver = Solver(bootstrap_with=[list(range(1, 25))])
    assert sum(1 for _ in itertools.islice(solver.enum_models(), count)) == count


def blocked_orders(count: int) -> None:
    """orders of twelve elements, each blocked by hand"""
    before = Relation("total-order")
    for literal, (a, b) in enumerate(itertools.combinations(range(12), 2), 1):
        before.add(a, b, literal)
    solver = Solver(relations=[before])
    for _ in range(count):
        assert solver.solve()
        solver.add_clause([-literal for literal in solver.get_model() or []])


def added_relations(count: int) -> None:
    """add_relation, with propagation after each call"""
    solver = Solver()
    for first in range(1, 3 * count, 3):
        triangle = Relation("total-order")
        for at in range(3):
            triangle.add(at, (at + 1) % 3, first + at)
        solver.add_relation(triangle)
        assert -first - 2 in solver.propagate([first, first + 1])[1]
    assert solver.solve()


def related_pairs(count: int) -> None:
    """relate along a chain of facts, with propagation after each call"""
    solver = Solver(bootstrap_with=[[1]])
    same, before = Relation("equality"), Relation("partial-order")
    for element in range(2, count):
        for offset, relation in enumerate([same, before]):
            solver.relate(relation, element - 1, element, 1)
            solver.relate(relation, "hub", element, 2 * element + offset)
        assert solver.add_clause([2, 3], no_return=False)
    assert solver.solve()


def queries(count: int) -> None:
    """calls without a model, each about one of as many relations"""
    solver = Solver()
    for first in range(1, 2 * count, 2):
        arcs = Relation("acyclic")
        solver.relate(arcs, 0, 1, first)
        solver.relate(arcs, 1, 0, first + 1)
    assert not any(solver.solve([first, first + 1]) for first in range(1, 2 * count, 2))


def assumptions(count: int) -> None:
    """one call with many assumptions, which are all in its core"""
    ring = Relation("acyclic")
    for element in range(count):
        ring.add(element, (element + 1) % count, element + 1)
    solver = Solver(relations=[ring])
    assert -count in solver.propagate(range(1, count))[1]
    assert not solver.solve(range(1, count + 1))
    assert len(solver.get_core() or []) == count


if __name__ == "__main__":
    start = time.process_time()
    globals()[sys.argv[1]](int(sys.argv[2]))
    print(time.process_time() - start)
