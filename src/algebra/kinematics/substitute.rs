//! Applies the rules.

use std::cell::Cell;

use super::{Kinematics, Rule, ScalarFault};
use crate::algebra::term::contraction::Draft;
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{
    Atom, AtomKind, Budget, Clifford, Factor, Monomial, Overflow, Poly, Slot, Space, Term, multiply,
};

/// A rule can complete a power that another replaces, as in m² = s, x = m. Rules that still
/// find work after this many passes chase each other.
const MOST_PASSES: usize = 256;

impl Kinematics {
    /// Applies the rules until none does.
    pub fn substitute(&mut self, mut poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        if self.rules.is_empty() {
            return Ok(poly);
        }
        for _ in 0..MOST_PASSES {
            budget.spend(poly.terms.len() / 4)?;
            // A long sum has few distinct factors, and each is held against the rules once.
            let mut factors = foldhash::HashSet::<Factor>::default();
            factors.extend(poly.monomials().flat_map(|monomial| &monomial.factors));
            let in_epsilon = poly.monomials().filter_map(|monomial| monomial.epsilon).flatten();
            factors
                .extend(in_epsilon.map(|slot| Factor::from(Atom::metric_in(Space::Whole, slot, Slot::BARE))));
            let affected = |rule, is_scalar| {
                factors.iter().any(|&own| own.atom.is_scalar() == is_scalar && self.affects(rule, own))
            };
            let indexed: Vec<&Rule> = self.rules.iter().filter(|rule| affected(rule, false)).collect();
            if indexed.is_empty() && !self.rules.iter().any(|rule| affected(rule, true)) {
                return Ok(poly);
            }
            poly = indexed.into_iter().try_fold(poly, |poly, rule| replace_indexed(rule, poly, budget))?;
            poly = self.replace_scalars(poly, budget)?;
        }
        Err(ScalarFault::Unsolvable)
    }

    #[inline]
    pub(super) fn affects(&self, rule: &Rule, factor: Factor) -> bool {
        let holds = |vector| factor.atom.slots().is_some_and(|ends| ends.contains(vector));
        match rule {
            _ if let AtomKind::Denominator(number) = factor.atom.kind() => {
                let mut inner = self.denominators[number].monomials().flat_map(|monomial| &monomial.factors);
                inner.any(|&inner| self.affects(rule, inner))
            }
            Rule::Scalar(pivot, _) => factor.atom == pivot.atom && factor.power.abs() >= pivot.power,
            Rule::Vector(vector, _) => holds(vector),
            Rule::FourDimensional(vector) => holds(vector) && factor.atom.space() != Space::Whole,
        }
    }

    /// One pass over all scalar factors. Each is replaced once, and so is each product of them.
    pub fn replace_scalars(&mut self, poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        let mut values = foldhash::HashMap::<Factor, Option<Poly>>::default();
        let (mut sum, mut draft) = (Collector::new(budget), Draft::default());
        let mut last: (Monomial, Poly) = (Monomial::default(), Poly::one());
        let mut split = Vec::with_capacity(poly.terms.len());
        for Term { coefficient, monomial } in poly.terms {
            for &factor in monomial.factors.iter().filter(|factor| factor.atom.is_scalar()) {
                if !values.contains_key(&factor) {
                    values.insert(factor, self.replacement(factor, budget)?);
                }
            }
            let (rest, replaced) = monomial.split(|factor| values.get(&factor).is_some_and(Option::is_some));
            split.push((replaced, coefficient, rest));
        }
        // Sorting would reorder a short sum, whose order is the author's.
        if split.len() > 64 {
            split.sort_by(|a, b| a.0.cmp(&b.0));
        }
        for (replaced, coefficient, rest) in split {
            if replaced != last.0 {
                let mut factors = replaced.factors.iter().filter_map(|factor| values[factor].as_ref());
                let product =
                    factors.try_fold(Poly::one(), |product, value| multiply(&product, value, budget))?;
                last = (replaced, product);
            }
            for term in &last.1.terms {
                let number = &coefficient * &term.coefficient;
                if term.monomial.is_scalar() {
                    let mut monomial = rest.clone();
                    term.monomial.factors.iter().try_for_each(|&factor| monomial.include(factor))?;
                    sum.add(number, monomial)?;
                } else {
                    draft.load(&rest, |slot| slot);
                    draft.multiply(&term.monomial)?;
                    sum.add_draft(&draft, &number)?;
                }
            }
        }
        Ok(sum.finish())
    }

