//! Explicit Dirac matrices in an even dimension, and explicit generators of SU(N).

use num_complex::Complex64;

use super::setup::Setup;
use super::tensor::{Axis, Place, Space, Tensor, place};

const ONE: Complex64 = Complex64::ONE;
const I: Complex64 = Complex64::I;

/// The sign of a permutation; 0 if two items are equal.
pub fn parity(items: &[usize]) -> f64 {
    let pairs = (0..items.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    pairs.map(|(earlier, later)| f64::from((items[later] as i32 - items[earlier] as i32).signum())).product()
}

/// A matrix with one entry in each row: its column and its value.
#[derive(Clone)]
pub struct Sparse(pub Vec<(usize, Complex64)>);

impl Sparse {
    /// σ₀ is the unit matrix.
    fn pauli(number: usize) -> Self {
        let rows = [[(0, ONE), (1, ONE)], [(1, ONE), (0, ONE)], [(1, -I), (0, I)], [(0, ONE), (1, -ONE)]];
        Self(rows[number].to_vec())
    }

    fn unit(size: usize) -> Self {
        Self((0..size).map(|at| (at, ONE)).collect())
    }

    fn kronecker(&self, other: &Self) -> Self {
        let block =
            |&(a, x): &(usize, Complex64)| other.0.iter().map(move |&(b, y)| (a * other.0.len() + b, x * y));
        Self(self.0.iter().flat_map(block).collect())
    }

    fn times(&self, other: &Self) -> Self {
        Self(self.0.iter().map(|&(inner, x)| (other.0[inner].0, x * other.0[inner].1)).collect())
    }

    fn scaled(&self, factor: Complex64) -> Self {
        Self(self.0.iter().map(|&(column, entry)| (column, entry * factor)).collect())
    }

    pub fn entries(&self) -> impl Iterator<Item = (Place, Complex64)> {
        self.0.iter().enumerate().map(|(row, &(column, entry))| (place([row, column]), entry))
    }

    pub fn tensor(&self) -> Tensor {
        Tensor::new(Axis::pair(Space::Dirac, self.0.len()), self.entries())
    }
}

/// In four dimensions and the default signature, this is the Dirac representation.
pub struct Clifford {
    pub metric: Vec<f64>,
    /// With an upper index.
    pub gammas: Vec<Sparse>,
    pub gamma5: Sparse,
}

impl Clifford {
    pub fn new(setup: &Setup, dimension: usize) -> Self {
        let pauli = Sparse::pauli;
        // These are Hermitian, anticommute, and have the square 1.
        let mut roots = [(3, 0), (2, 1), (2, 2), (2, 3)].map(|(a, b)| pauli(a).kronecker(&pauli(b))).to_vec();
        while roots.len() < dimension {
            let unit = Sparse::unit(roots[0].0.len());
            roots = roots.iter().map(|root| root.kronecker(&pauli(3))).collect();
            roots.extend([1, 2].map(|number| unit.kronecker(&pauli(number))));
        }
        let metric: Vec<f64> = (0..dimension).map(|axis| setup.signature[axis.min(1)]).collect();
        let phase = |diagonal: &f64| if diagonal * setup.clifford > 0.0 { ONE } else { I };
        let gammas = roots.iter().zip(&metric).map(|(root, diagonal)| root.scaled(phase(diagonal))).collect();
        let mut algebra = Self { metric, gammas, gamma5: Sparse(Vec::new()) };
        algebra.gamma5 = algebra.product(0b1111).scaled(if setup.is_euclidean() { ONE } else { I });
        if setup.is_naive {
            // Each further pair, with a factor that keeps the square 1, until γ₅ anticommutes with all.
            for pair in roots[4..].chunks(2) {
                algebra.gamma5 = algebra.gamma5.times(&pair[0]).times(&pair[1]).scaled(I);
            }
        }
        algebra
    }

    pub fn size(&self) -> usize {
        self.gammas[0].0.len()
    }

    /// Of the γ-matrices whose bits are set, in rising order.
    pub fn product(&self, axes: u32) -> Sparse {
        let chosen = self.gammas.iter().enumerate().filter(|(axis, _)| axes >> axis & 1 == 1);
        chosen.fold(Sparse::unit(self.size()), |product, (_, gamma)| product.times(gamma))
    }

    pub fn charge_conjugation(&self) -> Sparse {
        self.gammas[2].times(&self.gammas[0]).scaled(I)
    }
}

/// The generalised Gell-Mann matrices over two, each as its rows, columns and entries.
pub struct Generators(pub Vec<Vec<(usize, usize, Complex64)>>);

impl Generators {
    pub fn new(colours: usize) -> Self {
        let mut all = Vec::new();
        for last in 1..colours {
            for first in 0..last {
                all.extend([ONE / 2.0, -I / 2.0].map(|x| vec![(first, last, x), (last, first, x.conj())]));
            }
            let unit = ONE / ((2 * last * (last + 1)) as f64).sqrt();
            all.push(
                (0..=last).map(|at| (at, at, if at < last { unit } else { -unit * last as f64 })).collect(),
            );
        }
        Self(all)
    }

    pub fn entry(&self, generator: usize, row: usize, column: usize) -> Complex64 {
        let found = self.0[generator].iter().find(|entry| (entry.0, entry.1) == (row, column));
        found.map_or(Complex64::ZERO, |entry| entry.2)
    }

    /// 4 Tr(T^a T^b T^c), which is d^{abc} + if^{abc}.
    pub fn structure(&self, [a, b, c]: [usize; 3]) -> Complex64 {
        let closed = |&(i, j, x): &(usize, usize, Complex64)| -> Complex64 {
            self.0[b].iter().filter(|next| next.0 == j).map(|&(_, k, y)| x * y * self.entry(c, k, i)).sum()
        };
        4.0 * self.0[a].iter().map(closed).sum::<Complex64>()
    }
}
