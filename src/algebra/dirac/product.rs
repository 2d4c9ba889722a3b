//! Products and traces: chooses between the core and the route through words.

use super::clifford::Clifford;
use super::pseudo_matrix::multiply;
use super::words;
use crate::algebra::{Budget, Number, Overflow, Poly, Slot};

/// The factors of a product, sorted by whether their order matters.
struct Row {
    matrices: Vec<Poly>,
    tensors: Vec<Poly>,
    number: Number,
}

impl Row {
    fn new(factors: Vec<Poly>, budget: &Budget) -> Result<Self, Overflow> {
        let mut row =
            Self { matrices: Vec::with_capacity(factors.len()), tensors: Vec::new(), number: Number::ONE };
        for factor in factors {
            if let Some(number) = factor.as_number() {
                row.number = &row.number * number;
                budget.spend_on(&row.number)?;
            } else if factor.has_matrix() {
                row.matrices.push(factor);
            } else {
                row.tensors.push(factor);
            }
        }
        row.absorb_metrics(budget)?;
        Ok(row)
    }

    /// Turns p_μγ^μ into one factor first, so that the index never enters the column.
    fn absorb_metrics(&mut self, budget: &Budget) -> Result<(), Overflow> {
        for tensor in std::mem::take(&mut self.tensors) {
            let is_metric = matches!(tensor.terms.as_slice(), [term] if term.monomial.epsilon.is_none() && !term.monomial.has_heads());
            let mut matrices = self.matrices.iter_mut().take_while(|_| is_metric && !tensor.is_scalar());
            match matrices.find(|matrix| shares_index(&tensor, matrix)) {
                Some(matrix) => *matrix = multiply(&tensor, matrix, budget)?,
                None => self.tensors.push(tensor),
            }
        }
        Ok(())
    }

    /// Multiplies the commuting factors into the reduced matrices. Those that contract with
    /// what is there go first, since they shorten it.
    fn finish(mut self, mut column: Poly, budget: &Budget) -> Result<Poly, Overflow> {
        self.tensors.reverse();
        while !self.tensors.is_empty() {
            let connected = self.tensors.iter().rposition(|tensor| shares_index(tensor, &column));
            let tensor = self.tensors.remove(connected.unwrap_or(self.tensors.len() - 1));
            budget.spend(self.tensors.len() / 8)?;
            column = match column.as_number() {
                Some(number) => tensor.scaled(number),
                None => multiply(&column, &tensor, budget)?,
            };
        }
        Ok(column.scaled(&self.number))
    }
}

/// All terms of a sum have the same free indices, so the first speaks for the rest.
fn free_indices(poly: &Poly) -> impl Iterator<Item = Slot> + '_ {
    poly.monomials()
        .take(1)
        .flat_map(|monomial| monomial.slots())
        .filter(|slot| slot.contracts() && !slot.is_open())
}

fn shares_index(a: &Poly, b: &Poly) -> bool {
    free_indices(a).any(|index| free_indices(b).any(|other| other == index))
}

impl Clifford {
    /// The product of `factors` in their order, with shared indices contracted.
    pub fn product(self, factors: Vec<Poly>, budget: &Budget) -> Result<Poly, Overflow> {
        if factors.iter().any(Poly::is_zero) {
            return Ok(Poly::default());
        }
        let mut row = Row::new(factors, budget)?;
        let matrices = std::mem::take(&mut row.matrices);
        let column = match words::product(&matrices, self, budget)? {
            Some(column) => column,
            None => self.multiply_all(matrices, budget)?,
        };
        row.finish(column, budget)
    }

    /// The trace of the product of `factors`.
    pub fn trace(self, factors: Vec<Poly>, budget: &Budget) -> Result<Poly, Overflow> {
        if factors.iter().any(Poly::is_zero) {
            return Ok(Poly::default());
        }
        let row = Row::new(factors, budget)?;
        let traced = match words::trace(&row.matrices, self, budget)? {
            Some(traced) => traced,
            None => self.trace_all(&row.matrices, budget)?,
        };
        row.finish(traced, budget)
    }
}
