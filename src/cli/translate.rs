//! `transpre translate`

use transpre::{Options, Problem};

use super::args::TranslateArgs;
use super::console::{self, Console, Failure};
use super::files;
use super::output::{Output, Purpose};

pub fn run(args: &TranslateArgs) -> Result<u8, Failure> {
    super::signals::watch(|_| {})?;
    let console = Console::new(&args.file, args.quiet);
    let mut out = Output::create(args.output.as_deref(), Purpose::Main)?;
    if !out.is_terminal() {
        console.start_progress();
    }
    let mut options = Options::default();
    options.relaxed = args.relaxed;
    Problem::read(files::open(&args.file)?, &options, &console)
        .and_then(|problem| problem.write(&mut out))
        .map_err(|error| Failure::of(error, &console.input, &out.name))?;
    console::end_progress();
    out.commit().map(|()| 0)
}
