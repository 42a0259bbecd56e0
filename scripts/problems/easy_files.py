"""Easy problems of any size, as lines. The cost of each ought to follow its size, and no more."""

import itertools
import random
from collections.abc import Callable, Iterable, Iterator, Sequence

Lines = Iterator[str]
Clause = Sequence[int]
Pair = tuple[int, int, int]


def relation(kind: str, name: str, pairs: Iterable[Pair]) -> Lines:
    yield f"c relation {kind} {name}"
    for a, b, literal in pairs:
        yield f"c {name}_{a},{b} {literal}"


def cnf(clauses: Sequence[Clause], variables: int) -> Lines:
    yield f"p cnf {variables} {len(clauses)}"
    for clause in clauses:
        yield " ".join(map(str, [*clause, 0]))


def wcnf(hard: Iterable[Clause], soft: Iterable[tuple[int, Clause]]) -> Lines:
    yield "h 1 -1 0"
    for clause in hard:
        yield " ".join(map(str, ["h", *clause, 0]))
    for weight, clause in soft:
        yield " ".join(map(str, [weight, *clause, 0]))


def cycle(length: int, start: int = 0) -> list[Pair]:
    """Over the elements from `start` on, each with the next variable."""
    return [(start + at, start + (at + 1) % length, start + at + 1) for at in range(length)]


def all_wanted(variables: int) -> Iterator[tuple[int, Clause]]:
    return ((1, [variable]) for variable in range(1, variables + 1))


def relations(count: int) -> Lines:
    """acyclic relations of three arcs"""
    for number in range(count):
        yield from relation("acyclic", f"arc{number}s", cycle(3, 3 * number))
    yield from cnf([[3 * number + 1, 3 * number + 2] for number in range(count)], 3 * count)


def mixed_relations(count: int) -> Lines:
    """small relations of the other kinds, which share a variable"""
    kinds = ["equality", "total-order", "partial-order"]
    for number in range(count):
        pairs = [*cycle(4, 4 * number), (4 * number, 4 * number + 2, 4 * count + 1)]
        yield from relation(kinds[number % 3], f"r{number}s", pairs)
    yield from cnf([[4 * number + 1, 4 * number + 2] for number in range(count)], 4 * count + 1)


def ring(length: int) -> Lines:
    """the core of one long cycle"""
    yield from relation("acyclic", "arc", cycle(length))
    yield from cnf([[variable] for variable in range(1, length + 1)], length)


def implied_ring(length: int) -> Lines:
    """the core of a long path of equalities, each implied by the last"""
    yield from relation("equality", "same", cycle(length))
    chain = [[-variable, variable + 1] for variable in range(1, length - 1)]
    yield from cnf([[1], *chain, [-length]], length)


def obstacle_clauses(count: int) -> list[Clause]:
    starts = range(1, 3 * count, 3)
    signs = [(1, 1), (1, -1), (-1, 1)]
    return [[a * v, b * (v + 1), c * (v + 2)] for v in starts for a, b in signs for c in (1, -1)]


def obstacles(count: int) -> Lines:
    """separate satisfiable parts, each of which takes a conflict"""
    yield from cnf(obstacle_clauses(count), 3 * count)


def long_clause(count: int) -> Lines:
    """the same parts, and one clause with a variable of each"""
    yield from cnf([*obstacle_clauses(count), list(range(3, 3 * count + 1, 3))], 3 * count)


def chained_options(count: int) -> Lines:
    """each element takes one of three arcs, and the cheapest starts a long chain of implications"""
    yield "c relation acyclic arc"
    steps = (1, 2, 3)
    yield from (f"c arc_{at},{at + step} {3 * at + step}" for at in range(count) for step in steps)
    for at in range(count):
        link = 3 * count + at + 1
        yield f"h {3 * at + 1} {3 * at + 2} {3 * at + 3} 0"
        yield f"h -{3 * at + 1} {link} 0"
        yield f"h -{link} {link + 1} 0"
        yield from (f"{step} -{3 * at + step} 0" for step in steps)


def ternaries(count: int) -> Lines:
    """random ternary clauses, a third of them with one variable, and no relation to infer"""
    rng, variables = random.Random(0), count // 10
    picks = (rng.sample(range(2, variables + 1), 3) for _ in range(count))
    triples = ([a, b, c if at % 3 else 1] for at, (a, b, c) in enumerate(picks))
    yield from cnf([[rng.choice((it, -it)) for it in triple] for triple in triples], variables)


