//! Sparse arrays with named axes, over a Grassmann algebra. The row and the column of a matrix
//! are axes too, so that one product serves numbers, spinors and matrices.

use foldhash::HashMap;
use num_complex::Complex64;
use smol_str::SmolStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Space {
    Dirac,
    Colour,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Index(SmolStr),
    Row(Space),
    Column(Space),
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub role: Role,
    pub size: usize,
    /// A bit for each value at which a contraction weighs −1.
    pub negative: u32,
}

impl Axis {
    pub fn plain(role: Role, size: usize) -> Self {
        Self { role, size, negative: 0 }
    }

    pub fn pair(space: Space, size: usize) -> Vec<Self> {
        vec![Self::plain(Role::Row(space), size), Self::plain(Role::Column(space), size)]
    }
}

/// The value on each axis, in five bits each.
pub type Place = u128;

pub fn place(values: impl IntoIterator<Item = usize>) -> Place {
    values.into_iter().enumerate().map(|(at, value)| (value as Place) << (5 * at)).sum()
}

pub fn value_at(place: Place, axis: usize) -> usize {
    (place >> (5 * axis)) as usize & 31
}

fn picked(from: Place, axes: &[usize]) -> Place {
    place(axes.iter().map(|&axis| value_at(from, axis)))
}

/// A product of generators in rising order. Generator 2n + 1 is the conjugate of 2n.
pub type Generators = u64;

fn members(set: Generators) -> impl Iterator<Item = u32> {
    (0..64 - set.leading_zeros()).filter(move |bit| set >> bit & 1 == 1)
}

fn sign(is_negative: bool) -> f64 {
    if is_negative { -1.0 } else { 1.0 }
}

#[derive(Clone, Debug)]
pub struct Tensor {
    pub axes: Vec<Axis>,
    pub entries: HashMap<(Generators, Place), Complex64>,
}

impl Tensor {
    pub fn new(axes: Vec<Axis>, entries: impl IntoIterator<Item = (Place, Complex64)>) -> Self {
        let mut tensor = Self { axes, entries: HashMap::default() };
        for (place, entry) in entries.into_iter().filter(|(_, entry)| *entry != Complex64::ZERO) {
            *tensor.entries.entry((0, place)).or_default() += entry;
        }
        tensor
    }

    pub fn number(value: impl Into<Complex64>) -> Self {
        Self::new(Vec::new(), [(0, value.into())])
    }

    pub fn unit(space: Space, size: usize) -> Self {
        Self::new(Axis::pair(space, size), (0..size).map(|at| (place([at, at]), Complex64::ONE)))
    }

    pub fn get(&self, values: impl IntoIterator<Item = usize>) -> Complex64 {
        self.entries.get(&(0, place(values))).copied().unwrap_or_default()
    }

    pub fn position(&self, role: &Role) -> Option<usize> {
        self.axes.iter().position(|axis| axis.role == *role)
    }

    pub fn has(&self, role: Role) -> bool {
        self.position(&role).is_some()
    }

    pub fn scaled(mut self, factor: impl Into<Complex64> + Copy) -> Self {
        self.entries.values_mut().for_each(|entry| *entry *= factor.into());
        self
    }

    /// Contracts equal indices, and each column of this with the row of the other.
    pub fn times(&self, other: &Self, anticommuting: bool) -> Self {
        let partner = |axis: &Axis| match &axis.role {
            Role::Row(_) => None,
            Role::Column(space) => other.position(&Role::Row(*space)),
            index => other.position(index),
        };
        let (joined, partners): (Vec<usize>, Vec<usize>) =
            self.axes.iter().enumerate().filter_map(|(at, axis)| Some((at, partner(axis)?))).unzip();
        let [left, right] = [(self, &joined), (other, &partners)]
            .map(|(side, gone)| (0..side.axes.len()).filter(|at| !gone.contains(at)).collect::<Vec<_>>());
        let kept = left.iter().map(|&at| &self.axes[at]).chain(right.iter().map(|&at| &other.axes[at]));
        let mut product = Self::new(kept.cloned().collect(), []);
        let is_first = |(at, axis): (usize, &Axis)| product.position(&axis.role) == Some(at);
        assert!(product.axes.iter().enumerate().all(is_first), "the shapes do not fit: {:?}", product.axes);

        let mut rows: Vec<_> = (other.entries.iter())
            .map(|(&(set, at), &y)| (picked(at, &partners), set, picked(at, &right) << (5 * left.len()), y))
            .collect();
        rows.sort_unstable_by_key(|row| row.0);
        for (&(a, at), &x) in &self.entries {
            let (shared, own) = (picked(at, &joined), picked(at, &left));
            let minuses: u32 =
                joined.iter().map(|&axis| self.axes[axis].negative >> value_at(at, axis) & 1).sum();
            let matching = rows[rows.partition_point(|row| row.0 < shared)..].iter();
            for &(_, b, rest, y) in matching.take_while(|row| row.0 == shared).filter(|row| a & row.1 == 0) {
                let passes: u32 = members(b).map(|bit| (a >> bit).count_ones()).sum();
                let weight = sign((minuses + passes * u32::from(anticommuting)) % 2 == 1);
                *product.entries.entry((a | b, own | rest)).or_default() += x * y * weight;
            }
        }
        product
    }

