"""Solves a file's clauses from Python, and prints the verdict and the seconds, loading included."""

import sys
import time
from pathlib import Path

from pysat.solvers import Cadical195  # type: ignore[import-untyped]

import transpre


def main() -> None:
    which, path = sys.argv[1:]
    lines = (line for line in Path(path).read_text().splitlines() if line and line[0] not in "cp")
    clauses = [[int(word) for word in line.split()[:-1]] for line in lines]
    solver = transpre.Solver if which == "ours" else Cadical195
    start = time.perf_counter()
    is_satisfiable = solver(bootstrap_with=clauses).solve()
    print("sat" if is_satisfiable else "unsat", time.perf_counter() - start, sep="\n")


if __name__ == "__main__":
    main()
