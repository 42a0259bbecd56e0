//! The commands of a script, which asks one query.

use super::lexer::Token;
use super::parser::Parser;
use crate::base::error::{Monitor, Result, quoted};
use crate::read::smt::term::BOOL;

const ONE: &str = "give one problem with one `check-sat`; this is not an interactive solver";

/// What `push` saved.
#[derive(Default)]
struct Stack {
    /// For each `push`: the levels that it has left, and the numbers of assertions, names and sorts
    /// before it.
    pushes: Vec<(usize, [usize; 3])>,
    keeps_declarations: bool,
}

impl<'a> Parser<'a> {
    pub fn commands(&mut self, relaxed: bool, monitor: &dyn Monitor) -> Result<()> {
        let mut stack = Stack::default();
        while let Some(command) = self.next_command()? {
            match command {
                b"check-sat" | b"check-sat-assuming" => {
                    self.assumptions(command == b"check-sat-assuming")?;
                    return self.after_query(monitor);
                }
                b"assert" => self.assert("an assertion")?,
                b"push" => {
                    let levels = self.lexer.count_or(1, "a number of levels")?;
                    let sizes = [
                        self.script.assertions.len(),
                        self.declared.len(),
                        self.declared_sorts.len(),
                    ];
                    stack.pushes.push((levels, sizes));
                }
                b"pop" => self.pop(&mut stack)?,
                b"set-logic" => self.logic = Some(self.lexer.symbol()?),
                b"set-option" => {
                    if let Token::Word(b":global-declarations" | b":global-decls") =
                        self.lexer.next()?
                    {
                        stack.keeps_declarations = self.lexer.takes(Token::Word(b"true"))?;
                    } else {
                        self.lexer.at = self.lexer.start;
                    }
                    self.lexer.skip_list()?;
                    continue;
                }
                // z3 uses `model-add` and `model-del` to record how to extend a model. They
                // constrain nothing.
                b"set-info"
                | b"echo"
                | b"model-add"
                | b"model-del"
                | [b'g', b'e', b't', b'-', ..] => {
                    self.lexer.skip_list()?;
                    continue;
                }
                b"reset" | b"reset-assertions" => {
                    return Err(self
                        .lexer
                        .error(format!("{} is not supported", quoted(command)), ONE));
                }
                _ => self.declaration(command)?,
            }
            self.lexer.close()?;
        }
        let hint = "the input may be cut off; if it is whole, add that or use --relaxed";
        if relaxed { Ok(()) } else { Err(self.lexer.error("there is no `check-sat`", hint)) }
    }

    /// `None` at the end, or at `exit`.
    fn next_command(&mut self) -> Result<Option<&'a [u8]>> {
        match self.lexer.next()? {
            Token::Open => {}
            Token::End => return Ok(None),
            _ => return Err(self.lexer.expected("the `(` of a command")),
        }
        match self.lexer.next()? {
            Token::Word(b"exit") => self.lexer.skip_list().map(|()| None),
            Token::Word(command) => Ok(Some(command)),
            _ => Err(self.lexer.expected("a command")),
        }
    }

    fn assert(&mut self, role: &str) -> Result<()> {
        self.term_of(BOOL, role).map(|assertion| self.script.assertions.push(assertion))
    }

    /// Reads the rest of the query. A script has only one query, so its assumptions are simply
    /// asserted.
    fn assumptions(&mut self, are_listed: bool) -> Result<()> {
        if are_listed {
            self.lexer.open()?;
        }
        // z3 takes assumptions after a plain `check-sat` too.
        while !self.lexer.takes(Token::Close)? {
            self.assert("an assumption")?;
        }
        if are_listed { self.lexer.close() } else { Ok(()) }
    }

    fn after_query(&mut self, monitor: &dyn Monitor) -> Result<()> {
        let mut late_assertion = None;
        while let Some(command) = self.next_command()? {
            if command.starts_with(b"check-sat") {
                return Err(self.lexer.error(format!("a second {}", quoted(command)), ONE));
            }
            late_assertion = late_assertion.or((command == b"assert").then_some(self.lexer.start));
            self.lexer.skip_list()?;
        }
        if let Some(offset) = late_assertion {
            let message = "an `assert` after the `check-sat` has no effect; move it above";
            monitor.warning(Some(self.lexer.line_at(offset)), message);
        }
        Ok(())
    }

    fn pop(&mut self, stack: &mut Stack) -> Result<()> {
        let mut left = self.lexer.count_or(1, "a number of levels")?;
        while left > 0 {
            let Some((levels, sizes @ [assertions, names, sorts])) = stack.pushes.pop() else {
                return Err(self
                    .lexer
                    .error("more levels are popped than pushed", "add a `push` above"));
            };
            if levels > left {
                stack.pushes.push((levels - left, sizes));
            }
            left = left.saturating_sub(levels);
            self.script.assertions.truncate(assertions);
            if !stack.keeps_declarations {
                for name in self.declared.drain(names..) {
                    self.scope.remove(name);
                }
                for name in self.declared_sorts.drain(sorts..) {
                    self.sorts.scope.remove(name);
                }
            }
        }
        Ok(())
    }
}
