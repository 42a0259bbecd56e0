//! Reads a term, with an explicit stack in place of recursion.

use super::lexer::Token;
use super::parser::{Builtin, Meaning, Parser};
use crate::base::error::{Error, Result, quoted};
use crate::read::smt::term::{Sort, Term};

/// A list that is open.
enum Frame<'a> {
    /// An application, whose operands are on the stack from `base` on.
    Apply {
        meaning: Meaning,
        name: &'a [u8],
        base: usize,
        offset: usize,
    },
    /// A `let` that is waiting for the term of one binding. Its finished bindings are on their
    /// stack from `base` on.
    Binding {
        name: &'a [u8],
        base: usize,
    },
    /// The body of a `let`. When it ends, the scope is cut back to this many bindings.
    Body {
        kept: usize,
    },
    Annotated,
    /// The sort that an `as` at this offset gives to the function that is being applied.
    Qualified(Sort, usize),
}

impl<'a> Parser<'a> {
    pub fn term(&mut self) -> Result<Term> {
        let (mut frames, mut operands, mut bindings) = (Vec::new(), Vec::new(), Vec::new());
        let mut scratch = Vec::new();
        loop {
            let term = match (self.lexer.next()?, frames.last()) {
                (Token::Open, _) => {
                    match self.open_list(&mut frames, operands.len(), bindings.len())? {
                        None => continue,
                        Some(term) => term,
                    }
                }
                (Token::Close, Some(&Frame::Apply { meaning, name, base, offset })) => {
                    frames.pop();
                    scratch.clear();
                    scratch.extend(operands.drain(base..));
                    self.apply(meaning, name, &mut scratch, offset)?
                }
                (token, _) => self.constant(token)?,
            };
            // A finished term may finish the lists around it.
            loop {
                match frames.last_mut() {
                    None => return Ok(term),
                    Some(Frame::Apply { .. }) => break operands.push(term),
                    Some(Frame::Binding { name, base }) => {
                        self.lexer.close()?;
                        bindings.push((*name, term));
                        if self.opens_binding()? {
                            *name = self.lexer.symbol()?;
                        } else {
                            let kept = self.shadowed.len();
                            for (name, term) in bindings.drain(*base..) {
                                self.bind(name, term);
                            }
                            *frames.last_mut().expect("it is open") = Frame::Body { kept };
                        }
                        break;
                    }
                    Some(&mut Frame::Body { kept }) => {
                        self.lexer.close()?;
                        self.unbind(kept);
                    }
                    Some(Frame::Annotated) => self.attributes(term)?,
                    Some(&mut Frame::Qualified(sort, offset)) => {
                        self.of_sort(term, sort, offset, || "the operand of `as`".into())?;
                    }
                }
                frames.pop();
            }
        }
    }

    /// Reads what follows a `(`: the start of a list, or all of an `as` or a negative number.
    fn open_list(
        &mut self,
        frames: &mut Vec<Frame<'a>>,
        base: usize,
        bindings: usize,
    ) -> Result<Option<Term>> {
        let offset = self.lexer.start;
        let frame = match self.lexer.next()? {
            Token::Word(b"let") => {
                self.lexer.open()?;
                self.lexer.open()?;
                Frame::Binding { name: self.lexer.symbol()?, base: bindings }
            }
            Token::Word(b"!") => Frame::Annotated,
            Token::Word(b"as") => {
                let token = self.lexer.next()?;
                let (term, sort) = (self.constant(token)?, self.sort()?);
                let term = self.of_sort(term, sort, offset, || "the operand of `as`".into())?;
                return self.lexer.close().map(|()| Some(term));
            }
            Token::Word(b"-") if !self.scope.contains_key(&b"-"[..]) => {
                return self.negative_number().map(Some);
            }
            Token::Word(word @ (b"forall" | b"exists")) => {
                return Err(self.unsupported(&format!("the quantifier {}", quoted(word))));
            }
            Token::Open if self.lexer.takes(Token::Word(b"as"))? => {
                let name = self.lexer.symbol()?;
                let meaning = self.meaning(name)?;
                frames.push(Frame::Qualified(self.sort()?, offset));
                self.lexer.close()?;
                Frame::Apply { meaning, name, base, offset }
            }
            token @ (Token::Word(b"_") | Token::Open) => {
                let is_applied = token == Token::Open && self.lexer.takes(Token::Word(b"_"))?;
                let name = self.lexer.symbol()?;
                if !is_applied || name != b"is" {
                    return Err(self.unsupported(&format!("the indexed {}", quoted(name))));
                }
                Frame::Apply { meaning: self.indexed_tester()?, name, base, offset }
            }
            token => {
                let name = self.lexer.name(token)?;
                Frame::Apply { meaning: self.meaning(name)?, name, base, offset }
            }
        };
        frames.push(frame);
        Ok(None)
    }

