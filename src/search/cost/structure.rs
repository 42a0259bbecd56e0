//! What the linear bound and local search know beyond the clauses: the
//! [choices](crate::formula::choices) of the elements, and the at-most-one constraints among their
//! options. It is detected once, before simplification can hide it.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use crate::base::lists::Lists;
use crate::base::literal::Lit;
use crate::base::outcome::{Halt, Stop};
use crate::formula::choices::Choices;
use crate::formula::implications::{Implications, Substitution};
use crate::formula::problem::Problem;
use crate::formula::relation::{Edge, Joint};
use crate::search::backend::Backend;

/// The work that picking the likely groups may take: a base, plus some for each literal of the problem.
const BASE_SCREENING_WORK: u64 = 10_000_000;
const SCREENING_WORK_PER_LITERAL: u64 = 100;
/// The work that propagation may take to show that options exclude each other: about a second.
const MAX_EXCLUSION_WORK: u64 = 500_000_000;
/// The number of options after which the total work is estimated, so that a hopeless detection ends
/// early.
const MIN_SAMPLED_OPTIONS: u64 = 50;

#[derive(Clone, Default)]
pub(super) struct Structure {
    pub choices: Choices,
    /// By element: its *way out*, an option that means "this element is not used". It has no
    /// parents, and is false whenever another element takes this one as a parent.
    pub ways_out: Vec<Option<Lit>>,
    /// Arcs that are facts, each as an element and its parent.
    pub precedences: Vec<[u32; 2]>,
    /// At most one option of each of these groups is true.
    pub exclusive: Lists<Lit>,
    /// Whether most elements seem to have an at-most-one constraint, even if finding the groups
    /// took too long.
    pub has_exclusions: bool,
}

impl Structure {
    /// The `backend` must have the problem loaded.
    pub fn find(problem: &Problem, backend: &mut Backend, stop: &Stop<'_>) -> Result<Self, Halt> {
        let hard = problem.hard_clauses().map(|(_, clause)| clause);
        let found = Choices::find(&Joint::of(&problem.relations), hard, problem.slots());
        let Some(choices) = found.into_iter().max_by_key(|choices| choices.parents.len()) else {
            return Ok(Structure::default());
        };
        stop.check()?;
        let ways_out = ways_out(&choices, &Implications::of(problem));
        let mut structure = Structure { choices, ways_out, ..Structure::default() };
        structure.find_exclusive(problem, backend, stop)?;
        Ok(structure)
    }

    /// Finds the at-most-one groups within the clauses of options. It uses propagation, so any
    /// encoding of "at most one" is recognised.
    fn find_exclusive(
        &mut self,
        problem: &Problem,
        backend: &mut Backend,
        stop: &Stop<'_>,
    ) -> Result<(), Halt> {
        let is_option = self.is_option(problem);
        let mut groups = likely_groups(problem, &is_option, backend, stop)?;
        self.has_exclusions = 2 * groups.len() > self.choices.elements();
        let members = groups
            .iter()
            .enumerate()
            .flat_map(|(number, group)| group.iter().map(move |lit| (lit.index(), number)));
        let groups_of = Lists::group(is_option.len(), members);
        let members: Vec<Lit> = (0..is_option.len() as u32)
            .map(Lit::from_index)
            .filter(|lit| !groups_of[lit.index()].is_empty())
            .collect();
        let (start, mut excluded_by) = (backend.work(), vec![Lit::FALSE; is_option.len()]);
        for (count, &lit) in (1..).zip(&members) {
            stop.check()?;
            if count > MIN_SAMPLED_OPTIONS
                && (backend.work() - start) / count > MAX_EXCLUSION_WORK / members.len() as u64
            {
                return Ok(());
            }
            // A literal that fails is never true, and may be in any group.
            let Some(implied) = backend.prepare(stop)?.consequences(&[lit]) else { continue };
            for other in implied.into_iter().map(|other| !other).chain([lit]) {
                excluded_by[other.index()] = lit;
            }
            for &number in &groups_of[lit.index()] {
                if groups[number].contains(&lit) {
                    groups[number]
                        .retain(|other| *other < lit || excluded_by[other.index()] == lit);
                }
            }
        }
        for group in &mut groups {
            group.sort_unstable();
            group.dedup();
        }
        self.exclusive = groups.into_iter().filter(|group| group.len() > 2).collect();
        Ok(())
    }

