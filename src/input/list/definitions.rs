//! The names that a script has given a meaning, for the curves further down.

use crate::curve::AnyEquation;
use crate::input::parse::{self, script};
use crate::runtime::error::Result;
use crate::runtime::limits::MAX_NESTING;
use std::collections::{BTreeSet, HashMap};

struct Definition {
    line: usize,
    statement: String,
    /// The earlier ones that it uses.
    needs: Vec<usize>,
}

/// Assignments are numbered in the order in which they are recorded.
#[derive(Default)]
pub struct Definitions {
    all: Vec<Definition>,
    by_name: HashMap<String, Vec<usize>>,
    /// The declarations of rings and variables. The last one holds for every curve after it.
    rings: Vec<usize>,
}

impl Definitions {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn line(&self, number: usize) -> usize {
        self.all[number].line
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    fn last_by(&self, numbers: &[usize], line: usize) -> Option<usize> {
        numbers[..numbers.partition_point(|&number| self.all[number].line <= line)].last().copied()
    }

    /// Those that a statement on this line names.
    pub fn named_in(&self, statement: &str, line: usize) -> Vec<usize> {
        let value = script::assignment(statement).map_or(statement, |(_, value)| value);
        script::names(value)
            .filter_map(|name| self.last_by(self.by_name.get(name)?, line))
            .collect()
    }

    /// Takes note of a statement, if it assigns or declares.
    pub fn record(&mut self, statement: &str, line: usize) {
        let (number, needs) = (self.all.len(), self.named_in(statement, line));
        // `f +:= x` cannot be read, but the old f must not be taken for the new one.
        let changed = statement
            .split_once('=')
            .and_then(|(left, _)| {
                left.trim_end_matches(':').strip_suffix(['+', '-', '*', '/', '^'])
            })
            .map(str::trim);
        let name = script::assignment(statement)
            .map(|(name, _)| name)
            .or(changed.filter(|name| self.is_defined(name)));
        let Some(name) = name else { return };
        self.by_name.entry(name.into()).or_default().push(number);
        self.rings.extend(script::declares_ring(statement).then_some(number));
        self.all.push(Definition { line, statement: statement.into(), needs });
    }

    /// These and all that they need in turn, up to one more than a text may hold.
    pub fn closure(&self, mut pending: Vec<usize>) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        while let Some(number) = pending.pop().filter(|_| found.len() <= MAX_NESTING + 1) {
            if found.insert(number) {
                pending.extend(&self.all[number].needs);
            }
        }
        found
    }

    /// What a text on this line needs: the names in it, and the ring unless it has its own.
    pub fn needed_by(&self, text: &str, line: usize) -> Vec<usize> {
        let (mut needs, mut own) = (Vec::new(), Vec::new());
        let statements = script::statements(text);
        for statement in &statements {
            let value = script::assignment(statement).map_or(*statement, |(_, value)| value);
            let outer = script::names(value).filter(|name| !own.contains(name));
            needs.extend(outer.filter_map(|name| self.last_by(self.by_name.get(name)?, line)));
            own.extend(script::assignment(statement).map(|(name, _)| name));
        }
        if !statements.iter().any(|statement| script::declares_ring(statement)) {
            needs.extend(self.last_by(&self.rings, line));
        }
        needs
    }

    /// Reads a text after the statements that it needs.
    pub fn parse(&self, text: &str, needs: Vec<usize>) -> Result<AnyEquation> {
        let before = self
            .closure(needs)
            .into_iter()
            .map(|number| format!("{}; ", self.all[number].statement));
        parse::equation(&(before.collect::<String>() + text))
    }
}
