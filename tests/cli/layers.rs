//! The library's modules depend one way, in the order that `src/lib.rs` lists them.

use std::fs;
use std::path::Path;

/// The code of a module and its submodules, without their tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect()
    } else if path.ends_with("tests.rs") {
        String::new()
    } else {
        fs::read_to_string(path.with_extension("rs")).unwrap()
    }
}

#[test]
fn a_module_uses_only_those_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = code(&source.join("lib"));
    let modules: Vec<&str> =
        root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert!(modules.contains(&"input") && modules.contains(&"solve"));
    for (at, module) in modules.iter().enumerate() {
        let code = code(&source.join(module));
        for below in &modules[at + 1..] {
            assert!(!code.contains(&format!("crate::{below}::")), "{module} uses {below}");
        }
    }
}