    /// By literal: whether it is an option.
    fn is_option(&self, problem: &Problem) -> Vec<bool> {
        let mut is_option = vec![false; 2 * problem.slots()];
        for option in self.choices.options.items() {
            is_option[option.index()] = true;
        }
        is_option
    }

    /// By variable below `slots`: the indices of its at-most-one groups.
    pub fn groups_of(&self, slots: usize) -> Lists<usize> {
        let numbered = self.exclusive.iter().enumerate();
        Lists::group(
            slots,
            numbered.flat_map(|(number, group)| {
                group.iter().map(move |lit| (lit.var().index(), number))
            }),
        )
    }

    /// By variable: whether it is a *helper*, which only serves to encode an at-most-one group.
    pub fn helpers(&self, problem: &Problem) -> Vec<bool> {
        if self.exclusive.len() == 0 {
            return vec![false; problem.slots()];
        }
        let mut is_essential = problem.meaningful_variables();
        for option in self.choices.options.items() {
            is_essential[option.var().index()] = true;
        }
        let first_other = |clause: &[Lit]| {
            clause.iter().map(|lit| lit.var().index()).find(|&var| !is_essential[var])
        };
        let mut encodings = UnionFind::<usize>::new(problem.slots());
        for (_, clause) in problem.hard_clauses() {
            let Some(first) = first_other(clause) else { continue };
            for var in clause.iter().map(|lit| lit.var().index()).filter(|&var| !is_essential[var])
            {
                encodings.union(first, var);
            }
        }
        // An *encoding* is a connected set of other variables. For each, this collects the groups
        // that contain all essential variables in its clauses.
        let (groups_of, mut shared) = (self.groups_of(problem.slots()), HashMap::new());
        for (_, clause) in problem.hard_clauses() {
            let Some(first) = first_other(clause) else { continue };
            for var in clause.iter().map(|lit| lit.var().index()).filter(|&var| is_essential[var]) {
                let groups = shared
                    .entry(encodings.find_mut(first))
                    .or_insert_with(|| groups_of[var].to_vec());
                groups.retain(|group| groups_of[var].contains(group));
            }
        }
        let is_helper =
            |var: usize| shared.get(&encodings.find(var)).is_some_and(|groups| !groups.is_empty());
        (0..problem.slots()).map(is_helper).collect()
    }

    /// Replaces the literals by their images, and records the arcs that become facts. An element
    /// that has a true option loses its other options.
    pub fn substitute(&mut self, substitution: &Substitution, problem: &Problem) {
        if self.choices.elements() == 0 {
            return;
        }
        let old = std::mem::take(&mut self.choices);
        for element in 0..old.elements() {
            let image = |option: usize| substitution[old.literal(option)];
            let options = old.options.range(element);
            for option in options
                .clone()
                .find(|&option| image(option) == Lit::TRUE)
                .map_or(options, |only| only..only + 1)
            {
                if image(option) != Lit::FALSE {
                    self.choices.options.push_item(image(option));
                    self.choices.parents.push(&old.parents[option]);
                }
            }
            self.choices.options.end_list();
            let way_out = self.ways_out[element].map(|lit| substitution[lit]);
            self.ways_out[element] =
                way_out.filter(|lit| self.choices.options[element].contains(lit));
        }
        for lit in self.exclusive.items_mut() {
            *lit = substitution[*lit];
        }
        for Edge { ends: [tail, head], lit } in Joint::of(&problem.relations).strict_arcs() {
            if substitution[lit] == Lit::TRUE {
                self.precedences.push(if old.is_outgoing { [tail, head] } else { [head, tail] });
            }
        }
        self.precedences.sort_unstable();
    }

