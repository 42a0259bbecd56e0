//! Derives from the facts which terms differ, and which can only equal a few constants.
//!
//! The *values* of a sort are constants that are known to differ from each other. A term is
//! *confined* if it must equal one of a few values, its *domain*. A confined term needs no
//! transitivity, only a variable for each value of its domain.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use crate::base::lists::Lists;
use crate::read::smt::term::{BOOL, Op, Sort, Term, Terms};

/// The largest domain that a clause may give, and the largest that the branches of an `ite` may
/// give.
pub(super) const MAX_DOMAIN: usize = 64;
const MAX_BRANCHES: usize = 8;
/// The most table rows that an application may be tied to. A table replaces congruence with the
/// function's other applications and propagates better, so it may be a few times as large as that
/// congruence.
const MAX_ROWS: usize = 4096;
const ROWS_PER_APPLICATION: usize = 16;
/// The most rows of all tables together. Further applications use congruence.
const MAX_TOTAL_ROWS: usize = 2_000_000;

#[derive(Debug, Default)]
pub(super) struct Domains {
    /// The pairs that a fact separates, the lower term first. The next field has the largest
    /// `distinct` of each node.
    apart: HashSet<[Term; 2]>,
    group: Vec<Option<Term>>,
    /// The values of all sorts.
    pub values: Vec<Term>,
    /// By node, in rising order. It is empty for a term that is not confined.
    domains: Lists<Term>,
    /// The applications whose arguments are confined, and whose function is applied to every
    /// combination of their values.
    pub tabled: HashSet<Term>,
    /// The terms that a clause confines to two or more values.
    pub chosen: Vec<Term>,
}

impl Domains {
    /// Adds to `terms` the applications of predicates that their tables need.
    pub fn new(terms: &mut Terms, facts: &[Term]) -> Self {
        let mut domains = Domains { group: vec![None; terms.len()], ..Domains::default() };
        let mut choices = Vec::new();
        for &fact in facts {
            match (terms.op(fact), fact.is_negated(), terms.operands(fact)) {
                (Op::Equal, true, &[a, b]) => {
                    domains.apart.insert([a, b]);
                }
                (Op::Equal, false, &[a, b]) => choices.extend([(a, vec![b]), (b, vec![a])]),
                (Op::And, true, operands) => choices.extend(choice(terms, operands)),
                (Op::Distinct, false, operands) => {
                    for slot in operands.iter().map(|operand| operand.node()) {
                        domains.group[slot] = domains.group[slot]
                            .into_iter()
                            .chain([fact])
                            .max_by_key(|&fact| terms.operands(fact).len());
                    }
                }
                _ => {}
            }
        }
        domains.choose_values(terms, &choices);
        domains.confine(terms, choices);
        domains
    }

    /// Chooses a large set of constants that all differ, preferring those that clauses choose
    /// among.
    fn choose_values(&mut self, terms: &Terms, choices: &[(Term, Vec<Term>)]) {
        let mut votes = vec![0usize; terms.len()];
        let options = choices
            .iter()
            .filter(|(_, options)| options.len() > 1)
            .flat_map(|(_, options)| options);
        for option in options {
            votes[option.node()] += 1 << 20;
        }
        for term in self.apart.iter().flatten() {
            votes[term.node()] += 1;
        }
        for (vote, group) in votes.iter_mut().zip(&self.group) {
            *vote += group.map_or(0, |fact| terms.operands(fact).len());
        }
        let mut candidates: Vec<Term> =
            terms.all().filter(|&term| votes[term.node()] > 0 && terms.is_constant(term)).collect();
        candidates.sort_by_key(|term| Reverse(votes[term.node()]));
        // Values are grouped by their `distinct`, so each successful comparison uses up a fact,
        // which bounds the work.
        let mut groups = HashMap::<Sort, BTreeMap<Option<Term>, Vec<Term>>>::new();
        for constant in candidates {
            let (sort, group) = (terms.sort(constant), self.group[constant.node()]);
            let chosen = groups.entry(sort).or_default();
            let others =
                chosen.iter().filter(|(other_group, _)| group.is_none() || **other_group != group);
            if others.flat_map(|(_, members)| members).all(|&other| self.are_apart(constant, other))
            {
                chosen.entry(group).or_default().push(constant);
                self.values.push(constant);
            }
        }
    }

