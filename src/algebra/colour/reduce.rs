//! Sums over linearly independent colour structures.

use std::collections::{BTreeMap, BTreeSet};

use super::identities::{Identity, identities};
use super::laurent::{Group, Laurent};
use super::network::expand;
use super::product::Colour;
use crate::algebra::{Budget, Overflow, Poly};

/// A sum of colour structures, each times a polynomial.
pub type Parts = Vec<(Colour, Poly)>;

/// The same sum over products of traces and chains that have no dummy. They are linearly
/// independent in the group, so the sum is zero exactly when every polynomial is.
///
/// A line that only some of the parts have holds the unit matrix in the others.
pub fn reduce(parts: Parts, group: Group, budget: &Budget) -> Result<Parts, Overflow> {
    let chains = parts.iter().flat_map(|(colour, _)| colour.chains());
    let lines: BTreeSet<usize> =
        chains.flat_map(|chain| [chain.from.line(), chain.to.line()]).flatten().collect();
    let mut written = Sum::new(group, budget);
    for (colour, poly) in parts {
        written.add(lines.iter().fold(colour, |colour, &line| colour.with_line(line)), poly)?;
    }
    let mut expanded = Sum::new(group, budget);
    for (colour, poly) in written.finish()? {
        for (structure, coefficient) in expand(&colour, group, budget)? {
            expanded.add_multiple(structure, &coefficient, &poly)?;
        }
    }
    let mut parts = expanded.finish()?;
    // Identities remove the later structures, so those with the longest words go last.
    parts.sort_by_cached_key(|(colour, _)| colour.tensors().iter().map(|tensor| tensor.word().len()).max());
    let structures: Vec<&Colour> = parts.iter().map(|(colour, _)| colour).collect();
    let mut independent = Sum::new(group, budget);
    for Identity { structure, combination } in identities(&structures, group, budget)? {
        let poly = std::mem::take(&mut parts[structure].1);
        for (kept, factor) in combination {
            independent.add_multiple(parts[kept].0.clone(), &Laurent::term(0, factor), &poly)?;
        }
    }
    parts.into_iter().try_for_each(|(colour, poly)| independent.add(colour, poly))?;
    independent.finish()
}

/// Collects parts by their structure.
pub struct Sum<'a> {
    summands: BTreeMap<Colour, Vec<Poly>>,
    terms: usize,
    group: Group,
    budget: &'a Budget,
}

impl<'a> Sum<'a> {
    pub fn new(group: Group, budget: &'a Budget) -> Self {
        Self { summands: BTreeMap::new(), terms: 0, group, budget }
    }

    pub fn add(&mut self, colour: Colour, poly: Poly) -> Result<(), Overflow> {
        self.budget.spend(colour.size())?;
        self.terms += poly.terms.len();
        let summands = self.summands.entry(colour).or_default();
        summands.push(poly);
        // Merging when the newcomers outweigh the first summand holds memory near the sum's size.
        let length = |polys: &[Poly]| polys.iter().map(|poly| poly.terms.len()).sum::<usize>();
        if summands.len().is_power_of_two() && length(&summands[1..]) >= length(&summands[..1]) {
            self.terms -= length(summands);
            *summands = vec![Poly::sum(std::mem::take(summands), self.budget)?];
            self.terms += length(summands);
        }
        self.budget.allow_terms(self.terms)
    }

    pub fn add_multiple(&mut self, colour: Colour, factor: &Laurent, poly: &Poly) -> Result<(), Overflow> {
        self.add(colour, factor.times_poly(poly, self.group.atom, self.budget)?)
    }

    /// The parts that are not zero, in the order of their structures.
    pub fn finish(self) -> Result<Parts, Overflow> {
        let mut parts = Parts::new();
        for (colour, summands) in self.summands {
            let poly = Poly::sum(summands, self.budget)?;
            parts.extend((!poly.is_zero()).then_some((colour, poly)));
        }
        Ok(parts)
    }
}
