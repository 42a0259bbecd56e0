#!/usr/bin/env python3
"""Measures transpre against its peers in the same run, and prints Markdown tables."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import costs, filtering, growth, libraries, solving, spelled
from benchmarks.measure import unpack

Benchmark = Callable[[list[Path], Path, argparse.Namespace], None]


SELF_MADE: list[Benchmark] = [
    filtering.bench_filter,
    growth.bench_growth,
    solving.bench_books,
    spelled.bench_spelled,
    spelled.bench_hard,
    spelled.bench_lookalikes,
    solving.bench_ties,
    solving.bench_lazy,
    libraries.bench_python,
    libraries.bench_loops,
    libraries.bench_ipasir,
]
ON_FILES: list[Benchmark] = [
    filtering.bench_orders,
    filtering.bench_sizes,
    solving.bench_smt,
    solving.bench_arcs,
    costs.bench_maxsat,
    costs.bench_constrained,
    solving.bench_plain,
    solving.bench_reduce,
    spelled.bench_presolve,
    spelled.bench_proofs,
    spelled.bench_unchanged,
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for benchmark in SELF_MADE + ON_FILES:
        name = benchmark.__name__.removeprefix("bench_")
        command = commands.add_parser(name, help=benchmark.__doc__)
        command.set_defaults(benchmark=benchmark, limit=10.0, problems=[])
        if benchmark in ON_FILES:
            command.add_argument("problems", type=Path, nargs="+", help="files, or folders of them")
        if benchmark.__module__ in (solving.__name__, spelled.__name__, costs.__name__):
            command.add_argument("--limit", type=float, help="seconds for each solver (default 10)")
    commands.choices["arcs"].add_argument(
        "--shuffles", type=int, default=0, help="shuffled copies of each problem"
    )
    commands.choices["constrained"].add_argument(
        "--best", type=Path, help="a table with a file's stem and its best known cost on each line"
    )
    commands.choices["hard"].add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    commands.choices["spelled"].add_argument("problems", type=Path, nargs="*", help="more files")
    commands.choices["growth"].add_argument("shapes", nargs="*", help="names; by default all")
    commands.choices["smt"].add_argument("--plot", type=Path, help="draw the times there, as SVG")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        args.benchmark(unpack(args.problems, Path(work)), Path(work), args)


if __name__ == "__main__":
    main()
