#!/usr/bin/env python3
"""Prints a problem whose answer is known by construction, as annotated DIMACS."""

import argparse
import random
import signal
import sys

from problems import hard, orders
from problems.equalities import bulk, diamond, mesh, random_graph
from problems.pipeline import VARIANTS, pipeline


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    families = parser.add_subparsers(dest="family", required=True)
    for name, sizes, summary in [
        ("mesh", ["side"], "a square grid whose border is true but for one edge (UNSAT)"),
        ("diamond", ["count"], "a chain of diamonds whose two ends differ (UNSAT)"),
        ("random", ["elements", "edges"], "a broken cycle with random chords (UNSAT)"),
        ("bulk", ["clauses"], "a 30 x 30 grid and many random clauses (SAT)"),
        ("pipeline", ["width", "depth"], "register forwarding (SAT only if buggy)"),
        ("petersen", ["n"], "a Hamiltonian cycle in GP(n, 2) (UNSAT only if n mod 6 is 5)"),
        ("ladder", ["elements"], "a ladder of arcs with a cycle round its border (UNSAT)"),
        ("digraph", ["elements", "arcs"], "a directed cycle with random arcs (UNSAT)"),
        ("history", ["transactions"], "the polygraph of a serial database history (SAT)"),
        ("spelled", ["transactions"], "the same with a triple loop, and no annotations (SAT)"),
        ("betweenness", ["elements"], "an order from its middles, with a triple loop (SAT)"),
        ("outside", ["elements"], "an order from what is not between, with a triple loop (SAT)"),
        ("principle", ["elements"], "an order without a first element (UNSAT)"),
        ("book", ["vertices", "seed"], "three pages for a planar 3-tree, as a total order (SAT)"),
    ]:
        family = families.add_parser(name, help=summary, description=summary)
        for size in sizes:
            family.add_argument(size, type=positive)
    families.choices["pipeline"].add_argument("variant", choices=VARIANTS)
    families.choices["principle"].add_argument("kind", choices=["total-order", "partial-order"])
    families.choices["spelled"].add_argument("spelling", choices=["loop", "total"])
    args = parser.parse_args()
    match args.family:
        case "mesh" if args.side < 2:
            parser.error("a mesh needs a side of at least 2")
        case "mesh":
            lines = mesh(args.side).lines()
        case "diamond":
            lines = diamond(args.count).lines()
        case "random":
            lines = random_graph(args.elements, args.edges).lines()
        case "bulk":
            lines = bulk(args.clauses)
        case "petersen":
            lines = orders.petersen(args.n).lines()
        case "ladder":
            lines = orders.ladder(args.elements).lines()
        case "digraph":
            lines = orders.digraph(args.elements, args.arcs).lines()
        case "history":
            lines = orders.history(args.transactions).lines()
        case "spelled":
            lines = orders.spelled_history(args.transactions, args.spelling)
        case "betweenness":
            lines = orders.betweenness(args.elements)
        case "outside" if args.elements < 3:
            parser.error("a triple needs at least 3 elements")
        case "outside":
            lines = (f"{line}\n" for line in hard.outside(random.Random(0), args.elements))
        case "book":
            lines = orders.book(args.vertices, args.seed).lines()
        case "principle":
            lines = orders.principle(args.elements, args.kind).lines()
        case _:
            lines = pipeline(args.width, args.depth, args.variant).lines()
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.writelines(lines)


if __name__ == "__main__":
    main()
