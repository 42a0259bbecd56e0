"""Bad input, Ctrl-C and other threads."""

import gc
import os
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import complete, pigeons
from pysat.formula import CNFPlus, IDPool

from transpre import Relation, Solver, encode


def with_atmost():
    formula = CNFPlus()
    formula.append([[8, 9], 1], is_atmost=True)
    return formula


def lone_pair(literal):
    relation = Relation("acyclic")
    relation.add(0, 1, literal)
    return relation


BAD = [
    (lambda s, r, p: s.add_clause([9, 0]), ValueError, "0 is not a literal"),
    (lambda s, r, p: s.add_clause([9, 2**31]), ValueError, "out of range"),
    (lambda s, r, p: s.add_clause([9, -(10**50)]), ValueError, "out of range"),
    (lambda s, r, p: s.add_clause([9, 1.0]), TypeError, "is an integer"),
    (lambda s, r, p: s.add_clause(9), TypeError, "such as"),
    (lambda s, r, p: s.append_formula([[9], [-1], [200_000_000]]), ValueError, "out of range"),
    (lambda s, r, p: s.minimize(with_atmost()), TypeError, "add_atmost"),
    (lambda s, r, p: s.add_atmost([8, 9], 1, [2, 3]), NotImplementedError, "pysat.pb"),
    (lambda s, r, p: s.add_atmost([9, 0], 1), ValueError, "0 is not a literal"),
    (lambda s, r, p: s.add_atmost([8, 9], 1.5), TypeError, "integer"),
    (lambda s, r, p: s.minimize([[9]], [0.75]), ValueError, "scale all"),
    (lambda s, r, p: s.minimize([[9]], [1, 2]), ValueError, "one for each"),
    (lambda s, r, p: s.minimize([[9]], time_limit=-1), ValueError, "seconds"),
    (lambda s, r, p: s.solve([9, 0]), ValueError, "0 is not a literal"),
    (lambda s, r, p: s.set_phases([9, "1"]), TypeError, "is an integer"),
    (lambda s, r, p: s.relate(r, "new", [], 9), TypeError, "unhashable"),
    (lambda s, r, p: s.relate(lone_pair(9), 1, 2, 0), ValueError, "0 is not a literal"),
    (lambda s, r, p: s.add_relation(lone_pair(2**31 - 1)), ValueError, "out of range"),
    (lambda s, r, p: s.classes(r), ValueError, "call order"),
    (lambda s, r, p: s.order(lone_pair(1)), ValueError, "add_relation"),
    (lambda s, r, p: r.add("new", 1, 10**9), ValueError, "out of range"),
    (lambda s, r, p: r.add("new", {}, 9), TypeError, "unhashable"),
    (lambda s, r, p: r.add("new", 1, True), TypeError, "is an integer"),
    (lambda s, r, p: Relation("none"), ValueError, "one of equality, total-order"),
    (lambda s, r, p: Solver([[1]], [[2]]), TypeError, "given twice"),
    (lambda s, r, p: encode(r, top_id=5), ValueError, "has the variable 6"),
    (lambda s, r, p: encode(r, top_id=9, vpool=p), ValueError, "not both"),
    (lambda s, r, p: encode(r, vpool=p, max_clauses=7), ValueError, "raise max_clauses"),
    (lambda s, r, p: encode(r, max_clauses=-1), ValueError, "from 0"),
    (lambda s, r, p: encode(r, method="direct"), ValueError, "cannot encode"),
    (lambda s, r, p: encode(r, method="best"), ValueError, "one of auto"),
    (lambda s, r, p: encode(r, top_id=2**31), ValueError, "would exceed"),
]


@pytest.mark.parametrize(("call", "kind", "message"), BAD)
def test_bad_input_is_an_exception_and_changes_nothing(call, kind, message, capfd):
    before, pool = complete("total-order", 4)[0], IDPool()
    solver = Solver(bootstrap_with=[[it] for it in range(1, 7)], relations=[before])
    solver.solve()
    with pytest.raises(kind, match=message):
        call(solver, before, pool)
    assert (solver.nof_vars(), solver.nof_clauses(), len(before), pool.top) == (6, 6, 6, 0)
    assert (solver.get_status(), solver.solve(), solver.order(before)) == (True, True, [0, 1, 2, 3])
    assert capfd.readouterr() == ("", "")


def test_a_deleted_solver_says_so():
    with Solver() as solver:
        pass
    solver.delete()
    for call in (
        solver.solve,
        solver.get_model,
        solver.enum_models,
        lambda: solver.add_clause([1]),
    ):
        with pytest.raises(RuntimeError, match="deleted"):
            call()


