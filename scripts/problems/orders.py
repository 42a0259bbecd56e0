"""Problems about orders and acyclic arcs, whose answers are known by construction."""

import math
import random
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, combinations, pairwise, permutations, product

from problems.cnf import Clause, Formula, clause_lines
from problems.encodings import three_pages


def petersen(n: int) -> Formula:
    """A Hamiltonian cycle in the generalised Petersen graph GP(n, 2).

    There is none exactly when n is 5 modulo 6. Each vertex has one arc in and one out, and the arcs
    that do not enter vertex 0 are acyclic.
    """
    if n < 5:
        sys.exit("GP(n, 2) needs an n of at least 5")
    formula = Formula(kind="acyclic", name="arc")
    ends: dict[tuple[int, str], list[int]] = defaultdict(list)
    for i in range(n):
        for u, v in ((i, (i + 1) % n), (i, n + i), (n + i, n + (i + 2) % n)):
            for a, b in ((u, v), (v, u)):
                variable = formula.arc(a, b) if b else formula.fresh()
                ends[a, "out"].append(variable)
                ends[b, "in"].append(variable)
    for arcs in ends.values():
        formula.clauses += [arcs, *([-x, -y] for x, y in combinations(arcs, 2))]
    return formula


def ladder(elements: int) -> Formula:
    """Arcs both ways on every rail and rung. One rail goes up and the other down, and both end
    rungs must close the loop."""
    formula, last = Formula(kind="acyclic", name="arc"), max(2, elements // 2) * 2 - 2
    for at in range(0, last + 1, 2):
        across, back = formula.arc(at, at + 1), formula.arc(at + 1, at)
        formula.clauses += [[back]] if at == 0 else [[across]] if at == last else []
        if at < last:
            formula.clauses += [[formula.arc(at, at + 2)], [formula.arc(at + 3, at + 1)]]
            formula.arc(at + 2, at)
            formula.arc(at + 1, at + 3)
    return formula


def digraph(elements: int, arcs: int) -> Formula:
    """A cycle through all elements that must be there, and random arcs."""
    if not 2 <= elements <= arcs <= elements * (elements - 1):
        sys.exit("a digraph with a cycle through all its elements cannot have that many arcs")
    formula, rng = Formula(kind="acyclic", name="arc"), random.Random(0)
    formula.clauses += [[formula.arc(a, b)] for a, b in pairwise([*range(elements), 0])]
    while len(formula.pairs) < arcs:
        formula.arc(*rng.sample(range(elements), 2))
    return formula


def history(transactions: int) -> Formula:
    """The polygraph of a database history that ran serially, under shuffled names.

    Each transaction belongs to one of 24 sessions, reads two keys and writes one. It comes after
    the last of its session and after what it read. Of two writers of a key, one comes after the
    other and after all that read from the other.
    """
    formula, rng = Formula(kind="acyclic", name="arc"), random.Random(0)
    always, keys = formula.fresh(), range(max(3, transactions // 3))
    formula.clauses.append([always])
    latest: dict[int, int] = {}
    writers: dict[int, list[int]] = defaultdict(list)
    readers: dict[tuple[int, int], list[int]] = defaultdict(list)
    for name in rng.sample(range(transactions), transactions):
        session, (*read, written) = rng.randrange(24), rng.sample(keys, 3)
        if session in latest:
            formula.more.append((latest[session], name, always))
        latest[session] = name
        for key in (key for key in read if writers[key]):
            formula.more.append((writers[key][-1], name, always))
            readers[key, writers[key][-1]].append(name)
        writers[written].append(name)
    for key, names in writers.items():
        for pair in combinations(sorted(names), 2):
            choice = [formula.fresh(), formula.fresh()]
            formula.clauses += [choice, [-variable for variable in choice]]
            for variable, (first, second) in zip(choice, (pair, pair[::-1]), strict=True):
                before = (it for it in [first, *readers[key, first]] if it != second)
                formula.more += [(it, second, variable) for it in before]
    rng.shuffle(formula.more)
    return formula


def spelled_history(transactions: int, spelling: str) -> Iterator[str]:
    """The same history without annotations, and with a triple loop. It streams its clauses.

    `loop` runs over all triples, and says that nothing comes before itself. `total` says that of
    the two directions of a pair exactly one holds.
    """
    formula, names = history(transactions), range(transactions)

    def before(a: int, b: int) -> int:
        return formula.variables + 1 + a * transactions + b

    clauses = formula.clauses + [[-lit, before(int(a), int(b))] for a, b, lit in formula.more]
    triples: Iterator[tuple[int, ...]]
    if spelling == "loop":
        clauses += [[-before(a, a)] for a in names]
        triples, count = product(names, repeat=3), transactions**3
    else:
        for (a, b), sign in product(combinations(names, 2), (1, -1)):
            clauses.append([sign * before(a, b), sign * before(b, a)])
        triples, count = permutations(names, 3), math.perm(transactions, 3)
    steps: Iterator[Clause] = ([-before(a, b), -before(b, c), before(a, c)] for a, b, c in triples)
    yield f"p cnf {before(names[-1], names[-1])} {len(clauses) + count}\n"
    yield from clause_lines(chain(clauses, steps))


def betweenness(elements: int) -> Iterator[str]:
    """Random triples, each with its middle element in a hidden order, and a triple loop."""
    if elements < 3:
        sys.exit("betweenness needs at least 3 elements")
    rng, pairs = random.Random(0), list(combinations(range(elements), 2))
    hidden = rng.sample(range(elements), elements)
    literal = {pair: variable for variable, pair in enumerate(pairs, 1)}
    literal |= {(b, a): -variable for (a, b), variable in literal.items()}
    clauses = []
    for _ in range(3 * elements):
        a, b, c = (hidden[place] for place in sorted(rng.sample(range(elements), 3)))
        clauses += [[-literal[a, b], literal[b, c]], [literal[a, b], -literal[b, c]]]
    for a, b, c in combinations(range(elements), 3):
        cycle = literal[a, b], literal[b, c], literal[c, a]
        clauses += [list(cycle), [-step for step in cycle]]
    yield f"p cnf {len(pairs)} {len(clauses)}\n"
    yield from clause_lines(clauses)


def principle(elements: int, kind: str) -> Formula:
    """The ordering principle: each element has one of four others before it."""
    if elements < 5:
        sys.exit("the principle needs at least 5 elements")
    formula, rng = Formula(kind=kind, name="before"), random.Random(0)
    for b in range(elements):
        others = (a + (a >= b) for a in rng.sample(range(elements - 1), 4))
        formula.clauses.append([formula.arc(a, b) for a in others])
    return formula


def book(vertices: int, seed: int) -> Formula:
    """Three pages for a random stacked triangulation, which always suffice (Heath).

    The vertices lie along the spine in some order, and no two edges on one page cross.
    """
    formula, rng = Formula(kind="total-order", name="before"), random.Random(seed)
    faces, edges = [[0, 1, 2]], list(combinations(range(3), 2))
    for vertex in range(3, vertices):
        face = faces.pop(rng.randrange(len(faces)))
        edges += [(corner, vertex) for corner in face]
        faces += [[*side, vertex] for side in combinations(face, 2)]

    def before(a: int, b: int) -> int:
        return formula.arc(a, b) if a < b else -formula.arc(b, a)

    formula.clauses += [[before(0, it)] for it in range(1, vertices)]
    formula.clauses += three_pages(edges, before, formula.fresh)
    return formula
