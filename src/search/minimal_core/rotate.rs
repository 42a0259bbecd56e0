//! Recursive model rotation (Marques-Silva and Lynce; Belov and Marques-Silva): one model shows
//! many members of a core to be necessary.
//!
//! An assignment that breaks exactly one constraint proves that constraint necessary. Flip one of
//! its variables: if again exactly one constraint is broken, that one is necessary too, and so on.
//!
//! The constraints are the clauses and the *rings*, which are the groups of pairs that form one
//! simple cycle. A ring that loses any pair allows every assignment, so if a ring is necessary, all
//! its pairs are. Two counters tell whether a ring is broken. The variables of any other group of
//! pairs are never flipped.

use hashbrown::HashMap;

use super::Constraint;
use crate::base::lists::Lists;
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::formula::problem::Problem;
use crate::formula::relation::Edge;
use crate::search::backend::groups::independent_groups;

/// A variable that is in more constraints than this is not flipped. It would be tried from each of
/// them, and would usually break several.
const MAX_OCCURRENCES: usize = 100;

/// The state of a ring, for going round it in one direction.
#[derive(Clone, Copy, Default)]
struct Round {
    /// The pairs whose value is an arc in that direction.
    steps: u32,
    /// The false pairs that a path over all the others would make true. In a weak order they are steps too.
    shortcuts: u32,
}

/// A clause or a ring, with its state under the current assignment.
enum State {
    Clause { true_literals: u32 },
    Ring { kind: Kind, len: u32, rounds: [Round; 2] },
}

/// A literal of a clause, or a pair of a ring.
#[derive(Clone, Copy)]
struct Member {
    lit: Lit,
    /// The place of its [`State`], and of its [`Constraint`] in the core.
    state: u32,
    constraint: u32,
    /// Which way round the ring it points.
    way: u8,
}

pub(super) struct Rotator {
    values: Vec<bool>,
    states: Vec<State>,
    /// By state, and by variable.
    members: Lists<Member>,
    occurrences: Lists<Member>,
    is_frozen: Vec<bool>,
    /// How many states are broken, and the exclusive or of their indices. If only one is broken,
    /// that is its index.
    broken: usize,
    broken_places: usize,
    /// By constraint: its state, if it has one.
    state_of: Vec<Option<u32>>,
}

impl State {
    fn is_broken(&self) -> bool {
        match *self {
            State::Clause { true_literals } => true_literals == 0,
            State::Ring { kind, len, rounds } => rounds.iter().any(|round| {
                let is_cycle = round.steps == len && !kind.is_reflexive();
                let is_strict_tie = round.steps == len && round.shortcuts > 0;
                is_cycle
                    || is_strict_tie
                    || kind != Kind::WeakOrder && round.steps + 1 == len && round.shortcuts == 1
            }),
        }
    }

    /// Counts a member with this `value` into its state, or out of it if `change` is -1.
    fn count(&mut self, member: Member, value: bool, change: i32) {
        let add = |count: &mut u32| *count = count.wrapping_add_signed(change);
        let (along, against) = (usize::from(member.way), 1 - usize::from(member.way));
        match (self, value) {
            (State::Clause { true_literals }, true) => add(true_literals),
            (State::Ring { kind: Kind::Equality, rounds, .. }, true) => add(&mut rounds[0].steps),
            (State::Ring { kind: Kind::Equality, rounds, .. }, false) => {
                add(&mut rounds[0].shortcuts)
            }
            (State::Ring { rounds, .. }, true) => add(&mut rounds[along].steps),
            (State::Ring { kind: Kind::TotalOrder, rounds, .. }, false) => {
                add(&mut rounds[against].steps)
            }
            (State::Ring { kind: Kind::WeakOrder, rounds, .. }, false) => {
                add(&mut rounds[against].steps);
                add(&mut rounds[against].shortcuts);
            }
            (State::Ring { kind: Kind::PartialOrder | Kind::Preorder, rounds, .. }, false) => {
                add(&mut rounds[against].shortcuts)
            }
            (_, false) => {}
        }
    }
}

