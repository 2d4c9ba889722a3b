//! Fierz rearrangement, from the completeness of the basis.
//!
//! For commuting spinors, ψχ̄ = Σ_K w_K Γ_K (χ̄Γ^Kψ), so
//! (āAb)(c̄Bd) = Σ_K w_K (āAΓ_KBd)(c̄Γ^Kb). Anticommuting fields add one sign.

use std::sync::LazyLock;

use crate::algebra::dirac::pseudo_matrix::{multiply, multiply_all, trace_all};
use crate::algebra::term::contraction::Draft;
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{Basis, Bilinear, Budget, Conventions, Number, Overflow, Pairing, Poly, Value};

/// These hold the indices of A, and of B.
const LINKS: [Links; 2] = [Links::First, Links::Second];

/// For each A and B, the sum Σ_K w_K AΓ_KB ⊗ Γ^K on lines 0 and 1.
static EXCHANGES: LazyLock<Vec<Poly>> =
    LazyLock::new(|| derive_exchanges(&Budget::default()).expect("the exchanges have a few terms each"));

fn linked(basis: Basis, links: Links) -> Poly {
    Poly::matrix(basis, &links.pair()[..basis.rank()])
}

/// Σ_K w_K Γ_K ⊗ Γ^K. Tracing ψχ̄ against each Γ_K gives w_K = n_K / Tr(Γ_KΓ^K), where
/// the family K has n_K = (4 choose grade) members.
fn completeness(budget: &Budget) -> Result<Poly, Overflow> {
    let mut sum = Collector::new(budget);
    for basis in Basis::STANDARD {
        let gamma = linked(basis, LINKS[0]);
        let norm = trace_all(&[gamma.clone(), gamma.clone()], budget)?;
        let inverse = norm.as_number().and_then(Number::inverse).expect("a basis matrix is invertible");
        let members = num_integer::binomial(crate::algebra::DIMENSION as i32, basis as i32);
        let on_second_line = gamma.relabelled(|slot| slot, |line| line + 1, budget)?;
        sum.add_all(multiply(&gamma, &on_second_line, budget)?.scaled(&inverse.times(members)))?;
    }
    Ok(sum.finish())
}

fn derive_exchanges(budget: &Budget) -> Result<Vec<Poly>, Overflow> {
    let complete = completeness(budget)?;
    let pairs = Basis::STANDARD.into_iter().flat_map(|a| Basis::STANDARD.map(|b| (a, b)));
    pairs
        .map(|(a, b)| multiply_all(vec![linked(a, LINKS[0]), complete.clone(), linked(b, LINKS[1])], budget))
        .collect()
}

/// The same value, written with the unbarred fields of two bilinears exchanged.
fn exchange(
    poly: &Poly,
    bilinears: [usize; 2],
    conventions: Conventions,
    budget: &Budget,
) -> Result<Poly, Overflow> {
    let [first, second] = bilinears.map(|at| at + 1);
    let sign = if conventions.anticommuting { -1 } else { 1 };
    let mut placed: Vec<Option<Poly>> = vec![None; EXCHANGES.len()];
    let (mut sum, mut draft) = (Collector::new(budget), Draft::default());
    for term in &poly.terms {
        let matrices = term.monomial.matrices;
        let at = matrices.on(first) as usize * Basis::STANDARD.len() + matrices.on(second) as usize;
        let table = match &mut placed[at] {
            Some(table) => table,
            empty => empty.insert(EXCHANGES[at].relabelled(
                |slot| slot,
                |line| if line == 0 { first } else { second },
                budget,
            )?),
        };
        for entry in &table.terms {
            draft.load(&term.monomial, |slot| {
                slot.open_to_link(first, LINKS[0]).open_to_link(second, LINKS[1])
            });
            *draft.matrices() = matrices.with(first, Basis::One).with(second, Basis::One);
            draft.multiply(&entry.monomial)?;
            sum.add_draft(&draft, &(&term.coefficient * &entry.coefficient).times(sign))?;
        }
    }
    Ok(sum.finish())
}

/// Pairs the barred field of bilinear `k` with the field of bilinear `order[k]`.
pub fn rearrange(
    pairing: &Pairing,
    mut poly: Poly,
    order: &[usize],
    conventions: Conventions,
    budget: &Budget,
) -> Result<Value, Overflow> {
    let mut held: Vec<usize> = (0..order.len()).collect();
    for (at, wanted) in order.iter().enumerate() {
        if let Some(from) = held.iter().position(|field| field == wanted).filter(|&from| from != at) {
            poly = exchange(&poly, [at, from], conventions, budget)?;
            held.swap(at, from);
        }
    }
    let repaired =
        pairing.iter().zip(order).map(|(own, &from)| Bilinear { field: pairing[from].field, ..*own });
    Ok(Value { parts: vec![(repaired.collect(), poly)] })
}

/// Rearranges every part of a canonical value to the pairing of the first part that has the
/// same fields, so that the parts can be compared.
pub fn pair_alike(value: Value, conventions: Conventions, budget: &Budget) -> Result<Value, Overflow> {
    let mut targets: Vec<Pairing> = Vec::new();
    let parts = value.parts.into_iter().map(|(pairing, poly)| {
        budget.spend(targets.len())?;
        if let Some(order) = targets.iter().find_map(|target| order_to_reach(&pairing, target)) {
            return rearrange(&pairing, poly, &order, conventions, budget);
        }
        targets.push(pairing.clone());
        Ok(Value { parts: vec![(pairing, poly)] })
    });
    Value::sum(parts, budget)?.canonical(budget)
}

/// The order that turns one sorted pairing into another, if they have the same fields.
fn order_to_reach(pairing: &Pairing, target: &Pairing) -> Option<Vec<usize>> {
    if !pairing.iter().map(|own| own.barred).eq(target.iter().map(|wanted| wanted.barred)) {
        return None;
    }
    let mut unused: Vec<usize> = (0..pairing.len()).collect();
    let take = |wanted: &Bilinear| {
        let at = unused.iter().position(|&from| pairing[from].field == wanted.field)?;
        Some(unused.remove(at))
    };
    target.iter().map(take).collect()
}

/// Averages each part over the exchanges of its equal fields, and of its equal barred
/// fields. The value stays the same, and what vanishes by statistics alone cancels.
pub fn impose_identical_fields(
    value: Value,
    conventions: Conventions,
    budget: &Budget,
) -> Result<Value, Overflow> {
    let average = |pairing: &Pairing, mut poly: Poly| {
        // The sum over all permutations of n things is the product over k ≤ n of
        // (1 + the exchanges of k with each earlier one).
        for barred in [false, true] {
            let name = |at: usize| if barred { pairing[at].barred } else { pairing[at].field };
            for last in 1..pairing.len() {
                let mut images = Vec::new();
                for earlier in (0..last).filter(|&earlier| name(earlier) == name(last)) {
                    let image = exchange(&poly, [earlier, last], conventions, budget)?;
                    // Exchanging barred fields is exchanging the others, then the two lines.
                    let swap = |line: usize| match line.wrapping_sub(1) {
                        at if barred && at == earlier => last + 1,
                        at if barred && at == last => earlier + 1,
                        _ => line,
                    };
                    images.push(image.relabelled(|slot| slot, swap, budget)?);
                }
                images.push(poly);
                let share = Number::new(1, 0, images.len() as i64);
                poly = Poly::sum(images, budget)?.scaled(&share);
            }
        }
        Ok(poly)
    };
    value.try_map(average)?.canonical(budget)
}
