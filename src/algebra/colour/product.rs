//! Products of colour tensors, as they are written. Nothing here expands a product.

use std::collections::BTreeMap;

use super::tensor::{Chain, Leg, Letter, Tensor};

/// An index of the author's, by its number. A number is either adjoint or fundamental.
pub type Index = u16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    /// T^a as a matrix, with implicit indices.
    Generator(Index),
    /// T^a_{ij}.
    Element {
        adjoint: Index,
        row: Index,
        column: Index,
    },
    F([Index; 3]),
    D([Index; 3]),
    AdjointDelta([Index; 2]),
    FundamentalDelta {
        row: Index,
        column: Index,
    },
}

/// A product of colour tensors. The default is no colour at all.
///
/// Each free leg occurs once and each dummy twice. Only adjoint legs are dummies, since chains
/// that share an end are joined. Line 0 is the implicit matrix, and the other lines stand
/// between the fields of a bilinear.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Colour {
    tensors: Vec<Tensor>,
    dummies: u32,
}

/// The fundamental index that one operation sums over.
const JOINT: Leg = Leg::Dummy(u32::MAX);

impl Colour {
    pub fn of(factor: Factor) -> Self {
        let chain = |from, letter: Option<Index>, to| {
            let word = letter.map(|index| Letter::from(Leg::Named(index))).into_iter().collect();
            Tensor::Chain(Chain { from, word, to })
        };
        Self::new(vec![match factor {
            Factor::Generator(index) => chain(Leg::Row(0), Some(index), Leg::Column(0)),
            Factor::Element { adjoint, row, column } => {
                chain(Leg::Named(row), Some(adjoint), Leg::Named(column))
            }
            Factor::F(indices) => Tensor::F(indices.map(Leg::Named)),
            Factor::D(indices) => Tensor::D(indices.map(Leg::Named)),
            Factor::AdjointDelta(indices) => Tensor::Delta(indices.map(Leg::Named)),
            Factor::FundamentalDelta { row, column } => chain(Leg::Named(row), None, Leg::Named(column)),
        }])
    }

    /// Sums every leg that occurs twice, and puts the tensors in order.
    pub(super) fn new(tensors: Vec<Tensor>) -> Self {
        let mut tensors = join_chains(tensors);
        anonymise_pairs(&mut tensors);
        absorb_deltas(&mut tensors);
        Self::ordered(tensors)
    }

    /// Like [`Self::new`], where nothing is left to sum.
    pub(super) fn ordered(mut tensors: Vec<Tensor>) -> Self {
        tensors.iter_mut().for_each(Tensor::orient);
        tensors.sort_unstable();
        let mut numbers = BTreeMap::new();
        rename_adjoint(&mut tensors, |leg| {
            let next = Leg::Dummy(numbers.len() as u32);
            if leg.is_dummy() { *numbers.entry(leg).or_insert(next) } else { leg }
        });
        Self { tensors, dummies: numbers.len() as u32 }
    }

    pub fn tensors(&self) -> &[Tensor] {
        &self.tensors
    }

    /// The dummies are numbered from 0 up to this.
    pub fn dummies(&self) -> u32 {
        self.dummies
    }

    /// What one operation on this product costs, in steps.
    pub fn size(&self) -> usize {
        self.tensors.iter().map(|tensor| 1 + tensor.adjoint_legs().count()).sum()
    }

    pub(super) fn chains(&self) -> impl Iterator<Item = &Chain> {
        self.tensors.iter().filter_map(Tensor::as_chain)
    }

    pub(super) fn free_adjoint_legs(&self) -> impl Iterator<Item = Leg> {
        self.tensors.iter().flat_map(Tensor::adjoint_legs).filter(|leg| !leg.is_dummy())
    }

    pub(super) fn has_end(&self, end: Leg) -> bool {
        self.chains().any(|chain| chain.from == end || chain.to == end)
    }

    /// Whether there is an implicit matrix, be it the unit matrix.
    pub fn has_matrix(&self) -> bool {
        self.has_end(Leg::Row(0))
    }

    /// Whether this is 1, or the unit matrix on each of its lines.
    pub fn is_unit(&self) -> bool {
        let is_unit = |chain: &Chain| chain.word.is_empty() && chain.line().is_some();
        self.tensors.iter().all(|tensor| tensor.as_chain().is_some_and(is_unit))
    }

    /// The matrix product. Bilinears must be on distinct lines.
    pub fn times(&self, other: &Self) -> Self {
        if self.tensors.is_empty() || other.tensors.is_empty() {
            return if self.tensors.is_empty() { other } else { self }.clone();
        }
        let (mut left, mut right) = (self.tensors.clone(), other.tensors.clone());
        rename_adjoint(&mut right, |leg| match leg {
            Leg::Dummy(number) => Leg::Dummy(number + self.dummies),
            free => free,
        });
        if self.has_matrix() && other.has_matrix() {
            rename_ends(&mut left, |end| end.replaced(Leg::Column(0), JOINT));
            rename_ends(&mut right, |end| end.replaced(Leg::Row(0), JOINT));
        }
        left.append(&mut right);
        Self::new(left)
    }