impl Rotator {
    /// `values` is indexed by the variables of the `core`, and `renumber` translates the problem's
    /// literals into those.
    pub fn new(
        problem: &Problem,
        core: &[Constraint],
        renumber: impl Fn(Lit) -> Lit,
        values: Vec<bool>,
    ) -> Self {
        let (mut states, mut members) = (Vec::new(), Lists::default());
        let mut pairs: Vec<(usize, u32, Edge)> = Vec::new();
        for (number, &constraint) in (0..).zip(core) {
            match constraint {
                Constraint::Clause(clause) => {
                    for &lit in &problem.clauses[clause] {
                        let state = states.len() as u32;
                        members.push_item(Member {
                            lit: renumber(lit),
                            state,
                            constraint: number,
                            way: 0,
                        });
                    }
                    members.end_list();
                    states.push(State::Clause { true_literals: 0 });
                }
                Constraint::Pair { relation, edge } => pairs.push((relation, number, edge)),
            }
        }
        let mut is_frozen = vec![false; values.len()];
        is_frozen[Lit::TRUE.var().index()] = true;
        pairs.sort_by_key(|&(relation, ..)| relation);
        for same in pairs.chunk_by(|a, b| a.0 == b.0) {
            let relation = &problem.relations[same[0].0];
            let numbers: HashMap<_, _> =
                same.iter().map(|&(_, number, edge)| ((edge.ends, edge.lit), number)).collect();
            let edges = same.iter().map(|&(_, _, edge)| edge).collect();
            for group in independent_groups(relation.kind, relation.elements(), edges).iter() {
                // A minimal core never has the same pair twice, and `numbers` knows only one of the
                // two copies.
                let Some(ring) = ring(group).filter(|_| group[0] != group[group.len() - 1]) else {
                    for edge in group {
                        is_frozen[renumber(edge.lit).var().index()] = true;
                    }
                    continue;
                };
                for (Edge { ends, lit }, way) in ring {
                    let (state, constraint) = (states.len() as u32, numbers[&(ends, lit)]);
                    members.push_item(Member { lit: renumber(lit), state, constraint, way });
                }
                members.end_list();
                let len = group.len() as u32;
                states.push(State::Ring { kind: relation.kind, len, rounds: Default::default() });
            }
        }

        let mut state_of = vec![None; core.len()];
        for &member in members.items() {
            states[member.state as usize].count(member, member.lit.holds(&values), 1);
            state_of[member.constraint as usize] = Some(member.state);
        }
        let by_variable = members.items().iter().map(|&member| (member.lit.var().index(), member));
        let occurrences = Lists::group(values.len(), by_variable);
        let broken = || (0..states.len()).filter(|&place| states[place].is_broken());
        let (broken, broken_places) =
            (broken().count(), broken().fold(0, |all, place| all ^ place));
        Rotator { values, states, members, occurrences, is_frozen, broken, broken_places, state_of }
    }

    /// Says for each constraint whether it is found necessary. The values must satisfy all but `first`.
    pub fn necessary(mut self, first: usize) -> Vec<bool> {
        /// A state that became the only broken one when `flipped` was flipped, and its next member
        /// to try.
        struct Visit {
            state: usize,
            next: usize,
            flipped: Option<Var>,
        }
        let mut is_visited = vec![false; self.states.len()];
        let mut path = Vec::new();
        if let Some(state) =
            self.only_broken().filter(|&state| self.state_of[first] == Some(state as u32))
        {
            is_visited[state] = true;
            path.push(Visit { state, next: 0, flipped: None });
        }
        while let Some(visit) = path.last_mut() {
            let Some(var) =
                self.members[visit.state].get(visit.next).map(|member| member.lit.var())
            else {
                if let Some(var) = visit.flipped {
                    self.flip(var);
                }
                path.pop();
                continue;
            };
            visit.next += 1;
            if self.is_frozen[var.index()] || self.occurrences[var.index()].len() > MAX_OCCURRENCES
            {
                continue;
            }
            self.flip(var);
            match self.only_broken().filter(|&state| !is_visited[state]) {
                Some(state) => {
                    is_visited[state] = true;
                    path.push(Visit { state, next: 0, flipped: Some(var) });
                }
                None => self.flip(var),
            }
        }
        let is_found = |state: &Option<u32>| state.is_some_and(|state| is_visited[state as usize]);
        let mut is_necessary: Vec<bool> = self.state_of.iter().map(is_found).collect();
        is_necessary[first] = true;
        is_necessary
    }

    fn only_broken(&self) -> Option<usize> {
        (self.broken == 1).then_some(self.broken_places)
    }

    fn flip(&mut self, var: Var) {
        self.values[var.index()] ^= true;
        for &member in &self.occurrences[var.index()] {
            let (state, value) =
                (&mut self.states[member.state as usize], member.lit.holds(&self.values));
            let was_broken = state.is_broken();
            state.count(member, !value, -1);
            state.count(member, value, 1);
            if state.is_broken() != was_broken {
                self.broken = if was_broken { self.broken - 1 } else { self.broken + 1 };
                self.broken_places ^= member.state as usize;
            }
        }
    }
}

/// If a group is a simple cycle: its pairs in cyclic order, each with the direction in which it
/// points.
fn ring(group: &[Edge]) -> Option<Vec<(Edge, u8)>> {
    let mut incident: HashMap<u32, Vec<usize>> = HashMap::new();
    for (place, edge) in group.iter().enumerate() {
        for &end in &edge.ends {
            incident.entry(end).or_default().push(place);
        }
    }
    if group.len() < 2 || incident.values().any(|places| places.len() != 2) {
        return None;
    }
    let (mut place, mut vertex, mut ring) = (0, group[0].ends[0], Vec::new());
    for _ in group {
        let way = u8::from(group[place].ends[0] != vertex);
        ring.push((group[place], way));
        vertex = group[place].ends[1 - usize::from(way)];
        place = incident[&vertex].iter().copied().find(|&other| other != place)?;
    }
    Some(ring)
}
