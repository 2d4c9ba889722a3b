//! Numbers for all names: drawn from the name, or found so that the options' equations hold.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Debug, Default)]
pub struct Point {
    pub seed: u64,
    /// The scalars and the upper components of the vectors that equations tie together.
    pub fixed: BTreeMap<String, Vec<f64>>,
}

impl Point {
    /// Between ½ and 1 in size, so that no product is mistaken for zero.
    pub fn draw(&self, key: impl Hash) -> f64 {
        let mut hasher = DefaultHasher::new();
        (self.seed, key).hash(&mut hasher);
        let uniform = hasher.finish() as i64 as f64 / i64::MAX as f64;
        (uniform + uniform.signum()) / 2.0
    }

    pub fn components(&self, name: &str, count: usize) -> Vec<f64> {
        self.fixed
            .get(name)
            .cloned()
            .unwrap_or_else(|| (0..count).map(|axis| self.draw((name, axis))).collect())
    }

    fn unknowns(&mut self) -> impl Iterator<Item = &mut f64> {
        self.fixed.values_mut().flatten()
    }

    /// Moves the fixed numbers by Newton's method until the residuals vanish, if they will.
    pub fn solved(mut self, residuals: impl Fn(&Self) -> Vec<f64>) -> Option<Self> {
        const STEP: f64 = 1e-7;
        for _ in 0..25 {
            let here = residuals(&self);
            if here.iter().all(|residual| residual.abs() < 2e-14) {
                return Some(self);
            }
            let nudged = |at: usize| {
                let mut near = self.clone();
                *near.unknowns().nth(at).unwrap() += STEP;
                residuals(&near)
            };
            let columns: Vec<Vec<f64>> = (0..self.fixed.values().flatten().count()).map(nudged).collect();
            let rows = here.iter().enumerate().map(|(at, residual)| {
                (columns.iter().map(|column| (column[at] - residual) / STEP).collect(), -residual)
            });
            for (row, length) in orthonormalised(rows) {
                self.unknowns().zip(row).for_each(|(unknown, along)| *unknown += length * along);
            }
        }
        None
    }
}

/// An equivalent linear system with orthonormal rows, whose shortest solution is then the sum of
/// each row times its right side. Rows that follow from earlier ones are left out.
fn orthonormalised(rows: impl Iterator<Item = (Vec<f64>, f64)>) -> Vec<(Vec<f64>, f64)> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let mut done: Vec<(Vec<f64>, f64)> = Vec::new();
    for (mut row, mut right) in rows {
        for (unit, length) in &done {
            let overlap = dot(unit, &row);
            row.iter_mut().zip(unit).for_each(|(entry, along)| *entry -= overlap * along);
            right -= overlap * length;
        }
        let norm = dot(&row, &row).sqrt();
        if norm > 1e-4 {
            done.push((row.iter().map(|entry| entry / norm).collect(), right / norm));
        }
    }
    done
}
