//! Work that goes on in a thread of ours while the caller comes and goes.
//!
//! The thread owns all that it uses, and the caller only waits. So a host may leave the wait by
//! any means, and no code of the host runs on top of a computation.

use crate::api::{POLL, caught, spawn};
use crate::runtime::error::{Result, fail};
use crate::{CancelToken, Options};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Gives the next result each time that it is called, and `None` at the end.
pub(super) type Steps<T> = Box<dyn FnMut() -> Result<Option<T>> + Send>;

enum State<T> {
    Idle,
    Running { thread: JoinHandle<()>, answer: Receiver<Result<Option<T>>>, process: u32 },
    Ready(Result<Option<T>>),
}

pub(super) struct Background<T> {
    steps: Arc<Mutex<Steps<T>>>,
    state: State<T>,
    /// Whether the work is too short to be worth a thread.
    is_brief: bool,
    /// The caller's, with its callback for progress and its token.
    options: Options,
    stop: CancelToken,
    /// The bits of the share that is done.
    done: Arc<AtomicU64>,
}

impl<T: Send + 'static> Background<T> {
    /// `plan` gets the options to compute with, and gives the steps and whether they are brief.
    pub fn new(
        options: Options,
        plan: impl FnOnce(&Options) -> Result<(Steps<T>, bool)>,
    ) -> Result<Self> {
        let stop = CancelToken::new();
        let done = Arc::<AtomicU64>::default();
        let shared = done.clone();
        let note = move |share: f64| {
            shared.store(share.to_bits(), Relaxed);
            ControlFlow::Continue(())
        };
        let (steps, is_brief) = plan(&options.clone().progress(note).cancel_token(stop.clone()))?;
        Ok(Self {
            steps: Arc::new(Mutex::new(steps)),
            state: State::Idle,
            is_brief,
            options,
            stop,
            done,
        })
    }

    pub fn done(&self) -> f64 {
        f64::from_bits(self.done.load(Relaxed))
    }

    fn report(&self) {
        if !self.stop.is_cancelled() && !self.options.poll(self.done()) {
            self.stop.cancel();
        }
    }

    fn start(&mut self) {
        let steps = self.steps.clone();
        let step = move || caught(&mut *steps.lock().unwrap_or_else(PoisonError::into_inner));
        let (sender, answer) = channel();
        let in_thread = step.clone();
        // Where the system refuses a thread, the caller's does the work.
        self.state = match (!self.is_brief).then(|| spawn(move || drop(sender.send(in_thread())))) {
            Some(Ok(thread)) => State::Running { thread, answer, process: std::process::id() },
            _ => State::Ready(step()),
        };
    }

    /// Starts on the next result, and tells whether it is ready within the time.
    pub fn wait(&mut self, time: Duration) -> Result<bool> {
        let start = Instant::now();
        if let State::Idle = self.state {
            self.report();
            self.start();
        }
        while let State::Running { answer, process, .. } = &self.state {
            if *process != std::process::id() {
                fail!(
                    InvalidArgument,
                    "the task was running when this process was forked, and cannot go on here"
                );
            }
            match answer.recv_timeout(POLL.min(time.saturating_sub(start.elapsed()))) {
                Ok(result) => self.settle(State::Ready(result)),
                Err(_) => {
                    self.report();
                    if start.elapsed() >= time {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// The next result, after as long as it takes.
    pub fn next(&mut self) -> Result<Option<T>> {
        self.wait(Duration::MAX)?;
        self.report();
        match std::mem::replace(&mut self.state, State::Idle) {
            State::Ready(result) => result,
            _ => unreachable!("the wait has no end"),
        }
    }
}

impl<T> Background<T> {
    /// Takes on another state, once the thread has ended. After a fork there is no thread.
    fn settle(&mut self, state: State<T>) {
        match std::mem::replace(&mut self.state, state) {
            State::Running { thread, process, .. } if process == std::process::id() => {
                drop(thread.join())
            }
            running @ State::Running { .. } => std::mem::forget(running),
            _ => {}
        }
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.stop.cancel();
        self.settle(State::Idle);
    }
}
