//! The spelling `%"a%0Ab"`, for an element that no quotes can hold.

use std::borrow::Cow;

pub(super) fn encode(name: &[u8]) -> Vec<u8> {
    let code = |&byte: &u8| match byte {
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("%\"{}\"", name.iter().map(code).collect::<String>()).into()
}

/// Any other spelling stays as it is.
#[inline]
pub(super) fn decode(element: &[u8]) -> Cow<'_, [u8]> {
    match element {
        [b'%', b'"', inside @ .., b'"'] => decode_inside(inside).map_or(element.into(), Cow::Owned),
        _ => element.into(),
    }
}

fn decode_inside(mut rest: &[u8]) -> Option<Vec<u8>> {
    let (mut name, digit) = (Vec::new(), |&byte: &u8| char::from(byte).to_digit(16));
    loop {
        let (byte, after) = match rest {
            [] => return Some(name),
            [b'%', high, low, after @ ..] => ((16 * digit(high)? + digit(low)?) as u8, after),
            [byte, after @ ..] => (byte.is_ascii_alphanumeric().then_some(*byte)?, after),
        };
        name.push(byte);
        rest = after;
    }
}