    fn confine(&mut self, terms: &mut Terms, choices: Vec<(Term, Vec<Term>)>) {
        let mut stated: HashMap<Term, Vec<Term>> =
            self.values.iter().map(|&value| (value, vec![value])).collect();
        let values: HashSet<Term> = stated.keys().copied().collect();
        for (term, mut options) in choices {
            if !values.contains(&term) && options.iter().all(|option| values.contains(option)) {
                if options.len() > 1 && !stated.contains_key(&term) {
                    self.chosen.push(term);
                }
                options.retain(|&option| !self.are_apart(term, option));
                options.sort_unstable();
                // An empty domain is a contradiction. It is ignored here, since the facts
                // themselves will show it.
                if !options.is_empty()
                    && stated.get(&term).is_none_or(|old| options.len() < old.len())
                {
                    stated.insert(term, options);
                }
            }
        }
        let mut applications = HashMap::<Op, usize>::new();
        let applied = terms.all().filter(|&term| !terms.operands(term).is_empty());
        for op in applied.map(|term| terms.op(term)).filter(|op| matches!(op, Op::Apply(_))) {
            *applications.entry(op).or_default() += 1;
        }
        let (mut node, mut rows_left) = (0, MAX_TOTAL_ROWS);
        while node < terms.len() {
            let term = Term::of_node(node);
            let mut domain = Vec::new();
            match (terms.op(term), terms.operands(term)) {
                (Op::Ite, &[_, a, b]) if !self.of(a).is_empty() && !self.of(b).is_empty() => {
                    domain = [self.of(a), self.of(b)].concat();
                }
                (op @ Op::Apply(_), operands)
                    if !operands.iter().all(|operand| values.contains(operand)) =>
                {
                    let sizes = operands.iter().map(|&operand| self.of(operand).len());
                    let rows = sizes.fold(1, usize::saturating_mul);
                    let most = (ROWS_PER_APPLICATION * (applications[&op] - 1)).min(MAX_ROWS);
                    if (1..=most.min(rows_left)).contains(&rows)
                        && let Some(all) = self.table(terms, term, &stated)
                    {
                        (domain, rows_left) = (all, rows_left - rows);
                        self.tabled.insert(term);
                    }
                }
                _ => {}
            }
            domain.sort_unstable();
            domain.dedup();
            if terms.op(term) == Op::Ite && domain.len() > MAX_BRANCHES {
                domain.clear();
            }
            self.domains.push(stated.get(&term).unwrap_or(&domain));
            node += 1;
        }
    }

    /// The values that an application's entries can have, if they are all confined.
    fn table(
        &self,
        terms: &mut Terms,
        term: Term,
        stated: &HashMap<Term, Vec<Term>>,
    ) -> Option<Vec<Term>> {
        let (op, sort, mut all) = (terms.op(term), terms.sort(term), Vec::new());

        for row in self.rows(terms.operands(term)) {
            match sort {
                BOOL => {
                    terms.node(op, sort, &row);
                }
                _ => all.extend(stated.get(&terms.find(op, sort, &row)?)?),
            }
        }
        Some(all)
    }

    /// Every combination of values that the confined terms can take.
    pub fn rows(&self, confined: &[Term]) -> Vec<Vec<Term>> {
        confined.iter().fold(vec![Vec::new()], |rows, &term| {
            rows.iter()
                .flat_map(|row| {
                    self.of(term).iter().map(move |&value| [&row[..], &[value]].concat())
                })
                .collect()
        })
    }

    pub fn of(&self, term: Term) -> &[Term] {
        &self.domains[term.node()]
    }

    pub fn is_value(&self, term: Term) -> bool {
        self.of(term) == [term]
    }

    /// Whether a fact states directly that two terms differ.
    pub fn are_apart(&self, a: Term, b: Term) -> bool {
        let group = |term: Term| self.group.get(term.node()).copied().flatten();
        a != b
            && (group(a).is_some() && group(a) == group(b)
                || self.apart.contains(&[a.min(b), a.max(b)]))
    }
}

/// If a clause says that one term equals one of several others, returns that term and the others.
/// `negated` has the negations of the clause's literals.
pub(super) fn choice(terms: &Terms, negated: &[Term]) -> Option<(Term, Vec<Term>)> {
    let sides = |literal: &Term| {
        Some(terms.operands(*literal))
            .filter(|_| terms.op(*literal) == Op::Equal && literal.is_negated())
    };
    let [first, second, ..] = negated else { return None };
    let (first, second) = (sides(first)?, sides(second).filter(|_| negated.len() <= MAX_DOMAIN)?);
    let term = *first.iter().find(|side| second.contains(side))?;
    let other = |literal| {
        sides(literal)
            .filter(|sides| sides.contains(&term))?
            .iter()
            .copied()
            .find(|&side| side != term)
    };
    Some((term, negated.iter().map(other).collect::<Option<_>>()?))
}
