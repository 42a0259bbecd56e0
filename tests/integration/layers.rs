//! The library's groups depend one way, in the order that `src/lib.rs` lists them. So do the modules
//! of each group, in the order of its `mod.rs`.

use std::fs;
use std::path::Path;

fn is_rust(path: &Path) -> bool {
    let mut paths = path.ancestors();
    !paths.any(|path| path.ends_with("python/transpre") || path.ends_with("transpre.h"))
}

/// The code of a module and its submodules, without their tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        path.read_dir().unwrap().map(|entry| code(&entry.unwrap().path())).collect()
    } else if path.to_str().unwrap().ends_with("tests.rs") || !is_rust(path) {
        String::new()
    } else {
        fs::read_to_string(path.with_extension("rs")).unwrap()
    }
}

/// The modules that a file declares, in its order.
fn declared_modules(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let names = text.lines().filter_map(|line| {
        line.trim_start_matches("pub(crate) ").strip_prefix("mod ")?.strip_suffix(';')
    });
    names.map(String::from).collect()
}

/// Panics if one of the `modules` in a `folder` names a later one by its path from the crate's root.
fn assert_layered(folder: &Path, prefix: &str, modules: &[String]) {
    for (at, module) in modules.iter().enumerate() {
        let code = code(&folder.join(module));
        for later in &modules[at + 1..] {
            assert!(!code.contains(&format!("{prefix}::{later}::")), "{module} uses {later}");
        }
    }
}

#[test]
fn a_group_uses_only_the_groups_above_it_and_a_module_only_the_modules_above_it() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let groups = declared_modules(&source.join("lib.rs"));
    let expected = "base formula read encode search pipeline filter solve python c testing";
    assert_eq!(groups.join(" "), expected);
    assert_layered(&source, "crate", &groups[..groups.len() - 1]);
    for group in ["base", "formula", "read", "encode", "search", "solve"] {
        let modules = declared_modules(&source.join(group).join("mod.rs"));
        assert!(modules.len() > 1, "{group}");
        assert_layered(&source.join(group), &format!("crate::{group}"), &modules);
    }
}

/// The names that follow `super::` in a file, or in the file that heads a folder.
fn imported_siblings(path: &Path) -> Vec<String> {
    let head = if path.is_dir() { path.join("mod.rs") } else { path.into() };
    let code = fs::read_to_string(head).unwrap();
    let statements =
        code.split("\nuse super::").skip(1).map(|rest| rest.split(';').next().unwrap());
    let names = statements.flat_map(|it| match it.strip_prefix('{') {
        Some(list) => list.split([',', '}']).collect(),
        None => Vec::from_iter(it.split(':').next()),
    });
    names.map(|name| name.trim().into()).collect()
}

/// Takes away the members of a folder that import none that is left, until there are none.
fn assert_no_circle(folder: &Path) {
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    let paths: Vec<_> = paths.into_iter().filter(|path| is_rust(path)).collect();
    for path in paths.iter().filter(|path| path.is_dir()) {
        assert_no_circle(path);
    }
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let members = paths.iter().filter(|path| !path.ends_with("mod.rs"));
    let mut left: Vec<_> = members.map(|path| (name(path), imported_siblings(path))).collect();
    while !left.is_empty() {
        let is_free =
            |it: &(String, Vec<String>)| !left.iter().any(|other| it.1.contains(&other.0));
        let free = left.iter().position(is_free);
        left.swap_remove(free.unwrap_or_else(|| panic!("a circle in {folder:?}: {left:?}")));
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    assert_no_circle(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
}
