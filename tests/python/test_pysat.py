"""The solver beside PySAT's on the same calls, and in the place of theirs."""

import functools
import inspect
import random
import re
import weakref
from itertools import permutations, product
from pathlib import Path

import pytest
from conftest import KINDS, complete, pigeons
from pysat.examples import models, musx, rc2
from pysat.formula import WCNF, CNFPlus
from pysat.solvers import Solver as Theirs

from transpre import Relation, Solver


def asked(solver, assumptions=()):
    status = solver.solve(assumptions=list(assumptions))
    core = solver.get_core()
    return status, solver.get_status(), solver.get_model(), core and sorted(core)


def untouched(s):
    return s.get_status(), s.get_model(), s.get_core(), s.time(), s.time_accum(), s.nof_clauses()


def no_variables(s):
    return asked(s), list(s.enum_models()), s.get_status()


def empty_clause(s):
    return s.add_clause([], no_return=False), asked(s), asked(s, [1]), list(s.enum_models())


def assumption_in_no_clause(s):
    return s.add_clause([1]), asked(s, [2, -3]), s.nof_vars(), asked(s, [4, -4])


def model_after_unsat(s):
    s.append_formula([[-1, 2], [-2, 3], [1, 2]])
    return s.nof_clauses(), asked(s, [1]), asked(s, [4, -3]), asked(s, [-1, 4])


def model_after_more_clauses(s):
    return s.add_clause([1]), asked(s), s.add_clause([-1, 2]), s.get_model(), asked(s)


def results_of_adding(s):
    first = s.append_formula([[1], [-1, 2]], no_return=False)
    return first, s.append_formula([[2, 3]]), s.add_clause([-2], no_return=False)


def phases(s):
    s.add_clause([1, 2, 3, 4])
    return [(s.set_phases(it), asked(s)) for it in ([1, -2, 3, -4], [-1, 2, -3, 4])]


def enumeration(s):
    s.add_clause([1, 2, 3])
    return sorted(s.enum_models(assumptions=[1])), s.get_status(), sorted(s.enum_models())


def projection(s):
    s.append_formula([[1, 2, 3], [-1, 4]])
    return sorted(s.enum_models(projection=iter([4, 1]))), s.solve()


def propagation_budget(s):
    s.append_formula(pigeons(7))
    s.prop_budget(100)
    limited = s.solve_limited(), s.get_status()
    s.prop_budget(0)
    return limited, s.solve_limited()


def propagation(s):
    s.append_formula([[-1, 2], [-2, 3], [4], [-5, 6], [-5, -6]])
    return s.propagate([1]), s.propagate([4]), s.propagate([-4]), s.propagate([5])[0]


def budget(s):
    s.append_formula(pigeons(7))
    s.conf_budget(10)
    limited = s.solve_limited(), s.get_status(), s.get_model(), s.get_core()
    s.conf_budget(-1)
    return limited, s.solve_limited(), s.accum_stats()["conflicts"] > 100, sorted(s.accum_stats())


def interruption(s):
    s.append_formula(pigeons(7))
    s.interrupt()
    first = s.solve_limited(expect_interrupt=True)
    return first, s.clear_interrupt(), s.solve_limited(), s.get_model()


@pytest.mark.parametrize(
    "calls",
    [
        *(untouched, no_variables, empty_clause, assumption_in_no_clause, model_after_unsat),
        *(model_after_more_clauses, results_of_adding, phases, enumeration, propagation, budget),
        *(interruption, projection, propagation_budget),
    ],
)
def test_the_same_calls_give_the_same_results(calls):
    with Solver() as ours, Theirs(name="g3") as theirs:
        found, expected = calls(ours), calls(theirs)
        assert found == expected
        assert ours.delete() is theirs.delete()


@pytest.mark.parametrize("make", [Solver, Theirs])
def test_the_timer_adds_up(make):
    with make(bootstrap_with=pigeons(7), use_timer=True) as solver:
        solver.solve()
        first = solver.time()
        solver.solve()
        assert first > 0
        assert solver.time_accum() == pytest.approx(first + solver.time())


@pytest.mark.parametrize(
    ("kind", "count"), list(zip(KINDS, [15, 24, 219, 543, 355, 75], strict=True))
)
def test_each_relation_on_four_elements_comes_once(kind, count):
    models = list(Solver(relations=[complete(kind, 4)[0]]).enum_models())
    assert len(models) == len(set(map(tuple, models))) == count


