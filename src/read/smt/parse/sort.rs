//! Reads a sort, and the commands that name one.

use hashbrown::HashMap;

use super::lexer::Token;
use super::parser::Parser;
use super::sorts::{Definition, Head, INT, NESTING, REAL};
use crate::base::error::{Result, quoted};
use crate::read::smt::limits;
use crate::read::smt::term::Sort;

/// The sorts of the standard's other theories.
const FOREIGN: [&str; 9] =
    ["String", "RegLan", "Array", "Seq", "Set", "RoundingMode", "Float16", "Float32", "Float64"];

impl<'a> Parser<'a> {
    pub fn declare_sort(&mut self) -> Result<()> {
        let (name, offset) = (self.lexer.symbol()?, self.lexer.start);
        let arity = self.lexer.count_or(0, "the sort's arity, such as 0")?;
        self.name_sort(name, arity, Definition::Declared(offset))
    }

    pub fn define_sort(&mut self, name: &'a [u8]) -> Result<()> {
        let mut parameters = HashMap::new();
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
        self.name_sort(name, arity, Definition::Abbreviated(body))
    }

    pub fn name_sort(
        &mut self,
        name: &'a [u8],
        arity: usize,
        definition: Definition,
    ) -> Result<()> {
        self.declared_sorts.push(name);
        match self.sorts.scope.insert(name, (arity, definition)) {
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
        let (name, has_arguments) = match self.lexer.next()? {
            Token::Close => return Ok(None),
            Token::Open if depth == limits::SORT_DEPTH => {
                return Err(self.refusal(NESTING.0, NESTING.1));
            }
            Token::Open => (self.lexer.symbol()?, true),
            token => (self.lexer.name(token)?, false),
        };
        if let Some(&at) = parameters.get(name)
            && !has_arguments
        {
            return Ok(Some(self.sorts.intern(Head::Parameter(at), Vec::new())));
        }
        // A script may declare a sort of its own by the name of a sort of numbers.
        let numbers =
            [(&b"Int"[..], INT), (b"Real", REAL)].into_iter().find(|&(known, _)| known == name);
        let numbers = numbers.map(|(_, sort)| (0, Definition::Abbreviated(sort)));
        let Some((arity, definition)) = self.sorts.scope.get(name).copied().or(numbers) else {
            let is_foreign =
                name == b"_" || FOREIGN.iter().any(|foreign| foreign.as_bytes() == name);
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
        if let Definition::Foreign(number) = definition {
            return Err(self.needs_foreign(name, number));
        }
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
        match definition {
            Definition::Abbreviated(body) if arity == 0 => Ok(body),
            Definition::Abbreviated(body) => self.sorts.substitute(body, &arguments, 0),
            Definition::Declared(at) => Ok(self.sorts.intern(Head::Named(name, at), arguments)),
            Definition::Foreign(_) => unreachable!("it was refused"),
        }
        .map(Some)
        .map_err(|(what, limit)| self.refusal(what, limit))
    }
}
