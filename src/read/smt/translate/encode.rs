//! Terms to clauses, by the Plaisted-Greenbaum form of Tseitin's encoding.
//!
//! A Boolean term gets a literal when a clause asks for it, and the clauses of its gate for just
//! the direction that is asked. A confined term gets a variable for each value, of which exactly
//! one is true.

use hashbrown::HashMap;

use super::disequalities::Disequalities;
use super::domain::Domains;
use super::relevance::Relevance;
use crate::base::error::{Error, Result};
use crate::base::literal::{Clauses, Lit, Var};
use crate::read::smt::limits;
use crate::read::smt::term::{BOOL, Op, Term, Terms};

/// What the variables mean.
#[derive(Debug, Default)]
pub(super) struct Variables {
    pub count: u32,
    /// The pairs of elements that have a variable, or are known to differ.
    pub edges: Vec<([Term; 2], Lit)>,
    /// The literals that say that a confined term has a certain value.
    pub choices: Vec<([Term; 2], Lit)>,
    /// The Boolean constants and applications of predicates.
    pub atoms: Vec<(Term, Lit)>,
    /// The other applications, and constants, that are in use.
    pub applications: Vec<Term>,
    /// The applications whose congruence the solver will ask for on demand. The next field has the
    /// literals of the Boolean terms among them and their arguments.
    pub unwritten: Vec<Term>,
    pub truths: HashMap<Term, Lit>,
}

enum Task {
    /// Make a literal imply a Boolean term.
    Imply(Term),
    /// Write the clauses that define a term that is not Boolean.
    Define(Term),
}

pub(super) struct Encoder<'a> {
    pub terms: &'a Terms,
    pub domains: &'a Domains,
    pub relevance: &'a Relevance,
    pub clauses: Clauses,
    pub variables: Variables,
    /// By node: its literal, or for a confined term the literal of its first value. The next field
    /// records which of its two tasks have been scheduled: the two directions of a Boolean term, or
    /// the definition and the edges to the values of any other.
    lits: Vec<Option<Lit>>,
    pub is_taken: Vec<[bool; 2]>,
    /// By pair of terms: the literal of their equation, and which directions of its definition have
    /// been written.
    pub equations: HashMap<[Term; 2], (Lit, [bool; 2])>,
    pub disequalities: Disequalities,
    /// Up to this many pairs are simply written out.
    pub few: u64,
    tasks: Vec<Task>,
    pairs: u64,
}

impl<'a> Encoder<'a> {
    pub fn new(terms: &'a Terms, domains: &'a Domains, relevance: &'a Relevance, few: u64) -> Self {
        let mut lits = vec![None; terms.len()];
        lits[Term::TRUE.node()] = Some(Lit::TRUE);
        Encoder {
            terms,
            domains,
            relevance,
            clauses: Clauses::default(),
            variables: Variables::default(),
            lits,
            is_taken: vec![[false; 2]; terms.len()],
            equations: HashMap::new(),
            disequalities: Disequalities::default(),
            few,
            tasks: Vec::new(),
            pairs: 0,
        }
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables.count += 1;
        Var(self.variables.count).positive()
    }

    pub fn clause(&mut self, parts: &[&[Lit]]) {
        let lits = parts.iter().copied().flatten().copied();
        if lits.clone().all(|lit| lit != Lit::TRUE) {
            for lit in lits.filter(|&lit| lit != Lit::FALSE) {
                self.clauses.push_item(lit);
            }
            self.clauses.end_list();
        }
    }

    /// Counts pairs that are about to be compared.
    pub fn spend(&mut self, pairs: u64, what: &str, hint: &str) -> Result<()> {
        self.pairs = self.pairs.saturating_add(pairs);
        if self.pairs > limits::PAIRS {
            return Err(Error::exceeded(
                &format!("the number of pairs for {what}"),
                limits::PAIRS,
                hint,
            ));
        }
        Ok(())
    }

    pub fn assert(&mut self, fact: Term) -> Result<()> {
        match self.terms.op(fact) {
            Op::And | Op::Distinct | Op::Xor | Op::Ite => self.imply(Lit::TRUE, fact)?,
            _ => {
                let lit = self.lit(fact);
                self.clause(&[&[lit]]);
            }
        }
        self.finish_tasks()
    }

    /// Writes the definitions of all literals that have been handed out so far.
    pub fn finish_tasks(&mut self) -> Result<()> {
        loop {
            if self.clauses.len() > limits::CLAUSES {
                return Err(Error::exceeded(
                    "the number of clauses",
                    limits::CLAUSES,
                    limits::HINT,
                ));
            }
            match self.tasks.pop() {
                Some(Task::Imply(term)) => {
                    let lit = self.lit(term);
                    self.imply(lit, term)?;
                }
                Some(Task::Define(term)) => self.define(term),
                None => return Ok(()),
            }
        }
    }

