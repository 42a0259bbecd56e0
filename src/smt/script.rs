//! The commands of a script: declarations, definitions and assertions, and one `check-sat`.

use hashbrown::HashMap;

use super::expression::{Builtin, Macro};
use super::lexer::{Lexer, Token};
use super::sort::Sorts;
use super::term::{BOOL, Op, Sort, Term, Terms};
use crate::error::{Error, Result, printable, quoted};
use crate::lists::Lists;

/// What a script asserts.
#[derive(Debug, Default)]
pub(super) struct Script {
    pub terms: Terms,
    pub assertions: Vec<Term>,
    /// The name of each declared function or constant.
    pub names: Lists<u8>,
}

/// What a symbol stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Builtin(Builtin),
    Term(Term),
    Function(u32),
    Macro(u32),
}

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub script: Script,
    pub sorts: Sorts<'a>,
    pub scope: HashMap<&'a [u8], Meaning>,
    /// What the names that are bound just now meant before.
    pub shadowed: Vec<(&'a [u8], Option<Meaning>)>,
    /// For each declared function, the sorts of its arguments and then its own.
    pub signatures: Lists<Sort>,
    pub macros: Vec<Macro>,
    pub expansions: HashMap<(usize, Vec<Term>), Term>,
    /// The nodes that were copied out of definitions.
    pub expanded: u64,
    logic: Option<&'a [u8]>,
}

pub(super) fn parse(text: &[u8], first_line: u64) -> Result<Script> {
    let constants = [(&b"true"[..], Term::TRUE), (b"false", Term::FALSE)]
        .map(|(name, it)| (name, Meaning::Term(it)));
    let builtins = Builtin::NAMED.map(|(name, it)| (name.as_bytes(), Meaning::Builtin(it)));
    let mut parser = Parser {
        lexer: Lexer::new(text, first_line),
        script: Script::default(),
        sorts: Sorts::default(),
        scope: constants.into_iter().chain(builtins).collect(),
        shadowed: Vec::new(),
        signatures: Lists::default(),
        macros: Vec::new(),
        expansions: HashMap::new(),
        expanded: 0,
        logic: None,
    };
    parser.commands()?;
    Ok(parser.script)
}

impl<'a> Parser<'a> {
    fn commands(&mut self) -> Result<()> {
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

    /// The error for what lies outside the logic.
    pub fn unsupported(&self, what: &str) -> Error {
        let logic = self
            .logic
            .filter(|&it| it != b"QF_UF")
            .map(|it| format!(", and the logic is {}", printable(it)));
        let message = format!("{what} is not in QF_UF{}", logic.unwrap_or_default());
        self.lexer.error(
            message,
            "only equality and uninterpreted functions are read; give the rest to an SMT solver",
        )
    }

    pub fn name_anew(&mut self, name: &'a [u8], meaning: Meaning) -> Result<()> {
        match self.scope.insert(name, meaning) {
            None => Ok(()),
            Some(_) => Err(self
                .lexer
                .error(format!("{} is declared twice", quoted(name)), "rename one of the two")),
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

    /// Passes the `(` of another binding, or else the `)` after the last.
    pub fn opens_binding(&mut self) -> Result<bool> {
        match self.lexer.next()? {
            Token::Open => Ok(true),
            Token::Close => Ok(false),
            _ => Err(self.lexer.expected("`(` and a name")),
        }
    }

    pub fn bind(&mut self, name: &'a [u8], term: Term) {
        self.shadowed.push((name, self.scope.insert(name, Meaning::Term(term))));
    }

    /// Ends all bindings but the first `kept`.
    pub fn unbind(&mut self, kept: usize) {
        for (name, before) in self.shadowed.drain(kept..).rev() {
            match before {
                Some(meaning) => self.scope.insert(name, meaning),
                None => self.scope.remove(name),
            };
        }
    }

    fn term_of(&mut self, wanted: Sort, role: &str) -> Result<Term> {
        let term = self.term()?;
        self.check_sort(term, wanted, self.lexer.start, || role.into())?;
        Ok(term)
    }

    pub fn check_sort(
        &self,
        term: Term,
        wanted: Sort,
        offset: usize,
        role: impl Fn() -> String,
    ) -> Result<()> {
        let found = self.script.terms.sort(term);
        if found == wanted {
            return Ok(());
        }
        let [found, wanted] = [found, wanted].map(|sort| self.sorts.name(sort));
        let message = format!("{} has the sort {found}, not {wanted}", role());
        Err(self.lexer.error_at(offset, message, "check it against the declarations"))
    }
}
