//! Results as lines of CSV or JSON.

use crate::args::Format;
use crate::json::{self, Json};
use hassewitt::{Distribution, Ideal, Part, Row, SatoTate};

/// How the lines of one curve are written.
pub struct Lines {
    pub format: Format,
    label: Option<String>,
    /// In CSV, the label and its comma.
    prefix: Vec<u8>,
}

fn csv_prefix(label: &str) -> Vec<u8> {
    // An apostrophe keeps a spreadsheet from running the label as a formula.
    let is_formula = label.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    let label = format!("{}{label}", if is_formula { "'" } else { "" });
    // Some spreadsheets also split at semicolons and tabs.
    let style = if label.contains([';', '\t']) {
        csv::QuoteStyle::Always
    } else {
        csv::QuoteStyle::Necessary
    };
    let mut writer = csv::WriterBuilder::new().quote_style(style).from_writer(Vec::new());
    writer.write_record([label]).expect("memory takes every write");
    let mut prefix = writer.into_inner().expect("memory takes every write");
    prefix.pop();
    prefix.push(b',');
    prefix
}

/// An average to six places, or `None` if it is over no primes.
pub fn average(x: f64) -> Option<String> {
    x.is_finite().then(|| format!("{x:.6}"))
}

/// A whole number, or `None` if it is not known.
fn exact(x: f64) -> Option<String> {
    x.is_finite().then(|| x.to_string())
}

pub fn json_average(x: f64) -> Json<'static> {
    average(x).map_or(Json::Null, Json::Printed)
}

fn json_distribution(distribution: &Distribution) -> Json<'static> {
    let list = |values: &[f64]| {
        Json::List(values.iter().map(|&x| exact(x).map_or(Json::Null, Json::Printed)).collect())
    };
    Json::Object(vec![
        ("moments", Json::List(distribution.moments().into_iter().map(json_average).collect())),
        ("usp_moments", list(&distribution.usp_moments())),
        ("interval", list(&<[f64; 2]>::from(distribution.interval()))),
        (
            "histogram",
            Json::List(distribution.histogram().iter().copied().map(Json::Count).collect()),
        ),
    ])
}

fn json_ideal(ideal: &Ideal) -> [(&'static str, Json<'static>); 3] {
    [
        ("norm", Json::Printed(ideal.norm().to_string())),
        ("p", Json::Count(ideal.prime())),
        ("ideal", Json::List(ideal.coefficients().iter().copied().map(Json::Count).collect())),
    ]
}

impl Lines {
    pub fn new(format: Format, label: Option<&str>) -> Self {
        Self {
            format,
            label: label.map(String::from),
            prefix: label.map(csv_prefix).unwrap_or_default(),
        }
    }

    /// Appends a line of CSV whose cells need no quotes.
    pub fn cells(&self, out: &mut Vec<u8>, cells: &str) {
        out.extend([&self.prefix, cells.as_bytes(), b"\n"].concat());
    }

    pub fn object<'a>(
        &'a self,
        out: &mut Vec<u8>,
        members: impl IntoIterator<Item = (&'a str, Json<'a>)>,
    ) {
        json::line(out, self.label.as_deref(), members);
    }

    /// Appends the line of one row, which has a key of this name and these parts. An ideal
    /// takes the place of the key.
    pub fn row(
        &self,
        out: &mut Vec<u8>,
        (key, parts): (&str, &[Part]),
        row: &Row,
        ideal: Option<&Ideal>,
    ) {
        if self.format == Format::Json {
            let mut end = 0;
            let members = parts.iter().map(|part| {
                let start = end;
                end += part.shape.iter().product::<usize>();
                let lone = || row.value(start).map(std::slice::from_ref);
                let values = row.values().map(|values| &values[start..end]).or_else(lone);
                (part.name, values.map_or(Json::Null, |values| Json::Numbers(values, &part.shape)))
            });
            return match ideal {
                Some(ideal) => self.object(out, json_ideal(ideal).into_iter().chain(members)),
                None => {
                    self.object(out, [(key, Json::Count(row.key()))].into_iter().chain(members))
                }
            };
        }
        let mut digits = itoa::Buffer::new();
        out.extend(&self.prefix);
        match ideal {
            Some(ideal) => out.extend(format!("{},{}", ideal.norm(), ideal.polynomial()).bytes()),
            None => out.extend(digits.format(row.key()).as_bytes()),
        }
        for value in row.values().into_iter().flatten() {
            out.push(b',');
            match value.to_i64() {
                Some(small) => out.extend(digits.format(small).as_bytes()),
                None => out.extend(value.to_string().as_bytes()),
            }
        }
        // A row that is not all proved has one cell for each part.
        for part in (0..parts.len()).filter(|_| row.values().is_none()) {
            out.extend(row.value(part).map_or(",?".into(), |value| format!(",{value}")).bytes());
        }
        out.push(b'\n');
    }

    /// Appends the lines of a curve's statistics.
    pub fn statistics(&self, out: &mut Vec<u8>, statistics: &SatoTate) {
        let (primes, zeros) = (statistics.primes(), statistics.zero_traces());
        let share = zeros as f64 / primes as f64;
        let names: Vec<String> =
            (1..=statistics.distributions().len()).map(|k| format!("a{k}")).collect();
        let distributions = names.iter().map(String::as_str).zip(statistics.distributions());
        if self.format == Format::Json {
            let counts = [
                ("primes", Json::Count(primes)),
                ("zero_traces", Json::Count(zeros)),
                ("zero_share", json_average(share)),
            ];
            return self.object(
                out,
                counts
                    .into_iter()
                    .chain(distributions.map(|(name, d)| (name, json_distribution(d)))),
            );
        }
        self.cells(out, &format!("primes,{primes}"));
        self.cells(out, &format!("zero-traces,{zeros},{}", average(share).unwrap_or_default()));
        for (name, distribution) in distributions {
            for ((order, observed), expected) in
                (1..).zip(distribution.moments()).zip(distribution.usp_moments())
            {
                self.cells(
                    out,
                    &format!(
                        "{name},{order},{},{}",
                        average(observed).unwrap_or_default(),
                        exact(expected).unwrap_or_default()
                    ),
                );
            }
        }
    }
}
