//! Solves the equations of `where`, and applies them.

use super::{Kinematics, Rule, ScalarFault, join};
use crate::algebra::term::poly::Collector;
use crate::algebra::term::slot::Links;
use crate::algebra::{
    Atom, AtomKind, Budget, Factor, Monomial, Number, Overflow, Poly, Slot, multiply, power,
};
use std::collections::btree_map::{BTreeMap, Entry};

impl Kinematics {
    /// Records `left = right`, solved for one term of the left side. Both sides are scalars,
    /// or both are vectors with the index [`Slot::BARE`].
    pub fn equate(&mut self, left: Poly, right: Poly, budget: &Budget) -> Result<(), ScalarFault> {
        let (left, right) = (self.substitute(left, budget)?, self.substitute(right, budget)?);
        let mut zero = Poly::sum([left.clone(), right.negated()], budget)?;
        if zero.is_zero() {
            return Ok(());
        }
        let vector_of =
            |factor: Factor| factor.atom.slots().filter(|slots| slots[1] == Slot::BARE).map(|slots| slots[0]);
        let stands_once = |factor: Factor| {
            let holds = |monomial: &&Monomial| match vector_of(factor) {
                Some(vector) => monomial.slots().any(|slot| slot == vector),
                None => monomial.power_of(factor.atom) != 0,
            };
            zero.monomials().filter(holds).count() == 1
                && zero.monomials().any(|monomial| *monomial == Monomial::of([factor]))
        };
        // In (p+k)² = s the mixed product is the one to replace, and otherwise the last term.
        let is_mixed = |factor: &Factor| factor.atom.slots().is_some_and(|[a, b]| a != b);
        let lone = left
            .monomials()
            .filter(|monomial| monomial.factors.len() == 1)
            .map(|monomial| monomial.factors[0]);
        let pivot = lone.filter(|&factor| factor.power > 0 && stands_once(factor)).max_by_key(is_mixed);
        let pivot = pivot.ok_or(ScalarFault::Unsolvable)?;
        let at = zero
            .monomials()
            .position(|monomial| monomial.power_of(pivot.atom) != 0)
            .ok_or(ScalarFault::Unsolvable)?;
        let scale = -&zero.terms.remove(at).coefficient.inverse().ok_or(ScalarFault::Unsolvable)?;
        let replacement = zero.scaled(&scale);
        self.rules.push(match vector_of(pivot) {
            Some(vector) => Rule::Vector(vector, replacement),
            None if replacement.is_scalar() && left.is_scalar() => Rule::Scalar(pivot, replacement),
            None => return Err(ScalarFault::NotScalar),
        });
        // Earlier replacements may hold what the new rule replaces.
        let newest = self.rules[self.rules.len() - 1].clone();
        for at in 0..self.rules.len() - 1 {
            let (Rule::Scalar(_, value) | Rule::Vector(_, value)) = &self.rules[at];
            let updated = self.apply(&newest, value.clone(), budget)?;
            let (Rule::Scalar(_, value) | Rule::Vector(_, value)) = &mut self.rules[at];
            *value = updated;
        }
        Ok(())
    }

    /// Applies every rule.
    pub fn substitute(&mut self, mut poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        // A later rule can complete a power that an earlier one replaces, as in m² = s, x = m.
        let powers =
            self.rules.iter().any(|rule| matches!(rule, Rule::Scalar(factor, _) if factor.power > 1));
        for _ in 0..=usize::from(powers) {
            for at in 0..self.rules.len() {
                poly = self.apply(&self.rules[at].clone(), poly, budget)?;
            }
        }
        Ok(poly)
    }

    fn apply(&mut self, rule: &Rule, poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        budget.spend(poly.terms.len() / 4)?;
        let (mut sum, mut known) = (Collector::new(budget), BTreeMap::<(Atom, i16), Poly>::new());
        for term in poly.terms {
            let (rest, replaced) = term.monomial.split(|factor| self.affects(rule, factor));
            let mut product = match (rule, rest.epsilon) {
                (Rule::Vector(vector, sum), Some(slots)) if slots.contains(vector) => {
                    // A link, since a rule's own replacement may carry the bare index.
                    let link = Links::Replaced.at(0);
                    let epsilon =
                        Poly::epsilon(term.coefficient, slots.map(|slot| slot.replaced(*vector, link)));
                    let rest = Poly::term(Number::ONE, Monomial { epsilon: None, ..rest });
                    let contracted =
                        multiply(&epsilon, &sum.with_index_renamed(Slot::BARE, link, budget)?, budget)?;
                    join(&contracted, &rest)
                }
                _ if replaced.factors.is_empty() => {
                    sum.add(term.coefficient, rest)?;
                    continue;
                }
                _ => Ok(Poly::term(term.coefficient, rest)),
            }?;
            for &factor in &replaced.factors {
                let replacement = match known.entry((factor.atom, factor.power)) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(self.replacement(rule, factor, budget)?),
                };
                budget.spend(product.terms.len().saturating_mul(replacement.terms.len()))?;
                product = join(&product, replacement)?;
                if product.terms.len() > 64 {
                    product = collected(product, budget)?;
                }
            }
            // Multiplying by one restores the canonical form of each term.
            sum.add_all(multiply(&product, &Poly::one(), budget)?)?;
        }
        Ok(sum.finish())
    }

    fn affects(&self, rule: &Rule, factor: Factor) -> bool {
        match (rule, factor.atom.kind()) {
            (_, AtomKind::Denominator(number)) => self.denominators[number]
                .monomials()
                .flat_map(|monomial| &monomial.factors)
                .any(|&inner| self.affects(rule, inner)),
            (Rule::Scalar(pivot, _), _) => factor.atom == pivot.atom && factor.power.abs() >= pivot.power,
            (Rule::Vector(vector, _), AtomKind::Metric(a, b)) => a == *vector || b == *vector,
            (Rule::Vector(..), AtomKind::Symbol(_) | AtomKind::Head(_)) => false,
        }
    }

    /// What a factor that the rule affects turns into.
    fn replacement(&mut self, rule: &Rule, factor: Factor, budget: &Budget) -> Result<Poly, ScalarFault> {
        let (base, times, left_over) = match (rule, factor.atom.kind()) {
            (_, AtomKind::Denominator(number)) => {
                (self.apply(rule, self.denominators[number].clone(), budget)?, factor.power, 0)
            }
            (Rule::Scalar(pivot, value), _) => {
                (value.clone(), factor.power / pivot.power, factor.power % pivot.power)
            }
            (Rule::Vector(vector, sum), AtomKind::Metric(a, b)) => {
                let link = Links::Replaced.at(0);
                let linked = sum.with_index_renamed(Slot::BARE, link, budget)?;
                let other = if a == b {
                    linked.clone()
                } else {
                    Poly::metric(link, if a == *vector { b } else { a })
                };
                (multiply(&linked, &other, budget)?, factor.power, 0)
            }
            (Rule::Vector(..), AtomKind::Symbol(_) | AtomKind::Head(_)) => {
                (Poly::atom(factor.atom), factor.power, 0)
            }
        };
        let base = if times < 0 { self.invert(base, budget)? } else { base };
        let kept = Monomial::of((left_over != 0).then_some(Factor { power: left_over, ..factor }));
        Ok(join(&power(&base, times.unsigned_abs().into(), budget)?, &Poly::term(Number::ONE, kept))?)
    }
}

fn collected(poly: Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let mut sum = Collector::new(budget);
    poly.terms.into_iter().try_for_each(|term| sum.add(term.coefficient, term.monomial))?;
    Ok(sum.finish())
}
