#!/usr/bin/env python3
"""Measures transpre against its peers in the same run, and prints Markdown tables."""

import argparse
import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median

import cnf
from cactus import cactus
from measure import (
    ROOT,
    Rows,
    Run,
    clauses,
    counts,
    generate,
    medians,
    quote,
    require,
    run,
    succeed,
    table,
    transpre,
    unpack,
)


def megabytes(before: str, arguments: str) -> str:
    """The peak memory of one run of the filter."""
    done = succeed(f"{before} env time -f %M {transpre()} -q {arguments} > /dev/null")
    return f"{int(done.stderr.split()[-1]) / 1024:.0f} MB"


def filter_rows(problems: list[Path], work: Path) -> Rows:
    bulk = generate(work, "bulk 8000000")
    cats = f"cat {quote(bulk)} | cat > /dev/null"
    ours, peer = medians([f"{transpre()} {quote(bulk)} > /dev/null", cats], 9)
    size = bulk.stat().st_size
    yield f"copy {size / 1e6:.0f} MB", f"{ours:.3f} s", f"{peer:.3f} s", f"{ours / peer:.2f}"
    layouts = {"CRLF": "s/$/\\r/", "tabs": "s/ /\\t/g", "a leading blank": "s/^/ /"}
    for layout, edit in (layouts | {"a trailing blank": "s/$/ /"}).items():
        odd = quote(work / "layout.cnf")
        succeed(f"sed '{edit}' {quote(bulk)} > {odd}")
        ours, peer = medians([f"{transpre()} {odd} > /dev/null", f"cat {odd} | cat > /dev/null"], 9)
        yield f"the same with {layout}", f"{ours:.3f} s", f"{peer:.3f} s", f"{ours / peer:.2f}"
    yield "its memory, from a file", megabytes("", quote(bulk)), "", ""
    yield "its memory, from a pipe", megabytes(f"cat {quote(bulk)} |", ""), "", ""
    header = f"sed '/^p/{{s/$/0/;q}}' {quote(bulk)}"
    tenfold = f"({header}; for _ in $(seq 10); do tail -n 8000000 {quote(bulk)}; done) |"
    yield "its memory, at ten times the size", megabytes(tenfold, ""), "", ""

    if problems:
        dense = max(problems, key=clauses)
        written = int(succeed(f"{transpre()} {quote(dense)} | wc -c").stdout)
        ours, peer = medians([f"{transpre()} {quote(dense)} > /dev/null", cats], 9)
        ours, peer = written / ours / 1e6, size / peer / 1e6
        name = f"write the clauses of `{dense.stem}`"
        yield name, f"{ours:.0f} MB/s", f"{peer:.0f} MB/s", f"{ours / peer:.2f}"

    chains = [quote(generate(work, f"diamond {count}")) for count in (1_000_000, 100_000)]
    long, short = medians([f"{transpre()} {chain} > /dev/null" for chain in chains], 5)
    name = "1,000,000 diamonds, against 100,000"
    yield name, f"{long:.2f} s", f"{short:.2f} s", f"{long / short:.1f}"
    yield "its memory", megabytes("", chains[0]), "", ""

    graph = quote(generate(work, "random 100000 300000"))
    [ours] = medians([f"{transpre()} {graph} > /dev/null"], 3)
    yield "`random 100000 300000`", f"{ours:.1f} s", "", ""
    yield "its memory", megabytes("", graph), "", ""

    tiny = quote(ROOT / "fixtures" / "triangle.cnf")
    ours, peer = medians([f"{transpre()} {tiny}", f"cat {tiny}"], 200)
    more = f"{(ours - peer) * 1e3:+.1f} ms"
    yield "start-up, against `cat`", f"{ours * 1e3:.1f} ms", f"{peer * 1e3:.1f} ms", more


def bench_filter(problems: list[Path], work: Path, _: argparse.Namespace) -> None:
    """the filter's speed and memory, against `cat FILE | cat`"""
    require("time")
    table("The filter", ["task", "transpre", "peer", "ratio"], filter_rows(problems, work))


def order_rows(problems: list[Path]) -> Rows:
    def seconds(problem: Path, flags: str) -> float:
        return median(float(counts(problem, flags)["seconds"]) for _ in range(3))

    paper = "--order min-degree"
    baseline = {it: (clauses(it, paper), seconds(it, paper)) for it in problems}
    for flags in ("--order min-fill", "--order best", "--effort high"):
        ratios = [clauses(it, flags) / count for it, (count, _) in baseline.items() if count]
        extra = max(seconds(it, flags) - time for it, (_, time) in baseline.items())
        mean, worst = f"{geometric_mean(ratios):.3f}", f"{max(ratios):.3f}"
        yield f"`{flags}`", mean, worst, f"{extra * 1e3:,.0f} ms"


def bench_orders(problems: list[Path], _: Path, __: argparse.Namespace) -> None:
    """clauses and time of each order, against min-degree"""
    head = ["flags", "clauses, geometric mean", "clauses, worst", "most extra time"]
    table(f"Orders on {len(problems)} graphs", head, order_rows(problems))


