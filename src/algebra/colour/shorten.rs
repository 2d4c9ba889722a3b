//! From independent structures to the form that a physicist writes.
//!
//! Candidate forms come from the structures by straightening lines and merging generators into δ,
//! f and d. Each candidate is expanded again, so any basis chosen among them gives the same sum.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use super::exchange::{Exchange, Vector, Weighted, add_multiple, search};
use super::forms::{Start, TERM, is_short, merged, printable, weight};
use super::identities::{Identity, identities};
use super::laurent::{Group, Laurent};
use super::network::{Expansion, expand};
use super::product::Colour;
use super::reduce::{Parts, Sum};
use crate::algebra::{Budget, Monomial, Overflow, Poly};

/// A sum with more terms, more structures or larger ones stays in traces.
const TERMS: usize = 10_000;
const STRUCTURES: usize = 128;
const STRUCTURE_SIZE: usize = 24;
/// Bounds the forms that are expanded.
const FORMS: usize = 1500;
/// Bounds the structures among which the identities of one N are sought.
const AXES_WITH_IDENTITIES: usize = 128;
/// The search looks at this many of the commonest ratios between the coefficients.
const TARGETS: usize = 12;

/// The same sum as the reduced `parts`, in few terms. Every line comes out straight.
pub fn shorten(parts: Parts, group: Group, budget: &Budget) -> Result<Parts, Overflow> {
    let mut direct = Sum::new(group, budget);
    for (structure, poly) in &parts {
        for (form, coefficient) in printable(structure, Start::FirstLine, budget)? {
            direct.add_multiple(form, &coefficient.in_group(group, budget)?, poly)?;
        }
    }
    let direct = direct.finish()?;
    let is_plain = |(form, _): &(Colour, Poly)| weight(form) == TERM && form.dummies() == 0;
    let is_large = |(structure, _): &(Colour, Poly)| structure.size() > STRUCTURE_SIZE;
    let is_settled = match direct.as_slice() {
        [(form, _)] => weight(form) < 2 * TERM,
        _ => direct.iter().all(is_plain) && direct.len() < 3,
    };
    let terms: usize = parts.iter().map(|(_, poly)| poly.terms.len()).sum();
    if is_settled || terms > TERMS || direct.len() > STRUCTURES || parts.iter().any(is_large) {
        return Ok(direct);
    }
    let cost =
        |parts: &Parts| parts.iter().map(|(form, poly)| weight(form) * poly.terms.len() as u64).sum::<u64>();
    let found = searched(parts, &direct, group, budget)?;
    Ok(found.filter(|found| cost(found) < cost(&direct)).unwrap_or(direct))
}

fn searched(parts: Parts, direct: &Parts, group: Group, budget: &Budget) -> Result<Option<Parts>, Overflow> {
    let present: BTreeSet<&Colour> = parts.iter().map(|(structure, _)| structure).collect();
    let mut seeds: Vec<Colour> = direct.iter().map(|(form, _)| form.clone()).collect();
    for structure in &present {
        seeds.extend(printable(structure, Start::LastLine, budget)?.into_iter().map(|(form, _)| form));
    }
    let mut forms = Forms { present, tried: HashSet::default(), found: Vec::new(), group, budget };
    for seed in &seeds {
        forms.try_form(seed)?;
    }
    for seed in &seeds {
        forms.try_merging(seed)?;
    }
    let forms = forms.found;

    let mut seen = BTreeSet::new();
    let expanded = forms.iter().flat_map(|(_, expansion)| expansion).map(|(structure, _)| structure);
    // The parts come first: being independent, each then keeps the axis of its own position.
    let all = parts.iter().map(|(structure, _)| structure).chain(expanded);
    let structures: Vec<&Colour> = all.filter(|&structure| seen.insert(structure)).collect();
    let axes = axes(&structures, group, budget)?;
    let vector = |expansion: &Expansion| {
        let mut vector = Vector::new();
        expansion.iter().for_each(|(structure, factor)| add_multiple(&mut vector, factor, &axes[structure]));
        vector
    };
    let candidates = forms.iter().map(|(form, expansion)| (vector(expansion), weight(form))).collect();
    let plain: Vec<usize> = (0..forms.len()).filter(|&at| merged(&forms[at].0).next().is_none()).collect();
    let exchanges = search(structures.len(), candidates, &plain, targets(&parts, group, budget)?);

    let mut coordinates: Vec<(Option<&Colour>, Poly)> = vec![Default::default(); structures.len()];
    coordinates.iter_mut().zip(parts).for_each(|(coordinate, (_, poly))| coordinate.1 = poly);
    for Exchange { candidate, axis, image } in exchanges {
        let (_, moved) =
            std::mem::replace(&mut coordinates[axis], (Some(&forms[candidate].0), Poly::default()));
        for (to, factor) in image.iter().filter(|_| !moved.is_zero()) {
            let summands =
                [std::mem::take(&mut coordinates[*to].1), factor.times_poly(&moved, group.atom, budget)?];
            coordinates[*to].1 = Poly::sum(summands, budget)?;
        }
    }
    let terms = coordinates.into_iter().filter(|(_, poly)| !poly.is_zero());
    let mut found: Option<Parts> = terms.map(|(form, poly)| Some((form?.clone(), poly))).collect();
    found.iter_mut().for_each(|found| found.sort_by(|a, b| a.0.cmp(&b.0)));
    Ok(found)
}

