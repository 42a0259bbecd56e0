//! Guesses the arcs and the columns of a formula that spells reachability out.
//!
//! An arc occurs negated in one ternary clause of every column. A variable of a column is the
//! conclusion for the arcs that leave its element, and the premise for the arcs that enter it. So
//! each column is a copy of the graph, and shows which ends of arcs are the same element. Only a
//! comparison of the columns shows whether a variable or its negation means "reaches".

use hashbrown::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use crate::base::literal::{Lit, Var};
use crate::base::outcome::{Halt, Stop};
use crate::encode::infer::index::Index;
use crate::encode::infer::worth::is_worth_replacing;
use crate::formula::relation::Edge;

/// A group is ignored if it is over this many times as large as any that could be replaced.
const MAX_GROUP_FACTOR: usize = 16;

/// The clause `arc & premise -> conclusion`, with the facts substituted. The premise and the
/// conclusion are indices into the variables of the column. A missing premise is true, and a
/// missing conclusion is false.
pub(super) struct Clause {
    pub arc: Lit,
    pub premise: Option<usize>,
    pub conclusion: Option<usize>,
}

/// A column, or a part of one. Its variables occur in no other clauses than these.
pub(super) struct Column {
    /// Each variable's element, and the literal that says that this element reaches the target.
    pub variables: Vec<(u32, Lit)>,
    pub clauses: Vec<Clause>,
}

pub(super) struct Layout {
    pub elements: usize,
    /// An arc that is a fact has the constant true. Arcs that are false are left out.
    pub arcs: Vec<Edge>,
    pub columns: Vec<Column>,
}

/// Where a variable of a column meets an arc.
#[derive(Clone, Copy)]
struct Incidence {
    /// The number of the arc's tail or head among the ends of all arcs. The other end differs in
    /// bit 0.
    end: u32,
    is_ternary: bool,
}

struct Guesser<'a> {
    index: &'a Index,
    arcs: Vec<Lit>,
    /// By variable: its number among the arcs.
    numbers: Vec<Option<u32>>,
    /// By variable of a column: the literal that means "reaches".
    reaching: Vec<Option<Lit>>,
    /// Joins the ends of arcs that are the same element.
    ends: UnionFind<u32>,
}

pub(super) fn guess(
    index: &Index,
    pinned: impl FnOnce() -> Vec<bool>,
    stop: &Stop<'_>,
) -> Result<Option<Layout>, Halt> {
    let mut arcs = likely_arcs(index);
    if !may_be_worth_replacing(&arcs, index) {
        return Ok(None);
    }
    arcs.extend(hidden_arcs(&arcs, index));
    let mut numbers = vec![None; index.slots];
    for (number, arc) in (0..).zip(&arcs) {
        numbers[arc.var().index()] = Some(number);
    }
    let ends = UnionFind::new(2 * arcs.len());
    let mut guesser = Guesser { index, arcs, numbers, reaching: vec![None; index.slots], ends };

    let mut groups = Vec::new();
    for var in (1..index.slots as u32).map(Var) {
        let group = guesser.group(var);
        stop.steps(group.as_ref().map_or(1, Vec::len))?;
        groups.extend(group);
    }
    // A group that has to stay, and is far larger than any that may go, is no column. The triangles
    // of an equality look like that, and would cost several more passes.
    let is_pinned = pinned();
    let may_go = |var: &Var| !is_pinned[var.index()] || index.facts[var.positive()].is_constant();
    let replaceable = groups.iter().filter(|group| group.iter().all(may_go));
    let Some(largest) = replaceable.map(Vec::len).max() else { return Ok(None) };
    groups.retain(|group| group.len() <= MAX_GROUP_FACTOR * largest);
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
    // A user's own variables can look like a small column, and must not merge elements.
    let mut largest_group = vec![0; guesser.arcs.len()];
    for group in &groups {
        stop.steps(group.len())?;
        guesser.orient(group);
        let incidences = group.iter().flat_map(|&var| guesser.incidences(var));
        let arcs: Vec<usize> =
            incidences.filter(|it| it.is_ternary).map(|it| it.end as usize / 2).collect();
        if arcs.iter().all(|&arc| 2 * group.len() > largest_group[arc]) {
            for &arc in &arcs {
                largest_group[arc] = largest_group[arc].max(group.len());
            }
            for &var in group {
                guesser.merge_ends(var);
            }
        }
    }
    let is_arc: Vec<bool> = largest_group.iter().map(|&size| size > 0).collect();
    Ok(Some(guesser.layout(&groups, &is_arc, &is_pinned)))
}

/// The literals that look like arcs. An arc occurs far more often negated than not, and in most of
/// its ternary clauses it is the most one-sided literal.
fn likely_arcs(index: &Index) -> Vec<Lit> {
    let count = |lit: Lit| index.ternary(lit).len();
    let imbalance = |lit: Lit| count(lit) as isize - count(!lit) as isize;
    let is_arc = |&lit: &Lit| {
        let leads =
            |others: &&[Lit; 2]| others.iter().all(|&other| imbalance(other) < imbalance(!lit));
        2 * count(!lit) > 5 * count(lit)
            && 2 * index.ternary(!lit).iter().filter(leads).count() > count(!lit)
    };
    (2..2 * index.slots as u32).map(Lit::from_index).filter(is_arc).collect()
}

