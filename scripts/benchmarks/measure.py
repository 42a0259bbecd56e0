"""Runs and times commands for the benchmarks, and prints their tables."""

import contextlib
import functools
import json
import os
import re
import resource
import shlex
import shutil
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.cnf import read_text

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
VERDICTS = {"sat": "SAT", "satisfiable": "SAT", "unsat": "UNSAT", "unsatisfiable": "UNSAT"}

Rows = Iterator[Sequence[object]]


@functools.cache
def transpre() -> str:
    """Builds the release binary, and gives it as a word for the shell."""
    subprocess.run(["cargo", "build", "-q", "--release"], cwd=ROOT, check=True)
    return quote(TARGET / "release" / "transpre")


@functools.cache
def install_module(folder: Path) -> None:
    """Builds the wheel, and unpacks it in a folder."""
    require("maturin")
    succeed(f"cd {quote(ROOT)} && maturin build --release --out {quote(folder)}")
    shutil.unpack_archive(next(folder.glob("*.whl")), folder, "zip")


def script(name: str, with_module_in: Path | None = None) -> str:
    """The words that run a script of this folder, perhaps with transpre's module installed."""
    require("python-with-pysat")
    folders = [ROOT / "scripts"]
    if with_module_in:
        install_module(with_module_in)
        folders.append(with_module_in)
    return (
        f"env PYTHONPATH={':'.join(map(quote, folders))} python-with-pysat -B -m benchmarks.{name}"
    )


def quote(path: Path) -> str:
    return shlex.quote(str(path))


def require(*programs: str) -> None:
    if missing := [program for program in programs if not shutil.which(program)]:
        sys.exit(f"not on PATH: {', '.join(missing)}; see scripts/install-tools")


@dataclass
class Run:
    seconds: float
    stdout: str
    stderr: str
    status: int | None  # None after a time-out
    processor_seconds: float = 0.0

    @property
    def verdict(self) -> str | None:
        """For WCNF this is the least cost, once that is proved."""
        if least := re.search(r"^o (\d+)\ns OPTIMUM", self.stdout, re.MULTILINE):
            return least[1]
        if re.search(r"^o \d", self.stdout, re.MULTILINE):
            return None
        words = (line.removeprefix("s ").lower() for line in self.stdout.splitlines())
        return next((VERDICTS[word] for word in words if word in VERDICTS), None)

    @property
    def stats(self) -> dict[str, Any]:
        """What `--json` printed, if it got that far."""
        lines = [line for line in self.stderr.splitlines() if line.startswith("{")]
        return dict(json.loads(lines[-1])) if lines else {}

    def cell(self) -> str:
        return f"{self.seconds:.2f}" if self.verdict else "-"


def processor_seconds() -> float:
    """Of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: str, limit: float | None = None) -> Run:
    """Runs a shell command, and ends all of its processes at the limit."""
    start, used, pipe = time.perf_counter(), processor_seconds(), subprocess.PIPE
    with subprocess.Popen(
        command, shell=True, stdout=pipe, stderr=pipe, text=True, start_new_session=True
    ) as process:
        try:
            stdout, stderr = process.communicate(timeout=limit)
            seconds, used = time.perf_counter() - start, processor_seconds() - used
            return Run(seconds, stdout, stderr, process.returncode, used)
        except subprocess.TimeoutExpired:
            return Run(time.perf_counter() - start, "", "", None)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def fastest(command: str, limit: float | None = None) -> Run:
    """The best of three runs, unless the first reaches the limit."""
    runs = [run(command, limit)]
    if runs[0].status is not None:
        runs += [run(command, limit), run(command, limit)]
    return min(runs, key=lambda done: done.seconds)


def succeed(command: str) -> Run:
    done = run(command)
    if done.status != 0:
        sys.exit(f"`{command}` failed: {done.stderr}")
    return done


def medians(commands: Sequence[str], rounds: int) -> list[float]:
    """The commands take turns, so that a busy spell of the machine falls on all alike."""
    times = [[succeed(command).seconds for command in commands] for _ in range(rounds + 1)]
    return [statistics.median(column[1:]) for column in zip(*times, strict=True)]


def megabytes(command: str, before: str = "") -> str:
    """The peak memory of the first program of a command, which may follow a pipe."""
    done = succeed(f"{before} env time -f %M {command}")
    return f"{int(done.stderr.split()[-1]) / 1024:.0f} MB"


def counts(problem: Path, flags: str = "") -> dict[str, Any]:
    return succeed(f"{transpre()} -n -q --json {flags} {quote(problem)}").stats


def clauses(problem: Path, flags: str = "") -> int:
    return int(counts(problem, flags)["transitivity_clauses"])


def generate(folder: Path, family: str) -> Path:
    path = folder / f"{family.replace(' ', '_')}.cnf"
    succeed(f"{quote(ROOT / 'scripts' / 'generate.py')} {family} > {quote(path)}")
    return path


def unpack(sources: Iterable[Path], folder: Path) -> list[Path]:
    """Plain copies of problems, each given as a file or a folder of them, plain or as .xz."""
    copies = []
    for source in sources:
        patterns = [
            f"*.{kind}{packed}" for kind in ("cnf", "wcnf", "smt2") for packed in ("", ".xz")
        ]
        found = (
            [it for each in patterns for it in source.glob(each)] if source.is_dir() else [source]
        )
        if not found or not source.exists():
            sys.exit(f"no problems at {source}")
        for path in sorted(found):
            copies.append(folder / path.name.removesuffix(".xz"))
            copies[-1].write_text(read_text(path))
    return copies


def table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as it comes."""
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n| --- |{' ---: |' * (len(head) - 1)}")
    for row in rows:
        cells = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
