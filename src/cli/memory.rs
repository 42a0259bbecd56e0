//! Notices when memory runs out, and lets another thread give the answer so far.
//!
//! Rust aborts when an allocation fails. So the allocator blocks the thread whose allocation
//! failed, and wakes a *rescuer* thread, for which some memory was set aside. If the rescuer cannot
//! end the run, the abort follows.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread::{self, Thread};
use std::time::Duration;

/// The bytes that are set aside for writing the answer.
const RESERVE: usize = 2 << 20;
/// A block of this size has room for at least one huge page.
const MIN_HUGE_BYTES: usize = 4 << 20;
const POLL: Duration = Duration::from_millis(10);

/// It is cleared when the rescuer has given up, or is not wanted.
static MAY_RESCUE: AtomicBool = AtomicBool::new(true);
static RESCUER: OnceLock<Thread> = OnceLock::new();

thread_local! {
    static IS_RESCUER: Cell<bool> = const { Cell::new(false) };
}

/// Whether an allocation has failed.
pub static RAN_OUT: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Watched = Watched;

struct Watched;

#[inline]
fn watched(pointer: *mut u8, size: usize) -> *mut u8 {
    if pointer.is_null() {
        ran_out();
    } else if size >= MIN_HUGE_BYTES {
        ask_for_huge_pages(pointer, size);
    }
    pointer
}

/// Otherwise page faults take a fifth of the time on a large and easy formula.
#[cold]
fn ask_for_huge_pages(pointer: *mut u8, size: usize) {
    #[cfg(target_os = "linux")]
    {
        const PAGE_BYTES: usize = 4096;
        let offset = pointer.addr() % PAGE_BYTES;
        // SAFETY: the advice changes no contents, and a range that the system refuses is ignored.
        unsafe {
            libc::madvise(pointer.wrapping_sub(offset).cast(), offset + size, libc::MADV_HUGEPAGE)
        };
    }
    let _ = (pointer, size);
}

#[cold]
fn ran_out() {
    RAN_OUT.store(true, SeqCst);
    if let Some(rescuer) = RESCUER.get().filter(|_| !IS_RESCUER.get() && needs_rescue()) {
        rescuer.unpark();
        while MAY_RESCUE.load(SeqCst) {
            thread::sleep(POLL);
        }
    }
    crate::platform::allocation_failed();
}

pub fn needs_rescue() -> bool {
    RAN_OUT.load(SeqCst) && MAY_RESCUE.load(SeqCst)
}

/// Lets allocations simply fail. The BDD engine finds out that way how many nodes it can have, and
/// presolving when to end its search.
pub fn forgo_rescue() {
    MAY_RESCUE.store(false, SeqCst);
}

/// The thread that is unparked when memory runs out, and the memory that is set aside for it.
pub struct Rescuer {
    reserve: Vec<u8>,
}

impl Rescuer {
    /// Makes the calling thread the rescuer.
    pub fn enlist() -> Self {
        IS_RESCUER.set(true);
        let reserve = std::hint::black_box(Vec::with_capacity(RESERVE));
        RESCUER.get_or_init(thread::current);
        Rescuer { reserve }
    }

    /// Runs `rescue`, which should end the process. Otherwise the threads that ran out of memory go
    /// on to abort.
    pub fn run(self, rescue: impl FnOnce()) {
        drop(self.reserve);
        rescue();
        MAY_RESCUE.store(false, SeqCst);
    }
}

// SAFETY: every call goes to the system's allocator as it came, and its result back as it was.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.realloc(pointer, layout, size) }, size)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: see above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Shrinks the stack of oxidd's worker thread, which stays idle here, from its gibibyte. Only the
/// environment can do that, so this must run before any other thread does.
pub fn spare_bdd_stack() {
    const VARIABLE: &str = "OXIDD_STACK_SIZE";
    if std::env::var_os(VARIABLE).is_none() {
        // SAFETY: no other thread exists yet, so none reads the environment.
        unsafe { std::env::set_var(VARIABLE, "1048576") };
    }
}
