//! Replaces the clauses of the relations that were proved.
//!
//! If the values of some pairs respect a relation, they can be extended to all of its pairs. So the
//! relation keeps only its constants and the pairs that other clauses use, and
//! [`Repair`] makes the extension.

use hashbrown::{HashMap, HashSet};

use super::constants::necessary_constants;
use super::index::Short;
use super::normalise::Normalised;
use super::prove::forbids;
use super::reach::Lemmas;
use super::recognise::{Findings, Proved};
use super::shape::Step;
use super::table::Table;
use crate::base::literal::{Lit, Var};
use crate::base::options::Kind;
use crate::base::outcome::{Halt, Stop};
use crate::formula::implications::Substitution;
use crate::formula::problem::Problem;
use crate::formula::reconstruction::Reconstruction;
use crate::formula::relation::{Edge, Relation, Universe, home_of};

pub(super) struct Replacement {
    /// The problem without the replaced clauses, and with the new relations.
    pub problem: Problem,
    pub repair: Repair,
}

/// Turns a model of the new problem and its relations into a model of the original.
#[derive(Default)]
pub(crate) struct Repair {
    facts: Vec<Lit>,
    pub(super) graphs: Vec<Inferred>,
    /// Undoes the normalising that came before the replacement.
    reconstruction: Reconstruction,
}

impl Repair {
    /// The variables that the relations have for their pairs or arcs, as opposed to helpers.
    pub fn pairs(&self) -> impl Iterator<Item = Var> {
        let edges = self.graphs.iter().flat_map(|graph| graph.kept.iter().chain(&graph.unused));
        edges.filter(|edge| !edge.lit.is_constant()).map(|edge| edge.lit.var())
    }

    /// It changes no variable that the new problem has.
    pub fn apply(&self, values: &mut [bool]) {
        for fact in &self.facts {
            fact.set(values, true);
        }
        for Inferred { universe, kept, unused, paths, .. } in &self.graphs {
            universe.conform(kept, unused, values);
            if !paths.is_empty() {
                Universe { kind: Kind::PartialOrder, ..*universe }.conform(kept, paths, values);
            }
        }
        self.reconstruction.extend(values);
    }
}

/// A relation that was found.
pub(super) struct Inferred {
    pub universe: Universe,
    /// The edges that the new problem has: variables in use, and then constants.
    pub kept: Vec<Edge>,
    /// How many of the kept variables only serve to keep the graph chordal.
    fill_edges: usize,
    pub unused: Vec<Edge>,
    /// Variables that the repair makes true exactly if a path of kept edges joins their ends.
    pub paths: Vec<Edge>,
    /// The number of its variables, including those that are facts.
    pub variables: usize,
    pub triangles: u64,
    /// The literals of all its pairs. Reachability has none.
    pub table: Option<Table>,
    /// For reachability: how a proof derives its fill edges, if one can.
    pub lemmas: Option<Lemmas>,
    /// Its relation in the new problem, and the number of its first element there.
    pub relation: usize,
    pub first_element: u32,
}

impl Inferred {
    /// The variables that other clauses use. Several arcs may stand for one pair of a closure, and
    /// then the count is an upper bound.
    pub fn used_variables(&self) -> usize {
        (self.kept_variables() - self.fill_edges).min(self.variables)
    }

    fn kept_variables(&self) -> usize {
        self.kept.partition_point(|edge| !edge.lit.is_constant())
    }

    /// If the file's graph lacks pairs, keeps enough unused ones that the encoding needs no others.
    fn keep_chordal(&mut self) {
        let Some(table) = self.table.as_ref().filter(|table| !table.is_complete()) else { return };
        let wanted: HashSet<[u32; 2]> = table.fill_inside(&self.kept).into_iter().collect();
        let used = self.used_variables();
        let fill: Vec<Edge> =
            self.unused.extract_if(.., |edge| wanted.contains(&edge.ends)).collect();
        self.fill_edges = fill.len();
        self.kept.splice(used..used, fill);
    }
}

/// What a literal in a clause is to the relations.
#[derive(Clone, Copy)]
enum Meaning {
    None,
    Fact(bool),
    /// A step in the proved relation that has this index.
    Pair(u32, Step),
    Arc,
    Path,
}

