//! Statistics, the table of methods, and answers, as text.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, Value};
use transpre::{Method, Size, Stats, Verdict};

use super::args::Reporting;
use super::console;

/// Prints the statistics on stderr, in whichever forms were asked for.
pub fn stats(stats: &Stats, elapsed: Duration, reporting: Reporting) {
    let counts = [
        ("elements", stats.elements),
        ("relational_variables", stats.relational_variables),
        ("edges", stats.added.edges),
        ("fill_variables", stats.added.fill_variables),
        ("auxiliary_variables", stats.added.auxiliary_variables),
        ("cycles", stats.added.cycles),
        ("transitivity_clauses", stats.added.clauses),
        ("input_variables", stats.input_variables),
        ("input_clauses", stats.input_clauses),
        ("output_variables", stats.output_variables),
        ("output_clauses", stats.output_clauses),
    ];
    let mut fields = Map::from_iter([("method".into(), stats.method.to_string().into())]);
    fields.extend(
        counts.iter().chain(&stats.details).map(|&(key, count)| (key.into(), count.into())),
    );
    fields.insert("seconds".into(), (elapsed.as_micros() as f64 / 1e6).into());
    if reporting.stats {
        for (key, value) in &fields {
            let value = value.as_str().map_or_else(|| value.to_string(), String::from);
            console::say(format_args!("c {:<26}{value:>12}", key.replace('_', " ")));
        }
    }
    if reporting.json {
        console::say(Value::Object(fields));
    }
}

pub fn comparison(sizes: &[(Method, Size)], out: &mut impl Write) -> io::Result<()> {
    let mut row = |method: &str, [a, b, c, d]: [String; 4]| {
        writeln!(out, "{method:<10} {a:>14} {b:>14} {c:>14} {d:>14}")
    };
    row("method", ["edges", "cycles", "new variables", "clauses"].map(String::from))?;
    sizes.iter().try_for_each(|&(method, size)| {
        let cell = |count: u64, open: bool| {
            format!("{}{count}", if open && size.lower_bound { ">=" } else { "" })
        };
        // The direct method adds no edge, however far its cycles were counted.
        let adds = method != Method::Direct;
        let cells = [
            cell(size.edges, adds),
            cell(size.cycles, true),
            cell(size.variables(), adds),
            cell(size.clauses, true),
        ];
        row(&method.to_string(), cells)
    })
}

/// Writes an answer as the SAT competition has it.
pub fn verdict(verdict: &Verdict, classes: bool, out: &mut impl Write) -> io::Result<()> {
    const WIDTH: usize = 78;
    let model = match verdict {
        Verdict::Satisfiable(model) => model,
        Verdict::Unsatisfiable => return writeln!(out, "s UNSATISFIABLE"),
        Verdict::Unknown(reason) => return writeln!(out, "c {reason}\ns UNKNOWN"),
    };
    write!(out, "s SATISFIABLE\nv")?;
    let mut column = 1;
    for number in model.literals().map(|lit| lit.to_dimacs()).chain([0]) {
        let width = 2
            + usize::from(number < 0)
            + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize;
        if column + width > WIDTH {
            write!(out, "\nv")?;
            column = 1;
        }
        write!(out, " {number}")?;
        column += width;
    }
    writeln!(out)?;
    model
        .classes()
        .iter()
        .filter(|_| classes)
        .try_for_each(|class| writeln!(out, "c class {}", class.join(" ")))
}
