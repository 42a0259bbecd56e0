//! SMT-LIB text to tokens.

use std::cell::Cell;

use crate::base::error::{Error, Result, quoted};
use crate::read::input::text::NO_BREAK_SPACE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Open,
    Close,
    /// A simple symbol, a reserved word, a keyword or a number.
    Word(&'a [u8]),
    /// What is between two bars.
    Quoted(&'a [u8]),
    String,
    End,
}

pub(super) struct Lexer<'a> {
    text: &'a [u8],
    pub at: usize,
    /// Where the last token starts.
    pub start: usize,
    first_line: u64,
    /// An offset and its line, from which counting can go on.
    counted: Cell<(usize, u64)>,
}

/// Whether each byte can be within a word.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!' as usize);
    while byte < 256 {
        table[byte] = !matches!(byte as u8, b'(' | b')' | b'|' | b'"' | b';' | 0x7f);
        byte += 1;
    }
    table
};

/// Whether a name can be written without bars.
pub(super) fn is_simple(name: &[u8]) -> bool {
    name.first().is_some_and(|first| !matches!(first, b'0'..=b'9' | b':' | b'#'))
        && word_length(name) == name.len()
}

/// The length of the word that `text` starts with.
#[inline]
fn word_length(text: &[u8]) -> usize {
    let ends_word = |(at, &byte): (usize, &u8)| {
        !IN_WORD[usize::from(byte)] || !byte.is_ascii() && text[at..].starts_with(&NO_BREAK_SPACE)
    };
    text.iter().enumerate().position(ends_word).unwrap_or(text.len())
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], first_line: u64) -> Self {
        Lexer { text, at: 0, start: 0, first_line, counted: (0, first_line).into() }
    }

    /// The line that has the byte at `offset`.
    pub fn line_at(&self, offset: usize) -> u64 {
        let (from, line) = Some(self.counted.get())
            .filter(|&(counted, _)| counted <= offset)
            .unwrap_or((0, self.first_line));
        let ends = memchr::memchr2_iter(b'\n', b'\r', &self.text[from..offset]);
        let line =
            line + ends.filter(|at| !self.text[from + at..].starts_with(b"\r\n")).count() as u64;
        self.counted.set((offset, line));
        line
    }

    /// An error in the line that has the byte at `offset`.
    pub fn error_at(
        &self,
        offset: usize,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Error {
        Error::input(self.line_at(offset), message, hint)
    }

    pub fn error(&self, message: impl Into<String>, hint: impl Into<String>) -> Error {
        self.error_at(self.start, message, hint)
    }

    /// The error for when the last token is not the `wanted` one.
    pub fn expected(&self, wanted: &str) -> Error {
        match &self.text[self.start..self.at] {
            [] => self.error_at(
                self.text.trim_ascii_end().len(),
                format!("the input ends where {wanted} should be"),
                "the input may be cut off, or lack a `)`",
            ),
            found => self.error(
                format!("expected {wanted}, not {}", quoted(found)),
                "check the brackets and operands here",
            ),
        }
    }

    #[inline]
    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            self.start = self.at;
            let Some((&byte, rest)) = self.text[self.at..].split_first() else {
                return Ok(Token::End);
            };
            self.at += 1;
            return Ok(match byte {
                b' ' | b'\t'..=b'\r' | 0x1a => continue,
                b'(' => Token::Open,
                b')' => Token::Close,
                b';' => {
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                    continue;
                }
                b'|' => Token::Quoted(self.until(b'|')?),
                // A doubled quote inside a string reads as two strings. That is harmless, since
                // strings are skipped.
                b'"' => self.until(b'"').map(|_| Token::String)?,
                _ if self.text[self.start..].starts_with(&NO_BREAK_SPACE) => {
                    self.at += 1;
                    continue;
                }
                _ if IN_WORD[usize::from(byte)] => {
                    self.at += word_length(rest);
                    Token::Word(&self.text[self.start..self.at])
                }
                _ => {
                    return Err(self.error(
                        format!("{} is not SMT-LIB", quoted(&[byte])),
                        "remove the control character",
                    ));
                }
            });
        }
    }

    fn until(&mut self, end: u8) -> Result<&'a [u8]> {
        let rest = &self.text[self.at..];
        let length = memchr::memchr(end, rest).ok_or_else(|| {
            self.error(
                format!("this {} is never closed", quoted(&[end])),
                "the input may be cut off",
            )
        })?;
        self.at += length + 1;
        Ok(&rest[..length])
    }

    /// Consumes the next token if it is this one, and returns whether it was.
    pub fn takes(&mut self, token: Token<'_>) -> Result<bool> {
        let before = self.at;
        let is_next = self.next()? == token;
        self.at = if is_next { self.at } else { before };
        Ok(is_next)
    }

    /// Reads a count, or returns the `default` if the list ends here.
    pub fn count_or(&mut self, default: usize, wanted: &str) -> Result<usize> {
        match self.next()? {
            Token::Close => {
                self.at = self.start;
                Some(default)
            }
            Token::Word(digits) => {
                str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok())
            }
            _ => None,
        }
        .ok_or_else(|| self.expected(wanted))
    }

    pub fn expect(&mut self, token: Token<'_>, wanted: &str) -> Result<()> {
        if self.next()? == token { Ok(()) } else { Err(self.expected(wanted)) }
    }

    pub fn open(&mut self) -> Result<()> {
        self.expect(Token::Open, "`(`")
    }

    pub fn close(&mut self) -> Result<()> {
        self.expect(Token::Close, "`)`")
    }

    /// The name that the last token is.
    pub fn name(&self, token: Token<'a>) -> Result<&'a [u8]> {
        match token {
            Token::Word([b'0'..=b'9' | b':' | b'#', ..]) => Err(self.expected("a symbol")),
            Token::Word(name) | Token::Quoted(name) => Ok(name),
            _ => Err(self.expected("a symbol")),
        }
    }

    pub fn symbol(&mut self) -> Result<&'a [u8]> {
        let token = self.next()?;
        self.name(token)
    }

    /// Skips to the `)` of the current list.
    pub fn skip_list(&mut self) -> Result<()> {
        let mut depth = 1u64;
        while depth > 0 {
            match self.next()? {
                Token::Open => depth += 1,
                Token::Close => depth -= 1,
                Token::End => return Err(self.expected("`)`")),
                _ => {}
            }
        }
        Ok(())
    }
}
