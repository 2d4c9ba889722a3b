//! Matrices, tensors of matrices, and those over a Grassmann algebra.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use num_complex::Complex64;

/// The index of a vector that is written without one.
pub const BARE: &str = "·";

pub fn metric(axis: usize) -> f64 {
    if axis == 0 { 1.0 } else { -1.0 }
}

/// The sign of a permutation; 0 if two items are equal.
pub fn parity(items: &[usize]) -> f64 {
    let pairs = (0..items.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
    pairs.map(|(earlier, later)| f64::from((items[later] as i32 - items[earlier] as i32).signum())).product()
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Matrix([[Complex64; 4]; 4]);

impl Matrix {
    pub fn from_fn(entry: impl Fn(usize, usize) -> Complex64) -> Self {
        Self(std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column))))
    }

    pub fn scalar(value: impl Into<Complex64> + Copy) -> Self {
        Self::from_fn(|row, column| if row == column { value.into() } else { Complex64::ZERO })
    }

    fn gamma(axis: usize) -> Self {
        let (zero, one, i) = (Complex64::ZERO, Complex64::ONE, Complex64::I);
        let pauli = [
            [[one, zero], [zero, one]],
            [[zero, one], [one, zero]],
            [[zero, -i], [i, zero]],
            [[one, zero], [zero, -one]],
        ][axis];
        let block =
            |row: usize, column: usize| if (row == column) == (axis == 0) { [1.0, -1.0][row] } else { 0.0 };
        Self::from_fn(|row, column| pauli[row % 2][column % 2] * block(row / 2, column / 2))
    }

    /// Distinct γ-matrices anticommute, so this is their product, or zero.
    pub fn antisymmetrised(axes: &[usize]) -> Self {
        axes.iter().fold(Self::scalar(parity(axes).abs()), |product, &axis| product * Self::gamma(axis))
    }

    pub fn gamma5() -> Self {
        Self::antisymmetrised(&[0, 1, 2, 3]) * Complex64::I
    }

    pub fn trace(self) -> Self {
        Self::scalar((0..4).map(|at| self.0[at][at]).sum::<Complex64>())
    }

    pub fn scalar_inverse(self) -> Self {
        Self::scalar(self.0[0][0].inv())
    }

    pub fn entries(self) -> impl Iterator<Item = Complex64> {
        self.0.into_iter().flatten()
    }
}

impl Add for Matrix {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::from_fn(|row, column| self.0[row][column] + other.0[row][column])
    }
}

impl Mul for Matrix {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut product = Self::default();
        for (row, inner) in
            (0..16).map(|at| (at / 4, at % 4)).filter(|&(row, inner)| self.0[row][inner] != Complex64::ZERO)
        {
            (0..4).for_each(|column| product.0[row][column] += self.0[row][inner] * other.0[inner][column]);
        }
        product
    }
}

impl<T: Into<Complex64> + Copy> Mul<T> for Matrix {
    type Output = Self;

    fn mul(self, factor: T) -> Self {
        Self::from_fn(|row, column| self.0[row][column] * factor.into())
    }
}

/// The non-zero upper components, by the value of each index.
#[derive(Clone)]
pub struct Tensor {
    labels: Vec<String>,
    components: BTreeMap<Vec<usize>, Matrix>,
}

impl Tensor {
    pub fn new(labels: Vec<String>, entry: impl Fn(&[usize]) -> Matrix) -> Self {
        let axes = (0..1 << (2 * labels.len()))
            .map(|code: usize| (0..labels.len()).map(|at| code >> (2 * at) & 3).collect::<Vec<_>>());
        let components = axes
            .map(|axes| (entry(&axes), axes))
            .filter(|(matrix, _)| *matrix != Matrix::default())
            .map(|(matrix, axes)| (axes, matrix));
        Self { components: components.collect(), labels }
    }

    pub fn only(&self) -> Matrix {
        assert!(self.labels.is_empty(), "{:?} are left open", self.labels);
        self.components.values().next().copied().unwrap_or_default()
    }

