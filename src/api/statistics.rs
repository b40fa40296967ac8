//! Sato-Tate statistics from rows.

use crate::quantity::Quantity;
use crate::runtime::row::Row;
use crate::sato_tate::SatoTate;

impl SatoTate {
    /// The cheapest quantity whose rows tell all that these statistics gather.
    pub fn quantity(&self) -> Quantity {
        let name = if self.distributions().len() == 1 { "traces" } else { "lpolynomials" };
        Quantity::named(name).expect("both are in the table")
    }

    /// Takes in a row of that [`quantity`](Self::quantity).
    ///
    /// # Panics
    /// If the row is too short.
    pub fn add_row(&mut self, row: &Row) {
        let sign = if self.distributions().len() == 1 { -1 } else { 1 };
        let coefficients: Vec<_> = row.integers().into_iter().map(|a| a * sign).collect();
        self.add_exact(row.key(), &coefficients);
    }
}
