//! Tells an abort for lack of memory from any other.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Whether an allocation has failed.
pub static RAN_OUT: AtomicBool = AtomicBool::new(false);

#[global_allocator]
static ALLOCATOR: Watched = Watched;

struct Watched;

#[inline]
fn watched(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        RAN_OUT.store(true, SeqCst);
        crate::platform::allocation_failed();
    }
    pointer
}

// SAFETY: every call goes to the system's allocator as it came, and its result back as it was.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: see above.
        watched(unsafe { System.realloc(pointer, layout, size) })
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
