//! The functions of `transpre.h`, which says what they do. They use the public API alone.
//!
//! A solver comes as `Option<&Handle>`, which has the layout of a pointer that may be null. That it is
//! otherwise one from [`ipasir_init`] is the caller's promise, as in any C library.

// Exporting a name is unsafe, since it could clash with another.
#![allow(unsafe_code)]

mod session;
#[cfg(test)]
mod tests;

use std::cell::{OnceCell, RefCell};
use std::ffi::{CString, c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use session::{Callback, Failure, Learn, Session, Terminate};

/// What a C program holds.
#[derive(Default)]
struct Handle {
    /// A callback could call the solver while it searches, which the cell finds out.
    session: RefCell<Session>,
    error: OnceCell<CString>,
}

const BUSY: &str = "a callback called its own solver; wait until ipasir_solve has returned";
const PANICKED: &str = "internal error; please report it, with the calls that led to it";

impl Handle {
    #[cold]
    fn fail(&self, message: &str) {
        self.error.get_or_init(|| CString::new(message).unwrap_or_default());
    }
}

/// Runs `work` on a solver that has no error, and keeps the error that it ends in.
#[inline]
fn call<T>(
    solver: Option<&Handle>,
    work: impl FnOnce(&mut Session) -> Result<T, Failure>,
) -> Option<T> {
    let handle = solver.filter(|handle| handle.error.get().is_none())?;
    let Ok(mut session) = handle.session.try_borrow_mut() else {
        handle.fail(BUSY);
        return None;
    };
    // A panic may leave the session half changed, but after an error nothing reads it.
    match catch_unwind(AssertUnwindSafe(|| work(&mut session))) {
        // A callback may have caused an error meanwhile.
        Ok(Ok(result)) => return handle.error.get().is_none().then_some(result),
        Ok(Err(Failure(message))) => handle.fail(&message),
        Err(_) => handle.fail(PANICKED),
    }
    None
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_signature() -> *const c_char {
    concat!("transpre ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_init() -> *mut Handle {
    Box::into_raw(Box::default())
}

/// # Safety
///
/// The `solver` is null, or comes from [`ipasir_init`] and is not used again.
#[unsafe(no_mangle)]
unsafe extern "C" fn ipasir_release(solver: *mut Handle) {
    // SAFETY: by the caller's promise it is null, or points to a live handle.
    let Some(handle) = (unsafe { solver.as_ref() }) else { return };
    if handle.session.try_borrow_mut().is_err() {
        return handle.fail(BUSY);
    }
    // SAFETY: it came from `Box::into_raw`, no call is running on it, and none will follow.
    drop(unsafe { Box::from_raw(solver) });
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_add(solver: Option<&Handle>, literal_or_zero: i32) {
    call(solver, |session| session.add(literal_or_zero));
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_assume(solver: Option<&Handle>, literal: i32) {
    call(solver, |session| session.assume(literal));
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_solve(solver: Option<&Handle>) -> c_int {
    call(solver, Session::solve).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_val(solver: Option<&Handle>, literal: i32) -> i32 {
    call(solver, |session| Ok(session.value(literal))).unwrap_or(0)
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_failed(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |session| Ok(session.is_failed(literal))).unwrap_or(false).into()
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: Option<Terminate>,
) {
    call(solver, |session| {
        session.set_terminate(Callback::new(terminate, data));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn ipasir_set_learn(
    solver: Option<&Handle>,
    data: *mut c_void,
    max_length: c_int,
    learn: Option<Learn>,
) {
    call(solver, |session| {
        session.set_learn(Callback::new(learn, data), max_length.try_into().unwrap_or(0));
        Ok(())
    });
}

#[unsafe(no_mangle)]
extern "C" fn transpre_add_relation(solver: Option<&Handle>, kind: c_int) -> i32 {
    call(solver, |session| session.add_relation(kind)).unwrap_or(-1)
}

#[unsafe(no_mangle)]
extern "C" fn transpre_relate(
    solver: Option<&Handle>,
    relation: i32,
    a: u32,
    b: u32,
    literal: i32,
) {
    call(solver, |session| session.relate(relation, a, b, literal));
}

#[unsafe(no_mangle)]
extern "C" fn transpre_position(solver: Option<&Handle>, relation: i32, element: u32) -> i64 {
    let position = call(solver, |session| session.position(relation, element));
    position.flatten().map_or(-1, i64::from)
}

#[unsafe(no_mangle)]
extern "C" fn transpre_error(solver: Option<&Handle>) -> *const c_char {
    match solver {
        Some(handle) => handle.error.get().map_or(ptr::null(), |message| message.as_ptr()),
        None => c"the solver is null; get one from ipasir_init".as_ptr(),
    }
}
