//! Explicit spinors and polarisation vectors on the mass shell, in the signature (+,−,−,−).

use num_complex::Complex64;

use super::leaves::Leaves;
use super::tree::{Particle, Wave};

type Column = Vec<Complex64>;

impl Leaves<'_> {
    /// The components of the wave function in each of its states.
    pub fn states(&self, wave: &Wave) -> Vec<Column> {
        let momentum = self.real_vector(&wave.momentum);
        let is_massless = self.setup.mass(&wave.momentum) == Some("0");
        let mass = if is_massless { 0.0 } else { self.dot(&momentum, &momentum).re.sqrt() };
        match wave.particle {
            Particle::Fermion => self.spinors(&momentum, mass, 1.0),
            Particle::Antifermion => self.spinors(&momentum, mass, -1.0),
            Particle::Boson if is_massless => {
                let gauge = self.setup.gauges.iter().find(|gauge| gauge.0 == wave.momentum);
                let reference = self.real_vector(gauge.map_or("any reference", |gauge| &gauge.1));
                // These two are orthogonal, and span the same plane as the momentum and the reference.
                let shift = self.dot(&momentum, &reference).re.signum() * 4.0 * self.dimension() as f64;
                let first: Column = reference.iter().zip(&momentum).map(|(n, k)| n + shift * k).collect();
                let second = self.without(momentum, &first);
                self.polarisations(&wave.momentum, vec![first, second])
            }
            Particle::Boson => self.polarisations(&wave.momentum, vec![momentum]),
        }
    }

    fn real_vector(&self, name: &str) -> Column {
        self.point.components(name, self.dimension()).into_iter().map(Complex64::from).collect()
    }

    /// a*·b.
    fn dot(&self, a: &[Complex64], b: &[Complex64]) -> Complex64 {
        a.iter().zip(b).zip(&self.algebra.metric).map(|((a, b), diagonal)| a.conj() * b * diagonal).sum()
    }

    fn without(&self, vector: Column, direction: &[Complex64]) -> Column {
        let overlap = self.dot(direction, &vector) / self.dot(direction, direction);
        vector.iter().zip(direction).map(|(entry, along)| entry - overlap * along).collect()
    }

    /// (m ± p̸)/√(E + m) on each spinor at rest, which is a unit column since γ⁰ is diagonal.
    fn spinors(&self, momentum: &[Complex64], mass: f64, sign: f64) -> Vec<Column> {
        let (gammas, size) = (&self.algebra.gammas, self.algebra.size());
        let entry = |row: usize, column: usize| {
            let terms = gammas.iter().zip(momentum).zip(&self.algebra.metric);
            let slash: Complex64 = terms
                .filter(|((gamma, _), _)| gamma.0[row].0 == column)
                .map(|((gamma, component), diagonal)| gamma.0[row].1 * component * diagonal)
                .sum();
            (slash * sign + mass * f64::from(row == column)) / (momentum[0].re + mass).sqrt()
        };
        let at_rest = (0..size).filter(|&column| gammas[0].0[column].1.re == sign);
        at_rest.map(|column| (0..size).map(|row| entry(row, column)).collect()).collect()
    }

    /// Completes orthogonal vectors to a basis with complex ones whose ε*·ε is −1.
    fn polarisations(&self, name: &str, mut basis: Vec<Column>) -> Vec<Column> {
        let given = basis.len();
        while basis.len() < self.dimension() {
            let drawn =
                (0..self.dimension()).map(|axis| self.complex(name, 32 * basis.len() + axis)).collect();
            let vector = basis.iter().chain(&basis).fold(drawn, |vector, known| self.without(vector, known));
            let norm = (-self.dot(&vector, &vector).re).sqrt();
            basis.push(vector.iter().map(|entry| entry / norm).collect());
        }
        basis.split_off(given)
    }
}
