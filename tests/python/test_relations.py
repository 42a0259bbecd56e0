"""Relations, pools and `encode`."""

import gc
from itertools import product

import numpy
import pytest
from conftest import KINDS, complete
from pysat.card import CardEnc
from pysat.formula import IDPool
from pysat.solvers import Solver as Theirs

from transpre import Relation, Solver, encode


def ring(count, kind="equality", first=1):
    relation = Relation(kind)
    for at in range(count):
        relation.add(at, (at + 1) % count, first + at)
    return relation


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["auto", "sparse", "dense"])
def test_encode_keeps_exactly_the_models(kind, method):
    relation, top, clauses = complete(kind, 4)
    ours, theirs = (Theirs(bootstrap_with=it) for it in (encode(relation, method=method), clauses))
    for literals in product(*((it, -it) for it in range(1, top + 1))):
        assert ours.solve(literals) == theirs.solve(literals)


def new_variables(clauses, highest):
    return sorted({abs(it) for clause in clauses for it in clause if abs(it) > highest})


@pytest.mark.parametrize("start", [1, 7, 20])
@pytest.mark.parametrize("occupied", [[], [[8, 9]], [[3, 7], [21, 22]]])
def test_new_variables_are_numbered_as_cardenc_does(start, occupied):
    ours, theirs = (IDPool(start, [list(it) for it in occupied]) for _ in range(2))
    expected = new_variables(CardEnc.atmost(range(1, 7), 1, vpool=theirs).clauses, 6)
    found = new_variables(encode(ring(6), vpool=ours), 6)
    assert [*found, ours.id(), ours.id()] == expected[:5]


def test_new_variables_follow_top_id_or_the_relation():
    assert new_variables(encode(ring(5), top_id=40), 5) == [41, 42]
    assert new_variables(encode(ring(4, first=2_000_000_000)), 2_000_000_003) == [2_000_000_004]
    assert encode(Relation("acyclic")) == []
    assert gc.isenabled()


def test_a_pool_may_spell_a_pair_in_any_way():
    pool = IDPool()
    names = [("before", "a", 1), "before_1_2", "before(2, b)", "before[b][3]", ("before", (3, 4))]
    others = ["beforehand_1_2", ("after", 1, 2), 7, (), "x", ("x", "before", 1)]
    literals = [pool.id(it) for it in [*names, "~before_5,4", *others]][:6]
    before = Relation.from_pool("total-order", pool, "before")
    solver = Solver(relations=[before])
    assert (len(before), before.kind, solver.solve(literals)) == (6, "total-order", True)
    assert solver.order(before) == ["a", 1, 2, "b", 3, 4, 5]
    with pytest.warns(UserWarning, match="check the name"):
        Relation.from_pool("total-order", pool, "befor")


@pytest.mark.parametrize(
    "name", ["e_1", "e", "e_a_b", "e_1,2,3", "e 1 2", ("e", 1), ("e", 1, 2, 3)]
)
def test_an_unreadable_object_of_a_pool_is_an_error(name):
    pool = IDPool()
    pool.id(name)
    with pytest.raises(ValueError, match="another name"):
        Relation.from_pool("equality", pool, "e")


def test_elements_come_back_as_they_went_in():
    elements, same = [1, "1", "01", '"1"', (1,), None, object(), ""], Relation("equality")
    for number, element in enumerate(elements[1:], 1):
        same.add(elements[0], element, number)
    solver = Solver(relations=[same], bootstrap_with=[[-it] for it in range(1, 8)])
    assert solver.classes(same) is None
    assert solver.solve()
    assert all(a is b for [a], b in zip(solver.classes(same), elements, strict=True))


def test_a_pair_goes_to_all_solvers_of_a_relation_or_to_one():
    arcs = Relation("acyclic")
    arcs.add("a", "b", 1)
    first, second = Solver(relations=[arcs]), Solver(relations=[arcs, arcs])
    first.relate(arcs, "c", "a", 3)
    assert first.solve([1, 2, 3])
    arcs.add("b", "c", 2)
    assert (first.solve([1, 2, 3]), second.solve([1, 2, 3]), len(arcs)) == (False, True, 2)


def test_clauses_may_be_any_iterables_of_integers():
    solver = Solver(bootstrap_with=numpy.array([[1, 2], [-1, 2]], dtype=numpy.int32))
    solver.append_formula(it for it in [(3,), {4}, range(5, 6), iter([numpy.uint8(6)])])
    assert solver.solve(numpy.array([-1]))
    assert solver.get_model() == [-1, 2, 3, 4, 5, 6]