impl Replacement {
    /// `None` if nothing was proved.
    pub fn new(
        normalised: &Normalised<'_>,
        facts: &Substitution,
        findings: Findings,
        stop: &Stop<'_>,
    ) -> Result<Option<Self>, Halt> {
        if findings.relations.is_empty() && findings.reachability.is_none() {
            return Ok(None);
        }
        let (original, is_meaningful) = (&*normalised.problem, &normalised.is_meaningful);
        let meanings = meanings(original.slots(), facts, &findings);
        let mut is_dropped = Vec::with_capacity(original.clauses.len());
        for (number, clause) in original.clauses.iter().enumerate() {
            stop.step()?;
            is_dropped.push(
                original.is_hard(number) && is_needless(clause, &meanings, &findings.relations),
            );
        }
        let mut in_use = variables_in_use(original, is_meaningful, &is_dropped);
        let mut graphs = graphs(findings, facts, &in_use);
        use_arcs_for_closures(&mut graphs, original, is_meaningful, &mut is_dropped);
        for graph in &mut graphs {
            graph.keep_chordal();
        }
        for edge in graphs.iter().flat_map(|graph| &graph.kept) {
            in_use[edge.lit.var().index()] = true;
        }

        // A fact that is still in use keeps its unit clause, or gets one.
        let true_literal = |var: Var| var.lit(facts[var.positive()] == Lit::TRUE);
        let all_facts: Vec<Lit> = facts.replaced().map(true_literal).collect();
        let mut unstated: HashSet<Lit> =
            all_facts.iter().copied().filter(|fact| in_use[fact.var().index()]).collect();
        for (number, clause) in original.hard_clauses().filter(|(_, clause)| clause.len() == 1) {
            is_dropped[number] &= !unstated.remove(&clause[0]);
        }
        let mut problem = original.without(&is_dropped).without_empty_clauses();
        for &fact in all_facts.iter().filter(|fact| unstated.contains(*fact)) {
            problem.add_hard_clause(&[fact]);
        }

        add_relations(&mut problem.relations, &mut graphs);
        let reconstruction = normalised.reconstruction.clone();
        Ok(Some(Replacement {
            problem,
            repair: Repair { facts: all_facts, graphs, reconstruction },
        }))
    }

    /// A contradiction in place of all hard ones, for a formula that has no model.
    pub fn refutation(original: &Problem) -> Self {
        let mut problem = original.without_hard_clauses();
        problem.add_contradiction();
        Replacement { problem, repair: Repair::default() }
    }
}

/// The meaning of each literal.
fn meanings(slots: usize, facts: &Substitution, findings: &Findings) -> Vec<Meaning> {
    let mut meanings = vec![Meaning::None; 2 * slots];
    let mut assign = |edges: &[Edge], meaning: &dyn Fn(Lit, Edge) -> Meaning| {
        for &edge in edges {
            for lit in [edge.lit, !edge.lit] {
                meanings[lit.index()] = meaning(lit, edge);
            }
        }
    };
    for (place, proved) in (0..).zip(&findings.relations) {
        assign(&proved.table.variables, &|lit, edge| Meaning::Pair(place, Step::of(lit, edge)));
    }
    if let Some(reachability) = &findings.reachability {
        assign(&reachability.arcs, &|_, _| Meaning::Arc);
        assign(&reachability.paths, &|_, _| Meaning::Path);
    }
    for lit in facts.replaced().flat_map(|var| [var.lit(true), var.lit(false)]) {
        meanings[lit.index()] = Meaning::Fact(facts[lit] == Lit::TRUE);
    }
    meanings
}

/// Whether the facts and the relations imply a hard clause. A clause with an unfixed variable
/// outside the relations is the user's own, and stays unless it is a tautology.
#[inline]
fn is_needless(clause: &[Lit], meanings: &[Meaning], relations: &[Proved]) -> bool {
    match Short::of(clause) {
        Short::Tautology => true,
        Short::Binary(lits) => is_implied(&lits, meanings, relations),
        Short::Ternary(lits) => is_implied(&lits, meanings, relations),
        Short::Unit(_) | Short::Other => is_implied(clause, meanings, relations),
    }
}

#[inline(always)]
fn is_implied(clause: &[Lit], meanings: &[Meaning], relations: &[Proved]) -> bool {
    let (mut steps, mut count) = ([Step { ends: [0, 0], is_against: false }; 3], 0);
    let (mut relation, mut is_of_one_relation) = (None, true);
    let (mut is_true, mut is_users) = (false, false);
    for &lit in clause {
        match meanings[lit.index()] {
            Meaning::Fact(value) => is_true |= value,
            Meaning::Path => return true,
            Meaning::None => is_users = true,
            Meaning::Pair(place, step) if count < steps.len() => {
                is_of_one_relation &= *relation.get_or_insert(place) == place;
                steps[count] = step;
                count += 1;
            }
            Meaning::Pair(..) | Meaning::Arc => is_of_one_relation = false,
        }
    }
    let is_forbidden = |place: u32| {
        let Proved { kind, table, .. } = &relations[place as usize];
        forbids(*kind, table, &steps[..count])
    };
    !is_users && (is_true || is_of_one_relation && relation.is_some_and(is_forbidden))
}

fn variables_in_use(problem: &Problem, is_meaningful: &[bool], is_dropped: &[bool]) -> Vec<bool> {
    let mut in_use = is_meaningful.to_vec();
    for number in (0..is_dropped.len()).filter(|&number| !is_dropped[number]) {
        for lit in &problem.clauses[number] {
            in_use[lit.var().index()] = true;
        }
    }
    in_use
}

