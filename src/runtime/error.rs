//! The one error type of the library.

/// What went wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument is malformed, such as a range that ends before it starts.
    InvalidArgument,
    /// The text is not a curve, a number or a range.
    Parse,
    /// The equation is singular or has genus 0.
    InvalidCurve,
    /// The number given as a prime is not one.
    NotPrime,
    /// The equation has bad reduction at the prime.
    BadPrime,
    /// A documented limit is passed.
    Limit,
    /// The work does not fit the memory budget.
    Memory,
    /// The caller stopped the work.
    Cancelled,
    /// The library does not compute this.
    Unsupported,
    /// A checkpoint or a scratch file is damaged or belongs to other work.
    Checkpoint,
    /// Reading or writing failed.
    Io,
    /// A consistency check inside the library failed. Please report it.
    Internal,
}

/// A failure, with a message that names its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of every call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}

/// Returns an error of the named kind with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::runtime::error::Error::new($crate::runtime::error::ErrorKind::$kind, format!($($message)*)))
    };
}
pub(crate) use fail;
