//! Reads a sort, and the commands that name one.

use hashbrown::HashMap;

use super::lexer::Token;
use super::parser::Parser;
use super::sorts::Head;
use crate::error::{Result, quoted};
use crate::smt::limits;
use crate::smt::term::Sort;

/// The sorts of the standard's other theories.
const FOREIGN: [&str; 11] = [
    "Int",
    "Real",
    "String",
    "RegLan",
    "Array",
    "Seq",
    "Set",
    "RoundingMode",
    "Float16",
    "Float32",
    "Float64",
];

impl<'a> Parser<'a> {
    pub fn declare_sort(&mut self) -> Result<()> {
        let name = self.lexer.symbol()?;
        let Token::Word(digits) = self.lexer.next()? else {
            return Err(self.lexer.expected("the sort's arity, such as 0"));
        };
        let arity = str::from_utf8(digits).ok().and_then(|it| it.parse().ok());
        self.name_sort(
            name,
            arity.ok_or_else(|| self.lexer.expected("the sort's arity, such as 0"))?,
            None,
        )
    }

    pub fn define_sort(&mut self) -> Result<()> {
        let (name, mut parameters) = (self.lexer.symbol()?, HashMap::new());
        self.lexer.open()?;
        let mut arity = 0;
        loop {
            match self.lexer.next()? {
                Token::Close => break,
                token => parameters.insert(self.lexer.name(token)?, arity),
            };
            arity += 1;
        }
        let body =
            self.sort_within(&parameters, 0)?.ok_or_else(|| self.lexer.expected("a sort"))?;
        self.name_sort(name, arity, Some(body))
    }

    fn name_sort(&mut self, name: &'a [u8], arity: usize, body: Option<Sort>) -> Result<()> {
        match self.sorts.scope.insert(name, (arity, body)) {
            None => Ok(()),
            Some(_) => Err(self.lexer.error(
                format!("the sort {} is declared twice", quoted(name)),
                "rename one of the two",
            )),
        }
    }

    pub fn sort(&mut self) -> Result<Sort> {
        self.sort_or_close()?.ok_or_else(|| self.lexer.expected("a sort"))
    }

    pub fn sort_or_close(&mut self) -> Result<Option<Sort>> {
        self.sort_within(&HashMap::new(), 0)
    }

    fn sort_within(
        &mut self,
        parameters: &HashMap<&'a [u8], usize>,
        depth: usize,
    ) -> Result<Option<Sort>> {
        let too_deep = |it: &Self| it.refusal("the nesting of a sort", limits::SORT_DEPTH as u64);
        let (name, has_arguments) = match self.lexer.next()? {
            Token::Close => return Ok(None),
            Token::Open if depth == limits::SORT_DEPTH => return Err(too_deep(self)),
            Token::Open => (self.lexer.symbol()?, true),
            token => (self.lexer.name(token)?, false),
        };
        if let Some(&at) = parameters.get(name).filter(|_| !has_arguments) {
            return Ok(Some(self.sorts.intern(Head::Parameter(at), Vec::new())));
        }
        let Some(&(arity, body)) = self.sorts.scope.get(name) else {
            let is_foreign = name == b"_" || FOREIGN.iter().any(|it| it.as_bytes() == name);
            let what = format!(
                "the sort {}",
                quoted(if name == b"_" { self.lexer.symbol()? } else { name })
            );
            return Err(match is_foreign {
                true => self.unsupported(&what),
                false => self
                    .lexer
                    .error(format!("{what} is not declared"), "add a `declare-sort` above"),
            });
        };
        let mut arguments = Vec::new();
        while has_arguments && let Some(sort) = self.sort_within(parameters, depth + 1)? {
            arguments.push(sort);
        }
        if arguments.len() != arity {
            let message = format!(
                "the sort {} takes {arity} argument(s), not {}",
                quoted(name),
                arguments.len()
            );
            return Err(self.lexer.error(message, "check it against its declaration"));
        }
        match body {
            Some(body) if arity == 0 => Ok(Some(body)),
            Some(body) => {
                self.sorts.substitute(body, &arguments, 0).map(Some).ok_or_else(|| too_deep(self))
            }
            None => Ok(Some(self.sorts.intern(Head::Named(name), arguments))),
        }
    }
}