    fn add(&mut self, axes: Vec<usize>, matrix: Matrix) {
        let sum = self.components.entry(axes).or_default();
        *sum = *sum + matrix;
    }

    /// Renaming to a label that is there already contracts the two.
    pub fn renamed(mut self, from: &str, to: &str) -> Self {
        if self.labels.iter().any(|label| label == to) {
            return self.times(&Self::new(vec![from.into(), to.into()], |at| {
                Matrix::scalar(if at[0] == at[1] { metric(at[0]) } else { 0.0 })
            }));
        }
        self.labels.iter_mut().filter(|label| *label == from).for_each(|label| *label = to.into());
        self
    }

    /// Shared labels are contracted with the metric.
    pub fn times(&self, other: &Self) -> Self {
        let position = |label: &String| other.labels.iter().position(|own| own == label);
        let shared: Vec<(usize, usize)> =
            self.labels.iter().enumerate().filter_map(|(at, label)| Some((at, position(label)?))).collect();
        let left: Vec<usize> =
            (0..self.labels.len()).filter(|at| shared.iter().all(|pair| pair.0 != *at)).collect();
        let right: Vec<usize> =
            (0..other.labels.len()).filter(|at| shared.iter().all(|pair| pair.1 != *at)).collect();
        let labels = left
            .iter()
            .map(|&at| self.labels[at].clone())
            .chain(right.iter().map(|&at| other.labels[at].clone()))
            .collect();
        let mut product = Self { labels, components: BTreeMap::new() };
        for (a, x) in &self.components {
            for (b, y) in other.components.iter().filter(|(b, _)| shared.iter().all(|&(i, j)| a[i] == b[j])) {
                let axes = left.iter().map(|&at| a[at]).chain(right.iter().map(|&at| b[at])).collect();
                product.add(axes, *x * *y * shared.iter().map(|&(at, _)| metric(a[at])).product::<f64>());
            }
        }
        product
    }

    fn plus(mut self, other: Self) -> Self {
        if self.components.is_empty() && self.labels.len() <= other.labels.len() {
            return other;
        }
        for (axes, matrix) in other.components {
            let axis = |label: &String| {
                axes[other.labels.iter().position(|own| own == label).expect("terms have the same indices")]
            };
            self.add(self.labels.iter().map(axis).collect(), matrix);
        }
        self
    }

    fn map(mut self, change: impl Fn(Matrix) -> Matrix) -> Self {
        self.components.values_mut().for_each(|matrix| *matrix = change(*matrix));
        self
    }
}

/// A tensor beside each product of generators, which is a bit set in rising order.
#[derive(Clone, Default)]
pub struct Value(pub BTreeMap<u64, Tensor>);

impl From<Tensor> for Value {
    fn from(tensor: Tensor) -> Self {
        Self([(0, tensor)].into())
    }
}

impl From<Matrix> for Value {
    fn from(matrix: Matrix) -> Self {
        Tensor::new(Vec::new(), |_| matrix).into()
    }
}

impl Value {
    pub fn plus(mut self, other: Self) -> Self {
        for (generators, tensor) in other.0 {
            let sum = self.0.remove(&generators).into_iter().fold(tensor, Tensor::plus);
            self.0.insert(generators, sum);
        }
        self
    }

    pub fn times(&self, other: &Self, anticommuting: bool) -> Self {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs.filter(|((a, _), (b, _))| *a & *b == 0).fold(Self::default(), |sum, ((a, x), (b, y))| {
            let passes: u32 =
                (0..64).filter(|bit| b >> bit & 1 == 1).map(|bit| (a >> bit).count_ones()).sum();
            let sign = if anticommuting && passes % 2 == 1 { -1.0 } else { 1.0 };
            sum.plus(Self([(a | b, x.times(y).map(|matrix| matrix * sign))].into()))
        })
    }

    pub fn map(self, change: fn(Matrix) -> Matrix) -> Self {
        Self(self.0.into_iter().map(|(generators, tensor)| (generators, tensor.map(change))).collect())
    }
}
