"""Benchmarks of least costs: `solve` on WCNF, beside its peers."""

import argparse
from pathlib import Path

from benchmarks.measure import quote, require, script, transpre
from benchmarks.race import by_group, by_problem, race
from benchmarks.solving import solving


def bench_maxsat(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """`solve` on WCNF, against the filter with --reduce and RC2"""
    require("rc2.py")
    output, commands = quote(work / "out.wcnf"), {}
    for it in problems:
        flags = f"-q --reduce {quote(it)}"
        rc2 = f"rc2.py -l div -m -x -vv {output} | {transpre()} check {flags}"
        commands[it] = {"`solve`": solving(it), "RC2": f"{transpre()} {flags} > {output} && {rc2}"}
    runs = race(commands, args.limit)
    by_group(f"MaxSAT ({args.limit:g} s each)", runs, lambda it: it.stem.partition("_")[0])


def bench_highs(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """`solve` on rankings, feedback arcs and crossings, against an integer program in HiGHS"""
    highs = script("highs_cycles")
    commands = {
        path: {"`solve`": solving(path), "HiGHS": f"{highs} {quote(path)}"} for path in problems
    }
    runs, title = race(commands, args.limit), f"Integer programs ({args.limit:g} s each)"
    by_problem(title, runs)
    by_group(title, runs, lambda path: path.stem.partition("_")[0])
