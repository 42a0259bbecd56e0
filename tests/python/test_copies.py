"""Relations as values: made from triples, listed, copied and pickled."""

import copy
import multiprocessing
import operator
import pickle
import warnings

import pytest
from conftest import KINDS
from pysat.formula import IDPool

from transpre import Relation, Solver, encode

TRIPLES = [("a", (1, 2), 1), ((1, 2), None, -2), (None, "a", 3)]


def test_any_iterable_of_triples_comes_back_as_it_went_in():
    relation = Relation("acyclic", (list(triple) for triple in TRIPLES))
    assert list(relation) == list(Relation("equality", relation)) == TRIPLES


@pytest.mark.parametrize("triple", [1, (1, 2), (1, 2, 3, 4), range(10**12)])
def test_what_is_no_triple_is_refused(triple):
    with pytest.raises(TypeError, match="expected a triple"):
        Relation("acyclic", [triple])


def test_a_relation_passes_for_neither_clauses_nor_a_list_of_relations():
    with pytest.raises(TypeError, match="add_relation"):
        Solver(bootstrap_with=Relation("acyclic", [(1, 2, 3)]))
    with pytest.raises(TypeError, match=r"relations=\[relation\]"):
        Solver(relations=Relation("acyclic"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda relation: pickle.loads(pickle.dumps(relation))]
)
def test_a_copy_is_equal_and_goes_its_own_way(kind, clone):
    relation = Relation(kind, TRIPLES)
    solver, other = Solver(relations=[relation]), clone(relation)
    assert (other.kind, list(other), list(clone(Relation(kind)))) == (kind, TRIPLES, [])
    other.add("a", "b", 9)
    assert (len(relation), solver.nof_vars()) == (3, 3)


class Job:
    pass


def test_an_element_may_refer_to_its_relation():
    job = Job()
    job.relation = Relation("total-order", [(job, "last", 1)])
    relation = pickle.loads(pickle.dumps(job.relation))
    assert next(iter(relation))[0].relation is relation


def test_relations_travel_to_spawned_processes():
    relations = [Relation(kind, TRIPLES) for kind in KINDS]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        assert pool.map_async(copy.copy, relations).get(60)[3].kind == "acyclic"
        kinds = pool.map_async(operator.attrgetter("kind"), relations).get(60)
        assert kinds == KINDS
        assert pool.map_async(encode, relations).get(60) == list(map(encode, relations))


@pytest.mark.parametrize("kind", KINDS)
def test_the_diagonal_gives_one_warning_that_tells_the_truth(kind):
    value = "true" if kind in ("equality", "preorder", "weak-order") else "false"
    with pytest.warns(UserWarning, match=rf"\(1, 1\) forces the literal 7 to be {value}") as given:
        relation = Relation(kind, [(0, 1, 1), (1, 1.0, 7), (0, 0, 8)])
        Solver().relate(copy.copy(relation), 2, 2, 9)
    assert len(given) == 1
    assert not Solver(relations=[relation]).solve([-7 if value == "true" else 7])


def test_a_warning_that_is_an_error_changes_nothing():
    relation, solver = Relation("acyclic"), Solver()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for add in (relation.add, lambda *triple: solver.relate(relation, *triple)):
            with pytest.raises(UserWarning):
                add("a", "a", 1)
    assert (len(relation), solver.solve([1])) == (0, True)


def test_digits_may_follow_the_name_at_once():
    pool = IDPool()
    for name in ["ord1_2", "order1_2", "ORD20_03", "x11_2"]:
        pool.id(name)
    assert list(Relation.from_pool("total-order", pool, "ord")) == [(1, 2, 1), (20, 3, 3)]
    with pytest.raises(ValueError, match="another name"):
        Relation.from_pool("total-order", pool, "x1")
