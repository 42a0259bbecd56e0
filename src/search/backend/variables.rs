//! Maps the caller's variables to the search's, and back.
//!
//! The search numbers variables in order of first use. So it never decides a variable that is in no
//! clause, and the variables of one clause lie close together in memory. It also has *hidden*
//! variables, such as those of fill edges. They have no number for the caller, and so cannot clash
//! with a variable that the caller adds later.

use std::collections::TryReserveError;

use crate::base::lists::reach;
use crate::base::literal::{Lit, Var};
use crate::search::cdcl::Search;

pub(crate) struct Variables {
    /// By caller's variable, up to the highest: the search's variable, or 0 if the search has none
    /// yet.
    own: Vec<Var>,
    /// By search's variable: the caller's variable. A hidden variable keeps the number that it had
    /// in its encoding, which proofs need.
    given: Vec<Var>,
}

impl Variables {
    pub fn new() -> Self {
        Variables { own: vec![Var(0)], given: vec![Var(0)] }
    }

    /// The same variables of the caller's, for a search that has none yet.
    pub fn without_search(&self) -> Self {
        Variables { own: vec![Var(0); self.own.len()], ..Variables::new() }
    }

    /// The caller's highest variable.
    pub fn highest(&self) -> u32 {
        self.own.len() as u32 - 1
    }

    pub fn declare(&mut self, var: Var) -> Result<(), TryReserveError> {
        self.own.try_reserve((var.index() + 1).saturating_sub(self.own.len()))?;
        reach(&mut self.own, var.index(), Var(0));
        Ok(())
    }

    /// Declares the variable after the highest.
    pub fn declare_next(&mut self) -> Var {
        self.own.push(Var(0));
        Var(self.highest())
    }

    #[inline]
    pub fn import(&mut self, lit: Lit, search: &mut Search) -> Lit {
        let slot = lit.var().index();
        if *reach(&mut self.own, slot, Var(0)) == Var(0) && !lit.is_constant() {
            self.own[slot] = self.hidden(lit.var(), search);
        }
        self.own[slot].lit(lit.is_positive())
    }

    /// The search's literal for one of the caller's, if there is one yet.
    pub fn own(&self, lit: Lit) -> Option<Lit> {
        let own = self.own[lit.var().index()];
        (own != Var(0) || lit.is_constant()).then(|| own.lit(lit.is_positive()))
    }

    /// A new variable that the caller cannot name.
    pub fn hidden(&mut self, number: Var, search: &mut Search) -> Var {
        self.given.push(number);
        search.add_variable()
    }

    pub fn export(&self, lit: Lit) -> Lit {
        self.given[lit.var().index()].lit(lit.is_positive())
    }

    pub fn is_hidden(&self, lit: Lit) -> bool {
        self.own.get(self.given[lit.var().index()].index()) != Some(&lit.var())
    }

    /// The search's variables that are not hidden, in the order of the caller's numbers.
    pub fn in_callers_order(&self) -> Vec<Var> {
        self.own.iter().copied().filter(|own| own.0 > 0).collect()
    }

    /// Translates the search's literals into the caller's, and skips the hidden ones.
    pub fn export_visible(&self, lits: &[Lit]) -> impl Iterator<Item = Lit> {
        lits.iter().filter(|&&lit| !self.is_hidden(lit)).map(|&lit| self.export(lit))
    }
}

/// Maps the new variables of an encoding to hidden variables of the search.
pub(crate) struct NewVariables {
    /// The caller's highest variable when the encoding was made. The new variables are numbered
    /// after it.
    after: u32,
    own: Vec<Var>,
}

impl NewVariables {
    pub fn after(highest: u32) -> Self {
        NewVariables { after: highest, own: Vec::new() }
    }

    /// The search's literal for a new variable's, if it has been imported.
    pub fn own(&self, lit: Lit) -> Option<Lit> {
        let own = *self.own.get(lit.var().index().checked_sub(self.after as usize + 1)?)?;
        (own != Var(0)).then(|| own.lit(lit.is_positive()))
    }

    /// The search's literal for any literal of the encoding.
    pub fn import(&mut self, lit: Lit, variables: &mut Variables, search: &mut Search) -> Lit {
        let Some(slot) = lit.var().index().checked_sub(self.after as usize + 1) else {
            return variables.import(lit, search);
        };
        if *reach(&mut self.own, slot, Var(0)) == Var(0) {
            self.own[slot] = variables.hidden(lit.var(), search);
        }
        self.own[slot].lit(lit.is_positive())
    }
}