def spelled_orders(count: int) -> Lines:
    """partial orders of five elements, each with its triple loop"""
    clauses: list[Clause] = []
    for first in range(1, 25 * count, 25):
        less = [range(first + 5 * row, first + 5 * row + 5) for row in range(5)]
        triples = itertools.product(range(5), repeat=3)
        clauses += ([-less[a][b], -less[b][c], less[a][c]] for a, b, c in triples)
        clauses += [*([-less[a][a]] for a in range(5)), [less[0][1], less[2][3]]]
    yield from cnf(clauses, 25 * count)


def cores(count: int) -> Lines:
    """separate clauses, each against three soft literals"""
    hard = ([-first, -first - 1, -first - 2] for first in range(1, 3 * count, 3))
    yield from wcnf(hard, all_wanted(3 * count))


def joined_cores(count: int) -> Lines:
    """the same with five weighted literals, shuffled, and joined into one part"""
    rng, variables = random.Random(0), list(range(1, 5 * count + 1))
    rng.shuffle(variables)
    groups = [variables[at : at + 5] for at in range(0, 5 * count, 5)]
    hard = [[-variable for variable in group] for group in groups]
    hard += [
        [one[0], other[0], 5 * count + 1] for one, other in zip(groups, groups[1:], strict=False)
    ]
    yield from wcnf(hard, ((rng.randint(1, 10**6), [it]) for it in sorted(variables)))


def searched_cores(count: int) -> Lines:
    """separate parts whose cores take a search"""
    starts = range(1, 4 * count, 4)
    signs = [(a, b) for a in (1, -1) for b in (1, -1)]
    hard = ([-v, -v - 1, a * (v + 2), b * (v + 3)] for v in starts for a, b in signs)
    yield from wcnf(hard, ((1 + v % 7, [v + at]) for v in starts for at in (0, 1)))


def triangles(count: int) -> Lines:
    """separate triangles of an equality, each with one pair that is wanted apart"""
    pairs = (pair for number in range(count) for pair in cycle(3, 3 * number))
    yield from relation("equality", "same", pairs)
    yield from wcnf([], ((1, [v if v % 3 else -v]) for v in range(1, 3 * count + 1)))


def rings(count: int) -> Lines:
    """cycles of five soft arcs, joined in a chain by hard ones"""
    fact = 5 * count + 1
    pairs = [pair for number in range(count) for pair in cycle(5, 5 * number)]
    pairs += [(start, start + 5, fact) for start in range(0, 5 * count - 5, 5)]
    yield from relation("acyclic", "arc", pairs)
    yield from wcnf([[fact]], all_wanted(5 * count))


def necklace(count: int) -> Lines:
    """the same cycles, joined into one block by soft arcs"""
    pairs = [pair for number in range(count) for pair in cycle(5, 5 * number)]
    pairs += [(5 * at + 2, 5 * ((at + 1) % count), 5 * count + 1 + at) for at in range(count)]
    yield from relation("acyclic", "arc", pairs)
    yield from wcnf([], all_wanted(6 * count))


def at_most_one(count: int, worth: Callable[[int], int]) -> Lines:
    items = range(1, count + 1)
    hard = [[-item, count + item] for item in items]
    hard += [[1 - count - item, then] for item in items[1:] for then in (count + item, -item)]
    yield from wcnf(hard, ((worth(item), [item]) for item in items))


def pick(count: int) -> Lines:
    """at most one of many items, all of different worth"""
    return at_most_one(count, lambda item: item)


def pick_any(count: int) -> Lines:
    """the same with equal worth"""
    return at_most_one(count, lambda _: 1)


def opposed(count: int) -> Lines:
    """variables that are wanted both ways, with all weights different"""
    yield from wcnf(
        [], ((2 * v + (sign > 0), [sign * v]) for v in range(1, count + 1) for sign in (1, -1))
    )


def soft_units(variables: int, signs: Sequence[int] = (1, -1)) -> Iterator[tuple[int, Clause]]:
    rng = random.Random(0)
    return ((rng.randint(1, 100), [rng.choice(signs) * it]) for it in range(1, variables + 1))