/// The candidate forms, each with its expansion.
struct Forms<'a> {
    /// The structures of the sum.
    present: BTreeSet<&'a Colour>,
    tried: HashSet<Colour>,
    found: Vec<(Colour, Expansion)>,
    group: Group,
    budget: &'a Budget,
}

impl Forms<'_> {
    /// Whether the form is new and worth keeping.
    fn try_form(&mut self, form: &Colour) -> Result<bool, Overflow> {
        if !self.tried.insert(form.clone()) {
            return Ok(false);
        }
        let expansion = expand(form, self.group, self.budget)?;
        let present = expansion.iter().filter(|(structure, _)| self.present.contains(structure)).count();
        // Long forms are too many to keep all, and one that adds more than it removes seldom helps.
        let keep = !expansion.is_empty() && (is_short(form) || 2 * present > expansion.len());
        self.found.extend(keep.then(|| (form.clone(), expansion)));
        Ok(keep)
    }

    /// Goes depth first, so that the forms of one channel stand together.
    fn try_merging(&mut self, form: &Colour) -> Result<(), Overflow> {
        for shorter in merged(form) {
            if self.tried.len() >= FORMS {
                break;
            }
            if self.try_form(&shorter)? {
                self.try_merging(&shorter)?;
            }
        }
        Ok(())
    }
}

/// Each structure as a vector. It has the axis of its position, unless an identity removes it.
fn axes<'a>(
    structures: &[&'a Colour],
    group: Group,
    budget: &Budget,
) -> Result<BTreeMap<&'a Colour, Vector>, Overflow> {
    let mut vectors: Vec<Vector> = (0..structures.len()).map(|axis| vec![(axis, Laurent::one())]).collect();
    let first = &structures[..structures.len().min(AXES_WITH_IDENTITIES)];
    for Identity { structure, combination } in identities(first, group, budget)? {
        vectors[structure] =
            combination.into_iter().map(|(axis, factor)| (axis, Laurent::term(0, factor))).collect();
    }
    Ok(structures.iter().copied().zip(vectors).collect())
}

/// The colour vectors that multiply the monomials of the sum, up to a factor, and their counts.
fn targets(parts: &Parts, group: Group, budget: &Budget) -> Result<Vec<Weighted>, Overflow> {
    let mut vectors = BTreeMap::<Monomial, Vector>::new();
    for (axis, (_, poly)) in parts.iter().enumerate() {
        budget.spend(2 * poly.terms.len())?;
        for (monomial, coefficient) in Laurent::coefficients(poly, group.atom) {
            vectors.entry(monomial).or_default().push((axis, coefficient));
        }
    }
    // The position of each direction's first vector keeps the order independent of the hash.
    let mut counts = HashMap::<Vector, (u64, usize)>::default();
    for (position, vector) in vectors.into_values().enumerate() {
        let mut direction = Vector::new();
        add_multiple(&mut direction, &vector[0].1.inverse_of_lowest().unwrap_or_default(), &vector);
        counts.entry(direction).or_insert((0, position)).0 += 1;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_unstable_by_key(|&(_, (count, position))| (Reverse(count), position));
    Ok(counts.into_iter().take(TARGETS).map(|(vector, (count, _))| (vector, count)).collect())
}
