"""A peer for the benchmarks: a tour in CP-SAT's circuit constraint, with one worker.

Given `FILE SECONDS`, it reads WCNF as the recipe for a tour has it: the roads that do not lead to
the start are acyclic arcs, each town has a clause of its roads out, and each road has a soft unit.
It prints the cost as a MaxSAT solver does.
"""

import sys
from pathlib import Path

from ortools.sat.python import cp_model

from problems import cnf


def main() -> None:
    lines = cnf.read_text(Path(sys.argv[1])).splitlines()
    formula = cnf.parse("\n".join(line for line in lines if line.startswith("c")))
    roads = {literal: (int(a), int(b)) for a, b, literal in formula.annotations()}
    [start] = {a for a, _ in roads.values()} - {b for _, b in roads.values()}
    rows = [line.split()[:-1] for line in lines if not line.startswith("c")]
    lengths = {-int(row[1]): int(row[0]) for row in rows if row[0] != "h"}
    for clause in (list(map(int, row[1:])) for row in rows if row[0] == "h" and len(row) > 4):
        others = [literal for literal in clause if literal not in roads]
        tails = {roads[literal][0] for literal in clause if literal in roads}
        if len(others) == len(tails) == 1:
            roads[others[0]] = (tails.pop(), start)

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    is_taken = {literal: model.new_bool_var("") for literal in roads}
    model.add_circuit([(a, b, is_taken[literal]) for literal, (a, b) in roads.items()])
    model.minimize(sum(lengths.get(literal, 0) * taken for literal, taken in is_taken.items()))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, float(sys.argv[2])
    # With one worker, only this level has the cuts of the circuit constraint.
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        print(f"o {round(solver.objective_value)}")
        print("s OPTIMUM FOUND" if status == cp_model.OPTIMAL else "s SATISFIABLE")


if __name__ == "__main__":
    main()
