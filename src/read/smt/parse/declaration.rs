//! The commands that bring names into scope.
//!
//! A declaration that needs another theory is not an error. Its names are marked, and using one of
//! them is an error.

use super::lexer::{Token, is_simple};
use super::parser::{Meaning, Parser};
use super::sorts::{Definition, Head};
use crate::base::error::{Result, quoted};
use crate::read::smt::term::{Op, Sort, Term};

/// The bytes of a name that are kept for showing.
const MAX_SHOWN_BYTES: usize = 1000;

impl<'a> Parser<'a> {
    /// Reads up to the command's `)`.
    pub fn declaration(&mut self, command: &[u8]) -> Result<()> {
        let read = match command {
            b"declare-sort" => return self.declare_sort(),
            b"declare-datatypes" => return self.datatypes(),
            b"declare-datatype" => {
                let name = self.lexer.symbol()?;
                self.lexer.open()?;
                return self.datatype(name, false);
            }
            b"define-sort" => Self::define_sort,
            b"declare-const" => |parser: &mut Self, name| parser.declare(name, false),
            b"declare-fun" => |parser: &mut Self, name| parser.declare(name, true),
            b"define-const" => |parser: &mut Self, name| parser.define(name, false),
            b"define-fun" => |parser: &mut Self, name| parser.define(name, true),
            _ => return Err(self.unsupported(&format!("the command {}", quoted(command)))),
        };
        let (name, after) = (self.lexer.symbol()?, self.lexer.at);
        let Err(error) = read(self, name) else { return Ok(()) };
        let number =
            self.last_unsupported.take().map(|what| self.new_foreign(what)).ok_or(error)?;
        self.unbind(0);
        self.lexer.at = after;
        self.lexer.skip_list()?;
        self.lexer.at = self.lexer.start;
        match command {
            b"define-sort" => self.name_sort(name, 0, Definition::Foreign(number)),
            _ => self.declare_name(name, Meaning::Foreign(number)),
        }
    }

    fn new_foreign(&mut self, what: String) -> u32 {
        self.foreign.push(what);
        self.foreign.len() as u32 - 1
    }

    fn declare(&mut self, name: &'a [u8], has_arguments: bool) -> Result<()> {
        let mut signature = Vec::new();
        if has_arguments {
            self.lexer.open()?;
            while let Some(sort) = self.sort_or_close()? {
                signature.push(sort);
            }
        }
        signature.push(self.sort()?);
        let meaning = match signature[..] {
            [sort] => Meaning::Term(self.new_constant(&shown(name), sort)),
            _ => Meaning::Function(self.new_function(&shown(name), &signature)),
        };
        self.declare_name(name, meaning)
    }

    fn new_function(&mut self, shown: &[u8], signature: &[Sort]) -> u32 {
        self.signatures.push(signature);
        self.script.names.push(shown);
        self.signatures.len() as u32 - 1
    }

    pub fn new_constant(&mut self, shown: &[u8], sort: Sort) -> Term {
        let number = self.new_function(shown, &[sort]);
        self.script.terms.node(Op::Apply(number), sort, &[])
    }

    fn define(&mut self, name: &'a [u8], has_parameters: bool) -> Result<()> {
        let mut parameters = Vec::new();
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
            return self.declare_name(name, Meaning::Term(body));
        }
        let defined = self.new_macro(parameters, body)?;
        self.macros.push(defined);
        self.declare_name(name, Meaning::Macro(self.macros.len() as u32 - 1))
    }

    pub fn term_of(&mut self, wanted: Sort, role: &str) -> Result<Term> {
        let term = self.term()?;
        self.of_sort(term, wanted, self.lexer.start, || role.into())
    }

    /// The form of version 2.6, `((Hue 0)) (((red) (green)))`, or the older `() ((Hue red green))`.
    fn datatypes(&mut self) -> Result<()> {
        let (mut names, mut has_parameters) = (Vec::new(), false);
        self.lexer.open()?;
        while !self.lexer.takes(Token::Close)? {
            let is_listed = self.lexer.takes(Token::Open)?;
            let name = self.lexer.symbol()?;
            has_parameters |= !is_listed;
            if is_listed {
                names.push((name, self.lexer.count_or(0, "the sort's arity, such as 0")? > 0));
                self.lexer.close()?;
            }
        }
        self.lexer.open()?;
        for &(name, has_parameters) in &names {
            self.lexer.open()?;
            self.datatype(name, has_parameters)?;
        }
        while names.is_empty() && self.lexer.takes(Token::Open)? {
            let name = self.lexer.symbol()?;
            self.datatype(name, has_parameters)?;
        }
        self.lexer.close()
    }

    /// Reads the constructors, and the `)` after them. Only enumerations are supported.
    fn datatype(&mut self, name: &'a [u8], has_parameters: bool) -> Result<()> {
        let (offset, is_wrapped) = (self.lexer.start, self.lexer.takes(Token::Word(b"par"))?);
        if is_wrapped {
            self.lexer.open()?;
            self.lexer.skip_list()?;
            self.lexer.open()?;
        }
        let (mut constructors, mut selectors) = (Vec::new(), Vec::new());
        while constructors.is_empty() || !self.lexer.takes(Token::Close)? {
            let is_listed = self.lexer.takes(Token::Open)?;
            constructors.push(self.lexer.symbol()?);
            while is_listed && self.opens_binding()? {
                selectors.push(self.lexer.symbol()?);
                self.lexer.skip_list()?;
            }
        }
        if is_wrapped {
            self.lexer.close()?;
        }
        if has_parameters || is_wrapped || !selectors.is_empty() {
            let number = self.new_foreign("a datatype with fields or parameters".into());
            for name in constructors.into_iter().chain(selectors) {
                // Datatypes may share such names.
                if !self.scope.contains_key(name) {
                    self.declare_name(name, Meaning::Foreign(number))?;
                }
            }
            return self.name_sort(name, 0, Definition::Foreign(number));
        }
        self.name_sort(name, 0, Definition::Declared(offset))?;
        let sort = self.sorts.intern(Head::Named(name, offset), Vec::new());
        for name in constructors {
            let member = self.new_constant(&shown(name), sort);
            self.values.members.entry(sort).or_default().push(member);
            self.declare_name(name, Meaning::Term(member))?;
        }
        Ok(())
    }
}

fn shown(name: &[u8]) -> Vec<u8> {
    let bar: &[u8] = if is_simple(name) { b"" } else { b"|" };
    [bar, &name[..name.len().min(MAX_SHOWN_BYTES)], bar].concat()
}
