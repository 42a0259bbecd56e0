"""Annotated DIMACS for the other scripts: building it, printing it and reading it."""

import lzma
import random
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

Element = int | str
Clause = Sequence[int]
Thing = TypeVar("Thing")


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

    def clasp_lines(self) -> Iterator[str]:
        """The same problem for `clasp --parse-ext`, where a total order has two arcs a pair."""
        arcs = list(self.annotations())
        arcs += [(b, a, -lit) for a, b, lit in arcs if self.kind == "total-order"]
        yield f"p cnf {self.variables} {len(self.clauses)}\n"
        yield f"c graph {1 + max(int(end) for a, b, _ in arcs for end in (a, b))}\n"
        yield from (f"c arc {lit} {a} {b}\n" for a, b, lit in arcs)
        yield "c endgraph\n"
        yield from clause_lines(self.clauses)

    def shuffled(self, rng: random.Random) -> "Formula":
        """The same problem under other numbers and signs, and in another order."""

        def mixed(things: Iterable[Thing]) -> list[Thing]:
            return rng.sample(pool := list(things), len(pool))

        def literal(old: int) -> int:
            return names[old] if old > 0 else -names[-old]

        names = [0, *(it * rng.choice((1, -1)) for it in mixed(range(1, self.variables + 1)))]
        elements = list(dict.fromkeys(end for a, b, _ in self.annotations() for end in (a, b)))
        element = dict(zip(elements, mixed(elements), strict=True))
        return replace(
            self,
            pairs={},
            more=mixed((element[a], element[b], literal(lit)) for a, b, lit in self.annotations()),
            clauses=mixed(mixed(map(literal, clause)) for clause in self.clauses),
        )


def clause_lines(clauses: Iterable[Clause]) -> Iterator[str]:
    return (" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)


def read_text(path: Path) -> str:
    return (
        lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    ).decode()


def parse(text: str) -> Formula:
    """Reads one relation in the plainest layout: `c name_a,b 7` or `c arc`, and a clause a line."""
    formula = Formula()
    for line in text.splitlines():
        if match := re.fullmatch(rf"c {formula.name}_(\w+),(\w+) (-?\d+)", line):
            formula.more.append((match[1], match[2], int(match[3])))
        elif match := re.fullmatch(r"c arc (-?\d+) (\d+) (\d+)", line):
            formula.kind, formula.name = "acyclic", "arc"
            formula.more.append((match[2], match[3], int(match[1])))
        elif line.startswith("c relation "):
            formula.kind, formula.name = line.split()[2:]
        elif line.startswith("p"):
            formula.variables = int(line.split()[2])
        elif line and not line.startswith("c"):
            formula.clauses.append([int(word) for word in line.split()[:-1]])
    if not formula.more:
        raise ValueError("write the annotations as `c name_a,b 7`, after any `c relation` line")
    return formula
