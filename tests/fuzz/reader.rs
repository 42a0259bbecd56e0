//! Any bytes give the same result however they are read, and an output filters to itself. With
//! debug assertions the vector code is also held against its portable twin on every call.

#![no_main]

use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use transpre::{Filter, Monitor, Options, Order};
use transpre_fuzz::{Dribble, is_text};

/// Whether there was a warning about a line, such as one that only `relaxed` takes.
#[derive(Default)]
struct Doubt(AtomicBool);

impl Monitor for Doubt {
    fn warning(&self, line: Option<u64>, _: &str) {
        self.0.fetch_or(line.is_some(), Relaxed);
    }
}

fn filter(source: impl Read, relaxed: bool, doubt: &Doubt) -> Result<Vec<u8>, String> {
    let (mut options, mut output) = (Options::default(), Vec::new());
    (options.relaxed, options.order) = (relaxed, Order::MinDegree);
    let written = Filter::open(source, &options, doubt).and_then(|it| it.write(&mut output));
    written.map(|_| output).map_err(|error| error.to_string())
}

fn without_comments(text: &[u8]) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    lines.filter(|line| !line.starts_with(b"c")).flatten().copied().collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let doubt = Doubt::default();
    let [strict, relaxed] = [false, true].map(|relaxed| {
        let whole = filter(bytes, relaxed, &doubt);
        let cut = filter(Dribble(bytes), relaxed, &doubt);
        assert!(whole == cut || whole.is_err() && cut.is_err() && !is_text(bytes));
        if let Ok(clauses) = whole.as_deref().map(without_comments) {
            assert_eq!(filter(&clauses[..], false, &doubt), Ok(clauses));
        }
        whole
    });
    assert!(strict.is_err() || strict == relaxed || doubt.0.load(Relaxed));
});
