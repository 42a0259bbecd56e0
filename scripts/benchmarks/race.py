"""Runs solvers against each other, and stops if two disagree."""

import sys
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from benchmarks.measure import Rows, Run, run, table

Runs = dict[Path, dict[str, Run]]


def agreed(problem: Path, runs: Iterable[Run]) -> str:
    verdicts = {done.verdict for done in runs if done.verdict}
    if len(verdicts) > 1:
        sys.exit(f"the solvers disagree on {problem.name}")
    return next(iter(verdicts), "?")


def race(commands: Mapping[Path, Mapping[str, str]], limit: float) -> Runs:
    """Runs each problem's commands in turn."""
    runs = {}
    for problem, by_solver in commands.items():
        runs[problem] = {solver: run(command, limit) for solver, command in by_solver.items()}
        agreed(problem, runs[problem].values())
    return runs


def solvers(runs: Runs) -> list[str]:
    return list(next(iter(runs.values())))


def by_problem(title: str, runs: Runs) -> None:
    rows = (
        (problem.stem, agreed(problem, done.values()), *(it.cell() for it in done.values()))
        for problem, done in runs.items()
    )
    table(title, ["problem", "answer", *solvers(runs)], rows)


def by_group(title: str, runs: Runs, group: Callable[[Path], str]) -> None:
    """For each solver the seconds in all, with a time-out at its limit, and how many it solved."""

    def row(name: str, members: list[dict[str, Run]]) -> list[object]:
        cells: list[object] = [name, len(members)]
        for solver in solvers(runs):
            done = [member[solver] for member in members]
            solved, seconds = sum(bool(it.verdict) for it in done), sum(it.seconds for it in done)
            cells.append(f"{seconds:.2f}" + (f" ({solved} solved)" if solved < len(done) else ""))
        return cells

    def rows() -> Rows:
        names = dict.fromkeys(map(group, runs))
        for name in names:
            yield row(name, [done for problem, done in runs.items() if group(problem) == name])
        if len(names) > 1:
            yield row("**all**", list(runs.values()))

    table(title, ["problems", "files", *solvers(runs)], rows())
