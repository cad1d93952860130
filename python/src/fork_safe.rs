//! Shared data whose lock a forked process never inherits in the locked state.
//!
//! Python forks only while the forking thread holds the interpreter's lock. This lock is held only
//! under the interpreter's too, so no other thread can hold it at that moment.

use std::sync::{Mutex, PoisonError};

use pyo3::Python;

#[derive(Default)]
pub struct ForkSafe<T>(Mutex<T>);

impl<T> ForkSafe<T> {
    pub const fn new(value: T) -> Self {
        ForkSafe(Mutex::new(value))
    }

    /// `access` must not call Python, which could release the interpreter's lock. Being `Send`
    /// keeps it from capturing the token.
    pub fn with<R>(&self, _: Python<'_>, access: impl FnOnce(&mut T) -> R + Send) -> R {
        access(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
