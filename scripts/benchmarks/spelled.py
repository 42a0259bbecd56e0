"""Benchmarks on files that spell their transitivity out, and on files that only look so."""

import argparse
import random
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import (
    Rows,
    Run,
    counts,
    fastest,
    generate,
    quote,
    require,
    run,
    script,
    table,
    transpre,
)
from benchmarks.race import agreed
from problems import hard, lookalikes

# Added to each time, so that a few milliseconds cannot make a large ratio.
START_UP = 0.02
# On a triple loop these are often faster than kissat, which spends long on simplifying it.
PLAIN_SOLVERS = ("minisat -no-pre -verb=0", "cadical -q -n", "kissat -q -n --plain")


def ratio(done: Run, peer: Run) -> float:
    return (done.seconds + START_UP) / (peer.seconds + START_UP)


def cell(done: Run) -> str:
    return f"{done.seconds:.2f}" if done.verdict else "time-out"


def timed(command: str, limit: float) -> Run:
    """One run, or the best of several if it is short."""
    first = run(command, limit)
    return fastest(command, limit) if first.seconds < 0.5 else first


def summary(ratios: list[float]) -> str:
    return f"{geometric_mean(ratios):.2f} ({min(ratios):.3f} to {max(ratios):.1f})"


def against_peers(title: str, problems: list[Path], limit: float) -> None:
    """The pipe and `solve` as ratios to kissat, and to the best of the other peers on each file."""
    require("kissat", "minisat", "cadical")

    def rows() -> Rows:
        ratios: dict[str, list[list[float]]] = {"kissat": [], "the best plain solver": []}
        for path in (it for it in problems if it.suffix == ".cnf"):
            commands = [f"{peer} {quote(path)}" for peer in ("kissat -q -n", *PLAIN_SOLVERS)]
            commands.append(f"{transpre()} -q --presolve {quote(path)} | kissat -q -n")
            commands.append(f"{transpre()} solve -q {quote(path)}")
            kissat, *plain, pipe, solve = runs = [timed(it, limit) for it in commands]
            best = min(plain, key=lambda done: done.seconds)
            for column, peer in zip(ratios.values(), (kissat, best), strict=True):
                column.append([ratio(pipe, peer), ratio(solve, peer)])
            yield path.stem, agreed(path, runs), *map(cell, runs)
        for name, pairs in ratios.items():
            means = (summary(list(column)) for column in zip(*pairs, strict=True))
            yield f"ratio to {name}", *[""] * 5, *means

    peers = ["kissat", "minisat", "cadical", "`kissat --plain`"]
    head = ["problem", "answer", *peers, "pipe", "`solve`"]
    table(f"{title}, in seconds ({limit:g} s each)", head, rows())


def bench_presolve(problems: list[Path], _: Path, args: argparse.Namespace) -> None:
    """`transpre --presolve | kissat` and `transpre solve` against kissat, minisat and cadical"""
    against_peers("Presolving", problems, args.limit)


def bench_hard(_: list[Path], work: Path, args: argparse.Namespace) -> None:
    """the same on five kinds of small problem that need a real search"""
    problems = []
    for kind, seed in product(hard.KINDS, args.seeds):
        problems.append(work / f"{kind.__name__}_{seed}.cnf")
        problems[-1].write_text("\n".join(kind(random.Random(seed))) + "\n")
    against_peers("Hard problems", problems, args.limit)


def bench_proofs(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """what `--proof` adds to the filter's time, on the files that `solve` refutes"""
    proof = work / "proof"
    refuted = [
        it
        for it in problems
        if run(f"{transpre()} solve -q {quote(it)}", args.limit).verdict == "UNSAT"
    ]

    def rows() -> Rows:
        for flags in ("--infer", "--infer --reduce", "--presolve"):
            ratios, sizes = [], []
            for path in refuted:
                command = f"{transpre()} -q {flags} -o {quote(work / 'output')} {quote(path)}"
                plain, proved = fastest(command), fastest(f"{command} --proof {quote(proof)}")
                ratios.append(proved.seconds / plain.seconds)
                sizes.append(proof.stat().st_size / 1e6)
            middle = sorted(sizes)[len(sizes) // 2]
            yield f"`{flags}`", len(refuted), summary(ratios), f"{middle:.2f}", f"{max(sizes):.1f}"

    table("Proofs", ["flags", "files", "time, as a ratio", "median, MB", "largest, MB"], rows())


def bench_unchanged(problems: list[Path], work: Path, args: argparse.Namespace) -> None:
    """Python's `Solver` against PySAT's CaDiCaL, on clauses that include a triple loop"""
    solve = script("given_clauses", work)

    def rows() -> Rows:
        ratios = []
        for path in (it for it in problems if it.suffix == ".cnf"):
            # The limit is for the search, and leaves time to read the file.
            runs = [run(f"{solve} {it} {quote(path)}", args.limit + 5) for it in ("peer", "ours")]
            times = [float(it.stdout.split()[1]) if it.verdict else args.limit for it in runs]
            peer, ours = (min(seconds, args.limit) for seconds in times)
            ratios.append((ours + START_UP) / (peer + START_UP))
            yield path.stem, agreed(path, runs), f"{peer:.2f}", f"{ours:.2f}"
        yield "ratio to CaDiCaL", "", "1", summary(ratios)

    table("One changed import", ["problem", "answer", "CaDiCaL, s", "`Solver`, s"], rows())


def bench_lookalikes(_: list[Path], work: Path, __: argparse.Namespace) -> None:
    """`--infer` on two million clauses without a loop, against kissat merely reading them"""
    require("kissat")
    path, reading = work / "problem.cnf", "kissat -q --plain --lucky=0 --preprocess=0 --conflicts=0"

    def rows() -> Rows:
        ratios = []
        for shape in lookalikes.SHAPES:
            path.write_text("\n".join(shape(2_000_000)) + "\n")
            peer = fastest(f"{reading} {quote(path)}")
            ours = fastest(f"{transpre()} -q --infer {quote(path)} > /dev/null")
            ratios.append(ours.seconds / peer.seconds)
            yield f"`{shape.__name__}`", f"{peer.seconds:.2f}", f"{ours.seconds:.2f}"
        yield "ratio to kissat", "1", summary(ratios)

    table("Without a loop", ["problem", "kissat, s", "`--infer`, s"], rows())


def bench_spelled(problems: list[Path], work: Path, _: argparse.Namespace) -> None:
    """`transpre --infer --reduce | kissat` against kissat alone, on two histories and any files"""
    require("kissat", "time")

    def rows() -> Rows:
        histories = [generate(work, f"spelled 200 {spelling}") for spelling in ("loop", "total")]
        for path in histories + problems:
            found, metered = counts(path, "--infer --reduce"), "env time -q -f %M"
            pipe = (
                f"{metered} {transpre()} -q --infer --reduce {quote(path)} | {metered} kissat -q -n"
            )
            runs = [fastest(it) for it in (f"{metered} kissat -q -n {quote(path)}", pipe)]
            agreed(path, runs)
            seconds = (f"{done.seconds:.2f}" for done in runs)
            memory = (sum(map(int, done.stderr.split())) // 1024 for done in runs)
            yield path.stem, found["input_clauses"], found["output_clauses"], *seconds, *memory

    head = ["problem", "clauses", "after", "kissat, s", "pipe, s", "kissat, MB", "pipe, MB"]
    table("Large triple loops", head, rows())
