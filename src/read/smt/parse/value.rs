//! Numbers and the members of enumerations: constants that come with facts of their own.
//!
//! All numbers differ from each other. So do the members of an enumeration, and every term of that
//! sort equals one of them.

use super::lexer::Token;
use super::parser::{Meaning, Parser};
use super::sorts::{INT, REAL};
use crate::base::error::{Result, quoted};
use crate::read::smt::limits;
use crate::read::smt::term::{Op, Sort, Term};

/// The logics in which a number without a point is `Real`, by the end of their names.
const REAL_LOGICS: [&str; 3] = ["LRA", "NRA", "RDL"];

impl Parser<'_> {
    pub fn number(&mut self, text: &[u8], is_negative: bool) -> Result<Term> {
        let (integer, fraction) = text.split_at(memchr::memchr(b'.', text).unwrap_or(text.len()));
        if !integer.iter().chain(fraction.iter().skip(1)).all(u8::is_ascii_digit) {
            return Err(self.unsupported(&format!("the number {}", quoted(text))));
        }
        let is_real =
            |logic: &[u8]| REAL_LOGICS.iter().any(|name| logic.ends_with(name.as_bytes()));
        let sort = if !fraction.is_empty() || self.logic.is_some_and(is_real) { REAL } else { INT };
        let first = integer.iter().position(|&digit| digit != b'0').unwrap_or(integer.len() - 1);
        let last = fraction.iter().rposition(|digit| (b'1'..=b'9').contains(digit));
        let digits = [&integer[first..], &fraction[..last.map_or(0, |at| at + 1)]].concat();
        let is_negative = is_negative && digits != b"0";
        Ok(self
            .intern(sort, if is_negative { [b"(- ", &digits[..], b")"].concat() } else { digits }))
    }

    /// Reads what follows `(-`, which is the only way to write such a number.
    pub fn negative_number(&mut self) -> Result<Term> {
        match [self.lexer.next()?, self.lexer.next()?] {
            [Token::Word(text @ [b'0'..=b'9', ..]), Token::Close] => self.number(text, true),
            _ => Err(self.unsupported("`-`")),
        }
    }

    fn intern(&mut self, sort: Sort, spelling: Vec<u8>) -> Term {
        let key = (sort, spelling);
        self.values.numbers.get(&key).copied().unwrap_or_else(|| {
            let number = self.new_constant(&key.1, sort);
            self.values.members.entry(sort).or_default().push(number);
            *self.values.numbers.entry(key).or_insert(number)
        })
    }

    fn is_member(&self, term: Term) -> bool {
        let members = self.values.members.get(&self.script.terms.sort(term));
        members.is_some_and(|members| members.binary_search(&term).is_ok())
    }

    /// The `Real` with the same value as a whole number, if `Real` is the `wanted` sort.
    pub fn as_real(&mut self, term: Term, wanted: Sort) -> Option<Term> {
        match (self.script.terms.op(term), self.script.terms.sort(term), wanted) {
            (Op::Apply(name), INT, REAL) if self.is_member(term) => {
                Some(self.intern(REAL, self.script.names[name as usize].to_vec()))
            }
            _ => None,
        }
    }

    /// Reads the rest of `(_ is red)`, which z3 may print as `(_ is (red () Hue))`.
    pub fn indexed_tester(&mut self) -> Result<Meaning> {
        let (is_listed, name) = (self.lexer.takes(Token::Open)?, self.lexer.symbol()?);
        if is_listed {
            self.lexer.skip_list()?;
        }
        self.lexer.close().and_then(|()| self.tester(name))
    }

    pub fn tester(&self, name: &[u8]) -> Result<Meaning> {
        match self.meaning(name)? {
            Meaning::Term(term) if self.is_member(term) => Ok(Meaning::Tester(term)),
            _ => Err(self.lexer.error(
                format!("{} is not a member of an enumeration", quoted(name)),
                "check it against the `declare-datatypes`",
            )),
        }
    }

    /// Adds their facts to the assertions, once all terms are known.
    pub fn assert_values(&mut self) -> Result<()> {
        let (terms, members) = (&self.script.terms, &self.values.members);
        let is_finite = |sort| sort != INT && sort != REAL && members.contains_key(&sort);
        let confined = terms.all().filter(|&term| {
            matches!(terms.op(term), Op::Apply(_))
                && is_finite(terms.sort(term))
                && !terms.is_open(term)
        });
        let confined: Vec<Term> = confined.filter(|&term| !self.is_member(term)).collect();
        let options: usize = confined.iter().map(|&term| members[&terms.sort(term)].len()).sum();
        if options as u64 > limits::OPTIONS {
            return Err(self
                .refusal("the number of enumeration terms times their members", limits::OPTIONS));
        }
        let (terms, assertions) = (&mut self.script.terms, &mut self.script.assertions);
        assertions.extend(members.values().map(|all| terms.distinct(&mut all.clone())));
        for term in confined {
            let mut none = members[&terms.sort(term)]
                .iter()
                .map(|&member| !terms.equal(term, member))
                .collect();
            assertions.push(!terms.and(&mut none));
        }
        Ok(())
    }
}