    /// What a scalar factor turns into, if a rule affects it.
    fn replacement(&mut self, factor: Factor, budget: &Budget) -> Result<Option<Poly>, ScalarFault> {
        let Some(rule) = self.rules.iter().find(|rule| self.affects(rule, factor)) else { return Ok(None) };
        let (base, times, left_over) = match (rule, factor.atom.kind()) {
            (_, AtomKind::Denominator(number)) => (self.denominators[number].clone(), factor.power, 0),
            (Rule::Scalar(pivot, value), _) => {
                (value.clone(), factor.power / pivot.power, factor.power % pivot.power)
            }
            (Rule::FourDimensional(_), AtomKind::Metric(a, b)) => {
                let is_kept = factor.atom.space() == Space::Four;
                let whole = Poly::metric_in(Space::Whole, a, b);
                (if is_kept { whole } else { Poly::default() }, factor.power, 0)
            }
            (rule, AtomKind::Metric(a, b)) => {
                // With an index on one of its vectors for the moment, it is replaced as any other.
                let link = Links::First.at(0);
                let [a, b] = [a, b].map(|end| Poly::metric_in(factor.atom.space(), end, link));
                let [a, b] = [replace_indexed(rule, a, budget)?, replace_indexed(rule, b, budget)?];
                (multiply(&a, &b, budget)?, factor.power, 0)
            }
            _ => return Ok(None),
        };
        let is_settled = matches!(rule, Rule::Scalar(..)) && !factor.atom.is_denominator();
        let base = if is_settled { base } else { self.substitute(base, budget)? };
        let base = if times < 0 { self.invert(base, budget)? } else { base };
        let kept =
            if left_over == 0 { Poly::one() } else { Poly::factor(Factor { power: left_over, ..factor }) };
        Ok(Some(multiply(&Clifford::Four.power(&base, times.unsigned_abs().into(), budget)?, &kept, budget)?))
    }
}

/// Replaces a vector wherever it is no part of a scalar product.
fn replace_indexed(rule: &Rule, poly: Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let (mut sum, mut draft) = (Collector::new(budget), Draft::default());
    for Term { coefficient, mut monomial } in poly.terms {
        match rule {
            Rule::Scalar(..) => sum.add(coefficient, monomial)?,
            Rule::FourDimensional(vector) => {
                let mut vanishes = false;
                for factor in monomial.factors.iter_mut().filter(|factor| !factor.atom.is_scalar()) {
                    if let Some([a, b]) = factor.atom.slots().filter(|ends| ends.contains(vector)) {
                        vanishes |= factor.atom.space() == Space::Extra;
                        factor.atom = Atom::metric_in(Space::Whole, a, b);
                    }
                }
                draft.load(&monomial, |slot| slot);
                sum.add_draft(&draft, &coefficient.times(i32::from(!vanishes)))?;
            }
            Rule::Vector(vector, _) if !monomial.slots().any(|slot| slot == *vector) => {
                sum.add(coefficient, monomial)?
            }
            Rule::Vector(vector, value) => {
                if monomial.slots().filter(|slot| slot == vector).count() > Links::EACH {
                    return Err(Overflow::Ports);
                }
                let count = Cell::new(0);
                let linked = |slot| {
                    if slot == *vector { Links::Replaced.at(count.replace(count.get() + 1)) } else { slot }
                };
                draft.load(&monomial, linked);
                let mut opened = Collector::new(budget);
                opened.add_draft(&draft, &coefficient)?;
                sum.add_all((0..count.get()).try_fold(opened.finish(), |product, at| {
                    multiply(
                        &value.with_index_renamed(Slot::BARE, Links::Replaced.at(at), budget)?,
                        &product,
                        budget,
                    )
                })?)?;
            }
        }
    }
    Ok(sum.finish())
}