    #[inline]
    pub fn meaning(&self, name: &[u8]) -> Result<Meaning> {
        match self.scope.get(name) {
            Some(&Meaning::Foreign(number)) => Err(self.needs_foreign(name, number)),
            Some(&meaning) => Ok(meaning),
            None => self.implicit(name),
        }
    }

    /// The meaning of a name that has no declaration.
    #[cold]
    fn implicit(&self, name: &[u8]) -> Result<Meaning> {
        if let Some(&(_, builtin)) =
            Builtin::ALIASES.iter().find(|(alias, _)| alias.as_bytes() == name)
        {
            return Ok(Meaning::Builtin(builtin));
        }
        match name.strip_prefix(b"is-").filter(|&constructor| self.scope.contains_key(constructor))
        {
            Some(member) => self.tester(member),
            None => Err(self.undeclared(name)),
        }
    }

    fn undeclared(&self, name: &[u8]) -> Error {
        const FOREIGN: &str = "+ - * / < <= > >= div mod abs select store concat match lambda to_real to_int \
            is_int rem ^ const";
        let is_prefixed = ["bv", "str.", "re.", "fp.", "seq."]
            .iter()
            .any(|prefix| name.starts_with(prefix.as_bytes()));
        if is_prefixed || FOREIGN.split(' ').any(|foreign| foreign.as_bytes() == name) {
            return self.unsupported(&quoted(name));
        }
        self.lexer.error(
            format!("{} is not declared", quoted(name)),
            "add a `declare-fun` above, or correct the name",
        )
    }

    fn constant(&mut self, token: Token<'a>) -> Result<Term> {
        let name = match token {
            Token::Word(number @ [b'0'..=b'9' | b'#', ..]) => return self.number(number, false),
            Token::String => return Err(self.unsupported("a string")),
            Token::Word(name) | Token::Quoted(name) => name,
            _ => return Err(self.lexer.expected("a term")),
        };
        match self.meaning(name)? {
            Meaning::Term(term) => Ok(term),
            // This is how z3 prints them without operands.
            Meaning::Builtin(Builtin::And) => Ok(Term::TRUE),
            Meaning::Builtin(Builtin::Or) => Ok(Term::FALSE),
            _ => Err(self
                .lexer
                .error(format!("{} lacks its arguments", quoted(name)), "apply it, as in `(f x)`")),
        }
    }

    /// Reads up to the end of a `!`. Only `:named` means anything.
    fn attributes(&mut self, term: Term) -> Result<()> {
        let mut has_key = false;
        loop {
            match self.lexer.next()? {
                Token::Close => return Ok(()),
                Token::Word(b":named") => {
                    let name = self.lexer.symbol()?;
                    if self.script.terms.is_open(term) {
                        return Err(self
                            .lexer
                            .error("a named term has a parameter", "remove the name"));
                    }
                    self.declare_name(name, Meaning::Term(term))?;
                    has_key = false;
                }
                Token::Word([b':', ..]) => has_key = true,
                Token::Open if has_key => self.lexer.skip_list()?,
                Token::Word(_) | Token::Quoted(_) | Token::String if has_key => {}
                _ => return Err(self.lexer.expected("an attribute")),
            }
        }
    }
}
