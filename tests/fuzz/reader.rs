//! Any bytes give the same result however they are read, and an output filters to itself. With
//! debug assertions the vector code is also held against its portable twin on every call.

#![no_main]

use std::io::Read;

use transpre::{Options, Order};
use transpre_fuzz::{Dribble, is_text};

fn filter(source: impl Read, relaxed: bool) -> Result<Vec<u8>, String> {
    let (mut options, mut output) = (Options::default(), Vec::new());
    (options.relaxed, options.order) = (relaxed, Order::MinDegree);
    transpre::filter(source, &mut output, &options).map_err(|error| error.to_string())?;
    Ok(output)
}

fn without_comments(text: &[u8]) -> Vec<&[u8]> {
    text.split(|&byte| byte == b'\n').filter(|line| !line.starts_with(b"c")).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let results = [false, true].map(|relaxed| {
        let (whole, cut) = (filter(bytes, relaxed), filter(Dribble(bytes), relaxed));
        assert!(whole == cut || whole.is_err() && cut.is_err() && !is_text(bytes));
        if let Ok(output) = &whole {
            let again = filter(&output[..], false).expect("an output is a valid input");
            assert_eq!(without_comments(&again), without_comments(output));
        }
        whole
    });
    assert!(results[0].is_err() || results[0] == results[1]);
});
