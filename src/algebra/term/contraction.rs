//! The product of two monomials: contracts shared indices and expands ε·ε.

use std::sync::LazyLock;

use smallvec::SmallVec;

use super::basis::Matrices;
use crate::algebra::{
    Atom, Basis, DIMENSION, EPSILON_0123, Factor, Monomial, Overflow, Permutation, SIGNATURE, Slot, SlotKind,
    permutations, sort_with_sign,
};

/// A product under construction. No index occurs twice in it, except once in each of two ε.
#[derive(Default)]
pub(in crate::algebra) struct Draft {
    /// The metrics that have an index. They are the only ones that can still change.
    metrics: SmallVec<[[Slot; 2]; 16]>,
    epsilons: SmallVec<[[Slot; 4]; 2]>,
    /// The scalar factors and the matrices.
    settled: Monomial,
    weight: i32,
}

/// Where an index stands in a draft.
#[derive(Clone, Copy)]
enum Place {
    Metric(usize, usize),
    Epsilon(usize, usize),
}

/// The terms of the determinants of size 0 to 4.
static DETERMINANTS: LazyLock<[Vec<Permutation>; DIMENSION + 1]> =
    LazyLock::new(|| std::array::from_fn(permutations));

impl Draft {
    pub fn new(basis: Basis) -> Self {
        let matrices = Matrices::default().with(0, basis);
        Self { settled: Monomial { matrices, ..Monomial::default() }, weight: 1, ..Self::default() }
    }

    /// Starts again from `monomial`. `rename` must not make two indices equal.
    #[inline]
    pub fn load(&mut self, monomial: &Monomial, rename: impl Fn(Slot) -> Slot) {
        self.metrics.clear();
        self.epsilons.clear();
        self.settled.factors.clear();
        self.settled.matrices = monomial.matrices;
        self.weight = 1;
        for &factor in &monomial.factors {
            match factor.atom.slots() {
                Some([a, b]) if !factor.atom.is_scalar() => self.metrics.push([rename(a), rename(b)]),
                _ => self.settled.factors.push(factor),
            }
        }
        if let Some(slots) = monomial.epsilon {
            self.epsilons.push(slots.map(rename));
        }
    }

    pub fn matrices(&mut self) -> &mut Matrices {
        &mut self.settled.matrices
    }

    /// Multiplies by a monomial whose matrices stand on lines that are still empty here.
    #[inline]
    pub fn multiply(&mut self, monomial: &Monomial) -> Result<(), Overflow> {
        self.settled.matrices.0 |= monomial.matrices.0;
        if let Some(slots) = monomial.epsilon {
            self.add_epsilon(slots);
        }
        for &factor in &monomial.factors {
            match factor.atom.slots() {
                Some([a, b]) if !factor.atom.is_scalar() => self.add_metric(a, b),
                _ => self.settled.include(factor)?,
            }
        }
        Ok(())
    }

    /// ε^{μ…}η_{μν} = ε_ν^{…}. A draft takes two ε at most.
    pub fn add_epsilon(&mut self, slots: [Slot; 4]) {
        let absorbed = slots.map(|slot| match self.find(slot) {
            Some(Place::Metric(at, side)) => self.metrics.swap_remove(at)[1 - side],
            _ => slot,
        });
        self.epsilons.push(absorbed);
    }

    /// η^{μν}T_ν = T^μ and η^μ_μ = 4.
    #[inline]
    pub fn add_metric(&mut self, a: Slot, b: Slot) {
        if a == b && a.contracts() {
            self.weight *= DIMENSION as i32;
            return;
        }
        match (self.find(a), self.find(b)) {
            (None, None) => self.metrics.push([a, b]),
            (Some(place), None) => self.put(place, b),
            (None, Some(place)) => self.put(place, a),
            (Some(Place::Metric(at, _)), Some(Place::Metric(same, _))) if at == same => {
                self.metrics.swap_remove(at);
                self.weight *= DIMENSION as i32;
            }
            (Some(Place::Metric(at, side)), Some(place)) | (Some(place), Some(Place::Metric(at, side))) => {
                self.put(place, self.metrics[at][1 - side]);
                self.metrics.swap_remove(at);
            }
            (Some(_), Some(place)) => self.put(place, a),
        }
    }

    #[inline]
    fn find(&self, slot: Slot) -> Option<Place> {
        if !slot.contracts() {
            return None;
        }
        if let Some(at) = self.metrics.as_flattened().iter().position(|&held| held == slot) {
            return Some(Place::Metric(at / 2, at % 2));
        }
        let at = self.epsilons.as_flattened().iter().position(|&held| held == slot)?;
        Some(Place::Epsilon(at / 4, at % 4))
    }

