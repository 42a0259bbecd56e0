//! Applies a symbol to its operands, once their number and sorts are checked.

use super::parser::{Builtin, Meaning, Parser};
use super::sorts::REAL;
use crate::base::error::{Result, quoted};
use crate::read::smt::term::{BOOL, Op, Term};

impl Parser<'_> {
    pub fn apply(
        &mut self,
        meaning: Meaning,
        name: &[u8],
        operands: &mut Vec<Term>,
        offset: usize,
    ) -> Result<Term> {
        let count = operands.len();
        let (least, most) = match meaning {
            Meaning::Builtin(Builtin::Not) | Meaning::Tester(_) => (1, 1),
            Meaning::Builtin(Builtin::Distinct) => (1, usize::MAX),
            Meaning::Builtin(Builtin::Ite) => (3, 3),
            Meaning::Builtin(Builtin::And | Builtin::Or) => (0, usize::MAX),
            Meaning::Builtin(_) => (2, usize::MAX),
            Meaning::Term(_) | Meaning::Foreign(_) => (0, 0),
            Meaning::Function(number) => [self.signatures[number as usize].len() - 1; 2].into(),
            Meaning::Macro(number) => [self.macros[number as usize].parameters.len(); 2].into(),
        };
        if !(least..=most).contains(&count) {
            let more = if most > least { "at least " } else { "" };
            let message = format!("{} takes {more}{least} argument(s), not {count}", quoted(name));
            return Err(self.lexer.error_at(
                offset,
                message,
                "check its brackets and its declaration",
            ));
        }
        // If operands must share a sort and one of them is `Real`, all of them are.
        let common = |all: &[Term]| {
            let mut sorts = all.iter().map(|&operand| self.script.terms.sort(operand));
            sorts.clone().find(|&sort| sort == REAL).or(sorts.next()).unwrap_or(BOOL)
        };
        let common = match meaning {
            Meaning::Builtin(Builtin::Equal | Builtin::Distinct) => common(operands),
            Meaning::Builtin(Builtin::Ite) => common(&operands[1..]),
            Meaning::Tester(member) => common(&[member]),
            _ => BOOL,
        };
        for (at, operand) in operands.iter_mut().enumerate() {
            let wanted = match meaning {
                Meaning::Builtin(Builtin::Ite) if at == 0 => BOOL,
                Meaning::Function(number) => self.signatures[number as usize][at],
                Meaning::Macro(number) => self.macros[number as usize].parameters[at],
                _ => common,
            };
            *operand = self.of_sort(*operand, wanted, offset, || {
                format!("argument {} of {}", at + 1, quoted(name))
            })?;
        }
        Ok(match meaning {
            Meaning::Builtin(builtin) => self.builtin(builtin, operands),
            Meaning::Term(term) => term,
            Meaning::Function(number) => self.script.terms.node(
                Op::Apply(number),
                self.signatures[number as usize][count],
                operands,
            ),
            Meaning::Macro(number) => self.expand(number as usize, operands)?,
            Meaning::Tester(member) => self.script.terms.equal(operands[0], member),
            Meaning::Foreign(_) => unreachable!("it was refused"),
        })
    }

    fn builtin(&mut self, builtin: Builtin, operands: &mut Vec<Term>) -> Term {
        let (terms, last) = (&mut self.script.terms, operands.len().wrapping_sub(1));
        match builtin {
            Builtin::Not => !operands[0],
            Builtin::And => terms.and(operands),
            Builtin::Or => {
                for operand in operands.iter_mut() {
                    *operand = !*operand;
                }
                !terms.and(operands)
            }
            Builtin::Implies => {
                operands[last] = !operands[last];
                !terms.and(operands)
            }
            Builtin::Xor => {
                operands.iter().fold(Term::FALSE, |sum, &operand| !terms.equal(sum, operand))
            }
            Builtin::Equal => {
                for at in 0..last {
                    operands[at] = terms.equal(operands[at], operands[at + 1]);
                }
                operands.pop();
                terms.and(operands)
            }
            Builtin::Distinct => terms.distinct(operands),
            Builtin::Ite => terms.ite(operands[0], operands[1], operands[2]),
        }
    }
}