def formulas(kind, seed):
    """Random soft clauses on a relation: with it, and with its clauses as hard ones."""
    rng, (relation, top, clauses) = random.Random(seed), complete(kind, 6)
    bare, spelled = WCNF(), WCNF()
    spelled.extend(clauses)
    for variable in range(1, top + 1):
        clause, weight = (
            [variable * rng.choice([1, -1] if kind == "total-order" else [1, 1, -1])],
            rng.randint(1, 5),
        )
        clause += [-rng.randint(1, top)] * (rng.random() < 0.1)
        bare.append(list(clause), weight=weight)
        spelled.append(list(clause), weight=weight)
    return relation, bare, spelled


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("flags", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}])
def test_rc2_runs_on_it(kind, flags, monkeypatch):
    for seed in range(5):
        relation, bare, spelled = formulas(kind, seed)
        with rc2.RC2(spelled.copy()) as theirs, monkeypatch.context() as patch:
            theirs.compute()
            patch.setattr(rc2, "Solver", functools.partial(Solver, relations=[relation]))
            with rc2.RC2Stratified(bare, **flags) if flags else rc2.RC2(bare) as ours:
                model = ours.compute()
                assert isinstance(ours.oracle, Solver)
                assert ours.cost == theirs.cost > 0
        assert Theirs(bootstrap_with=spelled.hard).solve(model)


@pytest.mark.parametrize("kind", KINDS)
def test_minimize_finds_the_cost_that_rc2_does(kind):
    relation, bare, spelled = formulas(kind, 7)
    with rc2.RC2(spelled) as theirs, Solver(relations=[relation]) as ours:
        theirs.compute()
        assert ours.minimize(bare.soft, bare.wght) == (theirs.cost, theirs.cost)
        model = set(ours.get_model())
        lost = (
            it for it, clause in zip(bare.wght, bare.soft, strict=True) if not model & {*clause}
        )
        assert sum(lost) == theirs.cost
        assert ours.minimize([[1], [-1]], [2**64 - 1, 2.0**63]) == (2**63, 2**63)
        ours.add_clause([])
        assert (ours.minimize([[1]]), ours.get_status()) == (None, False)


@pytest.mark.parametrize("kind", KINDS)
def test_musx_runs_on_it(kind, monkeypatch):
    relation, bare, spelled = formulas(kind, 1)
    monkeypatch.setattr(musx, "Solver", functools.partial(Solver, relations=[relation]))
    with musx.MUSX(bare, verbosity=0) as extractor:
        clauses = [bare.soft[number - 1] for number in extractor.compute()]
    assert not Theirs(bootstrap_with=spelled.hard + clauses).solve()
    for at in range(len(clauses)):
        assert Theirs(bootstrap_with=spelled.hard + clauses[:at] + clauses[at + 1 :]).solve()


@pytest.mark.parametrize("variables", [[-1], [1, 1], [0], [9]])
@pytest.mark.parametrize("make", [Solver, Theirs])
def test_a_bad_projection_is_refused(make, variables):
    with make(bootstrap_with=[[1, 2]]) as solver, pytest.raises(ValueError, match=r"."):
        list(solver.enum_models(projection=variables))


def test_pysats_enumerator_runs_on_it(monkeypatch, capsys):
    relation, formula = complete("equality", 4)[0], CNFPlus()
    formula.append([1, 7])
    monkeypatch.setattr(models, "Solver", functools.partial(Solver, relations=[relation]))
    models.enumerate_models(formula, 0, "g3", warm=True, projection=range(1, 7))
    assert "nof models: 15" in capsys.readouterr().out


@pytest.mark.parametrize("kind", KINDS)
def test_hard_phases_list_exactly_the_minimal_models(kind):
    relation, top, transitivity = complete(kind, 4)
    for seed in range(20):
        rng = random.Random(seed)
        clauses = [rng.sample(range(1, top + 1), 3) for _ in range(4)]
        theirs = Theirs(bootstrap_with=clauses + transitivity)
        rows = product(*((-variable, variable) for variable in range(1, top + 1)))
        every = {frozenset(lit for lit in row if lit > 0) for row in rows if theirs.solve(row)}
        ours, found = Solver(bootstrap_with=clauses, relations=[relation]), []
        ours.set_phases(range(-top, 0), hard=True)
        while ours.solve():
            found.append(frozenset(lit for lit in ours.get_model() if lit > 0))
            ours.add_clause(-lit for lit in found[-1])
        assert set(found) == {one for one in every if not any(other < one for other in every)}


@pytest.mark.parametrize("kind", KINDS)
def test_minimize_under_assumptions_shows_ever_better_models(kind):
    (relation, bare, spelled), shown = formulas(kind, 3), []
    assumptions = [-bare.soft[0][0], -bare.soft[-1][0]]
    spelled.extend([lit] for lit in assumptions)
    with rc2.RC2(spelled) as theirs, Solver(relations=[relation]) as ours:
        theirs.compute()
        costs = ours.minimize(
            bare.soft, bare.wght, assumptions=assumptions, on_model=lambda *it: shown.append(it)
        )
        assert costs == (theirs.cost, theirs.cost)
        assert shown[-1] == (theirs.cost, ours.get_model())
        assert [cost for cost, _ in shown] == sorted({cost for cost, _ in shown}, reverse=True)
        assert ours.minimize(bare.soft, assumptions=[1, 2, -1]) is None
        assert sorted(ours.get_core()) == [-1, 1]
        assert ours.solve([-lit for lit in assumptions])


