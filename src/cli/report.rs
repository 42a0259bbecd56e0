//! Statistics, the table of methods, and answers, as text.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, Value};
use transpre::{Core, Kind, Method, Model, Size, Stats, Verdict};

use super::args::Reporting;
use super::console;

/// Prints the statistics on stderr, in whichever forms were asked for.
pub fn stats(stats: &Stats, elapsed: Duration, reporting: Reporting) {
    let mut fields =
        encoding(stats.method, stats.elements, stats.relational_variables, stats.added);
    let counts = [
        ("input_variables", stats.input_variables),
        ("input_clauses", stats.input_clauses),
        ("output_variables", stats.output_variables),
        ("output_clauses", stats.output_clauses),
    ];
    fields.extend(
        counts.iter().chain(&stats.details).map(|&(key, count)| (key.into(), count.into())),
    );
    fields.extend(stats.presolved.map(|it| ("presolved".into(), it.to_string().into())));
    fields.insert("seconds".into(), (elapsed.as_micros() as f64 / 1e6).into());
    let relations =
        stats.relations.iter().filter(|relation| relation.elements > 0).map(|relation| {
            let mut own = Map::from_iter([("name".into(), relation.name.clone().into())]);
            own.insert("kind".into(), relation.kind.to_string().into());
            own.extend(encoding(
                relation.method,
                relation.elements,
                relation.relational_variables,
                relation.added,
            ));
            own
        });
    let relations: Vec<_> = relations.collect();
    if reporting.stats {
        say_fields("", &fields);
        // Only inference can have a kind that the user has not named.
        if relations.len() > 1 || fields.contains_key("inferred_elements") {
            for own in &relations {
                say_fields("  ", own);
            }
        }
    }
    if reporting.json {
        fields.insert("relations".into(), relations.into());
        console::say(Value::Object(fields));
    }
}

/// The keys that the whole run and each relation have.
fn encoding(method: Method, elements: u64, variables: u64, added: Size) -> Map<String, Value> {
    let counts = [
        ("elements", elements),
        ("relational_variables", variables),
        ("edges", added.edges),
        ("fill_variables", added.fill_variables),
        ("auxiliary_variables", added.auxiliary_variables),
        ("cycles", added.cycles),
        ("transitivity_clauses", added.clauses),
    ];
    let mut fields = Map::from_iter([("method".into(), method.to_string().into())]);
    fields.extend(counts.map(|(key, count)| (key.into(), count.into())));
    fields
}

fn say_fields(indent: &str, fields: &Map<String, Value>) {
    for (key, value) in fields {
        let value = value.as_str().map_or_else(|| value.to_string(), String::from);
        let key = format!("{indent}{}", key.replace('_', " "));
        console::say(format_args!("c {key:<26}{value:>12}"));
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
    write_cost(model, out)?;
    write!(out, "s {}\nv", if model.is_said_optimal() { "OPTIMUM FOUND" } else { "SATISFIABLE" })?;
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
    if classes { write_classes(model, out) } else { Ok(()) }
}

/// Whether the model is optimal, as the embedded solver has proved or an outside solver has
/// claimed.
pub fn is_optimal(model: &Model) -> bool {
    model.is_said_optimal() || model.lower_bound().is_some_and(|lower| Some(lower) == model.cost())
}

/// Writes a model of WCNF in the format of the MaxSAT Evaluation. If the embedded solver found it,
/// its `o` line has already been printed.
pub fn best(model: &Model, classes: bool, out: &mut impl Write) -> io::Result<()> {
    match model.lower_bound() {
        Some(_) if is_optimal(model) => {}
        Some(bound) => writeln!(out, "c lower bound {bound}")?,
        None => write_cost(model, out)?,
    }
    write!(out, "s {}\nv ", if is_optimal(model) { "OPTIMUM FOUND" } else { "SATISFIABLE" })?;
    model
        .literals()
        .try_for_each(|lit| out.write_all(if lit.to_dimacs() > 0 { b"1" } else { b"0" }))?;
    writeln!(out)?;
    if classes { write_classes(model, out) } else { Ok(()) }
}

fn write_cost(model: &Model, out: &mut impl Write) -> io::Result<()> {
    if model.is_said_optimal() {
        writeln!(out, "c unchecked: only the solver vouches that no model costs less")?;
    }
    model.cost().map_or(Ok(()), |cost| writeln!(out, "o {cost}"))
}

pub fn core(core: &Core, out: &mut impl Write) -> io::Result<()> {
    let quality = if core.is_minimal() {
        "minimal"
    } else {
        "perhaps not minimal; a longer --time-limit lets it go on"
    };
    writeln!(out, "c core: {} clause(s) and {} pair(s), {quality}", core.clauses(), core.pairs())?;
    core.summary().map_or(Ok(()), |summary| writeln!(out, "c {summary}"))
}

fn write_classes(model: &Model, out: &mut impl Write) -> io::Result<()> {
    let has_several = model.relations().nth(1).is_some();
    for (name, kind, classes) in model.relations() {
        if has_several {
            writeln!(out, "c relation {kind} {name}")?;
        }
        if kind.is_reflexive() {
            for class in classes {
                write_names("class", class, out)?;
            }
        }
        if kind != Kind::Equality {
            write_names("order", &classes.concat(), out)?;
        }
    }
    Ok(())
}

fn write_names(heading: &str, names: &[String], out: &mut impl Write) -> io::Result<()> {
    write!(out, "c {heading}")?;
    for name in names {
        // A term in brackets, or a symbol in bars, shows where it ends.
        let is_closed = [("(", ")"), ("|", "|")]
            .iter()
            .any(|&(prefix, suffix)| name.starts_with(prefix) && name.ends_with(suffix));
        if name.contains(' ') && !is_closed {
            write!(out, " {name:?}")?;
        } else {
            write!(out, " {name}")?;
        }
    }
    writeln!(out)
}
