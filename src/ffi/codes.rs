//! The numbers of the ABI. None of them ever changes.

use crate::ErrorKind;

/// One of the values of `hw_status_code`. Later releases may add more.
pub type hw_status = i32;

/// What a call returns.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum hw_status_code {
    HW_OK = 0,
    /// A callback for results returned nonzero.
    HW_STOPPED = 1,
    /// A cancel token or the progress callback stopped the work.
    HW_CANCELLED = 2,
    HW_NULL_POINTER = 3,
    HW_SHORT_BUFFER = 4,
    HW_INVALID_ARGUMENT = 5,
    HW_PARSE_ERROR = 6,
    /// The equation is singular or has genus 0.
    HW_INVALID_CURVE = 7,
    HW_NOT_PRIME = 8,
    HW_BAD_PRIME = 9,
    /// A limit on genus, size, range or prime is passed.
    HW_LIMIT = 10,
    /// The work does not fit the memory budget.
    HW_OUT_OF_MEMORY = 11,
    HW_UNSUPPORTED = 12,
    /// A consistency check inside the library failed. Please report it.
    HW_INTERNAL_ERROR = 13,
    /// The scratch folder cannot be read or written, as on a full disk.
    HW_IO_ERROR = 14,
    /// A scratch file or a value of a graph is damaged, lost or mixed up.
    HW_DAMAGED = 15,
}

impl From<ErrorKind> for hw_status_code {
    fn from(kind: ErrorKind) -> Self {
        match kind {
            ErrorKind::InvalidArgument => Self::HW_INVALID_ARGUMENT,
            ErrorKind::Parse => Self::HW_PARSE_ERROR,
            ErrorKind::InvalidCurve => Self::HW_INVALID_CURVE,
            ErrorKind::NotPrime => Self::HW_NOT_PRIME,
            ErrorKind::BadPrime => Self::HW_BAD_PRIME,
            ErrorKind::Limit => Self::HW_LIMIT,
            ErrorKind::Memory => Self::HW_OUT_OF_MEMORY,
            ErrorKind::Cancelled => Self::HW_CANCELLED,
            ErrorKind::Unsupported => Self::HW_UNSUPPORTED,
            ErrorKind::Checkpoint => Self::HW_DAMAGED,
            ErrorKind::Io => Self::HW_IO_ERROR,
            ErrorKind::Internal => Self::HW_INTERNAL_ERROR,
        }
    }
}

/// The values for `hw_options_set_algorithm`. All give the same results.
#[repr(C)]
#[allow(dead_code, reason = "it names places in a table, for the header")]
pub enum hw_algorithm_code {
    /// The fastest that fits the memory budget.
    HW_ALGORITHM_AUTO = 0,
    /// Harvey and Sutherland's g forests; for one prime, as HW_ALGORITHM_DIRECT.
    HW_ALGORITHM_TRANSLATES = 1,
    /// One forest of half the length; for one prime, about sqrt(p) time.
    HW_ALGORITHM_ONE_PRODUCT = 2,
    /// Each prime in O(g^2 p) time and O(g^2) words.
    HW_ALGORITHM_DIRECT = 3,
}

/// What a row of `int64_t` holds for its prime. Tasks compute these and all other quantities.
#[repr(C)]
#[allow(dead_code, reason = "it names places in a table, for the header")]
pub enum hw_quantity_code {
    /// g*g values: W_p row by row, each in [0, p).
    HW_MATRIX = 0,
    /// One value: a_p = p + 1 - #C(F_p).
    HW_TRACE = 1,
    /// g + 2 values: the p-rank, the a-number, then a1, ..., ag of L_p(T) mod p, each in [0, p).
    HW_INVARIANTS = 2,
    /// 2g values: the coefficient a_i of L_p(T) is row[i-1] + 2^64 row[g+i-1]. The second half is
    /// zero whenever a_i fits an int64_t, as it does for g <= 3 and p < 2^39. A coefficient that
    /// two words cannot hold gives HW_LIMIT; hw_task_rows() holds any size.
    HW_LPOLYNOMIAL = 3,
}

/// The flags of `hw_rows_flags`.
#[repr(C)]
pub enum hw_row_flag {
    /// The prime is bad for the equation.
    HW_ROW_BAD = 1,
    /// The library cannot prove all the values. Those that it cannot prove read as 0.
    HW_ROW_UNKNOWN = 2,
}

#[test]
fn the_codes_are_the_places_in_the_tables() {
    use {hw_algorithm_code::*, hw_quantity_code::*};
    let quantity =
        |code: hw_quantity_code| crate::Quantity::all().nth(code as usize).unwrap().name();
    let codes: [hw_quantity_code; 4] = [HW_MATRIX, HW_TRACE, HW_INVARIANTS, HW_LPOLYNOMIAL];
    assert_eq!(codes.map(quantity), ["matrices", "traces", "invariants", "lpolynomials"]);
    let codes =
        [HW_ALGORITHM_AUTO, HW_ALGORITHM_TRANSLATES, HW_ALGORITHM_ONE_PRODUCT, HW_ALGORITHM_DIRECT];
    assert_eq!(
        codes.map(|code| crate::Algorithm::ALL[code as usize].name()),
        ["auto", "translates", "one-product", "direct"]
    );
}
