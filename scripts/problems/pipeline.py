"""A pipeline's register forwarding, checked against an unpipelined model by flushing.

Each cycle a bundle of `width` instructions reads the register file, and executes one cycle later.
Its results then pass through `depth` stages before they are written back, so the execute stage
must forward from all of those, and from earlier instructions of its own bundle.

From any state, issuing a bundle and flushing must leave the registers as flushing and then running
the bundle one instruction at a time does (Burch and Dill). The formula says that some register,
`probe`, differs. Register names are the elements. Data is one bit wide, since every bit takes the
same paths, and each instruction computes an arbitrary function of its two operands.
"""

from dataclasses import dataclass, replace
from functools import reduce

from problems.cnf import Formula

VARIANTS = ("correct", "rewired", "buggy")


@dataclass(frozen=True)
class Write:
    """A result on its way to the register file."""

    valid: int
    dest: str
    value: int


@dataclass(frozen=True)
class Instruction:
    valid: int
    sources: tuple[str, ...]
    dest: str
    truth_table: tuple[int, ...]
    # What it read from the register file, which may be stale.
    operands: tuple[int, ...] = ()


@dataclass(frozen=True)
class State:
    """Each list is oldest first."""

    written: list[Write]
    stages: list[list[Write]]
    executing: list[Instruction]


class Processor:
    def __init__(self, variant: str) -> None:
        self.variant = variant
        self.formula = Formula()
        self.gates: dict[tuple[int, ...], int] = {}
        self.initial: dict[str, int] = {}
        self.contents: list[tuple[str, int]] = []

    def all_of(self, *inputs: int) -> int:
        key = (0, *sorted(set(inputs)))
        if len(key) == 2:
            return key[1]
        if key not in self.gates:
            out = self.gates[key] = self.formula.fresh()
            self.formula.clauses += [[-out, lit] for lit in key[1:]]
            self.formula.clauses.append([out, *(-lit for lit in key[1:])])
        return self.gates[key]

    def any_of(self, *inputs: int) -> int:
        return -self.all_of(*(-lit for lit in inputs))

    def choose(self, test: int, then: int, otherwise: int) -> int:
        key = (test, then, otherwise)
        if key not in self.gates:
            out = self.gates[key] = self.formula.fresh()
            for when, value in ((test, then), (-test, otherwise)):
                self.formula.clauses += [[-when, -value, out], [-when, value, -out]]
        return self.gates[key]

    def initial_value(self, register: str) -> int:
        """Any value, but that of an earlier name for the same register (Ackermann's reduction)."""
        if register not in self.initial:
            value = own = self.formula.fresh()
            for other, content in reversed(self.contents):
                value = self.choose(self.formula.equal(register, other), content, value)
            self.contents.append((register, own))
            self.initial[register] = value
        return self.initial[register]

    def read(self, written: list[Write], register: str) -> int:
        def overwrite(old: int, write: Write) -> int:
            hit = self.all_of(write.valid, self.formula.equal(register, write.dest))
            return self.choose(hit, write.value, old)

        return reduce(overwrite, written, self.initial_value(register))

    def compute(self, instruction: Instruction, operands: list[int]) -> Write:
        (a, b), table = operands, instruction.truth_table
        value = self.choose(a, self.choose(b, *table[:2]), self.choose(b, *table[2:]))
        return Write(instruction.valid, instruction.dest, value)

    def forward(self, instruction: Instruction, slot: int, pending: list[Write]) -> int:
        """An AND-OR multiplexer, in which the youngest result for the register wins."""
        equal, source = self.formula.equal, instruction.sources[slot]
        other = instruction.sources[1 - slot]
        misses: list[int] = []
        terms = []
        for age, write in enumerate(reversed(pending)):
            match = equal(source, write.dest)
            if self.variant == "rewired" and slot == 0:
                # The same signal, but only to one who knows that equality is transitive.
                match = self.any_of(
                    match, self.all_of(equal(source, other), equal(other, write.dest))
                )
            forgets_bubbles = self.variant == "buggy" and slot == 1 and age == 0
            hit = match if forgets_bubbles else self.all_of(write.valid, match)
            terms.append(self.all_of(hit, write.value, *misses))
            misses.append(-hit)
        return self.any_of(*terms, self.all_of(instruction.operands[slot], *misses))

    def step(self, state: State, bundle: list[Instruction]) -> State:
        """One cycle. The register file is written before it is read."""
        pending = [write for stage in state.stages for write in stage]
        results: list[Write] = []
        for instruction in state.executing:
            operands = [self.forward(instruction, slot, pending + results) for slot in (0, 1)]
            results.append(self.compute(instruction, operands))
        written = state.written + state.stages[0]
        issued = [
            replace(it, operands=tuple(self.read(written, source) for source in it.sources))
            for it in bundle
        ]
        return State(written, [*state.stages[1:], results], issued)

    def flush(self, state: State) -> list[Write]:
        while state.executing or any(state.stages):
            state = self.step(state, [])
        return state.written

    def bits(self, count: int) -> tuple[int, ...]:
        return tuple(self.formula.fresh() for _ in range(count))

    def instruction(self, name: str) -> Instruction:
        sources = (f"{name}_src1", f"{name}_src2")
        return Instruction(self.formula.fresh(), sources, f"{name}_dest", self.bits(4))


def pipeline(width: int, depth: int, variant: str) -> Formula:
    """`correct` is UNSAT even without transitivity, `rewired` only with it, and `buggy` is SAT."""
    cpu = Processor(variant)
    fresh, lanes = cpu.formula.fresh, range(1, width + 1)
    stages = [
        [Write(fresh(), f"stage{stage}_{lane}_dest", fresh()) for lane in lanes]
        for stage in range(depth, 0, -1)
    ]
    executing = [replace(cpu.instruction(f"ex{lane}"), operands=cpu.bits(2)) for lane in lanes]
    start = State([], stages, executing)
    bundle = [cpu.instruction(f"new{lane}") for lane in lanes]

    pipelined = cpu.flush(cpu.step(start, bundle))
    reference = cpu.flush(start)
    for instruction in bundle:
        operands = [cpu.read(reference, source) for source in instruction.sources]
        reference = [*reference, cpu.compute(instruction, operands)]
    got, wanted = cpu.read(pipelined, "probe"), cpu.read(reference, "probe")
    cpu.formula.clauses.append([cpu.choose(got, -wanted, wanted)])
    return cpu.formula
