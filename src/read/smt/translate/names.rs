//! Terms as their author would write them.

use crate::base::error::printable;
use crate::base::lists::Lists;
use crate::read::smt::term::{Op, Term, Terms};

/// A shared term can be exponentially long as text, so it is cut off with `...` at this length.
const MAX_LENGTH: usize = 100;

pub(super) fn text(terms: &Terms, names: &Lists<u8>, term: Term) -> String {
    let mut text = Vec::new();
    write(terms, names, term, &mut text);
    printable(&text)
}

fn write(terms: &Terms, names: &Lists<u8>, term: Term, out: &mut Vec<u8>) {
    let negation = [term.plain()];
    let (head, operands): (&[u8], _) = match terms.op(term) {
        _ if term.plain() == Term::TRUE => {
            (if term.is_negated() { b"false" } else { b"true" }, &[][..])
        }
        _ if term.is_negated() => (b"not", &negation),
        Op::Apply(function) => (&names[function as usize], terms.operands(term)),
        Op::And => (b"and", terms.operands(term)),
        Op::Xor => (b"xor", terms.operands(term)),
        Op::Ite => (b"ite", terms.operands(term)),
        Op::Equal => (b"=", terms.operands(term)),
        Op::Distinct => (b"distinct", terms.operands(term)),
        Op::Witness => (b"@witness", terms.operands(term)),
        Op::Parameter(_) => unreachable!("no assertion has a parameter"),
    };
    out.extend(operands.first().map(|_| b'('));
    out.extend(head);
    for &operand in operands {
        out.push(b' ');
        if out.len() > MAX_LENGTH {
            out.extend(b"...");
            break;
        }
        write(terms, names, operand, out);
    }
    out.extend(operands.first().map(|_| b')'));
}
