//! The change from the standard basis to the chiral one.

use crate::algebra::term::contraction::Draft;
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{Basis, Budget, Number, Overflow, Poly, Slot, Term};

/// A standard basis matrix as a sum over the two chiralities, with P_L = (1 − γ⁵)/2.
fn chiral_parts(basis: Basis) -> [(Basis, i32); 2] {
    match basis {
        Basis::Vector => [(Basis::VectorLeft, 1), (Basis::VectorRight, 1)],
        Basis::Tensor => [(Basis::TensorLeft, 1), (Basis::TensorRight, 1)],
        Basis::Axial => [(Basis::VectorLeft, 1), (Basis::VectorRight, -1)],
        Basis::Pseudo => [(Basis::OneLeft, -1), (Basis::OneRight, 1)],
        _ => [(Basis::OneLeft, 1), (Basis::OneRight, 1)],
    }
}

/// Rewrites the matrices of `lines`, in four dimensions or in `ndr`.
pub fn to_chiral(mut poly: Poly, lines: &[usize], budget: &Budget) -> Result<Poly, Overflow> {
    let lines = lines.iter().copied();
    for line in lines.clone() {
        let mut sum = Collector::new(budget);
        for term in &poly.terms {
            for (basis, sign) in chiral_parts(term.monomial.matrices.on(line)) {
                let mut monomial = term.monomial.clone();
                // An anticommuting γ₅ passes the Γ⁽ⁿ⁾ behind it, to become a projector on its right.
                let passes_odd =
                    monomial.matrices.on(line) == Basis::Pseudo && monomial.wedge(line).len() % 2 == 1;
                let sign = if passes_odd { -sign } else { sign };
                monomial.matrices = monomial.matrices.with(line, basis);
                sum.add(term.coefficient.times(sign), monomial)?;
            }
        }
        poly = sum.finish();
    }
    let mut sum = Collector::new(budget);
    for term in poly.terms {
        let touches = |line: &usize| {
            let in_epsilon = |position| {
                term.monomial.epsilon.is_some_and(|slots| slots.contains(&Slot::open(*line, position)))
            };
            term.monomial.matrices.on(*line).rank() == 2 && (in_epsilon(0) || in_epsilon(1))
        };
        match lines.clone().find(touches) {
            Some(line) => absorb_epsilon(&term, line, &mut sum)?,
            None => sum.add(term.coefficient, term.monomial)?,
        }
    }
    Ok(sum.finish())
}

/// A chiral σ is its own dual: σ^{ab}P_{L,R} = ±(i/2)ε^{abcd}σ_{cd}P_{L,R}. The new ε
/// multiplies out the term's own.
fn absorb_epsilon(term: &Term, line: usize, sum: &mut Collector) -> Result<(), Overflow> {
    let sign = if term.monomial.matrices.on(line) == Basis::TensorLeft { 1 } else { -1 };
    let mut draft = Draft::default();
    draft.load(&term.monomial, |slot| slot.open_to_link(line, Links::Left));
    draft.add_epsilon([Links::Left.at(0), Links::Left.at(1), Slot::open(line, 0), Slot::open(line, 1)]);
    sum.add_draft(&draft, &(&term.coefficient * &Number::new(0, sign, 2)))
}
