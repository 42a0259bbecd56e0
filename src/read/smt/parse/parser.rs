//! What the parser knows: the symbols in scope, and what each stands for.

use std::cell::Cell;
use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::lexer::{Lexer, Token};
use super::sorts::Sorts;
use crate::base::error::{Error, ErrorKind, Result, printable, quoted};
use crate::base::lists::Lists;
use crate::read::smt::limits::HINT;
use crate::read::smt::term::{Script, Sort, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Equal,
    Distinct,
    Ite,
}

impl Builtin {
    pub const NAMED: [(&str, Builtin); 8] = [
        ("not", Builtin::Not),
        ("and", Builtin::And),
        ("or", Builtin::Or),
        ("=>", Builtin::Implies),
        ("xor", Builtin::Xor),
        ("=", Builtin::Equal),
        ("distinct", Builtin::Distinct),
        ("ite", Builtin::Ite),
    ];

    /// The older names that z3 takes. A script may declare these for its own use.
    pub const ALIASES: [(&str, Builtin); 3] =
        [("implies", Builtin::Implies), ("iff", Builtin::Equal), ("if", Builtin::Ite)];
}

/// A `define-fun` with parameters.
pub(super) struct Macro {
    pub parameters: Vec<Sort>,
    /// The nodes of the body that depend on a parameter, in order.
    pub open_nodes: Vec<Term>,
    pub body: Term,
}

/// What a symbol stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Builtin(Builtin),
    Term(Term),
    Function(u32),
    Macro(u32),
    /// Whether its argument is this member of an enumeration.
    Tester(Term),
    /// Its declaration needs something outside QF_UF, which has this index in [`Parser::foreign`].
    /// That is an error only if the symbol is used.
    Foreign(u32),
}

/// The numbers, and the members of enumerations.
#[derive(Default)]
pub(super) struct Values {
    /// By sort of numbers and by enumeration: its values, in rising order.
    pub members: BTreeMap<Sort, Vec<Term>>,
    /// The numbers, by sort and shortest spelling.
    pub numbers: HashMap<(Sort, Vec<u8>), Term>,
}

pub(super) struct Parser<'a> {
    pub lexer: Lexer<'a>,
    pub script: Script,
    pub sorts: Sorts<'a>,
    pub scope: HashMap<&'a [u8], Meaning>,
    /// The earlier meanings of the names that are currently bound.
    pub shadowed: Vec<(&'a [u8], Option<Meaning>)>,
    /// For each declared function, the sorts of its arguments and then its own.
    pub signatures: Lists<Sort>,
    pub macros: Vec<Macro>,
    pub expansions: HashMap<(usize, Vec<Term>), Term>,
    /// The nodes that were copied out of definitions.
    pub expanded: u64,
    pub logic: Option<&'a [u8]>,
    pub values: Values,
    /// The names in scope, in the order of their declarations, for `pop`.
    pub declared: Vec<&'a [u8]>,
    pub declared_sorts: Vec<&'a [u8]>,
    /// The things outside QF_UF, such as a sort of arrays, that declarations have needed.
    pub foreign: Vec<String>,
    /// The thing outside QF_UF that caused the last error, if one did.
    pub last_unsupported: Cell<Option<String>>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a [u8], first_line: u64) -> Self {
        let constants = [(&b"true"[..], Term::TRUE), (b"false", Term::FALSE)]
            .map(|(name, term)| (name, Meaning::Term(term)));
        let builtins =
            Builtin::NAMED.map(|(name, builtin)| (name.as_bytes(), Meaning::Builtin(builtin)));
        Parser {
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
            values: Values::default(),
            declared: Vec::new(),
            declared_sorts: Vec::new(),
            foreign: Vec::new(),
            last_unsupported: Cell::new(None),
        }
    }

    /// The error for passing a limit at the lexer's last token.
    pub fn refusal(&self, what: &str, limit: u64) -> Error {
        self.lexer
            .error(format!("{what} is past the limit of {limit}"), HINT)
            .of_kind(ErrorKind::Limit)
    }

    /// The error for what lies outside the logic.
    pub fn unsupported(&self, what: &str) -> Error {
        self.last_unsupported.set(Some(what.into()));
        let logic = self
            .logic
            .filter(|&logic| logic != b"QF_UF")
            .map(|logic| format!(", and the logic is {}", printable(logic)));
        let message = format!("{what} is not in QF_UF{}", logic.unwrap_or_default());
        self.lexer.error(
            message,
            "only equality and uninterpreted functions are read; give the rest to an SMT solver",
        )
    }

    /// The error for using a name whose declaration lies outside the logic.
    pub fn needs_foreign(&self, name: &[u8], number: u32) -> Error {
        let what = &self.foreign[number as usize];
        let error = self.unsupported(&format!("{} needs {what}, which", quoted(name)));
        self.last_unsupported.set(Some(what.clone()));
        error
    }

    pub fn declare_name(&mut self, name: &'a [u8], meaning: Meaning) -> Result<()> {
        self.declared.push(name);
        match self.scope.insert(name, meaning) {
            None => Ok(()),
            Some(_) => Err(self
                .lexer
                .error(format!("{} is declared twice", quoted(name)), "rename one of the two")),
        }
    }

    /// Consumes the `(` of another binding and returns true, or the `)` after the last and returns
    /// false.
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

    /// Checks that a term has the `wanted` sort. A whole number is converted if `Real` is wanted.
    pub fn of_sort(
        &mut self,
        term: Term,
        wanted: Sort,
        offset: usize,
        role: impl Fn() -> String,
    ) -> Result<Term> {
        let found = self.script.terms.sort(term);
        if let Some(term) = (found == wanted).then_some(term).or_else(|| self.as_real(term, wanted))
        {
            return Ok(term);
        }
        let [found, wanted] = [found, wanted].map(|sort| self.sorts.name(sort));
        let message = format!("{} has the sort {found}, not {wanted}", role());
        Err(self.lexer.error_at(offset, message, "check it against the declarations"))
    }
}
