//! The answer of `solve`. The search gives it if it can, and otherwise the thread that stops the
//! search does.
//!
//! The search stores each better model and each smaller core here. So a stop does not depend on any
//! loop checking for it: after a short grace, the best answer so far is written and the process
//! ends.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use transpre::{Core, Model, Verdict};

use super::console::{self, Console, Failure};
use super::ending::wait_for_the_end;
use super::output::Output;
use super::report;

/// How long the search may take to answer after it has been asked to stop.
const GRACE: Duration = Duration::from_millis(300);
/// How often the stopping thread waits for an answer that the search is writing. The reader may be
/// stalled.
const MAX_POLLS: u32 = 100;
const POLL: Duration = Duration::from_millis(50);

pub struct Answer {
    pub console: Console,
    /// Whoever takes this gives the answer.
    pending: Mutex<Option<Pending>>,
}

/// An answer that has not been given yet.
pub struct Pending {
    pub out: Output,
    pub core_file: Option<Output>,
    pub with_classes: bool,
    pub best: Option<Finding>,
}

pub enum Finding {
    Verdict(Verdict),
    /// A core, whose verdict has already been printed.
    Core(Core),
}

impl Answer {
    pub fn new(console: Console, pending: Pending) -> Self {
        Answer { console, pending: Mutex::new(Some(pending)) }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Pending>> {
        self.pending.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the pending answer. If another thread has taken it, that thread is ending the
    /// process, and this never returns.
    pub fn update<T>(&self, change: impl FnOnce(&mut Pending) -> T) -> T {
        let changed = self.lock().as_mut().map(change);
        changed.unwrap_or_else(|| wait_for_the_end())
    }

    /// Takes the right to answer. If another thread has taken it, this never returns.
    pub fn take(&self) -> Pending {
        let pending = self.lock().take();
        pending.unwrap_or_else(|| wait_for_the_end())
    }

    pub fn put_back(&self, pending: Pending) {
        *self.lock() = Some(pending);
    }

    /// Prints the cost of a better model, and keeps the model.
    pub fn improve(&self, model: Model) {
        let line = format!("o {}\n", model.cost().expect("it is of WCNF"));
        let written = self.update(|pending| {
            pending.best = Some(Finding::Verdict(Verdict::Satisfiable(model)));
            console::aside(|| pending.out.write_all(line.as_bytes()))
        });
        // Writing the answer will meet the same error, and report it.
        if written.is_err() {
            self.console.stop.get_or_init(|| "the output failed");
        }
    }

    /// A search that was asked to stop only knows that it was interrupted. This names the reason.
    pub fn with_reason(&self, verdict: Verdict) -> Verdict {
        match (verdict, self.console.stop.get()) {
            (Verdict::Unknown(_), Some(&reason)) => Verdict::Unknown(reason.into()),
            (verdict, _) => verdict,
        }
    }

    pub fn give_up_after(&self, limit: Duration) {
        thread::sleep(limit);
        self.give_up("time limit reached");
    }

    /// Asks the search to stop, and answers for it if it has not by the end of the grace. It returns only
    /// if the search takes very long to write its own answer.
    pub fn give_up(&self, reason: &'static str) {
        let reason = *self.console.stop.get_or_init(|| reason);
        thread::sleep(GRACE);
        // The search holds the answer while it is writing it, and while it looks for a first core.
        let look = |_| {
            // A thread that is out of memory may never give the lock back.
            let pending = self.pending.try_lock().ok().and_then(|mut pending| pending.take());
            pending.or_else(|| {
                thread::sleep(POLL);
                None
            })
        };
        let Some(mut pending) = (0..MAX_POLLS).find_map(look) else { return };
        let unknown = || Finding::Verdict(Verdict::Unknown(reason.into()));
        let finding = pending.best.take().unwrap_or_else(unknown);
        std::process::exit(super::conclude(pending.give(&finding)).into());
    }
}

impl Pending {
    /// Writes the answer, and returns its exit code.
    pub fn give(self, finding: &Finding) -> Result<u8, Failure> {
        let Pending { out, core_file, with_classes, .. } = self;
        let (printed, code) = match finding {
            Finding::Core(core) => {
                let mut file = core_file.expect("a core is sought only for its file");
                core.write(&mut file).map_err(|error| file.failure(error))?;
                file.commit()?;
                (super::print(out, |out| report::core(core, out)), 20)
            }
            Finding::Verdict(Verdict::Satisfiable(model)) if model.cost().is_some() => {
                let code = if report::is_optimal(model) { 30 } else { 10 };
                (super::print(out, |out| report::best(model, with_classes, out)), code)
            }
            Finding::Verdict(verdict) => {
                let code = match verdict {
                    Verdict::Satisfiable(model) if report::is_optimal(model) => 30,
                    Verdict::Satisfiable(_) => 10,
                    Verdict::Unsatisfiable => 20,
                    Verdict::Unknown(_) => 0,
                };
                (super::print(out, |out| report::verdict(verdict, with_classes, out)), code)
            }
        };
        unless_closed(printed).map(|()| code)
    }
}

/// Ignores a closed pipe, so that the exit code still gives the verdict.
pub fn unless_closed(printed: Result<(), Failure>) -> Result<(), Failure> {
    if matches!(printed, Err(Failure::ClosedPipe)) { Ok(()) } else { printed }
}

/// No input is known to keep the search from stopping, so this test runs itself as a process whose search
/// never looks.
#[test]
fn a_search_that_never_stops_still_gives_its_best_model() {
    use super::output::Purpose;
    const MARKER: &str = "TRANSPRE_TEST_STUCK";
    if std::env::var_os(MARKER).is_some() {
        super::ending::guard(false, None).unwrap();
        let Ok(out) = Output::create(None, Purpose::Answer) else { panic!("there is no stdout") };
        let pending = Pending { out, core_file: None, with_classes: false, best: None };
        let answer = Answer::new(Console::new("-".as_ref(), true), pending);
        let problem =
            transpre::Problem::read(&b"h -1 -2 0\n3 1 0\n3 2 0\n"[..], &Default::default(), &());
        let stop_for_good = |model| {
            answer.improve(model);
            answer.give_up("interrupted");
        };
        problem.unwrap().solve_anytime(&Default::default(), stop_for_good, &()).unwrap();
    }
    let mut itself = std::process::Command::new(std::env::current_exe().unwrap());
    let ended = itself.arg("a_search_that_never_stops").env(MARKER, "").output().unwrap();
    assert_eq!(ended.status.code(), Some(10));
    assert!(
        String::from_utf8_lossy(&ended.stdout).contains("o 3\nc lower bound 0\ns SATISFIABLE\nv ")
    );
}

#[test]
fn a_search_that_stops_by_itself_names_the_reason_of_the_request() {
    let answer = Answer { console: Console::new("-".as_ref(), true), pending: Mutex::new(None) };
    answer.console.stop.set("out of memory").unwrap();
    let problem = transpre::Problem::read(&b"p cnf 1 1\n1 0\n"[..], &Default::default(), &());
    let (verdict, _) = problem.unwrap().solve(&Default::default(), &answer.console).unwrap();
    assert!(matches!(answer.with_reason(verdict), Verdict::Unknown(why) if why == "out of memory"));
}
