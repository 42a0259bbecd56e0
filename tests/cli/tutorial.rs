//! The tutorial's files and commands, from top to bottom.

use std::fs;
use std::path::Path;

use crate::common::{Folder, TRANSPRE, fixture, installed, run};

#[test]
fn each_command_prints_what_the_tutorial_says() {
    if !installed("python3") || !installed("kissat") {
        return;
    }
    let (folder, page) =
        (Folder::new(), fs::read_to_string(fixture("../docs/tutorial.md")).unwrap());
    let (tools, mut commands) = (Path::new(TRANSPRE).parent().unwrap().to_str().unwrap(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(program) = block.strip_prefix("python\n# ") {
            let (name, program) = program.split_once('\n').unwrap();
            folder.file(name, program);
        }
        for step in block.split("\n$ ").skip(1) {
            let (command, output) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!("cd \"$0\"; PATH=\"$1:$PATH\"; exec 2>&1; {command}");
            let ran = run("sh", &["-c", &script, &folder.path(""), tools], "");
            assert_eq!(ran.out.trim_end(), output.trim_end(), "{command}");
            commands += 1;
        }
    }
    assert!(commands >= 8, "{commands}");
}
