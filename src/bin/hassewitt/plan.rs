//! What `--dry-run` prints.

use crate::failure::{Failure, complain};
use crate::l_function::Known;
use crate::order::Order;
use hassewitt::Estimate;
use std::io::Write;

fn duration(seconds: f64) -> String {
    let units = [
        (31_557_600.0, "years"),
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "minutes"),
        (1.0, "seconds"),
    ];
    let (size, name) =
        units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1e-3, "ms"));
    format!("{:.1} {name}", seconds / size)
}

/// The line that says how far the work goes, and its estimate.
type Plan = Result<(String, Estimate), String>;

pub fn of_l_function(order: &Order<'_>, index: usize, known: &Known) -> Plan {
    let curve = order.entries[index].curve.as_ref()?;
    let plan = known.hints().and_then(|hints| curve.l_function_plan(&hints, &order.options()));
    let plan = plan.map_err(|error| error.to_string())?;
    let mut line = format!("terms    {}", plan.terms);
    if plan.most_terms > plan.terms {
        line += &format!(", or up to {} as the exponent at 2 turns out", plan.most_terms);
    }
    Ok((line, plan.estimate))
}

pub fn print(order: &Order<'_>, estimates: impl Iterator<Item = Plan>) -> Result<(), Failure> {
    let mut failed = 0;
    for (entry, estimate) in order.entries.iter().zip(estimates) {
        match estimate.and_then(|estimate| Ok((entry.curve.as_ref()?, estimate))) {
            Ok((curve, (extent, Estimate { method, threads, seconds, bytes, .. }))) => {
                let label = if order.is_list() {
                    format!("label    {}\n", entry.label)
                } else {
                    String::new()
                };
                let (equation, genus) = (curve.equation(), curve.genus());
                writeln!(
                    std::io::stdout(),
                    "{label}curve    {equation}\ngenus    {genus}\n{extent}\nmethod   {method}\n\
                     threads  {threads}\ntime     about {}\nmemory   at most {}M",
                    duration(seconds),
                    bytes.div_ceil(1 << 20)
                )
                .map_err(Failure::on_stdout)?;
            }
            Err(message) if order.is_list() => {
                complain(&format!("line {}: {message}", entry.line));
                failed += 1;
            }
            Err(message) => return Err(Failure::Error(message)),
        }
    }
    Failure::of_curves(failed, order.entries.len())
}
