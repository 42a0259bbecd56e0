#!/usr/bin/env python3
"""Repeats Bryant and Velev's experiments on generated processors and meshes."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.measure import (
    Rows,
    Run,
    clauses,
    counts,
    generate,
    quote,
    require,
    run,
    table,
    transpre,
    unpack,
)
from problems.equalities import grid
from problems.pipeline import VARIANTS

LIMIT = 20
METHODS = ("--method direct", "--method dense", "--order min-degree")


def sizes(problems: list[Path]) -> Rows:
    for problem in problems:
        found = [counts(problem, flags) for flags in METHODS]
        cells = (
            f"{it['edges']:,} / {it['cycles']:,} / {it['transitivity_clauses']:,}" for it in found
        )
        yield problem.stem, found[0]["elements"], *cells, clauses(problem, "--effort high")


def outcome(done: Run) -> str:
    return f"{done.verdict} {done.seconds:.2f}" if done.verdict else "-"


def with_and_without(problems: list[Path]) -> Rows:
    for it in problems:
        commands = (
            f"kissat -q -n {quote(it)}",
            f"{transpre()} {quote(it)} | kissat -q -n",
            f"{transpre()} solve {quote(it)}",
        )
        yield it.stem, *(outcome(run(command, LIMIT)) for command in commands)


def bdd(problem: Path, flags: str) -> Run:
    return run(
        f"{transpre()} solve --engine bdd --json --time-limit {LIMIT} {flags} {quote(problem)}"
    )


def reduced_graphs(problems: list[Path]) -> Rows:
    for problem in problems:
        support = bdd(problem, "--order min-degree")
        keys = ("support_elements", "support_edges", "transitivity_clauses")
        reached = keys[0] in support.stats
        graph = " / ".join(f"{support.stats[key]:,}" for key in keys) if reached else "-"
        nodes = (
            support.stats.get(f"{part}_nodes", "-")
            for part in ("formula", "constraint", "conjunction")
        )
        full, cubes = (bdd(problem, f"--bdd-strategy {name}") for name in ("full", "implicants"))
        tried = cubes.stats.get("implicants", "-")
        yield problem.stem, graph, *nodes, outcome(support), full.cell(), cubes.cell(), tried


def mesh_growth(work: Path) -> Rows:
    for side in range(2, 8):
        formula = grid(side)
        problem = work / "grid.cnf"
        problem.write_text("".join(formula.lines()))
        runs = (bdd(problem, f"--bdd-strategy full {flags}") for flags in (METHODS[0], METHODS[2]))
        yield (
            f"{side} x {side}",
            len(formula.pairs),
            *(it.stats.get("constraint_nodes", "-") for it in runs),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("circuits", type=Path, nargs="*", help="more circuits: files or folders")
    args = parser.parse_args()
    require("kissat")
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        shapes = [
            f"pipeline {shape} {variant}" for shape in ("1 3", "2 1", "2 3") for variant in VARIANTS
        ]
        circuits = [generate(work, shape) for shape in shapes] + unpack(args.circuits, work)
        meshes = [generate(work, f"mesh {side}") for side in range(4, 9)]
        head = ["problem", "elements", "direct", "dense", "sparse", "`--effort high`"]
        table("Edges / cycles / clauses", head, sizes(circuits + meshes))
        head = ["problem", "kissat alone", "kissat with transitivity", "`transpre solve`"]
        table("Seconds to solve", head, with_and_without(circuits))
        head = ["problem", "reduced elements / edges / clauses", "formula", "constraints", "both"]
        head += ["`support`", "`full`", "`implicants`", "implicants tried"]
        table(f"BDD nodes and seconds ({LIMIT} s each)", head, reduced_graphs(circuits))
        table(
            "Nodes of the constraints' BDD",
            ["mesh", "edges", "direct", "sparse"],
            mesh_growth(work),
        )


if __name__ == "__main__":
    main()
