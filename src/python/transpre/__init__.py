"""Transitivity for SAT problems: equalities, orders and acyclic arcs, in the style of PySAT.

A `Relation` says which literals relate which elements. `encode` turns it into clauses for any
solver, and `Solver` enforces it by itself.
"""

from ._native import Relation, Solver, __version__, encode

__all__ = ["Relation", "Solver", "__version__", "encode"]
