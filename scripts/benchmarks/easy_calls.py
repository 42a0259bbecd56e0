"""Easy sequences of calls on the module. Given `NAME SIZE`, it prints the seconds of one.

`blocked_models SIZE cadical` makes the same calls on PySAT's CaDiCaL.
"""

import itertools
import random
import sys
import time

from pysat.solvers import Cadical195  # type: ignore[import-untyped]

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


def settled_pairs(count: int) -> None:
    """each call asks about one new pair of an equality, and its answer becomes a unit"""
    solver, same, rng = Solver(), Relation("equality"), random.Random(0)
    groups = count // 20
    for variable in range(1, count + 1):
        a, b = rng.sample(range(count // 2), 2)
        if rng.random() < 0.6:
            b = (a + groups * rng.randrange(1, 10)) % (count // 2)
        is_wanted = ((a - b) % groups == 0) == (rng.random() < 0.98)
        literal = variable if is_wanted else -variable
        solver.relate(same, a, b, variable)
        solver.add_clause([literal if solver.solve([literal]) else -literal])


def new_relations(count: int) -> None:
    """each call comes after a new relation, whose two arcs it assumes"""
    solver = Solver()
    for first in range(1, 2 * count, 2):
        solver.add_relation(Relation("acyclic", [("a", "b", first), ("b", "a", first + 1)]))
        assert not solver.solve([first, first + 1])


def retired_formulas(count: int) -> None:
    """each call has a small formula under a new activation literal, which is then made false"""
    solver, rng = Solver(), random.Random(0)
    for switch in range(1, 21 * count, 21):
        literals = [sign * (switch + offset) for offset in range(1, 21) for sign in (1, -1)]
        solver.append_formula([-switch, *rng.choices(literals, k=3)] for _ in range(80))
        solver.solve([switch])
        solver.add_clause([-switch])


def returned_cores(count: int) -> None:
    """each call fails, and the negation of its core is added as a clause"""
    solver, rng = Solver(), random.Random(0)
    for first in range(1, 30, 2):
        solver.append_formula([[-first, first + 1], [first, -first - 1], [-first, -first - 1]])
    for _ in range(count):
        assert not solver.solve([*(rng.choice((it, -it)) for it in range(1, 30)), 30])
        solver.add_clause([-literal for literal in solver.get_core() or []])


def blocked_models(count: int) -> None:
    """each model is blocked by hand, under an assumption that changes"""
    make = Cadical195 if sys.argv[3:] == ["cadical"] else Solver
    solver, rng = make(bootstrap_with=[list(range(1, 31))]), random.Random(0)
    for _ in range(count):
        assert solver.solve([rng.choice((1, -1))])
        solver.add_clause([-literal for literal in solver.get_model() or []])


if __name__ == "__main__":
    start = time.process_time()
    globals()[sys.argv[1]](int(sys.argv[2]))
    print(time.process_time() - start)
