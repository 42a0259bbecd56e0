"""Programs written for earlier releases still work. The third was the first with Python."""

import ast
import inspect
import runpy
from pathlib import Path

import pytest

import transpre

RELEASE = Path(__file__).parents[2] / "fixtures" / "release-3"


@pytest.mark.parametrize("name", ["encode", "bound", "core"])
def test_its_programs_print_what_they_printed(name, capsys):
    runpy.run_path(str(RELEASE / f"{name}.py"))
    assert capsys.readouterr().out == (RELEASE / f"{name}.out").read_text()


def released_functions(release):
    """Each function of its stubs, beside what has that name today."""
    for node in ast.parse((RELEASE.with_name(release) / "native.pyi").read_text()).body:
        if isinstance(node, ast.FunctionDef):
            yield node, getattr(transpre, node.name)
        elif isinstance(node, ast.ClassDef) and node.name[0] != "_":
            owner = getattr(transpre, node.name)
            for method in (it for it in node.body if isinstance(it, ast.FunctionDef)):
                if method.name == "__new__":
                    yield method, owner
                elif method.name[0] != "_" and method.name != "kind":
                    yield method, getattr(owner, method.name)


@pytest.mark.parametrize("release", ["release-3", "release-4", "release-5", "release-6"])
def test_each_call_keeps_its_arguments_their_order_and_their_defaults(release):
    functions = list(released_functions(release))
    assert len(functions) > 25
    for old, new in functions:
        names = [argument.arg for argument in old.args.args if argument.arg != "cls"]
        defaults = dict(zip(reversed(names), reversed(old.args.defaults), strict=False))
        for argument, default in zip(old.args.kwonlyargs, old.args.kw_defaults, strict=True):
            defaults[argument.arg] = default
        today = inspect.signature(new)
        parameters = today.parameters
        assert list(parameters)[: len(names)] == names, old.name
        today.bind(*names[: len(names) - len(old.args.defaults)])
        for name, default in defaults.items():
            assert parameters[name].default == ast.literal_eval(default), (old.name, name)