    /// A literal that implies a Boolean term.
    pub fn lit(&mut self, term: Term) -> Lit {
        let (op, value) = (self.terms.op(term), !term.is_negated());
        if let (Op::Equal, &[a, b]) = (op, self.terms.operands(term)) {
            return self.equation(a, b, value);
        }
        let is_atom = matches!(op, Op::Apply(_));
        let lit = self.lits[term.node()].unwrap_or_else(|| {
            let lit = self.fresh();
            if is_atom {
                self.variables.atoms.push((term.plain(), lit));
            }
            *self.lits[term.node()].insert(lit)
        });
        let is_new = !std::mem::replace(
            &mut self.is_taken[term.node()][usize::from(value || is_atom)],
            true,
        );
        if is_new && !lit.is_constant() {
            self.tasks.push(if is_atom { Task::Define(term.plain()) } else { Task::Imply(term) });
        }
        if value { lit } else { !lit }
    }

    fn imply(&mut self, guard: Lit, term: Term) -> Result<()> {
        let (terms, flip) = (self.terms, term.is_negated());
        let mut clause = |operands: &[Term]| {
            let lits: Vec<Lit> = operands.iter().map(|&operand| self.lit(operand)).collect();
            self.clause(&[&[!guard], &lits]);
        };
        match (terms.op(term), terms.operands(term)) {
            (Op::And, all) if flip => {
                clause(&all.iter().map(|&operand| !operand).collect::<Vec<_>>())
            }
            (Op::And, all) => all.iter().for_each(|&operand| clause(&[operand])),
            (Op::Xor, &[a, b]) => [[a, b.negated_if(flip)], [!a, b.negated_if(!flip)]]
                .iter()
                .for_each(|operands| clause(operands)),
            (Op::Ite, &[c, a, b]) => [[!c, a.negated_if(flip)], [c, b.negated_if(flip)]]
                .iter()
                .for_each(|operands| clause(operands)),
            (Op::Distinct, _) => return self.distinct(guard, term),
            _ => unreachable!("only gates are implied"),
        }
        Ok(())
    }

    /// Schedules the definition of a term whose value a model will need.
    pub fn mention(&mut self, term: Term) {
        if self.terms.sort(term) == BOOL {
            self.lit(term);
            self.lit(!term);
        } else if !std::mem::replace(&mut self.is_taken[term.node()][0], true) {
            self.tasks.push(Task::Define(term));
            let domain = self.domains.of(term);
            let lits: Vec<Lit> = domain
                .iter()
                .map(|_| if domain.len() > 1 { self.fresh() } else { Lit::TRUE })
                .collect();
            self.lits[term.node()] = lits.first().copied();
            self.variables
                .choices
                .extend(domain.iter().zip(&lits).map(|(&value, &lit)| ([term, value], lit)));
            if !lits.is_empty() {
                self.clause(&[&lits]);
            }
            for (at, &a) in lits.iter().enumerate() {
                for &b in &lits[..at] {
                    self.clause(&[&[!a, !b]]);
                }
            }
        }
    }

    /// The literal that says that a confined term has this value.
    pub fn has(&mut self, term: Term, value: Term) -> Lit {
        self.mention(term);
        match (self.domains.of(term).binary_search(&value), self.lits[term.node()]) {
            (Ok(at), Some(first)) => Var(first.var().0 + at as u32).positive(),
            _ => Lit::FALSE,
        }
    }

    fn define(&mut self, term: Term) {
        let (terms, operands) = (self.terms, self.terms.operands(term));
        if terms.op(term) == Op::Witness {
            return;
        }
        if let (Op::Ite, &[condition, then, other]) = (terms.op(term), operands) {
            for (excuse, branch) in [(!condition, then), (condition, other)] {
                let excuse = self.lit(excuse);
                self.tie(&[excuse], term, branch);
            }
            return;
        }
        if terms.sort(term) != BOOL {
            self.variables.applications.push(term);
        }
        for &operand in operands {
            self.mention(operand);
        }
        for row in
            self.domains.tabled.get(&term).map_or(Vec::new(), |_| self.domains.rows(operands))
        {
            let entry =
                terms.find(terms.op(term), terms.sort(term), &row).expect("the table is whole");
            let excuses: Vec<Lit> = operands
                .iter()
                .zip(row)
                .map(|(&operand, value)| !self.has(operand, value))
                .collect();
            self.tie(&excuses, term, entry);
        }
    }
}
