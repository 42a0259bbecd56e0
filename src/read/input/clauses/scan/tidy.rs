//! Takes the spare blanks out of lines, so that CRLF, tabs and padding reach the fast path too.
//!
//! A *blank* here is a space, a tab, or a CR just before an LF. Of each run of blanks one space is
//! left, and none at the start or the end of a line. So lines and words stay one to one.

use super::progress::{Progress, SLACK};

const START: Progress = Progress { read: 0, written: 0, indenting: true };

/// Tidies `text` into `buffer`.
pub(super) fn tidy<'b>(text: &[u8], buffer: &'b mut Vec<u8>) -> &'b [u8] {
    buffer.resize(buffer.len().max(text.len() + SLACK), 0);
    let progress = super::vector::tidy(START, text, buffer);
    let length = finish(progress, text, buffer);
    &buffer[..length]
}

/// The portable twin. Returns the length of the result.
fn finish(progress: Progress, text: &[u8], out: &mut [u8]) -> usize {
    let Progress { read, mut written, mut indenting } = progress;
    let is = |at: usize, byte: u8| text.get(at) == Some(&byte);
    let is_blank = |at: usize| is(at, b' ') | is(at, b'\t') | is(at, b'\r') & is(at + 1, b'\n');
    for (at, &byte) in text.iter().enumerate().skip(read) {
        let blank = is_blank(at);
        out[written] = if blank { b' ' } else { byte };
        written += usize::from(!(blank & (indenting | is_blank(at + 1) | is(at + 1, b'\n'))));
        indenting = (byte == b'\n') | indenting & blank;
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_twins_leave_the_words_between_single_spaces() {
        let (mut rng, mut buffer) = (fastrand::Rng::with_seed(3), Vec::new());
        for _ in 0..20_000 {
            let alphabet = &b" \t \n1\r-0\x80"[..rng.usize(1..=9)];
            let mut text: Vec<u8> =
                (0..rng.usize(..200)).map(|_| *rng.choice(alphabet).unwrap()).collect();
            text.push(b'\n');
            let mut expected = Vec::new();
            for line in text[..text.len() - 1].split(|&byte| byte == b'\n') {
                let line = line.strip_suffix(b"\r").unwrap_or(line);
                let words =
                    line.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty());
                expected.extend(words.collect::<Vec<_>>().join(&b' '));
                expected.push(b'\n');
            }
            assert_eq!(tidy(&text, &mut buffer), expected);
            let length = finish(START, &text, &mut buffer);
            assert_eq!(buffer[..length], expected);
        }
    }
}