def copies(count: int) -> Lines:
    """many copies of two soft clauses over three variables that exclude each other"""
    repeated = ((1, [variable, 3]) for variable in [1, 2] * (count // 2))
    yield from wcnf([[-1, -2], [-1, -3], [-2, -3]], [(count, [-3]), *repeated])


def votes(count: int) -> Lines:
    """short random soft clauses over only eight variables"""
    rng = random.Random(0)
    picks = (rng.sample(range(1, 9), rng.choice((2, 3))) for _ in range(count))
    yield from wcnf([], ((1, [it * rng.choice((1, -1)) for it in pick]) for pick in picks))


def parallel_arcs(count: int) -> Lines:
    """soft arcs between the same two elements, half of them each way"""
    yield from relation("acyclic", "arc", ((it % 2, (it + 1) % 2, it + 1) for it in range(count)))
    yield from wcnf([], soft_units(count, [1]))


def equivalences(count: int) -> Lines:
    """a chain of equivalent variables, each with a weight"""
    links = ([sign * it, -sign * (it + 1)] for it in range(1, count) for sign in (1, -1))
    yield from wcnf(links, soft_units(count))


def threshold(count: int) -> Lines:
    """a chain of implications, each variable with a weight"""
    yield from wcnf(([-it, it + 1] for it in range(1, count)), soft_units(count))


def pentagons(count: int) -> Lines:
    """a largest independent set, in cycles of five that are joined in a chain"""
    edges = [(a, b) for start in range(0, count, 5) for a, b, _ in cycle(5, start)]
    edges += [(start, start + 7) for start in range(0, count - 5, 5)]
    yield from wcnf(([-a - 1, -b - 1] for a, b in edges), all_wanted(count))


def fan(count: int) -> Lines:
    """a clustering of a path, all of whose elements are next to one more"""
    edges = [*itertools.pairwise(range(count)), *((it, count) for it in range(count))]
    yield from relation("equality", "same", ((a, b, it) for it, (a, b) in enumerate(edges, 1)))
    yield from wcnf([], soft_units(len(edges)))


def near_pairs(kind: str, count: int) -> Lines:
    """Each element has pairs with the next three, and the clauses hold if every three are tied."""
    rng, steps = random.Random(0), (-3, -2, -1, 1, 2, 3)
    pairs = [(a, a + step) for a in range(count) for step in steps if 0 <= a + step < count]
    yield from relation(kind, "leq", ((a, b, it) for it, (a, b) in enumerate(pairs, 1)))
    true = [it if a // 3 <= b // 3 else -it for it, (a, b) in enumerate(pairs, 1)]
    near = (rng.sample(true[at : at + 20], 3) for at in range(0, len(true) - 20, 2))
    clauses = [[a, rng.choice((b, -b)), rng.choice((c, -c))] for a, b, c in near]
    yield from cnf(clauses, len(pairs))


def sparse_preorder(count: int) -> Lines:
    """a preorder on a band of pairs"""
    return near_pairs("preorder", count)


def sparse_weak_order(count: int) -> Lines:
    """the same as a weak order"""
    return near_pairs("weak-order", count)


def random_pairs(kind: str, count: int, clauses: int) -> Lines:
    """Clauses of three random pairs each, with random signs."""
    rng, variables = random.Random(1), dict[tuple[int, int], int]()

    def literal() -> int:
        a, b = rng.sample(range(count), 2)
        return variables.setdefault((a, b), len(variables) + 1) * rng.choice((1, -1))

    body = [[literal(), literal(), literal()] for _ in range(clauses)]
    yield from relation(kind, "r", ((a, b, variable) for (a, b), variable in variables.items()))
    yield from cnf(body, len(variables))


def random_total_order(count: int) -> Lines:
    return random_pairs("total-order", count, 3 * count)


def random_weak_order(count: int) -> Lines:
    return random_pairs("weak-order", count, 3 * count)


def dense_order(kind: str, count: int, seed: int) -> Lines:
    """All pairs, and ten clauses for each element that a hidden ranking satisfies."""
    rng, has_ties = random.Random(seed), kind == "weak-order"
    rank = [it // (3 if has_ties else 1) for it in rng.sample(range(count), count)]
    pairs = list((itertools.permutations if has_ties else itertools.combinations)(range(count), 2))
    yield from relation(kind, "before", ((a, b, it) for it, (a, b) in enumerate(pairs, 1)))
    true = [it if rank[a] <= rank[b] else -it for it, (a, b) in enumerate(pairs, 1)]
    picks = (rng.sample(true, 3) for _ in range(10 * count))
    clauses = [[a, rng.choice((b, -b)), rng.choice((c, -c))] for a, b, c in picks]
    yield from cnf(clauses, len(pairs))


def flags(count: int) -> Lines:
    """applications of one function to Booleans, in SMT-LIB"""
    yield "(declare-sort S 0)(declare-fun choose (Bool) S)(declare-const x S)(declare-const y S)"
    yield "(assert (not (= x y)))"
    for number in range(count):
        yield f"(declare-const b{number} Bool)(assert (= (choose b{number}) {'xy'[number % 2]}))"
    yield "(check-sat)"
