use std::any::Any;
use std::ffi::c_void;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use phast_sys::*;

use crate::raw::{self, Owned};
use crate::{Error, Result};

type Progress = Box<dyn FnMut(f64) -> ControlFlow<()> + Send>;

/// A closure that C calls. A panic must not unwind through C, so it waits here.
pub(crate) struct Callback<F> {
    function: F,
    panic: Option<Box<dyn Any + Send>>,
}

impl<F> Callback<F> {
    pub fn new(function: F) -> Self {
        Self { function, panic: None }
    }

    pub fn as_user(&mut self) -> *mut c_void {
        (self as *mut Self).cast()
    }

    /// Runs the closure, and gives `None` if it panics.
    ///
    /// # Safety
    /// `user` is from `as_user` on a `Callback<F>` that is not otherwise in use.
    pub unsafe fn run<T>(user: *mut c_void, body: impl FnOnce(&mut F) -> T) -> Option<T> {
        let this = &mut *user.cast::<Self>();
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| body(&mut this.function)));
        outcome.map_err(|panic| this.panic = Some(panic)).ok()
    }

    pub fn resume_panic(&mut self) {
        if let Some(panic) = self.panic.take() {
            panic::resume_unwind(panic);
        }
    }
}

unsafe extern "C" fn report(user: *mut c_void, done: f64) -> i32 {
    let flow = Callback::<Progress>::run(user, |progress| progress(done));
    i32::from(flow != Some(ControlFlow::Continue(())))
}

/// Runs the analyses, and keeps their kernels from one call to the next.
pub struct Context {
    handle: Owned<phast_ctx>,
    progress: Option<Callback<Progress>>,
}

impl Context {
    /// A context with no progress function.
    pub fn new() -> Result<Self> {
        let mut handle = Owned { pointer: ptr::null_mut(), free: phast_ctx_free };
        // SAFETY: the output is writable.
        Error::check(unsafe { phast_ctx_create(&mut handle.pointer) }, "")?;
        Ok(Self { handle, progress: None })
    }

    /// Calls `progress` during long work with the share done, from 0 to 1. `Break` cancels.
    pub fn set_progress(&mut self, progress: impl FnMut(f64) -> ControlFlow<()> + Send + 'static) {
        self.progress = Some(Callback::new(Box::new(progress)));
    }

    /// Forgets the progress function.
    pub fn clear_progress(&mut self) {
        self.progress = None;
    }

    pub(crate) fn call(&mut self, function: impl FnOnce(*mut phast_ctx) -> i32) -> Result<()> {
        let ctx = self.handle.pointer;
        let (callback, user): (phast_progress_fn, _) = match &mut self.progress {
            Some(progress) => (Some(report), progress.as_user()),
            None => (None, ptr::null_mut()),
        };
        // SAFETY: `user` is set before each call, and `self` cannot move during one.
        unsafe { phast_ctx_set_progress(ctx, callback, user) };
        let status = function(ctx);
        if let Some(progress) = &mut self.progress {
            progress.resume_panic();
        }
        // SAFETY: the message lasts until the next call, and is copied before that.
        Error::check(status, unsafe { raw::text(phast_ctx_message(ctx)) })
    }

    /// Calls a function that gives a handle through its last parameter.
    pub(crate) fn create<T>(
        &mut self,
        free: unsafe extern "C" fn(*mut T),
        function: impl FnOnce(*mut phast_ctx, *mut *mut T) -> i32,
    ) -> Result<Owned<T>> {
        let mut made = Owned { pointer: ptr::null_mut(), free };
        self.call(|ctx| function(ctx, &mut made.pointer))?;
        Ok(made)
    }
}
