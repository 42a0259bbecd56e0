//! The commands of a script: declarations, definitions and assertions, and one `check-sat`.

use super::lexer::Token;
use super::parser::{Meaning, Parser};
use crate::error::{Result, quoted};
use crate::smt::term::{BOOL, Op, Sort, Term};

impl<'a> Parser<'a> {
    pub fn commands(&mut self) -> Result<()> {
        const ONE: &str = "give one problem with one `check-sat`; this is no interactive solver";
        let mut is_asked = false;
        loop {
            match self.lexer.next()? {
                Token::Open => {}
                Token::End if is_asked => return Ok(()),
                Token::End => {
                    return Err(self.lexer.error(
                        "there is no `check-sat`",
                        "the input may be cut off; if it is whole, add that",
                    ));
                }
                _ => return Err(self.lexer.expected("the `(` of a command")),
            }
            let Token::Word(command) = self.lexer.next()? else {
                return Err(self.lexer.expected("a command"));
            };
            match command {
                b"check-sat" if is_asked => {
                    return Err(self.lexer.error("a second `check-sat`", ONE));
                }
                b"assert" if is_asked => {
                    return Err(self.lexer.error("an `assert` after the `check-sat`", ONE));
                }
                b"exit" if !is_asked => {
                    return Err(self.lexer.error("an `exit` before any `check-sat`", ONE));
                }
                b"check-sat" => is_asked = true,
                b"assert" => {
                    let assertion = self.term_of(BOOL, "an assertion")?;
                    self.script.assertions.push(assertion);
                }
                b"set-logic" => self.logic = Some(self.lexer.symbol()?),
                b"declare-sort" => self.declare_sort()?,
                b"define-sort" => self.define_sort()?,
                b"declare-const" | b"declare-fun" => self.declare(command == b"declare-fun")?,
                b"define-const" | b"define-fun" => self.define(command == b"define-fun")?,
                b"set-info" | b"set-option" | b"echo" | b"exit" | [b'g', b'e', b't', b'-', ..] => {
                    self.lexer.skip_list()?;
                    continue;
                }
                b"push" | b"pop" | b"reset" | b"reset-assertions" | b"check-sat-assuming" => {
                    return Err(self
                        .lexer
                        .error(format!("{} is not supported", quoted(command)), ONE));
                }
                _ => return Err(self.unsupported(&format!("the command {}", quoted(command)))),
            }
            self.lexer.close()?;
        }
    }

    fn declare(&mut self, has_arguments: bool) -> Result<()> {
        let (name, function) = (self.lexer.symbol()?, self.signatures.len() as u32);
        if has_arguments {
            self.lexer.open()?;
            while let Some(sort) = self.sort_or_close()? {
                self.signatures.push_item(sort);
            }
        }
        let sort = self.sort()?;
        self.signatures.push(&[sort]);
        self.script.names.push(name);
        let meaning = match self.signatures[function as usize] {
            [_] => Meaning::Term(self.script.terms.node(Op::Apply(function), sort, &[])),
            _ => Meaning::Function(function),
        };
        self.name_anew(name, meaning)
    }

    fn define(&mut self, has_parameters: bool) -> Result<()> {
        let (name, mut parameters) = (self.lexer.symbol()?, Vec::new());
        if has_parameters {
            self.lexer.open()?;
            while self.opens_binding()? {
                let (name, sort) = (self.lexer.symbol()?, self.sort()?);
                let parameter =
                    self.script.terms.node(Op::Parameter(parameters.len() as u32), sort, &[]);
                self.bind(name, parameter);
                parameters.push(sort);
                self.lexer.close()?;
            }
        }
        let sort = self.sort()?;
        let body = self.term_of(sort, &format!("the body of {}", quoted(name)))?;
        self.unbind(0);
        if parameters.is_empty() {
            return self.name_anew(name, Meaning::Term(body));
        }
        let defined = self.new_macro(parameters, body)?;
        self.macros.push(defined);
        self.name_anew(name, Meaning::Macro(self.macros.len() as u32 - 1))
    }

    fn term_of(&mut self, wanted: Sort, role: &str) -> Result<Term> {
        let term = self.term()?;
        self.check_sort(term, wanted, self.lexer.start, || role.into())?;
        Ok(term)
    }
}