    /// The structure restricted to some `elements` and `groups`, with each literal replaced by its
    /// `image`. Other elements are no longer parents. Every option of those elements must have an
    /// image.
    pub fn part(
        &self,
        elements: &[usize],
        groups: &[usize],
        image: impl Fn(Lit) -> Option<Lit>,
    ) -> Self {
        let numbers: HashMap<u32, u32> =
            elements.iter().map(|&element| element as u32).zip(0..).collect();
        let mut part = Structure { has_exclusions: self.has_exclusions, ..Structure::default() };
        for (number, &element) in (0..).zip(elements) {
            for option in self.choices.options.range(element) {
                part.choices
                    .options
                    .push_item(image(self.choices.literal(option)).expect("it has one"));
                let parents = self.choices.parents[option]
                    .iter()
                    .filter_map(|parent| numbers.get(parent).copied());
                part.choices.parents.push(&Vec::from_iter(parents));
            }
            part.choices.options.end_list();
            part.ways_out.push(self.ways_out[element].and_then(&image));
            let rest = &self.precedences
                [self.precedences.partition_point(|&[own, _]| (own as usize) < element)..];
            for [_, parent] in rest.iter().take_while(|&&[own, _]| own as usize == element) {
                part.precedences.extend(numbers.get(parent).map(|&parent| [number, parent]));
            }
        }
        for &group in groups {
            part.exclusive
                .push(&Vec::from_iter(self.exclusive[group].iter().filter_map(|&lit| image(lit))));
        }
        part
    }

    /// Whether an option is the way out of its element.
    pub fn is_way_out(&self, option: usize, element: usize) -> bool {
        self.ways_out[element] == Some(self.choices.literal(option))
            && self.choices.parents[option].is_empty()
    }
}

/// The clauses of options whose first literal excludes one of the others. No other clause is worth a try.
fn likely_groups(
    problem: &Problem,
    is_option: &[bool],
    backend: &mut Backend,
    stop: &Stop<'_>,
) -> Result<Vec<Vec<Lit>>, Halt> {
    // Each literal may start a long chain of implications, so trying them all could be quadratic.
    let last_work =
        backend.work() + BASE_SCREENING_WORK + SCREENING_WORK_PER_LITERAL * problem.size() as u64;
    let (mut groups, mut last_clause_of) = (Vec::new(), vec![None; is_option.len()]);
    for (number, clause) in problem.hard_clauses() {
        stop.step()?;
        if clause.len() <= 2 || !clause.iter().all(|lit| is_option[lit.index()]) {
            continue;
        }
        if backend.work() > last_work {
            break;
        }
        for lit in &clause[1..] {
            last_clause_of[lit.index()] = Some(number);
        }
        let implied = backend.prepare(stop)?.consequences(&clause[..1]);
        stop.steps(implied.as_ref().map_or(0, Vec::len))?;
        let excludes_another = |&lit: &Lit| last_clause_of[(!lit).index()] == Some(number);
        if implied.is_none_or(|implied| implied.iter().any(excludes_another)) {
            groups.push(clause.to_vec());
        }
    }
    Ok(groups)
}

fn ways_out(choices: &Choices, implications: &Implications) -> Vec<Option<Lit>> {
    let children = choices.children();
    let way_out = |element: usize| {
        let option =
            choices.options.range(element).find(|&option| choices.parents[option].is_empty())?;
        let (lit, mut uses) = (choices.literal(option), children[element].iter());
        uses.all(|&(child, _)| implications.has(choices.literal(child), !lit)).then_some(lit)
    };
    (0..choices.elements()).map(way_out).collect()
}
