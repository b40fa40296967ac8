//! The histograms as an SVG image, one panel for each coefficient.

use super::groups::Group;
use super::{Distribution, SatoTate};

const PANEL: f64 = 400.0;
const MARGIN: f64 = 24.0;
const TOP: f64 = 84.0;
const AXIS: f64 = 300.0;
/// The height of an image with one row of panels, and what each further row adds.
const HEIGHT: f64 = 356.0;
const ROW: f64 = 290.0;

fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", c as u32),
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => " ".into(),
        _ => c.into(),
    };
    text.chars().map(escape).collect()
}

pub fn text(x: f64, y: f64, size: u32, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{size}\">{}</text>\n", escaped(content))
}

fn panel(distribution: &Distribution, primes: u64, left: f64, group: Option<&Group>) -> String {
    let ((low, high), counts) = (distribution.interval(), distribution.histogram());
    let width = (high - low) / counts.len() as f64;
    let observed: Vec<f64> =
        counts.iter().map(|&n| n as f64 / primes.max(1) as f64 / width).collect();
    let expected = group.map_or_else(
        || distribution.usp_density(),
        |group| group.density(distribution.k, (low, high), counts.len()),
    );
    // In high genus the far tails are empty, and are left out.
    let is_empty = |i: usize| {
        counts[i] == 0 && counts[counts.len() - 1 - i] == 0 && low + i as f64 * width < -6.1
    };
    let skipped =
        if distribution.genus > 3 { (0..).take_while(|&i| is_empty(i)).count() } else { 0 };
    let bins = skipped..counts.len() - skipped;
    let (low, high) = (low + skipped as f64 * width, high - skipped as f64 * width);
    // A spike, such as many zero traces make, is cut off and labelled with its share.
    let peak = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let ceiling = peak(&observed).clamp(peak(&expected), 2.0 * peak(&expected)) * 1.02;
    let x = |value: f64| left + MARGIN + (value - low) / (high - low) * (PANEL - 2.0 * MARGIN);
    let y = |density: f64| AXIS - density.min(ceiling) / ceiling * (AXIS - TOP);
    let edge = |i: usize| low + (i - skipped) as f64 * width;

    let steps: String =
        bins.clone().map(|i| format!("V{:.1}H{:.1}", y(observed[i]), x(edge(i + 1)))).collect();
    let mut out = format!("<path d=\"M{:.1} {AXIS}{steps}V{AXIS}Z\" fill=\"#8fb4dc\"/>\n", x(low));
    let points: String = bins
        .clone()
        .map(|i| format!("{:.1},{:.1} ", x(edge(i) + width / 2.0), y(expected[i])))
        .collect();
    out += &format!(
        "<polyline points=\"{points}\" fill=\"none\" stroke=\"#b3261e\" stroke-width=\"1.4\"/>\n"
    );
    let mut last_label = f64::MIN;
    for i in bins.filter(|&i| observed[i] > ceiling) {
        let at = x(edge(i) + width / 2.0);
        if at > last_label + 36.0 {
            out += &text(at, TOP - 4.0, 10, &format!("{:.1}%", 100.0 * observed[i] * width));
            last_label = at;
        }
    }
    let spacing = [1, 2, 5, 10, 20, 50]
        .into_iter()
        .find(|&s| high - low <= 12.5 * f64::from(s))
        .unwrap_or(50);
    let mut axis = format!("M{:.1} {AXIS}H{:.1}", x(low), x(high));
    for tick in (low.ceil() as i32..=high as i32).filter(|tick| tick % spacing == 0) {
        axis += &format!("M{:.1} {AXIS}v5", x(tick.into()));
        out += &text(x(tick.into()), AXIS + 18.0, 11, &tick.to_string());
    }
    out += &format!("<path d=\"{axis}\" fill=\"none\" stroke=\"#333\"/>\n");
    out + &text(left + PANEL / 2.0, AXIS + 40.0, 14, &name(distribution.k))
}

/// A number in raised or lowered digits.
pub fn in_digits(n: usize, digits: &str) -> String {
    n.to_string().bytes().filter_map(|digit| digits.chars().nth((digit - b'0').into())).collect()
}

pub const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// a_k / p^(k/2).
fn name(k: usize) -> String {
    let power = match k / 2 {
        0 => String::new(),
        1 => "p".into(),
        exponent => format!("p{}", in_digits(exponent, RAISED)),
    };
    format!("a{} / {power}{}", in_digits(k, "₀₁₂₃₄₅₆₇₈₉"), if k % 2 == 1 { "√p" } else { "" })
}

/// An equation such as `y^2 = 2*x^5-1` with raised exponents and spaced signs. Any other title stays.
pub fn typeset(title: &str) -> String {
    if !title.starts_with("y^2 ") {
        return title.into();
    }
    let (mut out, mut is_raised) = (String::new(), false);
    for c in title.chars() {
        is_raised = c == '^' || is_raised && c.is_ascii_digit();
        let sign = if c == '-' { "−" } else { "+" };
        match c {
            '^' | '*' => {}
            _ if is_raised => out += &in_digits(c as usize - '0' as usize, RAISED),
            '+' | '-' if out.ends_with([' ', '(']) => out += sign,
            '+' | '-' => out += &format!(" {sign} "),
            _ => out.push(c),
        }
    }
    out.replace("+ (1)y", "+ y").replace("+ (x)y", "+ xy")
}

pub fn draw(statistics: &SatoTate, title: &str, group: Option<&Group>) -> String {
    let (panels, primes) = (&statistics.distributions, statistics.primes);
    let columns = if panels.len() == 4 { 2 } else { panels.len().min(3) };
    let width = (PANEL * columns as f64).max(560.0);
    let height = HEIGHT + ROW * (panels.len().div_ceil(columns) - 1) as f64;
    let mut out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"sans-serif\" text-anchor=\"middle\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        escaped(title)
    );
    let title = typeset(title);
    let room = (width / 9.5) as usize;
    let ellipsis = (title.chars().count() > room).then_some('…');
    out +=
        &text(width / 2.0, 26.0, 16, &title.chars().take(room).chain(ellipsis).collect::<String>());
    let zeros = 100.0 * statistics.zero_traces as f64 / primes.max(1) as f64;
    let name = group.map_or(format!("USp({})", 2 * panels[0].genus), |group| group.name.into());
    out += &text(
        width / 2.0,
        48.0,
        12,
        &format!("{primes} good primes, {zeros:.2}% with trace 0. Red: the density of {name}."),
    );
    let left = (width - PANEL * columns as f64) / 2.0;
    for (i, distribution) in panels.iter().enumerate() {
        let drawing = panel(distribution, primes, left + PANEL * (i % columns) as f64, group);
        out += &match i / columns {
            0 => drawing,
            row => format!("<g transform=\"translate(0 {})\">\n{drawing}</g>\n", ROW * row as f64),
        };
    }
    out + "</svg>\n"
}

#[test]
fn equations_are_typeset() {
    assert_eq!(typeset("y^2 + (-x^3+1)*y = -2*x^12+x-10"), "y² + (−x³ + 1)y = −2x¹² + x − 10");
    assert_eq!(typeset("my-curve^2"), "my-curve^2");
}