@pytest.fixture(autouse=True)
def ctrl_c():
    """A job in the background starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def hard_unless_1000():
    return Solver(bootstrap_with=[[*clause, 1000] for clause in pigeons(20)])


def meanwhile(solver, work):
    """Runs `work` on another thread once the solver is busy, which needs the interpreter's lock."""

    def wait():
        try:
            while True:
                solver.nof_clauses()
                threading.Event().wait(0.05)
        except RuntimeError:
            work()

    threading.Timer(0.05, wait).start()


def test_ctrl_c_ends_a_search_and_the_solver_goes_on():
    solver = hard_unless_1000()
    meanwhile(solver, lambda: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        solver.solve([-1000])
    assert (solver.get_status(), solver.solve([1000])) == (None, True)


def test_minimize_keeps_its_best_model_when_it_is_stopped():
    clauses, solver = pigeons(20), Solver()
    solver.append_formula(clauses[21:])
    meanwhile(solver, lambda: os.kill(os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        solver.minimize(clauses[:21])
    assert (solver.get_status(), len(solver.get_model())) == (True, 420)
    cost, bound = solver.minimize(clauses[:21], time_limit=0.5)
    assert cost > bound == 0


def test_ctrl_c_ends_encode():
    relation = complete("total-order", 3)[0]
    for number in range(4, 450):
        relation.add(0, number, number)
    threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        encode(relation, method="dense")


def test_another_thread_can_interrupt():
    solver = hard_unless_1000()
    for call in (solver.solve_limited, solver.solve):
        meanwhile(solver, solver.interrupt)
        assert call([-1000]) is None
    meanwhile(solver, solver.interrupt)
    with pytest.raises(InterruptedError):
        next(solver.enum_models([-1000]))
    assert solver.solve([1000])


def wait_until_busy(solver):
    for _ in range(6000):
        try:
            solver.nof_clauses()
        except RuntimeError:
            return
        threading.Event().wait(0.01)
    raise AssertionError("waited in vain")


@pytest.mark.parametrize("leave", ["with", "delete"])
def test_an_interrupted_solver_can_be_deleted_at_once(leave):
    with ThreadPoolExecutor() as threads, hard_unless_1000() as solver:
        answer = threads.submit(solver.solve, [-1000])
        # The search must have begun, or the look whether it is busy could turn it away.
        threading.Event().wait(0.1)
        wait_until_busy(solver)
        with pytest.raises(RuntimeError, match="busy"):
            solver.delete()
        solver.interrupt()
        if leave == "delete":
            solver.delete()
    assert answer.result(timeout=60) is None
    with pytest.raises(RuntimeError, match="deleted"):
        solver.solve()


def test_after_a_panic_the_solver_says_so_and_can_be_deleted():
    with pytest.raises(TypeError):
        Solver().add_clause(1)
    panics = [it for it in BaseException.__subclasses__() if it.__name__ == "PanicException"]

    class Bomb:
        """Rust takes this exception for a panic of its own. The second hash is under the lock."""

        hashes = 0

        def __hash__(self):
            self.hashes += 1
            if self.hashes == 2:
                raise panics[0]("on purpose")
            return 0

    solver = Solver()
    with pytest.raises(panics[0]):
        solver.relate(Relation("acyclic"), Bomb(), 1, 1)
    with pytest.raises(RuntimeError, match="internal error"):
        solver.solve()
    solver.delete()
    with pytest.raises(RuntimeError, match="deleted"):
        solver.solve()


def test_a_relation_takes_any_literal_again_once_its_solvers_are_gone():
    relation = lone_pair(1)
    with Solver(relations=[relation]), pytest.raises(ValueError, match="out of range"):
        relation.add(1, 0, 10**9)
    relation.add(1, 0, 10**9)
    assert encode(relation) == [[-1, -(10**9)]]


@pytest.mark.parametrize("holder", ["relation", "solver", "models"])
def test_an_element_that_refers_to_what_holds_it_is_collected(holder):
    class Job:
        pass

    job, relation = Job(), Relation("total-order")
    relation.add(job, "last", 1)
    solver = Solver(relations=[relation])
    job.holder = {"relation": relation, "solver": solver, "models": solver.enum_models()}[holder]
    reference = weakref.ref(job)
    del job, relation, solver
    gc.collect()
    assert reference() is None


def test_an_interrupt_ends_the_taking_of_pairs_and_loses_none():
    count, ring = 100_000, Relation("acyclic")
    solver = Solver(bootstrap_with=[[1]], relations=[ring])
    assert solver.solve()
    for element in range(count):
        ring.add(element, (element + 1) % count, 1)
    solver.interrupt()
    assert (solver.solve_limited(), solver.get_model()) == (None, None)
    assert solver.solve() is False
