"""Benchmarks of least costs: `solve` on WCNF, beside its peers."""

import argparse
import re
from pathlib import Path

from benchmarks.measure import Rows, Run, quote, require, run, script, table, transpre
from benchmarks.race import agreed, by_group, race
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


def bench_constrained(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """proofs and costs on files named KIND-NAME.wcnf; the kind `tour` also runs CP-SAT"""
    lines = args.best.read_text().splitlines() if args.best else []
    known = {stem: int(cost) for stem, cost in map(str.split, lines)}
    kinds: dict[str, list[Path]] = {}
    for problem in problems:
        kinds.setdefault(problem.stem.partition("-")[0], []).append(problem)

    def rows() -> Rows:
        for kind, paths in kinds.items():
            ours = [run(solving(path, f"--time-limit {args.limit}")) for path in paths]
            tours = paths if kind == "tour" else []
            peers = [run(f"{script('cpsat_tour')} {quote(path)} {args.limit}") for path in tours]
            for path, *runs in zip(tours, ours, peers, strict=False):
                agreed(path, runs)
            costs = (
                (last_cost(done), known.get(it.stem)) for it, done in zip(paths, ours, strict=True)
            )
            worst = max((cost / best for cost, best in costs if best), default=None)
            proved = [sum(bool(done.verdict) for done in runs) for runs in (ours, peers)]
            seconds = f"{sum(done.seconds for done in ours):.1f}"
            yield (
                kind,
                len(paths),
                proved[0],
                seconds,
                f"{worst:.3f}" if worst else "",
                proved[1] if peers else "",
            )

    head = ["kind", "files", "proved", "seconds", "worst cost / best known", "CP-SAT proves"]
    table(f"Least costs under constraints ({args.limit:g} s each)", head, rows())


def last_cost(done: Run) -> int:
    costs = re.findall(r"^o (\d+)", done.stdout, re.MULTILINE)
    if not costs:
        raise SystemExit(f"no model: {done.stderr}")
    return int(costs[-1])
