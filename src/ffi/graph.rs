//! One range as a graph of tasks, for a scheduler such as Dask.

use super::codes::hw_status;
use super::curve::hw_curve;
use super::guard::{Output, array, create, destroy, given, guard};
use super::options::{hw_options, settings};
use super::quantity::hw_quantity;
use super::rows::hw_rows;
use super::task::{hw_task, product};
use crate::api::{Assignment, Outcome, plan_graph, run_assignment};
use crate::simd::Buffer;
use std::collections::VecDeque;

/// The pieces of one range, numbered from 0. Each comes after those whose values it needs, and
/// those that give rows come in the order of their primes. Recipes and values serve only the
/// release that made them.
pub struct hw_graph(Vec<(Assignment, Vec<u64>)>);

/// Some bytes.
pub struct hw_bytes(pub(super) Vec<u8>);

/// The copy of an input. A long one gets huge pages, which take far less time to fill.
struct Copied {
    buffer: Buffer,
    size: usize,
}

impl Copied {
    fn new(bytes: &[u8]) -> crate::Result<Self> {
        let (mut buffer, size) = (Buffer::new(bytes.len().div_ceil(8))?, bytes.len());
        bytemuck::cast_slice_mut(&mut buffer)[..size].copy_from_slice(bytes);
        Ok(Self { buffer, size })
    }
}

impl AsRef<[u8]> for Copied {
    fn as_ref(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.buffer)[..self.size]
    }
}

/// Cuts a range into at least `parts` parts, if it is long enough. The options' budget is that of
/// one piece.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_graph_new(
    curve: Option<&hw_curve>,
    quantity: Option<&hw_quantity>,
    start: u64,
    end: u64,
    parts: u64,
    options: Option<&hw_options>,
    out: *mut *mut hw_graph,
) -> hw_status {
    let make = || {
        let (curve, quantity) = (&given(curve, "curve")?.curve, &given(quantity, "quantity")?.0);
        let with_inputs = |piece: Assignment| {
            let inputs = piece
                .inputs
                .iter()
                .flat_map(|&(piece, value)| [piece as u64, value as u64])
                .collect();
            (piece, inputs)
        };
        let pieces = plan_graph(curve, quantity, start..=end, parts, &settings(options))?;
        Ok(hw_graph(pieces.into_iter().map(with_inputs).collect()))
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// The number of pieces, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_graph_count(graph: Option<&hw_graph>) -> usize {
    graph.map_or(0, |graph| graph.0.len())
}

/// Describes a piece, in arrays that the graph owns. `inputs` has two numbers for each of its
/// `input_count` inputs: a piece, and which of that piece's values. It gives `value_count` values,
/// or rows if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_graph_piece(
    graph: Option<&hw_graph>,
    index: usize,
    recipe: *mut *const u8,
    recipe_size: *mut usize,
    inputs: *mut *const u64,
    input_count: *mut usize,
    value_count: *mut usize,
) -> hw_status {
    guard(|| {
        let Some((piece, numbers)) = given(graph, "graph")?.0.get(index) else {
            return Err(crate::Error::new(
                crate::ErrorKind::InvalidArgument,
                format!("there is no piece {index}"),
            )
            .into());
        };
        // SAFETY: the header's rules.
        unsafe {
            Output::one(recipe, "recipe")?.write(0, [piece.recipe.as_ptr()]);
            Output::one(recipe_size, "recipe_size")?.write(0, [piece.recipe.len()]);
            Output::one(inputs, "inputs")?.write(0, [numbers.as_ptr()]);
            Output::one(input_count, "input_count")?.write(0, [piece.inputs.len()]);
            Output::one(value_count, "value_count")?.write(0, [piece.values]);
        }
        Ok(())
    })
}

/// Frees a graph.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_graph_free(graph: *mut hw_graph) {
    // SAFETY: the header's rules.
    unsafe { destroy(graph) }
}

/// Runs a piece on any machine. `parts` is its recipe and then its inputs, `count` in all, which
/// are copied. Its results are values for hw_task_bytes(), or one batch for hw_task_rows().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_piece(
    curve: Option<&hw_curve>,
    quantity: Option<&hw_quantity>,
    parts: *const *const u8,
    sizes: *const usize,
    count: usize,
    options: Option<&hw_options>,
    out: *mut *mut hw_task,
) -> hw_status {
    let make = || {
        let (curve, quantity) =
            (given(curve, "curve")?.curve.clone(), given(quantity, "quantity")?.0.clone());
        let mut inputs = Vec::new();
        // SAFETY: the header's rules.
        unsafe {
            for (&part, &size) in
                array(parts, count, "parts")?.iter().zip(array(sizes, count, "sizes")?)
            {
                inputs.push(Copied::new(array(part, size, "part")?)?);
            }
        }
        hw_task::new(options, |options| {
            let (options, mut inputs, mut ready) = (options.clone(), Some(inputs), VecDeque::new());
            let steps = move || {
                if let Some(mut inputs) = inputs.take() {
                    let recipe = (!inputs.is_empty()).then(|| inputs.remove(0));
                    let recipe = recipe.as_ref().map_or(&[][..], Copied::as_ref);
                    match run_assignment(&curve, &quantity, recipe, inputs, &options)? {
                        Outcome::Values(values) => {
                            ready.extend(values.into_iter().map(hw_bytes).map(product))
                        }
                        Outcome::Rows(rows) => ready.push_back(product(hw_rows::new(
                            rows,
                            quantity.width(&curve.equation),
                        ))),
                    }
                }
                Ok(ready.pop_front())
            };
            Ok((Box::new(steps), None))
        })
    };
    // SAFETY: the header's rules.
    unsafe { create(out, make) }
}

/// Waits for the next value of a piece. `out` is NULL at the end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_task_bytes(
    task: Option<&mut hw_task>,
    out: *mut *mut hw_bytes,
) -> hw_status {
    // SAFETY: the header's rules.
    unsafe { hw_task::take(task, out) }
}

/// The first byte, or NULL for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_bytes_data(bytes: Option<&hw_bytes>) -> *const u8 {
    bytes.map_or(std::ptr::null(), |bytes| bytes.0.as_ptr())
}

/// How many there are, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn hw_bytes_size(bytes: Option<&hw_bytes>) -> usize {
    bytes.map_or(0, |bytes| bytes.0.len())
}

/// Frees bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hw_bytes_free(bytes: *mut hw_bytes) {
    // SAFETY: the header's rules.
    unsafe { destroy(bytes) }
}
