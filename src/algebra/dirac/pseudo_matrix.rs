//! The core: multiplication by pseudo-matrices (S. Kutnii, arXiv:2301.09512, section 2).
//!
//! A basis matrix times a basis matrix is a sum of basis matrices with tensor coefficients.
//! For a fixed left factor these form a 5×5 pseudo-matrix, which maps a column to a column.

use std::sync::LazyLock;

use crate::algebra::term::contraction::Draft;
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{Basis, Budget, Monomial, Number, Overflow, Poly, Slot, Term};

/// Entry `j` is the left factor times the basis matrix `j`, whose indices are [`RIGHT`].
type PseudoMatrix = [Poly; 5];

/// The indices of the left and of the right basis matrix in the tables.
const LEFT: [Slot; 2] = Links::Left.pair();
const RIGHT: [Slot; 2] = Links::Right.pair();
const OPEN: [Slot; 2] = [Slot::open(0, 0), Slot::open(0, 1)];

/// The paper's C₁ to C₅.
static TABLES: LazyLock<[PseudoMatrix; 5]> =
    LazyLock::new(|| derive_tables(&Budget::default()).expect("the tables have a few terms each"));

fn column(parts: impl IntoIterator<Item = Poly>) -> Poly {
    parts.into_iter().flat_map(|part| part.terms).collect()
}

/// C₂, the pseudo-matrix of γ^μ.
fn gamma_table(mu: Slot) -> PseudoMatrix {
    let ([nu, rho], [a, b]) = (RIGHT, OPEN);
    let (i, minus_i, minus_one) = (Number::I, Number::new(0, -1, 1), Number::integer(-1));
    [
        Poly::matrix(Basis::Vector, &[mu]),
        // γ^μγ^ν = η^{μν} − iσ^{μν}
        column([Poly::metric(mu, nu), Poly::matrix(Basis::Tensor, &[mu, nu]).scaled(&minus_i)]),
        // γ^μσ^{νρ} = iη^{μν}γ^ρ − iη^{μρ}γ^ν − ε^{μνρa}γ⁵γ_a
        column([
            Poly::tensor(i, Basis::Vector, &[[mu, nu], [rho, a]], None),
            Poly::tensor(minus_i, Basis::Vector, &[[mu, rho], [nu, a]], None),
            Poly::tensor(minus_one, Basis::Axial, &[], Some([mu, nu, rho, a])),
        ]),
        // γ^μγ⁵γ^ν = ½ε^{μνab}σ_{ab} − η^{μν}γ⁵
        column([
            Poly::tensor(Number::new(1, 0, 2), Basis::Tensor, &[], Some([mu, nu, a, b])),
            Poly::tensor(Number::integer(-1), Basis::Pseudo, &[[mu, nu]], None),
        ]),
        Poly::matrix(Basis::Axial, &[mu]).negated(),
    ]
}

/// C₅, the pseudo-matrix of γ⁵.
fn gamma5_table() -> PseudoMatrix {
    let ([nu, rho], [a, b]) = (RIGHT, OPEN);
    [
        Poly::matrix(Basis::Pseudo, &[]),
        Poly::matrix(Basis::Axial, &[nu]),
        // γ⁵σ^{νρ} = −(i/2)ε^{νρab}σ_{ab}
        Poly::tensor(Number::new(0, -1, 2), Basis::Tensor, &[], Some([nu, rho, a, b])),
        Poly::matrix(Basis::Vector, &[nu]),
        Poly::one(),
    ]
}

/// C₄ = C₅C₂ and C₃ = (i/2)[C₂, C₂].
fn derive_tables(budget: &Budget) -> Result<[PseudoMatrix; 5], Overflow> {
    // The right factor's indices wait under other names while `RIGHT` is in use.
    let waiting = Links::First.pair();
    let ([mu, nu], five) = (LEFT.map(gamma_table), gamma5_table());
    let compose = |outer: &PseudoMatrix, inner: &PseudoMatrix, basis: Basis| {
        let start = Poly::matrix(basis, &waiting[..basis.rank()]);
        let result = apply(outer, &apply(inner, &start, budget)?, budget)?;
        let restore = |slot: Slot| slot.replaced(waiting[0], RIGHT[0]).replaced(waiting[1], RIGHT[1]);
        result.relabelled(restore, |line| line, budget)
    };
    let (mut sigma, mut axial) = (PseudoMatrix::default(), PseudoMatrix::default());
    for basis in Basis::STANDARD {
        let commutator = [compose(&mu, &nu, basis)?, compose(&nu, &mu, basis)?.negated()];
        sigma[basis as usize] = Poly::sum(commutator, budget)?.scaled(&Number::new(0, 1, 2));
        axial[basis as usize] = compose(&five, &mu, basis)?;
    }
    let unit = Basis::STANDARD.map(|basis| Poly::matrix(basis, &RIGHT[..basis.rank()]));
    Ok([unit, mu, sigma, axial, five])
}

/// Loads a term with its free matrix taken out and that matrix's indices on two links.
#[inline]
fn load_coefficient(draft: &mut Draft, term: &Term, links: Links) {
    draft.load(&term.monomial, |slot| slot.open_to_link(0, links));
    *draft.matrices() = term.monomial.matrices.with(0, Basis::One);
}

/// A pseudo-matrix times a column.
fn apply(matrix: &PseudoMatrix, column: &Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let (mut result, mut draft) = (Collector::new(budget), Draft::default());
    for term in &column.terms {
        for entry in &matrix[term.monomial.matrix() as usize].terms {
            load_coefficient(&mut draft, term, Links::Right);
            draft.multiply(&entry.monomial)?;
            result.add_draft(&draft, &(&entry.coefficient * &term.coefficient))?;
        }
    }
    Ok(result.finish())
}