    /// Times the unit matrix of each space in which only the other is a matrix.
    pub fn widened_to(self, other: &Self) -> Self {
        other.axes.iter().fold(self, |wide, axis| match axis.role {
            Role::Row(space) if other.has(Role::Column(space)) && !wide.has(Role::Row(space)) => {
                wide.times(&Self::unit(space, axis.size), false)
            }
            _ => wide,
        })
    }

    pub fn plus(self, other: Self) -> Self {
        // A written 0 fits any shape.
        if other.entries.is_empty() && other.axes.is_empty() {
            return self;
        } else if self.entries.is_empty() && self.axes.is_empty() {
            return other;
        }
        let mut sum = self.widened_to(&other);
        let other = other.widened_to(&sum);
        let order: Vec<usize> = sum.axes.iter().filter_map(|axis| other.position(&axis.role)).collect();
        let is_same = order.len() == sum.axes.len() && order.len() == other.axes.len();
        assert!(is_same, "terms differ in shape: {:?} and {:?}", sum.axes, other.axes);
        for ((set, at), entry) in other.entries {
            *sum.entries.entry((set, picked(at, &order))).or_default() += entry;
        }
        sum
    }

    pub fn trace(self, space: Space) -> Self {
        let [Some(row), Some(column)] =
            [Role::Row(space), Role::Column(space)].map(|role| self.position(&role))
        else {
            return self;
        };
        let rest: Vec<usize> = (0..self.axes.len()).filter(|at| ![row, column].contains(at)).collect();
        let mut trace = Self::new(rest.iter().map(|&at| self.axes[at].clone()).collect(), []);
        for ((set, at), entry) in self.entries {
            if value_at(at, row) == value_at(at, column) {
                *trace.entries.entry((set, picked(at, &rest))).or_default() += entry;
            }
        }
        trace
    }

    pub fn transposed(mut self) -> Self {
        for axis in &mut self.axes {
            match axis.role {
                Role::Row(space) => axis.role = Role::Column(space),
                Role::Column(space) => axis.role = Role::Row(space),
                Role::Index(_) => {}
            }
        }
        self
    }

    /// Conjugation reverses a product of generators.
    pub fn conjugated(self, anticommuting: bool) -> Self {
        let conjugate = |((set, at), entry): ((Generators, Place), Complex64)| {
            let (mut image, mut passes) = (0, 0);
            for bit in members(set).map(|bit| bit ^ 1) {
                passes += (image & ((1 << bit) - 1) as Generators).count_ones();
                image |= 1 << bit;
            }
            ((image, at), entry.conj() * sign(anticommuting && passes % 2 == 1))
        };
        Self { axes: self.axes, entries: self.entries.into_iter().map(conjugate).collect() }
    }

    /// Of a number or a Dirac matrix, by Gauss–Jordan elimination.
    pub fn inverse(&self) -> Self {
        let Some(size) = self.axes.first().map(|axis| axis.size) else {
            return Self::number(self.get([]).inv());
        };
        assert!(self.axes.len() == 2 && self.has(Role::Row(Space::Dirac)), "{:?} has no inverse", self.axes);
        let entry = |row: usize, column: usize| match column.checked_sub(size) {
            None => self.get([row, column]),
            Some(column) => f64::from(row == column).into(),
        };
        let mut rows: Vec<Vec<Complex64>> =
            (0..size).map(|row| (0..2 * size).map(|column| entry(row, column)).collect()).collect();
        for at in 0..size {
            let best = (at..size).max_by(|&a, &b| rows[a][at].norm().total_cmp(&rows[b][at].norm())).unwrap();
            rows.swap(at, best);
            let pivot: Vec<Complex64> = rows[at].iter().map(|entry| entry / rows[at][at]).collect();
            for row in &mut rows {
                let factor = row[at];
                row.iter_mut().zip(&pivot).for_each(|(entry, along)| *entry -= factor * along);
            }
            rows[at] = pivot;
        }
        let places = (0..size * size).map(|at| [at / size, at % size]);
        Self::new(
            self.axes.clone(),
            places.map(|[row, column]| (place([row, column]), rows[row][size + column])),
        )
    }
}
