//! The relabellings of open slots that leave a term's value alone, up to a sign: a σ is
//! antisymmetric, and bilinears with the same fields may change places.

use crate::algebra::term::basis::Matrices;
use crate::algebra::term::contraction::flip_sigma;
use crate::algebra::term::poly::Collector;
use crate::algebra::{
    Atom, Bilinear, Budget, Factor, Monomial, Number, Overflow, Poly, Slot, permutations, sort_with_sign,
};

pub(in crate::algebra) struct Symmetry {
    /// Where each line may go. The first entry leaves all in place.
    line_orders: Vec<[usize; Matrices::LINES]>,
}

impl Symmetry {
    pub fn new(pairing: &[Bilinear]) -> Self {
        let keeps_fields = |order: &[usize]| order.iter().zip(pairing).all(|(&to, own)| pairing[to] == *own);
        let as_lines = |order: Vec<usize>| {
            std::array::from_fn(|line| {
                line.checked_sub(1).and_then(|at| order.get(at)).map_or(line, |to| to + 1)
            })
        };
        let orders = permutations(pairing.len()).into_iter().map(|(order, _)| order);
        Self { line_orders: orders.filter(|order| keeps_fields(order)).map(as_lines).collect() }
    }

    pub fn exchanges_lines(&self) -> bool {
        self.line_orders.len() > 1
    }

    /// Every way to write `monomial`, each with the sign that makes it equal.
    pub fn images(&self, monomial: &Monomial) -> Vec<(Monomial, i32)> {
        let is_sigma = |line: &usize| monomial.matrices.on(*line).rank() == 2;
        let sigmas: Vec<usize> = (0..Matrices::LINES).filter(is_sigma).collect();
        let mut images = Vec::with_capacity(self.line_orders.len() << sigmas.len());
        for order in &self.line_orders {
            for flips in 0..1_u32 << sigmas.len() {
                let flipped = sigmas.iter().enumerate().filter(|(bit, _)| flips >> bit & 1 == 1);
                let rename = |slot: Slot| {
                    flipped
                        .clone()
                        .fold(slot, |slot, (_, &line)| flip_sigma(slot, line))
                        .on_line(|line| order[line])
                };
                let (mut image, sign) = renamed(monomial, rename);
                image.matrices = monomial.matrices.moved(|line| order[line]);
                images.push((image, if flips.count_ones() % 2 == 0 { sign } else { -sign }));
            }
        }
        images
    }
}

/// A plain one-to-one renaming, with the sign from sorting ε.
fn renamed(monomial: &Monomial, rename: impl Fn(Slot) -> Slot) -> (Monomial, i32) {
    let mut image = Monomial::of(monomial.factors.iter().map(|&factor| match factor.atom.slots() {
        Some([a, b]) => Factor { atom: Atom::metric(rename(a), rename(b)), ..factor },
        None => factor,
    }));
    image.factors.sort_unstable_by_key(|factor| factor.atom);
    image.epsilon = monomial.epsilon.map(|slots| slots.map(&rename));
    let sign = image.epsilon.as_mut().map_or(1, |slots| sort_with_sign(slots));
    (image, sign)
}

/// Writes each term as its least image. A term that equals its own negative is dropped.
pub(in crate::algebra) fn canonical(
    poly: &Poly,
    pairing: &[Bilinear],
    budget: &Budget,
) -> Result<Poly, Overflow> {
    let (symmetry, mut sum) = (Symmetry::new(pairing), Collector::new(budget));
    for term in &poly.terms {
        let images = symmetry.images(&term.monomial);
        budget.spend(images.len())?;
        if let Some((least, sign)) = images.iter().min()
            && !images.iter().any(|(image, other)| image == least && other != sign)
        {
            sum.add(term.coefficient.times(*sign), least.clone())?;
        }
    }
    Ok(sum.finish())
}

/// Undoes the merging by σ's antisymmetry: T_{μν}σ^{μν} becomes ½(T_{μν} − T_{νμ})σ^{μν}.
/// The result is for printing only.
pub fn spell_out_antisymmetry(poly: &Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let (symmetry, mut sum) = (Symmetry::new(&[]), Collector::new(budget));
    for term in &poly.terms {
        let images = symmetry.images(&term.monomial);
        let share = &term.coefficient * &Number::new(1, 0, images.len() as i64);
        images.into_iter().try_for_each(|(image, sign)| sum.add(share.times(sign), image))?;
    }
    Ok(sum.finish())
}