/// The pseudo-matrix of `factor`: its entries for the rows that `column` occupies, and of
/// those only the rows up to `highest`.
fn pseudo_matrix(
    factor: &Poly,
    column: &Poly,
    highest: Basis,
    budget: &Budget,
) -> Result<PseudoMatrix, Overflow> {
    let (mut matrix, mut draft) = (PseudoMatrix::default(), Draft::default());
    for basis in Basis::STANDARD {
        if column.monomials().all(|monomial| monomial.matrix() != basis) {
            continue;
        }
        let mut entries = Collector::new(budget);
        for term in &factor.terms {
            let table = &TABLES[term.monomial.matrix() as usize][basis as usize];
            for entry in table.terms.iter().filter(|entry| entry.monomial.matrix() <= highest) {
                load_coefficient(&mut draft, term, Links::Left);
                draft.multiply(&entry.monomial)?;
                entries.add_draft(&draft, &(&entry.coefficient * &term.coefficient))?;
            }
        }
        matrix[basis as usize] = entries.finish();
    }
    Ok(matrix)
}

/// The product of two columns, of which at most one has a free matrix.
fn multiply_tensors(left: &Poly, right: &Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let (mut result, mut draft) = (Collector::new(budget), Draft::default());
    for a in &left.terms {
        let is_scalar = a.monomial.is_scalar();
        for b in &right.terms {
            // A scalar changes nothing that has to be contracted or ordered.
            if is_scalar || b.monomial.is_scalar() {
                let [scalar, other] = if is_scalar { [a, b] } else { [b, a] };
                budget.spend(1)?;
                result
                    .add(&a.coefficient * &b.coefficient, other.monomial.times_scalars(&scalar.monomial)?)?;
                continue;
            }
            draft.load(&b.monomial, |slot| slot);
            draft.multiply(&a.monomial)?;
            result.add_draft(&draft, &(&a.coefficient * &b.coefficient))?;
        }
    }
    Ok(result.finish())
}

/// The matrix product, with shared indices contracted. Bilinears must be on distinct lines.
pub fn multiply(left: &Poly, right: &Poly, budget: &Budget) -> Result<Poly, Overflow> {
    multiply_up_to(left, right, Basis::Pseudo, budget)
}

/// Like [`multiply`], but rows beyond `highest` may be missing.
pub(in crate::algebra) fn multiply_up_to(
    left: &Poly,
    right: &Poly,
    highest: Basis,
    budget: &Budget,
) -> Result<Poly, Overflow> {
    if !left.has_matrix() || !right.has_matrix() {
        return multiply_tensors(left, right, budget);
    }
    match &left.terms[..] {
        [term] if let Some(indices) = bare_indices(&term.monomial) => {
            apply_table(term, indices, right, highest, budget)
        }
        _ => apply(&pseudo_matrix(left, right, highest, budget)?, right, budget),
    }
}

/// The indices of a monomial that is a basis matrix and nothing else.
fn bare_indices(monomial: &Monomial) -> Option<[Slot; 2]> {
    let (basis, mut indices) = (monomial.matrix(), LEFT);
    let is_bare = monomial.factors.len() == basis.rank() && monomial.epsilon.is_none();
    for position in 0..basis.rank() {
        indices[position] = monomial.partner(OPEN[position]).filter(|partner| !partner.is_open())?;
    }
    (is_bare && monomial.matrices.with(0, Basis::One).is_trivial()).then_some(indices)
}

/// The pseudo-matrix of a basis matrix is its table with other names for the indices, so it need
/// not be built.
fn apply_table(
    factor: &Term,
    [a, b]: [Slot; 2],
    column: &Poly,
    highest: Basis,
    budget: &Budget,
) -> Result<Poly, Overflow> {
    let (mut result, mut draft) = (Collector::new(budget), Draft::default());
    let table = &TABLES[factor.monomial.matrix() as usize];
    for term in &column.terms {
        let coefficient = &factor.coefficient * &term.coefficient;
        for entry in table[term.monomial.matrix() as usize]
            .terms
            .iter()
            .filter(|entry| entry.monomial.matrix() <= highest)
        {
            load_coefficient(&mut draft, term, Links::Right);
            draft.multiply_renamed(&entry.monomial, |slot| {
                if slot == LEFT[0] { a } else { slot.replaced(LEFT[1], b) }
            })?;
            result.add_draft(&draft, &(&entry.coefficient * &coefficient))?;
        }
    }
    Ok(result.finish())
}

/// The trace of a row of factors: four times the first row of their product.
pub(in crate::algebra) fn trace_all(factors: &[Poly], budget: &Budget) -> Result<Poly, Overflow> {
    // A factor changes the grade by no more than its own, so a row too high for the
    // remaining factors to bring down is never computed.
    let grade =
        |factor: &Poly| factor.monomials().map(|monomial| monomial.matrix() as usize).max().unwrap_or(0);
    let mut reach: usize = factors.iter().map(grade).sum();
    let mut column = Poly::number(Number::integer(4));
    for factor in factors.iter().rev() {
        reach -= grade(factor);
        column = multiply_up_to(factor, &column, Basis::STANDARD[reach.min(4)], budget)?;
    }
    column.terms.retain(|term| term.monomial.matrix() == Basis::One);
    Ok(column)
}
