#!/usr/bin/env python3
"""Measures transpre against its peers in the same run, and prints Markdown tables."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import bench_filter
import bench_growth
import bench_libraries
import bench_solve
from measure import unpack

Benchmark = Callable[[list[Path], Path, argparse.Namespace], None]


SELF_MADE: list[Benchmark] = [
    bench_filter.bench_filter,
    bench_growth.bench_growth,
    bench_solve.bench_books,
    bench_solve.bench_spelled,
    bench_libraries.bench_python,
    bench_libraries.bench_loops,
    bench_libraries.bench_ipasir,
]
ON_FILES: list[Benchmark] = [
    bench_filter.bench_orders,
    bench_filter.bench_sizes,
    bench_solve.bench_smt,
    bench_solve.bench_arcs,
    bench_solve.bench_maxsat,
    bench_solve.bench_highs,
    bench_solve.bench_plain,
    bench_solve.bench_reduce,
    bench_solve.bench_infer,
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
        if benchmark.__module__ == bench_solve.__name__:
            command.add_argument("--limit", type=float, help="seconds for each solver (default 10)")
    commands.choices["arcs"].add_argument(
        "--shuffles", type=int, default=0, help="shuffled copies of each problem"
    )
    commands.choices["growth"].add_argument("shapes", nargs="*", help="names; by default all")
    commands.choices["smt"].add_argument("--plot", type=Path, help="draw the times there, as SVG")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        args.benchmark(unpack(args.problems, Path(work)), Path(work), args)


if __name__ == "__main__":
    main()
