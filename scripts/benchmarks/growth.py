"""Whether the time and memory of easy problems grow with their size, and no faster."""

import argparse
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import ROOT, Rows, quote, require, run, script, table, transpre
from problems import easy_files, lookalikes

LIMIT = 15
ROUNDS = 3
TIME_OUT = 60

# Each with its smaller size, at ten times which it takes about a second.
FILES: dict[Callable[[int], Iterable[str]], int] = {
    easy_files.relations: 8000,
    easy_files.mixed_relations: 3000,
    easy_files.ring: 10_000,
    easy_files.implied_ring: 10_000,
    # These are so large that both sizes reach variable elimination.
    easy_files.obstacles: 100_000,
    easy_files.long_clause: 100_000,
    easy_files.chained_options: 4000,
    easy_files.ternaries: 100_000,
    easy_files.spelled_orders: 1000,
    easy_files.cores: 3000,
    easy_files.joined_cores: 2000,
    easy_files.searched_cores: 2000,
    easy_files.triangles: 2000,
    easy_files.rings: 1000,
    easy_files.necklace: 1000,
    easy_files.pick: 10_000,
    easy_files.pick_any: 10_000,
    easy_files.opposed: 10_000,
    easy_files.copies: 100_000,
    easy_files.votes: 100_000,
    easy_files.parallel_arcs: 30_000,
    easy_files.equivalences: 30_000,
    easy_files.threshold: 30_000,
    easy_files.pentagons: 30_000,
    easy_files.fan: 10_000,
    easy_files.sparse_preorder: 3000,
    easy_files.sparse_weak_order: 3000,
    easy_files.random_total_order: 3000,
    easy_files.random_weak_order: 3000,
    easy_files.flags: 10_000,
    **dict.fromkeys(lookalikes.SHAPES, 200_000),
}
GENERATED = {"diamond": 5000, "history": 3000}
CALLS = {
    "models": 10_000,
    "blocked_orders": 4000,
    "added_relations": 4000,
    "related_pairs": 10_000,
    "queries": 8000,
    "assumptions": 40_000,
    "settled_pairs": 5000,
    "new_relations": 4000,
    "retired_formulas": 400,
    "returned_cores": 10_000,
    "blocked_models": 10_000,
}
# Each of these calls keeps all earlier clauses in play, so the job grows faster than its size.
# They pass if the larger run takes at most this many times as long as it takes CaDiCaL.
AGAINST_PEER = {"blocked_models": 2.0}
WITH_CORE = [easy_files.ring, easy_files.implied_ring]
INFERRED = [easy_files.ternaries, easy_files.spelled_orders]


@dataclass
class Cost:
    seconds: float
    megabytes: float


def measure(command: str, expected: str = "", times_itself: bool = False) -> Cost:
    """The least of a few runs, in the processor's seconds."""
    costs = []
    for _ in range(ROUNDS):
        done = run(f"env time -f %M {command}", TIME_OUT)
        if done.status is None:
            return Cost(float("inf"), float("inf"))
        if done.status not in (0, 10, 20, 30) or expected not in done.stdout:
            sys.exit(f"`{command}` failed: {done.stdout[-200:]}{done.stderr}")
        seconds = float(done.stdout) if times_itself else done.processor_seconds
        costs.append(Cost(seconds, int(done.stderr.split()[-1]) / 1024))
    return min(costs, key=lambda cost: cost.seconds)


def bench_growth(_: list[Path], work: Path, args: argparse.Namespace) -> None:
    """easy problems at two sizes; fails if ten times the size costs over 15 times as much"""
    require("time")
    problem, too_steep = work / "problem", []

    def solve(flags: str = "") -> Cost:
        command = f"{transpre()} solve -q {flags} {quote(problem)}"
        return measure(command, ", minimal" if flags else "")

    def cost(name: str, size: int) -> Cost:
        if name in CALLS:
            return measure(f"{script('easy_calls', work)} {name} {size}", times_itself=True)
        if name in GENERATED:
            run(f"{quote(ROOT / 'scripts' / 'generate.py')} {name} {size} > {quote(problem)}")
            return solve()
        shape = next(shape for shape in FILES if shape.__name__ == name)
        problem.write_text("\n".join(shape(size)) + "\n")
        if shape in lookalikes.SHAPES:
            return measure(f"{transpre()} -q --infer {quote(problem)} > /dev/null")
        if shape in INFERRED:
            return measure(f"{transpre()} -q --infer --reduce {quote(problem)} > /dev/null")
        return solve(f"--core {quote(work / 'core')}" if shape in WITH_CORE else "")

    def rows() -> Rows:
        sizes = {shape.__name__: size for shape, size in FILES.items()} | GENERATED | CALLS
        for name in args.shapes or sizes:
            small, large = cost(name, sizes[name]), cost(name, 10 * sizes[name])
            ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
            is_fast = ratios[0] <= LIMIT
            if name in AGAINST_PEER:
                calls = f"{script('easy_calls', work)} {name} {10 * sizes[name]} cadical"
                to_peer = large.seconds / measure(calls, times_itself=True).seconds
                print(f"{name} takes {to_peer:.2f} of CaDiCaL's time", file=sys.stderr)
                is_fast = to_peer <= AGAINST_PEER[name]
            if not is_fast or not ratios[1] <= LIMIT:
                too_steep.append(name)
            figures = f"{large.seconds:.2f}", f"{ratios[0]:.1f}", f"{large.megabytes:.0f}"
            yield f"`{name}`", 10 * sizes[name], *figures, f"{ratios[1]:.1f}"

    table("Growth", ["problem", "size", "seconds", "ratio", "MB", "ratio"], rows())
    if too_steep:
        sys.exit(f"too expensive at ten times the size: {', '.join(too_steep)}")
