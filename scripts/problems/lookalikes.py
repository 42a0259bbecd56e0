"""Formulas of about a given number of clauses that are hard on `--infer`, but have no loop."""

import itertools
import math
import random
from collections.abc import Callable

from problems.easy_files import Clause, Lines, cnf


def signed(rng: random.Random, variables: list[int]) -> list[int]:
    return [variable * rng.choice((1, -1)) for variable in variables]


def random_clauses(size: int) -> Lines:
    """uniform 3-SAT near the threshold"""
    rng, variables = random.Random(0), range(1, size // 4)
    yield from cnf([signed(rng, rng.sample(variables, 3)) for _ in range(size)], variables[-1])


def products(size: int) -> Lines:
    """one clause over very many AND gates"""
    rng, inputs = random.Random(0), range(1, size // 20)
    gates = range(inputs.stop, inputs.stop + size // 3)
    factors = [[-gate, lit] for gate in gates for lit in signed(rng, rng.sample(inputs, 3))]
    yield from cnf([gates, *factors], gates[-1])


def exactly_one(size: int) -> Lines:
    """one clause over all options, and a ladder that allows no two"""
    count = size // 3
    clauses: list[Clause] = [range(1, count + 1)]
    for option in range(1, count):
        rung = count + option
        clauses += [[-option, rung], [-rung, rung + 1], [-rung, -option - 1]]
    yield from cnf(clauses, 2 * count)


def multiplexers(size: int) -> Lines:
    """a deep circuit whose gates all use one of the first three variables as selector"""
    rng, outputs = random.Random(0), range(100, 100 + size // 4)
    clauses: list[Clause] = []
    for output in outputs:
        selector, inputs = rng.randint(1, 3), rng.sample(range(max(4, output - 1000), output), 2)
        for is_off, chosen in zip((-selector, selector), inputs, strict=True):
            clauses += [[is_off, -chosen, output], [is_off, chosen, -output]]
    yield from cnf(clauses, outputs[-1])


def parity(size: int) -> Lines:
    """a chain of XOR gates, each of which contains a triangle of an equality"""
    odd = [signs for signs in itertools.product((1, -1), repeat=3) if math.prod(signs) < 0]
    firsts = range(1, size // 2, 2)
    clauses = [[a * it, b * (it + 1), c * (it + 2)] for it in firsts for a, b, c in odd]
    yield from cnf(clauses, firsts[-1] + 2)


def counter(size: int) -> Lines:
    """a sequential counter with a high bound, whose clauses resemble those of reachability"""
    width = math.isqrt(size // 2)
    clauses: list[Clause] = []
    for item in range(1, width + 1):
        old, new = (range(row * width + 1, (row + 1) * width + 1) for row in (item, item + 1))
        clauses += [[-item, new[0]], [-item, -old[-1]]]
        clauses += ([-old[at], new[at]] for at in range(width))
        clauses += ([-item, -old[at - 1], new[at]] for at in range(1, width))
    yield from cnf(clauses, (width + 2) * width)


def ramsey(size: int) -> Lines:
    """three colours for the edges of a complete graph, with no triangle of one colour"""
    vertices = range(round((2 * size) ** (1 / 3)))
    first = dict(zip(itertools.combinations(vertices, 2), itertools.count(1, 3), strict=False))
    clauses: list[Clause] = [range(it, it + 3) for it in first.values()]
    for triple in itertools.combinations(vertices, 3):
        edges = [first[edge] for edge in itertools.combinations(triple, 2)]
        clauses += ([-edge - colour for edge in edges] for colour in range(3))
    yield from cnf(clauses, 3 * len(first))


def multiplier(size: int) -> Lines:
    """the AND gates and full adders of an array multiplier"""
    width, clauses = math.isqrt(size // 17), list[Clause]()
    fresh = itertools.count(2 * width + 1).__next__
    sums = [fresh() for _ in range(width)]
    for row in range(width):
        carry = fresh()
        for column in range(width):
            left, right, term, total, out = 1 + row, 1 + width + column, fresh(), fresh(), fresh()
            clauses += [[-term, left], [-term, right], [term, -left, -right]]
            inputs = term, sums[column], carry
            for signs in itertools.product((1, -1), repeat=3):
                differs = [sign * it for sign, it in zip(signs, inputs, strict=True)]
                clauses.append([*differs, -math.prod(signs) * total])
            for a, b in itertools.combinations(inputs, 2):
                clauses += [[-a, -b, out], [a, b, -out]]
            sums[column], carry = total, out
    yield from cnf(clauses, fresh())


def schedule(size: int) -> Lines:
    """jobs on one machine, with a variable for each job and each time by which it has started"""
    rng, jobs, times = random.Random(0), math.isqrt(size // 100), 100
    fresh, clauses = itertools.count(jobs * times + 1).__next__, list[Clause]()
    for job in range(jobs):
        clauses += ([-(job * times + at), job * times + at + 1] for at in range(1, times))
    for pair in itertools.combinations(range(jobs), 2):
        order = fresh()
        for is_first, (a, b) in zip((order, -order), itertools.permutations(pair), strict=True):
            length = rng.randint(1, 5)
            starts = range(1, times - length)
            clauses += ([-is_first, a * times + at, -(b * times + at + length)] for at in starts)
    yield from cnf(clauses, fresh())


SHAPES: list[Callable[[int], Lines]] = [
    random_clauses,
    products,
    exactly_one,
    multiplexers,
    parity,
    counter,
    ramsey,
    multiplier,
    schedule,
]
