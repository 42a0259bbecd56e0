"""A lack of memory is a MemoryError, and the interpreter lives on."""

import subprocess
import sys

import pytest

PROGRAM = """
import itertools, resource
from transpre import Relation, Solver, encode
solver, relation = Solver(bootstrap_with=[[1]]), Relation("total-order")
{prepare}
pages = int(open("/proc/self/statm").read().split()[0])
limits = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (40 << 20), limits[1]))
try:
    {grow}
except MemoryError:
    resource.setrlimit(resource.RLIMIT_AS, limits)
    print(solver.solve([-1]))
"""
CASES = {
    "a high variable": ("", "solver.add_clause([10**8])"),
    "a long clause": ("", "solver.add_clause(itertools.repeat(1))"),
    "a formula": ("", "solver.append_formula(itertools.repeat([1]))"),
    "clauses": ("", "while True: solver.add_clause([1] * 100)"),
    "pairs": ("", "while True: relation.add(0, 1, 1)"),
    "variables": ("solver.append_formula([v, v + 1] for v in range(2, 10**6))", "solver.solve()"),
    "the search": ("solver.append_formula([range(2, 12)] * 10**6)", "solver.solve()"),
    "a model": ("solver.add_clause([15_000_000]); solver.solve()", "solver.get_model()"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize(("prepare", "grow"), CASES.values(), ids=CASES)
def test_the_solver_still_answers_after_a_memory_error(prepare, grow):
    command = [sys.executable, "-c", PROGRAM.format(prepare=prepare, grow=grow)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.stdout, done.returncode) == ("False\n", 0), done.stderr
