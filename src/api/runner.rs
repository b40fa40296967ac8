//! Runs work on a job's own threads while the calling thread reports progress.
//!
//! No thread outlives its job and rayon's global pool is never touched, so a forked child finds
//! nothing that waits for a thread it lacks.

use super::Options;
use crate::runtime::control::Control;
use crate::runtime::error::{Error, ErrorKind, Result};
use crate::runtime::float_environment::in_default;
use crate::runtime::machine;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

pub const WORKER_NAME: &str = "hassewitt-work";
pub const POLL: Duration = Duration::from_millis(crate::tuning::POLL_MILLISECONDS);

/// Turns a panic into an error.
pub fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
        Err(Error::new(ErrorKind::Internal, format!("internal error: {text}")))
    })
}

/// Starts a thread of the library's own.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> std::io::Result<JoinHandle<T>> {
    let thread = std::thread::Builder::new()
        .name(WORKER_NAME.into())
        .stack_size(machine::STACK_BYTES as usize);
    machine::without_signals(|| thread.spawn(|| in_default(work)))
}

struct Workers {
    pool: Option<ThreadPool>,
    handles: Vec<JoinHandle<()>>,
    process: u32,
}

impl Workers {
    fn start(threads: usize) -> Result<Self> {
        let mut handles = Vec::new();
        let builder = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
            handles.push(spawn(|| worker.run())?);
            Ok(())
        });
        let refused = |cause| {
            Error::new(ErrorKind::Memory, format!("cannot start {threads} threads: {cause}"))
        };
        Ok(Self {
            pool: Some(builder.build().map_err(refused)?),
            handles,
            process: std::process::id(),
        })
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        let (pool, handles) = (self.pool.take(), std::mem::take(&mut self.handles));
        if self.process != std::process::id() {
            // After a fork the threads are gone, and their locks may be held.
            return std::mem::forget((pool, handles));
        }
        drop(pool);
        handles.into_iter().for_each(|handle| drop(handle.join()));
    }
}

/// If the caller's progress function panics, the work must stop before the panic can go on.
struct CancelOnPanic<'a>(&'a Control);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.cancel();
        }
    }
}

pub struct Runner {
    options: Options,
    control: Arc<Control>,
    /// With none, the work is so short that the calling thread does it.
    threads: usize,
    workers: Option<Workers>,
    reported: f64,
}

impl Runner {
    pub fn new(options: &Options, control: Arc<Control>, threads: usize) -> Self {
        Self { options: options.clone(), control, threads, workers: None, reported: 0.0 }
    }

    /// Reports that all is done.
    pub fn finish(&mut self) {
        self.workers = None;
        self.options.poll(1.0);
    }

    /// Does `work`, while `share` tells how much of the whole job is done.
    pub fn run<T: Send>(
        &mut self,
        share: impl Fn() -> f64,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let Self { options, control, reported, .. } = self;
        let mut poll = || {
            *reported = share().min(0.999).max(*reported);
            if control.check().is_ok() && !options.poll(*reported) {
                control.cancel();
            }
        };
        poll();
        control.check()?;
        if self.threads == 0 {
            return caught(work);
        }
        if self.workers.as_ref().is_none_or(|workers| workers.process != std::process::id()) {
            self.workers = Some(Workers::start(self.threads)?);
        }
        let pool = self.workers.as_ref().and_then(|workers| workers.pool.as_ref());
        let result = pool.expect("it was started above").in_place_scope(|scope| {
            let ((sender, receiver), _guard) = (channel(), CancelOnPanic(control));
            scope.spawn(move |_| drop(sender.send(caught(work))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Timeout) => poll(),
                    Err(RecvTimeoutError::Disconnected) => unreachable!("the worker always sends"),
                }
            }
        });
        control.check().and(result)
    }
}