    #[inline]
    fn put(&mut self, place: Place, slot: Slot) {
        match place {
            Place::Metric(at, side) => self.metrics[at][side] = slot,
            Place::Epsilon(at, position) => self.epsilons[at][position] = slot,
        }
    }

    /// Hands each term of the finished product to `emit`, with its integer weight.
    #[inline]
    pub fn finish(
        &self,
        mut emit: impl FnMut(i32, Monomial) -> Result<(), Overflow>,
    ) -> Result<(), Overflow> {
        match *self.epsilons.as_slice() {
            [first, second] => self.expand_epsilons(first, second, emit),
            _ => self.pack(&[], self.epsilons.first().copied(), self.weight, &mut emit),
        }
    }

    /// ε^{a…}ε_{b…} = det η · det(η^a_b). Each index that the two share takes a row and a
    /// column out of the determinant, and k of them leave a factor k!.
    fn expand_epsilons(
        &self,
        mut first: [Slot; 4],
        mut second: [Slot; 4],
        mut emit: impl FnMut(i32, Monomial) -> Result<(), Overflow>,
    ) -> Result<(), Overflow> {
        let mut weight = self.weight * SIGNATURE.iter().product::<i32>();
        weight *= sort_with_sign(&mut first) * sort_with_sign(&mut second);
        if weight == 0 {
            return Ok(());
        }
        let mut shared = 0;
        for at in 0..4 {
            let slot = first[at];
            if let Some(twin) = second.iter().position(|&other| other == slot && slot.contracts()) {
                first.swap(shared, at);
                second.swap(shared, twin);
                weight *= if (at == shared) == (twin == shared) { 1 } else { -1 };
                shared += 1;
                weight *= shared as i32;
            }
        }
        let (rows, columns) = (&first[shared..], &second[shared..]);
        let mut metrics = [[first[0]; 2]; 4];
        for (order, sign) in &DETERMINANTS[rows.len()] {
            for (row, &column) in order.iter().enumerate() {
                metrics[row] = [rows[row], columns[column]];
            }
            self.pack(&metrics[..rows.len()], None, weight * sign, &mut emit)?;
        }
        Ok(())
    }

    /// Brings the draft, times `extra` metrics and `epsilon`, into canonical form.
    #[inline]
    fn pack(
        &self,
        extra: &[[Slot; 2]],
        mut epsilon: Option<[Slot; 4]>,
        mut weight: i32,
        emit: &mut impl FnMut(i32, Monomial) -> Result<(), Overflow>,
    ) -> Result<(), Overflow> {
        let metrics = || self.metrics.iter().chain(extra);
        let mut monomial = self.settled.clone();
        let mut flipped = false;
        if monomial.matrix().rank() == 2 {
            let Some(flip) = sigma_needs_flip(metrics()) else { return Ok(()) };
            flipped = flip;
            weight *= if flip { -1 } else { 1 };
        }
        let orient = |slot: Slot| if flipped { flip_sigma(slot, 0) } else { slot };
        if let Some(slots) = &mut epsilon {
            *slots = slots.map(orient);
            weight *= sort_with_sign(slots);
            if slots.iter().all(|slot| slot.is_component()) {
                weight *= EPSILON_0123;
                epsilon = None;
            }
        }
        monomial.epsilon = epsilon;
        for &[a, b] in metrics() {
            if a.is_component() && b.is_component() {
                weight *= if a == b { SIGNATURE[usize::from(a.0)] } else { 0 };
            } else {
                monomial.include(Factor::from(Atom::metric(orient(a), orient(b))))?;
            }
        }
        if weight == 0 { Ok(()) } else { emit(weight, monomial) }
    }
}

/// Exchanges the two open slots of `line`.
#[inline]
pub(in crate::algebra) fn flip_sigma(slot: Slot, line: usize) -> Slot {
    match slot.kind() {
        SlotKind::Open { line: own, position } if own == line => Slot::open(line, 1 - position),
        _ => slot,
    }
}

/// σ^{μν} = −σ^{νμ}: the first index of the free σ gets the smaller partner, and a partner
/// in ε counts as largest. `None` if the σ meets something symmetric and vanishes.
#[inline]
fn sigma_needs_flip<'a>(metrics: impl Iterator<Item = &'a [Slot; 2]>) -> Option<bool> {
    const IN_EPSILON: Slot = Slot(u8::MAX);
    let open = [Slot::open(0, 0), Slot::open(0, 1)];
    let mut partners = [IN_EPSILON; 2];
    for &[a, b] in metrics {
        for position in 0..2 {
            if a == open[position] {
                partners[position] = b;
            } else if b == open[position] {
                partners[position] = a;
            }
        }
    }
    let symmetric = partners[0] == open[1] || (partners[0] == partners[1] && partners[0] != IN_EPSILON);
    (!symmetric).then_some(partners[0] > partners[1])
}
