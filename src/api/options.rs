//! The settings of a computation.

use crate::engine::Algorithm;
use crate::runtime::error::{Result, fail};
use crate::runtime::float_environment::{in_default, in_hosts};
use crate::runtime::limits::MAX_THREADS;
use crate::runtime::machine::{self, Grant};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops computations from any thread. Its clones share one flag, which stays set.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every computation that holds the token fail within a second.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The bytes in a size such as `500M` or `1.5 GiB`, where K, M, G and T are powers of 1024.
///
/// ```
/// let sizes = ["500M", "1.5g", "2 GiB", "64"].map(hassewitt::parse_size);
/// assert_eq!(sizes, [500 << 20, 3 << 29, 2 << 30, 64].map(Ok));
/// assert!(["", "0M", "M", "5X", "-1G"].iter().all(|text| hassewitt::parse_size(text).is_err()));
/// ```
pub fn parse_size(text: &str) -> Result<u64> {
    let upper = text.trim().to_ascii_uppercase();
    let unit = upper.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let amount = &upper[..upper.len() - unit.len()];
    let is_unit = |letter: &&str| {
        ["", "B", "IB"].iter().any(|suffix| unit.trim() == format!("{letter}{suffix}"))
    };
    let power = ["", "K", "M", "G", "T"].iter().position(is_unit);
    let bytes =
        in_default(|| Some((amount.parse::<f64>().ok()? * 1024f64.powi(power? as i32)) as u64));
    match bytes {
        Some(bytes @ 1..) => Ok(bytes),
        _ => fail!(Parse, "{text:?} is not a positive size such as 500M or 1.5G"),
    }
}

type Progress = Arc<dyn Fn(f64) -> ControlFlow<()> + Send + Sync>;

/// The settings of a computation. None of them changes a result.
///
/// ```
/// let options = hassewitt::Options::new().threads(2).max_memory(500 << 20);
/// ```
#[derive(Clone, Default)]
pub struct Options {
    threads: usize,
    pub(super) algorithm: Algorithm,
    max_memory: u64,
    pub(super) scratch: Option<Arc<Path>>,
    progress: Option<Progress>,
    cancel: Option<CancelToken>,
}

impl Options {
    /// All cores, half of the memory and the fastest algorithm.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads that compute; 0 means one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The method.
    #[must_use]
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The memory budget in bytes; 0 means half of what the machine or its control group has.
    /// Work that cannot fit is refused before it starts.
    #[must_use]
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// A folder for the products of a long range that do not fit the memory budget. Its files
    /// have no names, and go when the work ends in any way.
    #[must_use]
    pub fn scratch(self, folder: impl AsRef<Path>) -> Self {
        Self { scratch: Some(folder.as_ref().into()), ..self }
    }

    /// A function that gets the share of the work done, from 0 to 1, about twenty times a
    /// second. It runs on the thread that waits for results, and `Break` cancels the work.
    #[must_use]
    pub fn progress(self, report: impl Fn(f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(report)), ..self }
    }

    /// A token that cancels the work.
    #[must_use]
    pub fn cancel_token(self, token: CancelToken) -> Self {
        Self { cancel: Some(token), ..self }
    }

    pub(super) fn grant(&self) -> Result<Grant> {
        let threads = match self.threads {
            0 => machine::cores(),
            threads if threads <= MAX_THREADS => threads,
            threads => fail!(Limit, "{threads} threads pass the limit of {MAX_THREADS}"),
        };
        Ok(Grant::new(threads, Some(self.max_memory).filter(|&bytes| bytes > 0)))
    }

    /// Reports progress, and tells whether to go on.
    pub(crate) fn poll(&self, share: f64) -> bool {
        !self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
            && self.progress.as_ref().is_none_or(|report| in_hosts(|| report(share)).is_continue())
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { threads, algorithm, max_memory, .. } = self;
        let mut out = out.debug_struct("Options");
        out.field("threads", threads).field("algorithm", algorithm).field("max_memory", max_memory);
        out.finish_non_exhaustive()
    }
}
