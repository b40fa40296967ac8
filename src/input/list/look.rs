//! What a piece of text looks like. Nothing here parses a curve, so a curve with a slip in it, or
//! over a field that cannot be read, still looks like a curve.

use crate::input::parse::{plain_character, script};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Empty,
    Number,
    /// A label, words, or a list that has the shape of no curve.
    Other,
    /// Too small for a curve, but it could be f or h: one term, or a low degree, in this letter.
    Fragment(char),
    /// Four numbers or more in brackets.
    Numbers(usize),
    /// Five numbers that start as the a-invariants of a reduced equation do.
    AInvariants,
    /// Four lists or more of this one length, as coefficients in a number field are written.
    Vectors(usize),
    /// One or two lists of coefficients in brackets, or a list of such.
    Pair,
    Formula,
}

impl Look {
    pub fn is_curve(self) -> bool {
        matches!(self, Self::Numbers(_) | Self::AInvariants | Self::Pair | Self::Formula)
    }

    /// Whether it could be a curve, or f or h.
    pub fn is_mathematics(self) -> bool {
        !matches!(self, Self::Empty | Self::Other)
    }
}

/// The text with a dot for each byte inside brackets or quotes.
pub fn masked(text: &str) -> String {
    let (mut depth, mut is_quoted, mut out) = (0usize, false, String::with_capacity(text.len()));
    let has_quotes = text.matches('"').count().is_multiple_of(2);
    let mut is_escaped = false;
    for c in text.chars() {
        is_quoted ^= c == '"' && has_quotes;
        depth = depth.saturating_sub(usize::from(!is_quoted && ")]}".contains(c)));
        // LaTeX's `\,` and `\;` are spaces.
        if depth > 0 || is_quoted && c != '"' || is_escaped && ",;".contains(c) {
            out.extend(std::iter::repeat_n('.', c.len_utf8()));
        } else {
            out.push(c);
        }
        depth += usize::from(!is_quoted && "([{".contains(c));
        is_escaped = c == '\\';
    }
    out
}

/// The pieces between those separators that are in no brackets or quotes.
pub fn pieces(text: &str, separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (at, mark) in masked(text).match_indices(separator) {
        pieces.push(&text[start..at]);
        start = at + mark.len();
    }
    pieces.push(&text[start..]);
    pieces
}

/// The entries, if the text is one list in brackets or braces.
fn entries(text: &str) -> Option<Vec<&str>> {
    let inside = text.trim().strip_prefix(['[', '{'])?.strip_suffix([']', '}'])?;
    Some(
        pieces(inside, |c| c == ',')
            .into_iter()
            .map(str::trim)
            .filter(|entry| !entry.is_empty())
            .collect(),
    )
}

/// The look of a list without letters, which is nested at most `depth` deep.
fn of_numbers(text: &str, depth: usize) -> Look {
    let Some(list) = entries(text).filter(|_| depth > 0) else { return Look::Other };
    let inner: Option<Vec<Vec<&str>>> = list.iter().map(|entry| entries(entry)).collect();
    let is_list = |entry: &&str| entry.starts_with(['[', '{']);
    let is_uniform = |list: &Vec<&str>| list.iter().all(is_list) || !list.iter().any(is_list);
    match (&list[..], inner) {
        ([], _) => Look::Other,
        (["0" | "1", "-1" | "0" | "1", "0" | "1", _, _], _) => Look::AInvariants,
        (_, None) if list.len() >= 4 && !list.iter().any(is_list) => Look::Numbers(list.len()),
        // f, and a constant h.
        ([f, _], None) if of_numbers(f, 1).is_curve() => Look::Pair,
        (_, None) => Look::Other,
        (_, Some(inner))
            if inner.len() <= 2
                && inner.iter().all(is_uniform)
                && inner.iter().any(|list| list.len() >= 3) =>
        {
            Look::Pair
        }
        _ if list.iter().all(|entry| of_numbers(entry, depth - 1) == Look::Pair) => Look::Pair,
        (_, Some(inner))
            if inner.len() >= 4 && inner.iter().all(|list| list.len() == inner[0].len()) =>
        {
            Look::Vectors(inner[0].len())
        }
        _ => Look::Other,
    }
}

/// The text in ASCII where that can be had, with `^` for every way to write a power.
fn simplified(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut was_raised = false;
    for c in text.chars().map(plain_character) {
        let digit = "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..='9').find(|pair| pair.0 == c);
        out.extend((digit.is_some() && !was_raised).then_some('^'));
        out.push(digit.map_or(c, |pair| pair.1));
        was_raised = digit.is_some();
    }
    out.replace("**", "^").replace("$.1", "x")
}

