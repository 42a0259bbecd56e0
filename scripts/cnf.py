"""Annotated DIMACS for the other scripts: building it, printing it and reading it."""

import lzma
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

Element = int | str
Clause = Sequence[int]


@dataclass
class Formula:
    """Clauses, and the variable that stands for each pair of elements."""

    variables: int = 0
    pairs: dict[tuple[Element, Element], int] = field(default_factory=dict)
    clauses: list[Clause] = field(default_factory=list)
    kind: str = "equality"
    name: str = "e"
    more: list[tuple[Element, Element, int]] = field(default_factory=list)
    """Pairs whose literal is not theirs alone."""

    def fresh(self) -> int:
        self.variables += 1
        return self.variables

    def equal(self, a: Element, b: Element) -> int:
        """The variable of a pair, which is new if the pair is."""
        if (b, a) in self.pairs:
            return self.pairs[b, a]
        return self.arc(a, b)

    def arc(self, a: Element, b: Element) -> int:
        """The same for a pair whose direction counts."""
        if (a, b) not in self.pairs:
            self.pairs[a, b] = self.fresh()
        return self.pairs[a, b]

    def annotations(self) -> Iterator[tuple[Element, Element, int]]:
        yield from ((a, b, variable) for (a, b), variable in self.pairs.items())
        yield from self.more

    def header(self, clauses: int) -> Iterator[str]:
        if self.name != "e":
            yield f"c relation {self.kind} {self.name}\n"
        for a, b, literal in self.annotations():
            yield f"c {self.name}_{a},{b} {literal}\n"
        yield f"p cnf {self.variables} {clauses}\n"

    def lines(self) -> Iterator[str]:
        yield from self.header(len(self.clauses))
        yield from clause_lines(self.clauses)

    def smt_lib(self) -> Iterator[str]:
        """The same problem in QF_UF: a constant for each element, an assertion for each clause."""
        elements = dict.fromkeys(element for pair in self.pairs for element in pair)
        constant = {element: f"x{number}" for number, element in enumerate(elements)}
        atoms = {v: f"(= {constant[a]} {constant[b]})" for (a, b), v in self.pairs.items()}
        yield "(set-logic QF_UF)\n(declare-sort U 0)\n"
        yield from (f"(declare-const {name} U)\n" for name in constant.values())
        for variable in range(1, self.variables + 1):
            if variable not in atoms:
                atoms[variable] = f"b{variable}"
                yield f"(declare-const b{variable} Bool)\n"
        for clause in self.clauses:
            terms = [atoms[lit] if lit > 0 else f"(not {atoms[-lit]})" for lit in clause]
            body = f"(or {' '.join(terms)})" if len(terms) > 1 else "".join(terms) or "false"
            yield f"(assert {body})\n"
        yield "(check-sat)\n"


def clause_lines(clauses: Iterable[Clause]) -> Iterator[str]:
    return (" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)


def read_text(path: Path) -> str:
    return (
        lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    ).decode()


def parse(text: str) -> Formula:
    """Reads the plainest layout only: `c e_a,b 7`, one variable to a pair, one clause to a line."""
    formula = Formula()
    for line in text.splitlines():
        if match := re.fullmatch(r"c e_(\w+),(\w+) (\d+)", line):
            formula.pairs[match[1], match[2]] = int(match[3])
        elif line.startswith("c e"):
            raise ValueError(f"write the annotation `{line}` as `c e_a,b 7`")
        elif line.startswith("p"):
            formula.variables = int(line.split()[2])
        elif line and not line.startswith("c"):
            formula.clauses.append([int(word) for word in line.split()[:-1]])
    return formula
