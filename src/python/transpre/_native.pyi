from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import (
    Any,
    Literal,
    NoReturn,
    Protocol,
    SupportsIndex,
    TypeAlias,
    final,
    type_check_only,
)

from typing_extensions import Self, disjoint_base

__all__ = ["Relation", "Solver", "__version__", "encode"]
__version__: str

_Kind: TypeAlias = Literal[
    "equality", "total-order", "partial-order", "acyclic", "preorder", "weak-order"
]
_Method: TypeAlias = Literal["auto", "sparse", "dense", "direct", "bitvector"]
_Literals: TypeAlias = Iterable[SupportsIndex]
_LeftOut: TypeAlias = Callable[..., NoReturn]

@type_check_only
class _Pool(Protocol):
    top: int
    @property
    def obj2id(self) -> Mapping[Any, int]: ...
    def id(self) -> int: ...

@final
class Relation:
    def __new__(
        cls, kind: _Kind, triples: Iterable[tuple[Hashable, Hashable, SupportsIndex]] | None = None
    ) -> Relation: ...
    @staticmethod
    def from_pool(kind: _Kind, pool: _Pool, name: str) -> Relation: ...
    @property
    def kind(self) -> _Kind: ...
    def add(self, a: Hashable, b: Hashable, literal: SupportsIndex) -> None: ...
    def __iter__(self) -> Iterator[tuple[Any, Any, int]]: ...
    def __len__(self) -> int: ...

def encode(
    relation: Relation,
    top_id: SupportsIndex | None = None,
    vpool: _Pool | None = None,
    method: _Method = "auto",
    max_clauses: SupportsIndex | None = None,
) -> list[list[int]]: ...

@disjoint_base
class Solver:
    def __init__(
        self,
        name: str | Iterable[_Literals] | None = None,
        bootstrap_with: Iterable[_Literals] | None = None,
        use_timer: bool = False,
        *,
        relations: Iterable[Relation] | None = None,
        incr: bool = False,
        warm_start: bool = False,
        sync_with: object = None,
        with_proof: bool = False,
        native_card: bool = False,
    ) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...
    def delete(self) -> None: ...
    def add_clause(self, clause: _Literals, no_return: bool = True) -> bool | None: ...
    def add_atmost(
        self,
        lits: _Literals,
        k: SupportsIndex,
        weights: list[int] | None = None,
        no_return: bool = True,
    ) -> bool | None: ...
    def append_formula(
        self, formula: Iterable[_Literals], no_return: bool = True
    ) -> bool | None: ...
    def add_relation(self, relation: Relation) -> None: ...
    def relate(
        self, relation: Relation, a: Hashable, b: Hashable, literal: SupportsIndex
    ) -> None: ...
    def set_phases(self, literals: _Literals | None = None, hard: bool = False) -> None: ...
    def solve(self, assumptions: _Literals | None = None) -> bool | None: ...
    def solve_limited(
        self, assumptions: _Literals | None = None, expect_interrupt: bool = False
    ) -> bool | None: ...
    def minimize(
        self,
        soft: Iterable[_Literals],
        weights: Iterable[SupportsIndex | float] | None = None,
        time_limit: float | None = None,
        *,
        assumptions: _Literals | None = None,
        on_model: Callable[[int, list[int]], object] | None = None,
    ) -> tuple[int, int] | None: ...
    def propagate(
        self, assumptions: _Literals | None = None, phase_saving: int = 0
    ) -> tuple[bool, list[int]]: ...
    def enum_models(
        self, assumptions: _Literals | None = None, projection: _Literals | None = None
    ) -> Iterator[list[int]]: ...
    def conf_budget(self, budget: int = -1) -> None: ...
    def prop_budget(self, budget: int = -1) -> None: ...
    def interrupt(self) -> None: ...
    def clear_interrupt(self) -> None: ...
    def get_status(self) -> bool | None: ...
    def get_model(self) -> list[int] | None: ...
    def get_core(self) -> list[int] | None: ...
    def classes(self, relation: Relation) -> list[list[Any]] | None: ...
    def order(self, relation: Relation) -> list[Any] | None: ...
    def nof_vars(self) -> int: ...
    def nof_clauses(self) -> int: ...
    def accum_stats(self) -> dict[str, int]: ...
    def loop_clauses(self) -> int: ...
    def time(self) -> float: ...
    def time_accum(self) -> float: ...
    def supports_atmost(self) -> bool: ...
    def activate_atmost(self) -> None: ...

    # PySAT has these. Here they raise NotImplementedError.
    add_xor_clause: _LeftOut
    apply_jw: _LeftOut
    attach_vpool: _LeftOut
    configure: _LeftOut
    connect_propagator: _LeftOut
    dec_budget: _LeftOut
    disable_propagator: _LeftOut
    disconnect_propagator: _LeftOut
    enable_propagator: _LeftOut
    flip_bits: _LeftOut
    get_activities: _LeftOut
    get_proof: _LeftOut
    ignore: _LeftOut
    is_decision: _LeftOut
    new: _LeftOut
    observe: _LeftOut
    propagator_active: _LeftOut
    reset_observed: _LeftOut
    set_activities: _LeftOut
    start_mode: _LeftOut
    sync_vars: _LeftOut
    sync_vpool: _LeftOut
