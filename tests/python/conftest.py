"""Relations as people spell them out, which the module is held against."""

from itertools import combinations, permutations

from transpre import Relation

KINDS = ["equality", "total-order", "partial-order", "acyclic", "preorder", "weak-order"]


def complete(kind, count):
    """A relation on all pairs, its number of variables, and its clauses by a triple loop.

    The clauses of `acyclic` have as many variables again, for the paths.
    """
    is_symmetric = kind in ("equality", "total-order")
    pairs = (combinations if is_symmetric else permutations)(range(count), 2)
    literal = {pair: number for number, pair in enumerate(pairs, 1)}
    relation, top, clauses = Relation(kind), len(literal), []
    for (a, b), number in list(literal.items()):
        relation.add(a, b, number)
        if is_symmetric:
            literal[b, a] = number if kind == "equality" else -number
        elif kind == "acyclic":
            literal[a, b] = top + number
            clauses.append([-number, top + number])
    if not is_symmetric and kind != "preorder":
        sign = 1 if kind == "weak-order" else -1
        opposites = combinations(range(count), 2)
        clauses += [[sign * literal[a, b], sign * literal[b, a]] for a, b in opposites]
    for a, b, c in permutations(range(count), 3):
        clauses.append([-literal[a, b], -literal[b, c], literal[a, c]])
    return relation, top, clauses


def pigeons(holes):
    """Clauses without a model, which no solver refutes in any reasonable time from 14 holes on."""
    rows = [[1 + holes * pigeon + hole for hole in range(holes)] for pigeon in range(holes + 1)]
    apart = (combinations(column, 2) for column in zip(*rows, strict=True))
    return rows + [[-a, -b] for pairs in apart for a, b in pairs]
