"""Benchmarks of verdicts: `solve` and the pipe, beside their peers."""

import argparse
import random
import re
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import (
    clauses,
    fastest,
    generate,
    quote,
    require,
    run,
    script,
    succeed,
    table,
    transpre,
)
from benchmarks.plot import solved_over_time
from benchmarks.race import agreed, by_group, by_problem, race
from problems import cnf, easy_files


def solving(path: Path, flags: str = "") -> str:
    return f"{transpre()} solve -q {flags} {quote(path)}"


def piping(path: Path, flags: str = "") -> str:
    """The model goes through `check`, so a wrong one is no verdict."""
    flags = f"-q {flags} {quote(path)}"
    return f"{transpre()} {flags} | kissat -q | {transpre()} check {flags}"


def family(path: Path) -> str:
    names = {"hw": "`hw_*`", ".*(gensys|iso|dead)_": "quasigroups", "[NPS]EQ": "NEQ, PEQ, SEQ"}
    return next((name for start, name in names.items() if re.match(start, path.name)), "others")


def bench_smt(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """`solve` and the pipe on SMT-LIB, against Yices and z3 on the same files"""
    require("kissat", "yices-smt2", "z3")
    commands = {
        it: {
            "`solve`": solving(it),
            "pipe into kissat": piping(it),
            "Yices": f"yices-smt2 {quote(it)}",
            "z3": f"z3 {quote(it)}",
        }
        for it in problems
    }
    runs = race(commands, args.limit)
    by_group(f"SMT-LIB ({args.limit:g} s each)", runs, family)
    if args.plot:
        args.plot.write_text(solved_over_time(runs, args.limit))


def bench_arcs(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """`solve` and the pipe on acyclic arcs or a total order, against clasp"""
    require("kissat", "clasp")
    commands = {}
    for problem in problems:
        formula = cnf.parse(problem.read_text())
        for copy in range(args.shuffles + 1):
            ours, theirs = work / f"{problem.stem}.{copy}.cnf", work / f"{problem.stem}.{copy}.ext"
            shuffled = formula.shuffled(random.Random(copy)) if copy else formula
            ours.write_text("".join(shuffled.lines()) if copy else problem.read_text())
            theirs.write_text("".join(shuffled.clasp_lines()))
            commands[ours] = {
                "`solve`": solving(ours),
                "pipe into kissat": piping(ours),
                "clasp": f"clasp --parse-ext -q {quote(theirs)}",
            }
    runs = race(commands, args.limit)
    title = f"Arcs ({args.limit:g} s each)"
    by_problem(title, {it.with_suffix(""): runs[it] for it in runs if it.stem.endswith(".0")})
    by_group(title, runs, lambda it: it.stem.partition("_")[0].partition("-")[0])


def bench_books(_: list[Path], work: Path, args: argparse.Namespace) -> None:
    """`solve` on a dense total order, against cadical with the order spelled out"""
    require("cadical")
    commands = {}
    for family in (f"book {count} {seed}" for count in (80, 120, 160) for seed in (1, 2, 3)):
        path = generate(work, family)
        plain = quote(path.with_suffix(".plain"))
        succeed(f"{transpre()} --method dense {quote(path)} > {plain}")
        commands[path] = {"`solve`": solving(path), "cadical": f"cadical -q {plain}"}
    title = f"Book embeddings ({args.limit:g} s each)"
    by_group(title, race(commands, args.limit), lambda it: f"{it.stem.split('_')[1]} vertices")


def bench_ties(_: list[Path], work: Path, __: argparse.Namespace) -> None:
    """`solve` on a weak order with all pairs of 300 elements, against a total order"""

    def seconds(kind: str, seed: int) -> float:
        path = work / "dense.cnf"
        path.write_text("\n".join(easy_files.dense_order(kind, 300, seed)) + "\n")
        done = fastest(solving(path))
        if done.verdict != "SAT":
            raise SystemExit(f"no model of the {kind}: {done.stderr}")
        return done.seconds

    kinds = ["total-order", "weak-order"]
    rows = ((kind, f"{sum(seconds(kind, seed) for seed in range(5)):.2f}") for kind in kinds)
    table("Five dense orders of 300 elements", ["kind", "seconds"], rows)


def bench_lazy(_: list[Path], work: Path, args: argparse.Namespace) -> None:
    """`solve` against a lazy PySAT loop, on sparse random problems of each kind"""
    path, kinds = (
        work / "sparse.cnf",
        "equality acyclic total-order partial-order preorder weak-order",
    )
    sizes = [(count, count * factor) for count in (300, 2000) for factor in (1, 3, 7)]

    def cell(kind: str, count: int, clause_count: int) -> str:
        path.write_text("\n".join(easy_files.random_pairs(kind, count, clause_count)) + "\n")
        ours = run(solving(path), args.limit)
        peer = run(f"{script('lazy_loop')} {quote(path)}", args.limit)
        agreed(path, [ours, peer])
        peers_time = f"{float(peer.stdout.split()[1]):.2f}" if peer.verdict else "-"
        return f"{ours.cell()} / {peers_time}"

    rows = ((f"`{kind}`", *(cell(kind, *size) for size in sizes)) for kind in kinds.split())
    head = ["kind", *(f"{count:,} and {clause_count:,}" for count, clause_count in sizes)]
    table("`solve` / a lazy loop, in seconds, by elements and clauses", head, rows)


def bench_plain(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """the embedded solver on the filter's output, against minisat"""
    require("minisat")
    commands = {}
    for problem in problems:
        plain = work / f"{problem.stem}.plain"
        succeed(f"{transpre()} {quote(problem)} -o {quote(plain)}")
        commands[plain] = {"`solve`": solving(plain), "minisat": f"minisat {quote(plain)}"}
    by_group(f"Plain CNF ({args.limit:g} s each)", race(commands, args.limit), lambda _: "all")


def bench_reduce(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """clauses and kissat's time with and without --reduce; SMT-LIB is translated first"""
    require("kissat")
    commands, ratios = {}, []
    for problem in problems:
        path = work / f"{problem.stem}.translated"
        succeed(f"{transpre()} translate -q {quote(problem)} -o {quote(path)}")
        if exact := clauses(path):
            ratios.append((clauses(path, "--reduce") + 1) / (exact + 1))
            commands[path] = {"pipe": piping(path), "with `--reduce`": piping(path, "--reduce")}
    title = f"Reducing, to {geometric_mean(ratios):.2f} of the clauses ({args.limit:g} s each)"
    by_group(title, race(commands, args.limit), lambda _: "those with added clauses")