/// Each letter or closing bracket that is raised to a power, with the exponent.
fn powers(text: &str) -> impl Iterator<Item = (char, u64)> {
    text.match_indices('^').filter_map(|(at, _)| {
        let base =
            text[..at].trim_end().chars().next_back().filter(|&c| c.is_alphabetic() || c == ')')?;
        let exponent = text[at + 1..].trim_start_matches([' ', '{', '(']);
        let digits = exponent
            .split(|c: char| !c.is_ascii_digit())
            .next()
            .filter(|digits| !digits.is_empty())?;
        Some((base, digits.parse().unwrap_or(u64::MAX)))
    })
}

/// The letter with the highest power.
pub fn variable(text: &str) -> char {
    let text = simplified(text);
    let letters = powers(&text).filter(|(base, _)| base.is_alphabetic() && !"yY".contains(*base));
    letters.max_by_key(|power| power.1).map_or('x', |power| power.0)
}

/// The highest power that is written, or the last place of a list of coefficients.
pub fn degree(text: &str) -> usize {
    match entries(text) {
        Some(list) if !text.contains(char::is_alphabetic) => list.len().saturating_sub(1),
        _ => powers(&simplified(text)).map(|power| power.1 as usize).max().unwrap_or(0),
    }
}

/// The look of a text with letters, leaving aside the names of constructors.
pub fn of_formula(text: &str) -> Look {
    let text = &simplified(text);
    let words: Vec<&str> =
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).collect();
    let Some(letter) = words.first().and_then(|word| word.chars().next()) else {
        return Look::Other;
    };
    let first =
        text.split_whitespace().next().unwrap_or_default().trim_end_matches([':', '.', ',']);
    let is_prose =
        first.chars().count() > 1 && first.chars().all(char::is_alphabetic) && first != "xy";
    if is_prose && !text.contains('=') || text.contains("://") || text.starts_with("=HYPERLINK(") {
        return Look::Other;
    }
    let is_sum = text.trim_start_matches(['-', '+']).contains(['+', '-', '=']);
    let degree = powers(text).map(|power| power.1).max();
    // As in the labels `X_0(11)` and `c1`, and in the group `2 x 4`.
    let has_index = text.match_indices(char::is_alphabetic).any(|(at, letter)| {
        text[at + letter.len()..].trim_start().starts_with(|c: char| c.is_ascii_digit() || c == '_')
    });
    let is_in_one_letter = words.iter().all(|word| word.chars().eq([letter]));
    let is_expanded =
        text.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "+-*/^".contains(c));
    let is_small = !is_sum || degree <= Some(2) && !text.contains(&format!("{letter}*{letter}"));
    if is_in_one_letter && is_expanded && is_small && !has_index {
        return Look::Fragment(letter);
    }
    let is_in_x = words.contains(&"x") && words.iter().all(|word| word.len() <= 2);
    let is_product = text.replace([' ', '*'], "").contains(")(") && is_in_one_letter && !has_index;
    let is_formula =
        (degree.is_some() || is_in_x || is_product) && (is_sum || text.starts_with('['));
    if is_formula { Look::Formula } else { Look::Other }
}

/// The look of a cell, up to any comment.
pub fn of(text: &str) -> Look {
    let text = text.split('#').next().unwrap_or_default().trim();
    if text.is_empty() {
        Look::Empty
    } else if script::names_a_curve(text) {
        Look::Formula
    } else if text.contains(|c: char| c.is_alphabetic() || c == '$') {
        of_formula(text)
    } else if text.starts_with(['[', '{']) {
        of_numbers(&text.replace('−', "-"), 4)
    } else if text.contains(|c: char| c.is_ascii_digit())
        && text.chars().all(|c| c.is_ascii_digit() || "+-−*/^. ".contains(c))
    {
        Look::Number
    } else {
        Look::Other
    }
}

#[test]
fn curves_look_like_curves_whether_or_not_they_parse() {
    use Look::*;
    let cases: [(Look, &[&str]); 7] = [
        (
            Formula,
            &[
                "x^5+a*x+1",
                "y² = x⁵ − x",
                "x5+x+1",
                "t(t-1)(t-2)",
                "[x^5,1]",
                "x^5 +",
                "ellinit(v)",
                "x^5+sqrt(2)*x",
            ],
        ),
        (Fragment('x'), &["x", "x^3", "x^2 + x", "-2*x"]),
        (
            Other,
            &[
                "249.a.249.1",
                "USp(4)",
                "X_0^+(67)",
                "C2 x C2",
                "2x2",
                "G_{3,3}",
                "twist of x^5+1",
                "[2,4]",
                "[[3,[1,2]],[83,[1,-1]]]",
            ],
        ),
        (Pair, &["[[0,1,1],[1,0,0,1]]", "[[[1,-1,0,0,0,1],[]]]", "[[[1,0],[0,1],[0,0],[1,0]],[]]"]),
        (Vectors(2), &["[[1,0],[0,1],[0,0],[3,4],[5,6]]"]),
        (AInvariants, &["[0, -1, 1, -10, -20]"]),
        (Number, &["-12", "2^3*5", "0.25"]),
    ];
    for (want, texts) in cases {
        texts.iter().for_each(|text| assert_eq!(of(text), want, "{text}"));
    }
}
