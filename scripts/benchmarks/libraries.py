"""Benchmarks of the solver as a library: from Python, and from C."""

import argparse
import subprocess
from pathlib import Path
from statistics import median

from benchmarks.measure import ROOT, TARGET, Rows, quote, run, script, succeed, table
from benchmarks.race import agreed

SEEDS = 8


def bench_python(_: list[Path], work: Path, __: argparse.Namespace) -> None:
    """the Python module beside PySAT, and one solver beside a new one for each step"""
    subprocess.run(script("python_timings", work), shell=True, check=True)


def bench_loops(_: list[Path], work: Path, args: argparse.Namespace) -> None:
    """whole scripts with a triple loop and CaDiCaL, with a changed import, and with a relation"""
    loops = script("triple_loops", work)

    def rows() -> Rows:
        for kind in succeed(loops).stdout.split():
            totals, models = dict.fromkeys(["hand", "import", "solver", "encode"], 0.0), 0
            for seed in range(SEEDS):
                runs = {way: run(f"{loops} {kind} {seed} {way}", args.limit) for way in totals}
                models += agreed(Path(f"{kind} {seed}"), runs.values()) == "SAT"
                for way, done in runs.items():
                    if done.status:
                        raise SystemExit(done.stderr)
                    totals[way] += float(done.stdout.split()[1]) if done.verdict else args.limit
            hand = totals.pop("hand")
            yield kind, models, f"{hand:.2f}", *(f"{ours / hand:.2f}" for ours in totals.values())

    head = ["kind", f"satisfiable, of {SEEDS}", "triple loop, seconds"]
    head += ["changed import", "`Relation`", "`encode`"]
    table("Against the triple loop, as ratios", head, rows())


def bench_ipasir(_: list[Path], work: Path, __: argparse.Namespace) -> None:
    """a million clauses through IPASIR, beside CaDiCaL's"""
    features = "--no-default-features --features c"
    succeed(f"cd {quote(ROOT)} && cargo rustc --release --lib {features} --crate-type staticlib")
    libraries = {
        "transpre": f"{quote(TARGET / 'release' / 'libtranspre.a')} -lm",
        "CaDiCaL": "-lcadical -lstdc++ -lm",
    }

    def rows() -> Rows:
        source, program = (
            quote(Path(__file__).with_name("add_clauses.c")),
            quote(work / "add_clauses"),
        )
        for name, library in libraries.items():
            succeed(f"cc -O2 -I {quote(ROOT / 'src' / 'c')} {source} {library} -o {program}")
            times = [map(float, succeed(program).stdout.split()) for _ in range(5)]
            yield name, *(f"{median(column):.2f}" for column in zip(*times, strict=True))

    table("IPASIR", ["library", "seconds to add", "with a first call"], rows())
