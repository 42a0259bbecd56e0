//! The techniques that interrupt the search now and then, in the order of their priority.

use super::Search;
use crate::base::outcome::Stop;

#[derive(Clone, Copy)]
pub(super) enum Technique {
    Simplify,
    Substitute,
    Eliminate,
    SwitchMode,
    Restart,
    Vivify,
    Reduce,
}

impl Search {
    #[inline]
    pub(super) fn due_technique(&self) -> Option<Technique> {
        if self.should_simplify() {
            Some(Technique::Simplify)
        } else if self.should_substitute() {
            Some(Technique::Substitute)
        } else if self.should_eliminate() {
            Some(Technique::Eliminate)
        } else if self.should_switch_mode() {
            Some(Technique::SwitchMode)
        } else if self.should_restart() {
            Some(Technique::Restart)
        } else if self.should_vivify() {
            Some(Technique::Vivify)
        } else if self.should_reduce() {
            Some(Technique::Reduce)
        } else {
            None
        }
    }

    /// Every technique backtracks, and expects all facts to be propagated at level 0. So if there
    /// are late facts, this only moves them there. The technique is then due again after their
    /// propagation.
    pub(super) fn apply(&mut self, technique: Technique, stop: &Stop<'_>) {
        self.debug_check();
        if !self.late_facts.is_empty() {
            return self.return_to_root();
        }
        match technique {
            Technique::Simplify => self.simplify(stop),
            Technique::Substitute => self.substitute(stop),
            Technique::Eliminate => self.eliminate(stop),
            Technique::SwitchMode => self.switch_mode(),
            Technique::Restart => self.restart(),
            Technique::Vivify => self.vivify(stop),
            Technique::Reduce => {
                self.reduce();
                self.spell_out_triangles();
                self.choose_eager_edges();
            }
        }
    }
}