/// The arcs that the user's own clauses have kept from looking like arcs. Those clauses mostly have
/// other arcs, and so do nearly all clauses of a column's variable. So apart from the clauses with
/// `known` arcs, a hidden arc still has about as many clauses as any other, with one sign.
fn hidden_arcs(known: &[Lit], index: &Index) -> Vec<Lit> {
    let mut is_known = vec![false; index.slots];
    for arc in known {
        is_known[arc.var().index()] = true;
    }
    let count = |lit: Lit| {
        let has_no_arc = |rest: &&[Lit; 2]| rest.iter().all(|lit| !is_known[lit.var().index()]);
        index.ternary(lit).iter().filter(has_no_arc).count()
    };
    let mut counts: Vec<usize> = known.iter().map(|&arc| count(!arc)).collect();
    let median = *counts.select_nth_unstable(known.len() / 2).1;
    let is_arc = |&lit: &Lit| {
        !is_known[lit.var().index()] && 2 * count(!lit) > median.max(5 * count(lit)).max(4)
    };
    (2..2 * index.slots as u32).map(Lit::from_index).filter(is_arc).collect()
}

/// Whether the clauses of the `arcs` are dense enough among their variables. It takes one pass.
fn may_be_worth_replacing(arcs: &[Lit], index: &Index) -> bool {
    let (mut is_seen, mut clauses, mut variables) = (vec![false; index.slots], 0u64, 0);
    for rest in arcs.iter().flat_map(|&arc| index.ternary(!arc)) {
        clauses += 1;
        for lit in rest {
            variables += usize::from(!std::mem::replace(&mut is_seen[lit.var().index()], true));
        }
    }
    is_worth_replacing(clauses as f64 / 2.0, variables as f64)
}