def race(title: str, commands: dict[Path, dict[str, str]], limit: float) -> dict[str, list[float]]:
    """Runs each problem's commands in turn, and stops the benchmark if two verdicts differ."""
    solvers = list(next(iter(commands.values())))
    solved: dict[str, list[float]] = {solver: [] for solver in solvers}

    def rows() -> Rows:
        for problem, by_solver in commands.items():
            runs = {solver: run(command, limit) for solver, command in by_solver.items()}
            for solver, done in runs.items():
                solved[solver] += [done.seconds] if done.verdict else []
            verdict = agreed(problem, list(runs.values()))
            yield problem.stem, verdict, *(done.cell() for done in runs.values())
        yield "**solved**", "", *(len(times) for times in solved.values())
        totals = [sum(it) + 2 * limit * (len(commands) - len(it)) for it in solved.values()]
        yield "**total**", "", *(f"{total:.2f}" for total in totals)
        yield "**transpre / peer**", "", *(f"{totals[0] / total:.2f}" for total in totals)

    table(
        f"{title} ({limit:g} s each; a time-out counts twice)",
        ["problem", "answer", *solvers],
        rows(),
    )
    return solved


def agreed(problem: Path, runs: list[Run]) -> str:
    verdicts = {done.verdict for done in runs if done.verdict}
    if len(verdicts) > 1:
        sys.exit(f"the solvers disagree on {problem.name}")
    return next(iter(verdicts), "?")


def bench_solve(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """`transpre solve`, against the pipe into kissat, Yices and z3"""
    require("kissat", "yices-smt2", "z3")
    commands = {}
    for problem in problems:
        smt = problem.with_suffix(".smt2")
        smt.write_text("".join(cnf.parse(problem.read_text()).smt_lib()))
        commands[problem] = {
            "transpre solve": f"{transpre()} solve {quote(problem)}",
            "pipe to kissat": f"{transpre()} {quote(problem)} | kissat -q -n",
            "Yices": f"yices-smt2 {quote(smt)}",
            "z3": f"z3 {quote(smt)}",
        }
    solved = race("Solving", commands, args.limit)
    if args.plot:
        args.plot.write_text("".join(cactus(solved, len(problems), args.limit)))


def bench_plain(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """the embedded solver on the filter's output, against minisat"""
    require("minisat")
    commands = {}
    for problem in problems:
        succeed(f"{transpre()} {quote(problem)} -o {quote(problem)}")
        commands[problem] = {
            "transpre solve": f"{transpre()} solve -q {quote(problem)}",
            "minisat": f"minisat {quote(problem)}",
        }
    race("Plain CNF", commands, args.limit)


def bench_reduce(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """clauses under --reduce, and kissat's time with and without it"""
    require("kissat")

    def rows() -> Rows:
        for it in problems:
            paper, reduced = clauses(it, "--order min-degree"), clauses(it, "--reduce")
            pipes = (f"{transpre()} {flag} {quote(it)} | kissat -q -n" for flag in ("", "--reduce"))
            runs = [run(pipe, args.limit) for pipe in pipes]
            ratio = f"{reduced / paper:.3f}" if paper else ""
            yield it.stem, agreed(it, runs), paper, reduced, ratio, *(done.cell() for done in runs)

    head = ["problem", "answer", "min-degree", "`--reduce`", "ratio", "kissat", "with `--reduce`"]
    table(f"Reducing ({args.limit:g} s each)", head, rows())


def bench_infer(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """--infer on the dense encoding, shuffled and renumbered"""

    def rows() -> Rows:
        for it in problems:
            dense = cnf.parse(succeed(f"{transpre()} --method dense {quote(it)}").stdout)
            rng, plain = random.Random(0), work / "disguised"
            names = [0, *rng.sample(range(1, dense.variables + 1), dense.variables)]
            renamed = ([names[a] if a > 0 else -names[-a] for a in old] for old in dense.clauses)
            dense.clauses = [rng.sample(clause, len(clause)) for clause in renamed]
            rng.shuffle(dense.clauses)
            plain.write_text("".join(dense.lines()))
            found = counts(plain, "--infer")
            solves = (f"{transpre()} solve {how}" for how in (quote(it), f"--infer {quote(plain)}"))
            verdict = agreed(it, [run(solve, args.limit) for solve in solves])
            sizes = found["inferred_clauses"], found["transitivity_clauses"]
            yield it.stem, verdict, len(dense.clauses), *sizes, f"{found['seconds']:.2f}"

    table("Inferring", ["problem", "answer", "clauses", "found", "replaced by", "seconds"], rows())


Benchmark = Callable[[list[Path], Path, argparse.Namespace], None]


def main() -> None:
    benchmarks: list[Benchmark] = [
        bench_filter,
        bench_orders,
        bench_solve,
        bench_plain,
        bench_reduce,
        bench_infer,
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for benchmark in benchmarks:
        command = commands.add_parser(
            benchmark.__name__.removeprefix("bench_"), help=benchmark.__doc__
        )
        command.set_defaults(benchmark=benchmark, limit=10.0)
        count = "*" if benchmark is bench_filter else "+"
        command.add_argument("problems", type=Path, nargs=count, help="files, or folders of them")
        if benchmark not in (bench_filter, bench_orders):
            command.add_argument("--limit", type=float, help="seconds for each solver (default 10)")
    commands.choices["solve"].add_argument("--plot", type=Path, help="write a cactus plot as SVG")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        args.benchmark(unpack(args.problems, Path(work)), Path(work), args)


if __name__ == "__main__":
    main()
