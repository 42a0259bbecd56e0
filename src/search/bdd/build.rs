//! Builds the BDD of a circuit: each gate from its inputs, freed after its last use.

use hashbrown::{HashMap, HashSet};
use oxidd::BooleanFunction;

use super::gates::{Circuit, Gate, Kind};
use super::manager::{Bdd, GaveUp, Manager};
use crate::base::literal::{Clauses, Lit, Var};

/// One step of the build.
enum Step<'a> {
    Gate(&'a Gate),
    Constraint(&'a [Lit]),
}

impl Step<'_> {
    fn operands(&self) -> &[Lit] {
        match self {
            Step::Gate(gate) => &gate.inputs,
            Step::Constraint(clause) => clause,
        }
    }
}

/// Orders the work: each constraint comes after those of its gates that no earlier constraint
/// needed.
fn schedule(circuit: &Circuit) -> Vec<Step<'_>> {
    let mut unscheduled: HashMap<Var, &Gate> =
        circuit.gates.iter().map(|gate| (gate.output.var(), gate)).collect();
    let mut steps = Vec::new();
    for clause in circuit.constraints.iter() {
        let mut path = vec![(Step::Constraint(clause), 0)];
        while let Some((step, next)) = path.pop() {
            let Some(operand) = step.operands().get(next).map(|lit| lit.var()) else {
                steps.push(step);
                continue;
            };
            path.push((step, next + 1));
            path.extend(unscheduled.remove(&operand).map(|gate| (Step::Gate(gate), 0)));
        }
    }
    steps
}

/// The conjunction of the circuit's constraints, as a function of its inputs.
pub(super) fn formula(circuit: &Circuit, manager: &mut Manager<'_>) -> Result<Bdd, GaveUp> {
    let steps = schedule(circuit);
    let mut uses: HashMap<Var, usize> = HashMap::new();
    for lit in steps.iter().flat_map(Step::operands) {
        *uses.entry(lit.var()).or_default() += 1;
    }
    // Inputs are ordered as the build first meets them. That keeps those of one cone together,
    // whatever their numbers.
    let gates: HashSet<Var> = circuit.gates.iter().map(|gate| gate.output.var()).collect();
    manager.declare(
        steps
            .iter()
            .flat_map(Step::operands)
            .map(|lit| lit.var())
            .filter(|var| !gates.contains(var)),
    )?;

    let mut built: HashMap<Var, Bdd> = HashMap::new();
    let mut conjunction = manager.constant(true);
    for (done, step) in steps.iter().enumerate() {
        manager
            .stop
            .monitor
            .progress(format_args!("building the formula's BDD: step {done} of {}", steps.len()));
        let mut operands = Vec::new();
        for &lit in step.operands() {
            operands.push(match built.get(&lit.var()) {
                Some(gate) => manager.signed(gate, lit)?,
                None => manager.literal(lit)?,
            });
            let left = uses.get_mut(&lit.var()).expect("every operand was counted");
            *left -= 1;
            if *left == 0 {
                built.remove(&lit.var());
            }
        }
        match step {
            Step::Gate(gate) => {
                let function = match gate.kind {
                    Kind::And => manager.combine(true, operands)?,
                    Kind::IfThenElse => {
                        manager.apply(|| operands[0].ite(&operands[1], &operands[2]))?
                    }
                };
                built.insert(gate.output.var(), manager.signed(&function, gate.output)?);
            }
            Step::Constraint(_) => {
                let clause = manager.combine(false, operands)?;
                conjunction = manager.apply(|| conjunction.and(&clause))?;
                if !conjunction.satisfiable() {
                    break;
                }
            }
        }
    }
    Ok(conjunction)
}

/// The conjunction of clauses. Their new variables go below all others, as they come: for
/// triangles that is along the elimination order, which keeps neighbours together.
pub(super) fn clauses(clauses: &Clauses, manager: &mut Manager<'_>) -> Result<Bdd, GaveUp> {
    manager.declare(clauses.items().iter().map(|lit| lit.var()))?;
    // Going up from the bottom of the variable order, each step touches little of the BDD so far.
    let mut sorted: Vec<&[Lit]> = clauses.iter().collect();
    sorted.sort_by_cached_key(|clause| {
        std::cmp::Reverse(clause.iter().map(|lit| manager.level(lit.var())).min())
    });
    let mut conjunction = manager.constant(true);
    for (done, clause) in sorted.iter().enumerate() {
        manager.stop.monitor.progress(format_args!(
            "building the constraints' BDD: clause {done} of {}",
            sorted.len()
        ));
        let operands = clause.iter().map(|&lit| manager.literal(lit)).collect::<Result<_, _>>()?;
        let clause = manager.combine(false, operands)?;
        conjunction = manager.apply(|| conjunction.and(&clause))?;
    }
    Ok(conjunction)
}
