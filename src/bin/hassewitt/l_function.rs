//! The options and the report of `l-function`.

use crate::args::{Format, euler_factor};
use crate::format::Lines;
use crate::json::Json;
use clap::Args;
use hassewitt::{BadPrime, Curve, Hints, LFunction, LValue, Number};

const CAUTION: &str = "the Hasse-Weil conjecture, tested in doubles";

#[derive(Args)]
pub struct Known {
    /// The conductor, if you know it; the discriminant is then not factored
    #[arg(long, value_name = "N", conflicts_with = "curves")]
    conductor: Option<Number>,
    /// Primes of a discriminant that cannot be factored here
    #[arg(long, value_name = "P,Q,...", value_delimiter = ',')]
    primes: Vec<Number>,
    /// Give the factor 1 + C1 T + ... at a prime where it cannot be proved; may be repeated
    #[arg(long, value_name = "P,C1,C2,...", conflicts_with = "curves")]
    euler_factor: Vec<String>,
}

impl Known {
    pub fn hints(&self) -> hassewitt::Result<Hints> {
        let hints = self.conductor.iter().try_fold(Hints::new(), Hints::with_conductor)?;
        let hints = self.primes.iter().try_fold(hints, Hints::with_prime)?;
        self.euler_factor.iter().try_fold(hints, |hints, text| {
            let (p, coefficients) = euler_factor(text)?;
            hints.with_euler_factor(p, &coefficients)
        })
    }

    /// Those that can change the report, as they are typed.
    pub fn options(&self) -> String {
        let conductor = self.conductor.iter().map(|n| format!(" --conductor {n}"));
        conductor
            .chain(self.euler_factor.iter().map(|text| format!(" --euler-factor {text}")))
            .collect()
    }
}

/// The decimals that its error leaves, up to twelve.
fn with_good_digits(value: LValue) -> String {
    let decimals = (-value.error.log10()).floor().clamp(0.0, 12.0) as usize;
    format!("{:.decimals$}", value.re)
}

/// 1 + c1 T + ...
fn polynomial(coefficients: &[Number]) -> String {
    let term = |(c, k): (&Number, usize)| {
        let text = c.to_string();
        let (sign, size) = text.strip_prefix('-').map_or(('+', &*text), |size| ('-', size));
        let power = if k == 1 { "T".into() } else { format!("T^{k}") };
        (size != "0").then(|| format!(" {sign} {}{power}", if size == "1" { "" } else { size }))
    };
    ["1".into()].into_iter().chain(coefficients.iter().zip(1..).filter_map(term)).collect()
}

fn json(lines: &Lines, l: &LFunction) -> Vec<u8> {
    let width = [2 * l.genus()];
    let small = |x: f64| Json::Printed(format!("{x:.1e}"));
    let bad_primes = l.bad_primes().iter().map(|bad| {
        Json::Object(vec![
            ("p", Json::Count(bad.p)),
            ("exponent", Json::Count(bad.exponent.into())),
            (
                "euler",
                bad.euler.as_ref().map_or(Json::Null, |factor| Json::Numbers(factor, &width)),
            ),
            ("proved", Json::Printed(bad.is_proved.to_string())),
        ])
    });
    let members = [
        ("conductor", Json::Printed(l.conductor().to_string())),
        ("conductor_proved", Json::Printed(l.is_conductor_proved().to_string())),
        ("root_number", Json::Printed(l.root_number().to_string())),
        ("rank", Json::Count(l.rank().into())),
        ("leading_coefficient", Json::Printed(with_good_digits(l.leading_coefficient()))),
        ("leading_coefficient_error", small(l.leading_coefficient().error)),
        ("bad_primes", Json::List(bad_primes.collect())),
        ("zeros", Json::List(l.zeros().iter().map(|t| Json::Printed(format!("{t:.6}"))).collect())),
        ("height", Json::Printed(l.height().to_string())),
        ("rests_on", Json::Text(CAUTION)),
        ("terms", Json::Count(l.terms())),
        ("residual", small(l.residual())),
        ("next_residual", small(l.next_residual())),
    ];
    let mut out = Vec::new();
    lines.object(&mut out, members);
    out
}

/// In a list, each report starts with its label and ends with an empty line.
pub fn report(lines: &Lines, label: Option<&str>, curve: &Curve, l: &LFunction) -> Vec<u8> {
    if lines.format == Format::Json {
        return json(lines, l);
    }
    let power = |bad: &BadPrime| match bad.exponent {
        1 => bad.p.to_string(),
        exponent => format!("{}^{exponent}", bad.p),
    };
    let powers = l.bad_primes().iter().map(power).collect::<Vec<_>>().join(" * ");
    let conductor = l.conductor().to_string();
    let mut rows: Vec<(String, String)> = Vec::new();
    let mut add = |name: &str, value: String| rows.push((name.into(), value));
    label.into_iter().for_each(|label| add("label", label.into()));
    add("curve", curve.equation());
    add(
        "conductor",
        if powers == conductor { conductor } else { format!("{conductor} = {powers}") },
    );
    add("root number", format!("{:+}", l.root_number()));
    add("rank", l.rank().to_string());
    add("leading coefficient", with_good_digits(l.leading_coefficient()));
    for bad in l.bad_primes() {
        add(&format!("factor at {}", bad.p), bad.euler.as_deref().map_or("?".into(), polynomial));
    }
    let zeros: Vec<String> = l.zeros().iter().map(|t| format!("{t:.6}")).collect();
    add(
        &format!("zeros up to {}", l.height()),
        if zeros.is_empty() { "none".into() } else { zeros.join(" ") },
    );
    let proved = match l.bad_primes().iter().all(|bad| bad.is_proved) {
        _ if l.is_conductor_proved() => "the conductor",
        true => "the exponents at these primes",
        false => "the exponents at these odd primes",
    };
    add("proved", format!("the factors, and {proved}"));
    add("all else rests on", CAUTION.into());
    let (residual, terms, next) = (l.residual(), l.terms(), l.next_residual());
    add(
        "functional equation",
        format!(
            "met to {residual:.0e} with {terms} terms; the next candidate is off by {next:.0e}"
        ),
    );
    let text: String = rows.iter().map(|(name, value)| format!("{name:<20} {value}\n")).collect();
    (text + if label.is_some() { "\n" } else { "" }).into()
}