    /// Gives `line` the unit matrix if it has no matrix yet.
    pub(super) fn with_line(&self, line: usize) -> Self {
        let (from, to) = (Leg::Row(line as u8), Leg::Column(line as u8));
        let mut tensors = self.tensors.clone();
        if !self.has_end(from) && !self.has_end(to) {
            tensors.push(Tensor::Chain(Chain { from, word: Vec::new(), to }));
        }
        Self::ordered(tensors)
    }

    fn with_ends(mut self, rename: impl Fn(Leg) -> Leg) -> Self {
        rename_ends(&mut self.tensors, rename);
        Self::new(self.tensors)
    }

    fn with_matrix_between(&self, row: Leg, column: Leg) -> Self {
        self.with_line(0).with_ends(|end| match end {
            Leg::Row(0) => row,
            Leg::Column(0) => column,
            other => other,
        })
    }

    /// The trace of the implicit matrix, which is N if there is none.
    pub fn traced(&self) -> Self {
        self.with_matrix_between(JOINT, JOINT)
    }

    /// An element of the implicit matrix, which is δ if there is none.
    #[cfg(test)]
    pub fn element(&self, row: Index, column: Index) -> Self {
        self.with_matrix_between(Leg::Named(row), Leg::Named(column))
    }

    /// Puts the implicit matrix, or else the unit matrix, between the fields of an unused line.
    pub fn closed(&self, line: usize) -> Self {
        self.with_matrix_between(Leg::Row(line as u8), Leg::Column(line as u8))
    }

    /// Renumbers the barred ends and the other ends of the lines, line 0 among them. Each
    /// function must be one-to-one.
    pub fn with_ends_moved(&self, rows: impl Fn(usize) -> usize, columns: impl Fn(usize) -> usize) -> Self {
        self.clone().with_ends(|end| match end {
            Leg::Row(line) => Leg::Row(rows(line.into()) as u8),
            Leg::Column(line) => Leg::Column(columns(line.into()) as u8),
            other => other,
        })
    }

    /// Exchanges the two ends of a line.
    pub fn transposed(&self, line: usize) -> Self {
        self.clone().with_ends(|end| match end {
            Leg::Row(at) if usize::from(at) == line => Leg::Column(at),
            Leg::Column(at) if usize::from(at) == line => Leg::Row(at),
            other => other,
        })
    }
}

fn rename_adjoint(tensors: &mut [Tensor], mut rename: impl FnMut(Leg) -> Leg) {
    tensors.iter_mut().flat_map(Tensor::adjoint_legs_mut).for_each(|leg| *leg = rename(*leg));
}

fn rename_ends(tensors: &mut [Tensor], rename: impl Fn(Leg) -> Leg) {
    for tensor in tensors {
        if let Tensor::Chain(chain) = tensor {
            (chain.from, chain.to) = (rename(chain.from), rename(chain.to));
        }
    }
}

/// Joins the chains that share an end, and closes those whose ends meet.
fn join_chains(tensors: Vec<Tensor>) -> Vec<Tensor> {
    let mut joined = Vec::with_capacity(tensors.len());
    // Chains by their first end, and the first end of each by its last.
    let (mut open, mut first_ends) = (BTreeMap::<Leg, Chain>::new(), BTreeMap::<Leg, Leg>::new());
    for tensor in tensors {
        let Tensor::Chain(mut chain) = tensor else {
            joined.push(tensor);
            continue;
        };
        for _ in 0..2 {
            if let Some(next) = open.remove(first_ends.get(&chain.to).unwrap_or(&chain.to)) {
                first_ends.remove(&next.to);
                let mut next = next.starting_at(chain.to);
                chain.word.append(&mut next.word);
                chain.to = next.to;
            }
            chain.reverse();
        }
        if chain.from == chain.to {
            joined.push(Tensor::Trace(chain.word));
        } else {
            first_ends.insert(chain.to, chain.from);
            open.insert(chain.from, chain);
        }
    }
    joined.extend(open.into_values().map(Tensor::Chain));
    joined
}

/// Turns each named adjoint index that occurs twice into a dummy, which frees its name.
fn anonymise_pairs(tensors: &mut [Tensor]) {
    let mut legs: Vec<Leg> = tensors.iter().flat_map(Tensor::adjoint_legs).collect();
    legs.sort_unstable();
    let unused = if let Some(Leg::Dummy(last)) = legs.last() { last + 1 } else { 0 };
    let pairs: Vec<Leg> = legs
        .windows(2)
        .filter(|pair| pair[0] == pair[1] && !pair[0].is_dummy())
        .map(|pair| pair[0])
        .collect();
    rename_adjoint(tensors, |leg| pairs.binary_search(&leg).map_or(leg, |at| Leg::Dummy(unused + at as u32)));
}

/// δ^{ae}X^e = X^a.
fn absorb_deltas(tensors: &mut Vec<Tensor>) {
    let absorbable = |(at, tensor): (usize, &Tensor)| match *tensor {
        Tensor::Delta([a, b]) if a != b && a.max(b).is_dummy() => Some((at, a.max(b), a.min(b))),
        _ => None,
    };
    while let Some((at, dummy, other)) = tensors.iter().enumerate().find_map(absorbable) {
        tensors.swap_remove(at);
        rename_adjoint(tensors, |leg| leg.replaced(dummy, other));
    }
}