def test_on_model_can_end_the_search():
    clauses = pigeons(20)
    solver = Solver(bootstrap_with=clauses[21:])
    cost, bound = solver.minimize(clauses[:21], on_model=lambda *_: solver.interrupt())
    assert cost > bound
    with pytest.raises(ZeroDivisionError):
        solver.minimize(clauses[:21], on_model=lambda *_: 1 / 0)
    assert len(solver.get_model()) == 420


def test_a_subclass_has_its_own_arguments_and_attributes():
    class Counting(Solver):
        def __init__(self, clauses, label):
            super().__init__(bootstrap_with=clauses, warm_start=True, sync_with=None)
            self.label, self.calls = label, 0

        def solve(self, assumptions=()):
            self.calls += 1
            return super().solve(assumptions)

    with Counting([[1]], label="one") as solver:
        assert (solver.solve([-1]), solver.calls, solver.label) == (False, 1, "one")
    plain = Solver()
    plain.note = "kept"
    assert weakref.ref(plain)().note == "kept"


def test_the_manual_lists_exactly_what_is_left_out():
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    rows = [line for line in manual.split("## What is left out")[1].splitlines() if "| `" in line]
    listed = {name for row in rows for name in re.findall(r"`(\w+)`", row.split("|")[1])}
    refused = set()
    for name, method in inspect.getmembers(Theirs, inspect.isfunction):
        ours = getattr(Solver, name) if name[0] != "_" else None
        if ours and ours.__doc__ == "Left out.":
            with pytest.raises(NotImplementedError, match=f"no {name}; "):
                getattr(Solver(), name)(1, key=2)
            refused.add(name)
        elif ours:
            arguments = list(inspect.signature(method).parameters)
            assert list(inspect.signature(ours).parameters) == arguments
    with pytest.raises(NotImplementedError, match="no with_proof; "):
        Solver(with_proof=1)
    assert listed == refused | {"with_proof"}


def test_a_flag_is_any_object():
    solver = Solver(use_timer=1, incr=None, warm_start="", with_proof=0, native_card=True)
    assert solver.add_clause([1], no_return=0) is True
    assert solver.append_formula([[1, 2]], no_return="yes") is None
    solver.set_phases([2], hard=1)
    assert solver.solve_limited(expect_interrupt=1) and solver.get_model() == [1, 2]
    assert solver.propagate([2], phase_saving=True) == (True, [2])
    assert solver.add_atmost([1, 2], 0, no_return=0) is False


def test_it_stands_in_for_a_named_class():
    assert Solver([[1, 2], [-1]]).solve([-2]) is False
    assert Solver([[1]], True).solve()
    for name in ["g3", "cadical195", "minicard", "gc4"]:
        assert Solver(name).supports_atmost() == bool(Theirs(name).supports_atmost())
    assert Solver().supports_atmost()


def test_at_most_constraints_have_the_models_that_minicard_gives():
    formula = CNFPlus()
    formula.append([1, 2, 3, 4])
    formula.append([[1, 2, -3, 4], 2], is_atmost=True)
    models = []
    for solver in Solver(formula), Theirs("minicard", formula):
        solver.add_atmost([2, 4], 1)
        solver.add_clause([5, 1])
        models.append(sorted(solver.enum_models()))
    assert models[0] == models[1] and {len(model) for model in models[0]} == {5}
    solver = Solver(formula)
    assert (solver.nof_vars(), solver.nof_clauses()) == (4, 1)
    assert not solver.solve([1, 2, 4]) and sorted(solver.get_core()) == [1, 2, 4]
    assert solver.add_atmost([1], -1, no_return=False) is False


def test_an_interrupted_call_does_not_lose_the_loop():
    triples = permutations(range(30), 3)
    solver = Solver([-30 * a - b, -30 * b - c, 30 * a + c] for a, b, c in triples)
    solver.interrupt()
    assert solver.solve_limited(expect_interrupt=True) is None
    solver.clear_interrupt()
    assert solver.solve_limited() and solver.loop_clauses() == 30 * 29 * 28


def test_what_a_conflict_leaves():
    solver = Solver(bootstrap_with=[[1], [-2, 3], [-2, -3]])
    assert solver.propagate([2]) == (False, [])
    assert solver.add_clause([-1], no_return=False) is False
    assert solver.get_status() is False


def test_a_reported_contradiction_leaves_no_model():
    for add in (Solver.add_clause, lambda solver, it, **kw: solver.append_formula([it], **kw)):
        same = Relation("equality", [("a", "b", 1)])
        solver = Solver(bootstrap_with=[[1]], relations=[same])
        assert solver.solve() and solver.classes(same) == [["a", "b"]]
        assert add(solver, [-1], no_return=False) is False
        assert solver.get_status() is False
        assert (solver.get_model(), solver.classes(same)) == (None, None)
