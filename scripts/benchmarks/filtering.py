"""Benchmarks of the filter alone: speed, memory and the number of clauses."""

import argparse
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.measure import (
    ROOT,
    Rows,
    clauses,
    counts,
    generate,
    medians,
    megabytes,
    quote,
    require,
    succeed,
    table,
    transpre,
)

# Each makes another layout or format of the bulk file.
EDITS = {
    "CRLF": r"s/$/\r/",
    "tabs": r"s/ /\t/g",
    "a leading blank": "s/^/ /",
    "a trailing blank": "s/$/ /",
    "`p wcnf` weights": r"/^c/b; /^p/{s/cnf/wcnf/; s/$/ 1000000000/; b}; s/^/1000000000 /",
    "`h` and no `p` line": r"/^c/b; /^p/d; s/^/h /",
}


def filtering(path: Path, flags: str = "") -> str:
    return f"{transpre()} -q {flags} {quote(path)} > /dev/null"


def against_cats(task: str, path: Path) -> tuple[str, ...]:
    ours, peer = medians([filtering(path), f"cat {quote(path)} | cat > /dev/null"], 9)
    return task, f"{ours:.3f} s", f"{peer:.3f} s", f"{ours / peer:.2f}"


def growth(work: Path, family: str, things: str) -> Rows:
    paths = [generate(work, f"{family} {count}") for count in (1_000_000, 100_000)]
    long, short = medians([filtering(path) for path in paths], 3)
    task = f"1,000,000 {things}, against 100,000"
    yield task, f"{long:.2f} s", f"{short:.2f} s", f"{long / short:.1f}"
    yield "its memory", megabytes(filtering(paths[0])), "", ""


def filter_rows(work: Path) -> Rows:
    bulk, edited = generate(work, "bulk 8000000"), work / "edited"
    yield against_cats(f"copy {bulk.stat().st_size / 1e6:.0f} MB", bulk)
    yield "its memory", megabytes(filtering(bulk)), "", ""
    header = f"sed '/^p/{{s/$/0/;q}}' {quote(bulk)}"
    tenfold = f"({header}; for _ in $(seq 10); do tail -n 8000000 {quote(bulk)}; done) |"
    piped = megabytes(f"{transpre()} > /dev/null", tenfold)
    yield "its memory, at ten times the size and from a pipe", piped, "", ""
    for layout, edit in EDITS.items():
        succeed(f"sed '{edit}' {quote(bulk)} > {quote(edited)}")
        yield against_cats(f"the same with {layout}", edited)

    mesh = generate(work, "mesh 17")
    succeed(f"{transpre()} --method dense {quote(mesh)} > {quote(edited)}")
    cats = f"cat {quote(edited)} | cat > /dev/null"
    ours, peer = medians([filtering(mesh, "--method dense"), cats], 9)
    task = f"write {edited.stat().st_size / 1e6:.0f} MB of triangles"
    yield task, f"{ours:.3f} s", f"{peer:.3f} s", f"{ours / peer:.2f}"

    yield from growth(work, "diamond", "diamonds")
    yield from growth(work, "ladder", "elements of a ladder of arcs")
    for family in ("random 100000 300000", "digraph 100000 300000"):
        command = filtering(generate(work, family))
        yield f"`{family}`", f"{medians([command], 1)[0]:.1f} s", "", ""
        yield "its memory", megabytes(command), "", ""

    tiny = quote(ROOT / "fixtures" / "triangle.cnf")
    ours, peer = medians([f"{transpre()} {tiny}", f"cat {tiny}"], 200)
    more = f"{(ours - peer) * 1e3:+.1f} ms"
    yield "start-up, against `cat`", f"{ours * 1e3:.1f} ms", f"{peer * 1e3:.1f} ms", more


def bench_filter(_: list[Path], work: Path, __: argparse.Namespace) -> None:
    """the filter's speed and memory, against `cat FILE | cat`"""
    require("time")
    table(
        "The filter", ["task", "transpre", "`cat`, or the smaller run", "ratio"], filter_rows(work)
    )


def order_rows(problems: list[Path]) -> Rows:
    def seconds(problem: Path, flags: str, rounds: int) -> float:
        return median(float(counts(problem, flags)["seconds"]) for _ in range(rounds))

    paper = "--order min-degree"
    baseline = {it: (clauses(it, paper), seconds(it, paper, 3)) for it in problems}
    for flags, rounds in (("--order min-fill", 3), ("--order best", 3), ("--effort high", 1)):
        found = {it: [counts(it, flags) for _ in range(rounds)] for it in problems}
        ratios = [found[it][0]["transitivity_clauses"] / n for it, (n, _) in baseline.items() if n]
        times = {it: median(run["seconds"] for run in runs) for it, runs in found.items()}
        extra = max(times[it] - time for it, (_, time) in baseline.items())
        mean, worst = f"{geometric_mean(ratios):.3f}", f"{max(ratios):.3f}"
        yield f"`{flags}`", mean, worst, f"{extra * 1e3:,.0f} ms"


def bench_orders(problems: list[Path], _: Path, __: argparse.Namespace) -> None:
    """clauses and time of each elimination order, against min-degree"""
    head = ["flags", "clauses, geometric mean", "clauses, worst", "most extra time"]
    table(f"Orders on {len(problems)} graphs", head, order_rows(problems))


def bench_sizes(problems: list[Path], _: Path, __: argparse.Namespace) -> None:
    """added clauses with and without --reduce, and the filter's time and memory"""
    require("time")

    def rows() -> Rows:
        for it in problems:
            plain, command = counts(it), filtering(it)
            sizes = plain["transitivity_clauses"], clauses(it, "--reduce")
            seconds = f"{succeed(command).seconds:.2f}"
            yield it.stem, plain["method"], *sizes, seconds, megabytes(command)

    table("Sizes", ["problem", "method", "clauses", "`--reduce`", "seconds", "memory"], rows())
