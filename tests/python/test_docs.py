"""The examples of the docstrings and of the manual, and the stubs."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import transpre

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = (DOCS / "python.md").read_text() + (DOCS / "recipes.md").read_text()
PROGRAMS = re.findall(r"```python\n(.*?)```\n\n```\n(.*?)```", MANUAL, re.DOTALL)


def test_all_is_documented_and_the_examples_run():
    runner, names = doctest.DocTestRunner(), vars(transpre)
    classes = [transpre.Relation, transpre.Solver]
    members = [getattr(it, name) for it in classes for name in vars(it) if name[0] != "_"]
    for it in [*classes, *members, transpre.encode]:
        runner.run(doctest.DocTestParser().get_doctest(it.__doc__, dict(names), str(it), None, 0))
    assert runner.failures == 0
    assert runner.tries > 20


def test_each_program_of_the_manual_has_its_output():
    assert len(PROGRAMS) == MANUAL.count("```python") >= 3


@pytest.mark.parametrize(("program", "output"), PROGRAMS, ids=range(len(PROGRAMS)))
def test_the_manuals_programs_print_what_it_says(program, output, capsys):
    exec(program, {})
    assert capsys.readouterr().out == output


def test_the_stubs_fit_the_module(tmp_path):
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "transpre"], cwd=tmp_path, check=True)


def test_the_module_does_not_need_pysat():
    program = "import sys; sys.modules['pysat'] = None; import transpre; transpre.Solver().solve()"
    subprocess.run([sys.executable, "-c", program], check=True)