impl Guesser<'_> {
    /// The number of the arc whose negation `lit` is.
    fn negated_arc(&self, lit: Lit) -> Option<u32> {
        self.numbers[lit.var().index()].filter(|&number| self.arcs[number as usize] == !lit)
    }

    fn is_inner(&self, lit: Lit) -> bool {
        self.numbers[lit.var().index()].is_none()
    }

    /// Given the other two literals of a ternary clause of a column variable, tells the arc from
    /// the second column variable.
    fn arc_and_other(&self, [a, b]: [Lit; 2]) -> Option<(u32, Lit)> {
        let reading = |arc: Lit, other: Lit| {
            Some((self.negated_arc(arc)?, other)).filter(|_| self.is_inner(other))
        };
        reading(a, b).or_else(|| reading(b, a))
    }

    /// The variables that are connected to `start` by clauses with arcs, unless `start` is already
    /// in a group. Of the two column literals in such a clause, exactly one means "reaches".
    fn group(&mut self, start: Var) -> Option<Vec<Var>> {
        let has_step = |lit: Lit| {
            self.index.ternary(lit).iter().any(|&rest| self.arc_and_other(rest).is_some())
        };
        if !self.is_inner(start.positive())
            || self.reaching[start.index()].is_some()
            || !has_step(start.lit(true)) && !has_step(start.lit(false))
        {
            return None;
        }
        self.reaching[start.index()] = Some(start.positive());
        let (mut group, mut next) = (vec![start], 0);
        while let Some(&var) = group.get(next) {
            next += 1;
            for lit in [var.lit(true), var.lit(false)] {
                let is_conclusion = self.reaching[var.index()] == Some(lit);
                let ternary =
                    self.index.ternary(lit).iter().filter_map(|&rest| self.arc_and_other(rest));
                // An arc that the generator folded in as true leaves a binary clause.
                let binary = self.index.implications[!lit]
                    .iter()
                    .copied()
                    .filter(|&other| self.is_inner(other));
                for other in ternary.map(|(_, other)| other).chain(binary).collect::<Vec<_>>() {
                    if self.reaching[other.var().index()].is_none() {
                        self.reaching[other.var().index()] =
                            Some(if is_conclusion { !other } else { other });
                        group.push(other.var());
                    }
                }
            }
        }
        Some(group)
    }

    fn reaching(&self, var: Var) -> Lit {
        self.reaching[var.index()].expect("it is in a group")
    }

    /// The ends of arcs that a variable's element is: the tail where the variable is the
    /// conclusion, and the head where it is the premise.
    fn incidences(&self, var: Var) -> impl Iterator<Item = Incidence> {
        let reaching = self.reaching(var);
        [(reaching, 0), (!reaching, 1)].into_iter().flat_map(move |(lit, side)| {
            let ternary =
                self.index.ternary(lit).iter().filter_map(|&rest| self.arc_and_other(rest));
            let binary =
                self.index.implications[!lit].iter().filter_map(|&other| self.negated_arc(other));
            let arcs = ternary.map(|(arc, _)| (arc, true)).chain(binary.map(|arc| (arc, false)));
            arcs.map(move |(arc, is_ternary)| Incidence { end: 2 * arc + side, is_ternary })
        })
    }

    /// Negates all variables of a group, if that agrees better with the ends that are already known
    /// to be the same element.
    fn orient(&mut self, group: &[Var]) {
        let mut balance = 0;
        for &var in group {
            let ends: Vec<u32> = self.incidences(var).map(|it| it.end).collect();
            for pair in ends.windows(2) {
                balance += i64::from(self.ends.find_mut(pair[0]) == self.ends.find_mut(pair[1]));
                balance -=
                    i64::from(self.ends.find_mut(pair[0] ^ 1) == self.ends.find_mut(pair[1] ^ 1));
            }
        }
        if balance < 0 {
            for &var in group {
                self.reaching[var.index()] = Some(!self.reaching(var));
            }
        }
    }

    fn merge_ends(&mut self, var: Var) {
        let ends: Vec<u32> =
            self.incidences(var).filter(|it| it.is_ternary).map(|it| it.end).collect();
        for pair in ends.windows(2) {
            self.ends.union(pair[0], pair[1]);
        }
    }

    /// Numbers the elements, and substitutes the facts.
    fn layout(&self, groups: &[Vec<Var>], is_arc: &[bool], is_pinned: &[bool]) -> Layout {
        let mut elements: HashMap<u32, u32> = HashMap::new();
        let mut element_at = vec![None; 2 * self.arcs.len()];
        let mut arcs = Vec::new();
        for (number, &lit) in (0..).zip(&self.arcs).filter(|&(number, _)| is_arc[number as usize]) {
            let ends = [2 * number, 2 * number + 1].map(|end| {
                let next = elements.len() as u32;
                *element_at[end as usize]
                    .insert(*elements.entry(self.ends.find(end)).or_insert(next))
            });
            arcs.push(Edge { ends, lit: self.index.facts[lit] });
        }
        let columns: Vec<Column> =
            groups.iter().filter_map(|group| self.column(group, &element_at, is_pinned)).collect();
        for column in &columns {
            for clause in column.clauses.iter().filter(|clause| clause.arc == Lit::TRUE) {
                let rows = [clause.conclusion, clause.premise]
                    .map(|place| Some(column.variables[place?].0));
                if let [Some(tail), Some(head)] = rows {
                    arcs.push(Edge { ends: [tail, head], lit: Lit::TRUE });
                }
            }
        }
        let mut seen = HashSet::new();
        arcs.retain(|arc| arc.lit != Lit::FALSE && seen.insert((arc.ends, arc.lit)));
        Layout { elements: elements.len(), arcs, columns }
    }

    /// The column of a group. `None` unless each of its unfixed variables has an element, and
    /// occurs only in clauses of the right form.
    fn column(
        &self,
        group: &[Var],
        element_at: &[Option<u32>],
        is_pinned: &[bool],
    ) -> Option<Column> {
        let facts = &self.index.facts;
        let (mut variables, mut places) = (Vec::new(), HashMap::new());
        for &var in group.iter().filter(|var| !facts[var.positive()].is_constant()) {
            let row = self.incidences(var).find_map(|it| element_at[it.end as usize]);
            places.insert(var, variables.len());
            variables.push((row.filter(|_| !is_pinned[var.index()])?, self.reaching(var)));
        }
        let mut clauses = Vec::new();
        for lit in variables.iter().flat_map(|&(_, lit)| [lit, !lit]) {
            let binary = self.index.implications[!lit].iter().map(|&other| [other, Lit::FALSE]);
            for [a, b] in self.index.ternary(lit).iter().copied().chain(binary) {
                let lits = [lit, facts[a], facts[b]];
                if lits.contains(&Lit::TRUE) {
                    continue;
                }
                let clause = self.read_clause(lits, &places)?;
                // A clause with two column variables is met twice, and kept once.
                if clause.conclusion.is_none_or(|place| variables[place].1 == lit) {
                    clauses.push(clause);
                }
            }
        }
        Some(Column { variables, clauses })
    }

    fn read_clause(&self, lits: [Lit; 3], places: &HashMap<Var, usize>) -> Option<Clause> {
        let (mut arc, mut premise, mut conclusion) = (None, None, None);
        for lit in lits.into_iter().filter(|&lit| lit != Lit::FALSE) {
            let is_repeat = match places.get(&lit.var()) {
                Some(&place) if lit == self.reaching(lit.var()) => {
                    conclusion.replace(place).is_some()
                }
                Some(&place) => premise.replace(place).is_some(),
                None => arc.replace(self.negated_arc(lit).map(|_| !lit)?).is_some(),
            };
            if is_repeat {
                return None;
            }
        }
        Some(Clause { arc: arc.unwrap_or(Lit::TRUE), premise, conclusion })
    }
}