fn graphs(findings: Findings, facts: &Substitution, in_use: &[bool]) -> Vec<Inferred> {
    let graph = |universe, variables: &[Edge], constants: Vec<Edge>, triangles| {
        let free = variables.iter().filter(|edge| !facts[edge.lit].is_constant());
        let (mut kept, unused): (Vec<Edge>, _) =
            free.partition(|edge| in_use[edge.lit.var().index()]);
        kept.sort_unstable_by_key(|edge| edge.lit);
        kept.extend(constants);
        Inferred {
            universe,
            kept,
            fill_edges: 0,
            unused,
            paths: Vec::new(),
            variables: variables.len(),
            triangles,
            table: None,
            lemmas: None,
            relation: 0,
            first_element: 0,
        }
    };
    let mut graphs = Vec::new();
    for Proved { kind, table, triangles } in findings.relations {
        let universe = Universe { kind, elements: table.elements() };
        let found = graph(universe, &table.variables, necessary_constants(kind, &table), triangles);
        graphs.push(Inferred { table: Some(table), ..found });
    }
    if let Some(found) = findings.reachability {
        let universe = Universe { kind: Kind::Acyclic, elements: found.elements };
        let (constants, arcs): (Vec<Edge>, Vec<Edge>) =
            found.arcs.iter().partition(|arc| arc.lit == Lit::TRUE);
        let arcs = graph(universe, &arcs, constants, found.clauses);
        let variables = arcs.variables + found.paths.len();
        graphs.push(Inferred { paths: found.paths, lemmas: found.lemmas, variables, ..arcs });
    }
    graphs
}

/// Turns a partial order into acyclic arcs, if it only serves to forbid cycles. That is so if each
/// pair in use occurs only in binary clauses `arc -> pair`. Those arcs then form an acyclic
/// relation, and the binary clauses can go.
fn use_arcs_for_closures(
    graphs: &mut [Inferred],
    problem: &Problem,
    is_meaningful: &[bool],
    is_dropped: &mut [bool],
) {
    let is_candidate = |graph: &Inferred| {
        graph.universe.kind == Kind::PartialOrder
            && graph.kept.iter().all(|edge| edge.lit != Lit::FALSE)
    };
    let mut pairs: HashMap<Var, (usize, Edge)> = HashMap::new();
    for (place, graph) in graphs.iter().enumerate().filter(|(_, graph)| is_candidate(graph)) {
        let used = &graph.kept[..graph.used_variables()];
        pairs.extend(used.iter().map(|&edge| (edge.lit.var(), (place, edge))));
    }
    if pairs.is_empty() {
        return;
    }
    // By graph: its arcs with the numbers of their clauses, or `None` if a pair is used in any
    // other way.
    let mut arcs: Vec<Option<Vec<(Edge, usize)>>> = vec![Some(Vec::new()); graphs.len()];
    for (var, &(place, _)) in &pairs {
        if is_meaningful[var.index()] {
            arcs[place] = None;
        }
    }
    for number in (0..is_dropped.len()).filter(|&number| !is_dropped[number]) {
        let clause = &problem.clauses[number];
        for (at, lit) in clause.iter().enumerate() {
            let Some(&(place, pair)) = pairs.get(&lit.var()) else { continue };
            let is_definition = clause.len() == 2 && problem.is_hard(number) && *lit == pair.lit;
            match &mut arcs[place] {
                Some(arcs) if is_definition && !pairs.contains_key(&clause[1 - at].var()) => {
                    arcs.push((Edge { lit: !clause[1 - at], ..pair }, number));
                }
                spoilt => *spoilt = None,
            }
        }
    }
    for (graph, arcs) in graphs.iter_mut().zip(arcs) {
        let Some(arcs) = arcs.filter(|arcs| !arcs.is_empty()) else { continue };
        for &(_, number) in &arcs {
            is_dropped[number] = true;
        }
        let used = graph.used_variables();
        graph.paths.extend(graph.kept.splice(..used, arcs.into_iter().map(|(arc, _)| arc)));
        graph.paths.append(&mut graph.unused);
        graph.universe.kind = Kind::Acyclic;
        // A link between arcs can be the partial order's own pair, if the file has every pair.
        graph.table = graph.table.take().filter(Table::is_complete);
    }
}

/// Adds the inferred relations to a problem's. All equalities join one relation, where they stay
/// separate components. Each order becomes a relation of its own, with an unused name.
fn add_relations(relations: &mut Vec<Relation>, graphs: &mut [Inferred]) {
    let mut names: HashSet<String> =
        relations.iter().map(|relation| relation.name.clone()).collect();
    let mut number = 1;
    for Inferred { universe: Universe { kind, elements }, kept, relation, first_element, .. } in
        graphs
    {
        if *kind == Kind::Equality {
            let home = home_of(*kind, "e", relations);
            let name = home.name.clone();
            *first_element = home.elements() as u32;
            home.append(*elements, kept);
            *relation = relations
                .iter()
                .position(|other| other.name == name)
                .expect("it was found or added");
            continue;
        }
        let stem = match kind {
            Kind::TotalOrder => "before",
            Kind::Acyclic => "arc",
            Kind::Preorder | Kind::WeakOrder => "leq",
            _ => "less",
        };
        let mut name = stem.to_owned();
        while !names.insert(name.clone()) {
            number += 1;
            name = format!("{stem}{number}");
        }
        *relation = relations.len();
        relations.push(Relation::named(name, *kind));
        relations[*relation].append(*elements, kept);
    }
}
