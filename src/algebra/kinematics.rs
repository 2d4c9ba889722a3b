//! Scalar denominators, and the author's replacements of scalars and vectors.

use std::collections::btree_map::{BTreeMap, Entry};

use super::poly::Collector;
use super::{Atom, AtomKind, Budget, Factor, Monomial, Number, Overflow, Poly, Slot, Term, multiply, power};

/// Why a division or a replacement cannot be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarFault {
    DivisionByZero,
    /// A matrix, an ε or an index stands where only scalars may.
    NotScalar,
    /// No symbol, scalar product or vector on the left can be solved for.
    Unsolvable,
    Overflow(Overflow),
}

impl From<Overflow> for ScalarFault {
    fn from(overflow: Overflow) -> Self {
        Self::Overflow(overflow)
    }
}

#[derive(Clone, Debug)]
enum Rule {
    /// Replaces a positive power of a symbol or of a scalar product.
    Scalar(Factor, Poly),
    /// Replaces a vector by a sum of vectors that carry [`Slot::BARE`].
    Vector(Slot, Poly),
}

/// No rule's replacement holds what it or an earlier rule replaces.
#[derive(Clone, Debug, Default)]
pub struct Kinematics {
    rules: Vec<Rule>,
    /// Sums without common factor, each in the order and with the sign first written.
    denominators: Vec<Poly>,
}

impl Kinematics {
    pub fn denominator(&self, number: usize) -> &Poly {
        &self.denominators[number]
    }

    pub fn denominators_mut(&mut self) -> impl Iterator<Item = &mut Poly> {
        self.denominators.iter_mut()
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// The scalar products that rules fix, each with its final value.
    pub(super) fn fixed_products(&self) -> impl Iterator<Item = (Atom, &Poly)> {
        self.rules.iter().filter_map(|rule| match rule {
            Rule::Scalar(Factor { atom, power: 1 }, value) if atom.slots().is_some() => Some((*atom, value)),
            _ => None,
        })
    }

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
                    let link = Slot::link(6);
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
            (Rule::Vector(..), AtomKind::Symbol(_)) => false,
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
                let link = Slot::link(6);
                let linked = sum.with_index_renamed(Slot::BARE, link, budget)?;
                let other = if a == b {
                    linked.clone()
                } else {
                    Poly::metric(link, if a == *vector { b } else { a })
                };
                (multiply(&linked, &other, budget)?, factor.power, 0)
            }
            (Rule::Vector(..), AtomKind::Symbol(_)) => (Poly::atom(factor.atom), factor.power, 0),
        };
        let base = if times < 0 { self.invert(base, budget)? } else { base };
        let kept = Monomial::of((left_over != 0).then_some(Factor { power: left_over, ..factor }));
        Ok(join(&power(&base, times.unsigned_abs().into(), budget)?, &Poly::term(Number::ONE, kept))?)
    }

    /// One over a scalar in which the rules have been applied.
    pub fn invert(&mut self, poly: Poly, budget: &Budget) -> Result<Poly, ScalarFault> {
        if !poly.is_scalar() {
            return Err(ScalarFault::NotScalar);
        }
        // Clear the fractions inside first: 1/(1 + a/D) = D/(D + a).
        let inner = poly.monomials().flat_map(|monomial| &monomial.factors).find_map(|factor| {
            match factor.atom.kind() {
                AtomKind::Denominator(number) => Some((factor.atom, self.denominators[number].clone())),
                _ => None,
            }
        });
        if let Some((atom, denominator)) = inner {
            let deepest = poly.monomials().map(|monomial| monomial.power_of(atom)).min().unwrap_or(0);
            let mut cleared = Collector::new(budget);
            for term in poly.terms {
                let missing =
                    power(&denominator, term.monomial.power_of(atom).abs_diff(deepest).into(), budget)?;
                let (rest, _) = term.monomial.split(|factor| factor.atom == atom);
                cleared.add_all(multiply(&Poly::term(term.coefficient, rest), &missing, budget)?)?;
            }
            let inverse = self.invert(cleared.finish(), budget)?;
            return Ok(multiply(
                &power(&denominator, deepest.unsigned_abs().into(), budget)?,
                &inverse,
                budget,
            )?);
        }
        let inverse = inverse_of_common_factor(&poly).ok_or(ScalarFault::DivisionByZero)?;
        let primitive = multiply(&poly, &inverse, budget)?;
        if let Some(unit) = primitive.as_number().and_then(Number::inverse) {
            return Ok(inverse.scaled(&unit));
        }
        budget.spend(self.denominators.len() * primitive.terms.len())?;
        let mut known = self.denominators.iter().enumerate();
        let (number, ratio) = known
            .find_map(|(number, known)| Some((number, ratio(known, &primitive)?)))
            .unwrap_or_else(|| {
                self.denominators.push(primitive);
                (self.denominators.len() - 1, Number::ONE)
            });
        let atom = Atom::denominator(number).ok_or(Overflow::Denominators)?;
        Ok(join(&inverse, &Poly::term(ratio, Monomial::of([Factor { atom, power: -1 }])))?)
    }

    /// Cancels each denominator against the numerators that it divides.
    pub fn cancel(&self, mut poly: Poly, budget: &Budget) -> Result<Poly, Overflow> {
        for (number, denominator) in self.denominators.iter().enumerate() {
            let Some(atom) = Atom::denominator(number) else { break };
            budget.spend(poly.terms.len() / 4)?;
            let mut cancelled = poly.monomials().any(|monomial| monomial.power_of(atom) < 0);
            while std::mem::take(&mut cancelled) {
                let mut numerators = BTreeMap::<Monomial, Poly>::new();
                for Term { coefficient, monomial } in poly.terms {
                    let (shared, monomial) =
                        monomial.split(|factor| factor.power > 0 && factor.atom.is_scalar());
                    numerators.entry(shared).or_default().terms.push(Term { coefficient, monomial });
                }
                let mut sum = Collector::new(budget);
                for (mut shared, mut numerator) in numerators {
                    if shared.power_of(atom) < 0
                        && let Some(quotient) = divide(&numerator, denominator, budget)?
                    {
                        shared.include(Factor::from(atom))?;
                        (numerator, cancelled) = (quotient, true);
                    }
                    budget.spend(2 * numerator.terms.len())?;
                    sum.add_all(join(&Poly::term(Number::ONE, shared), &numerator)?)?;
                }
                poly = sum.finish();
            }
        }
        Ok(poly)
    }
}

fn collected(poly: Poly, budget: &Budget) -> Result<Poly, Overflow> {
    let mut sum = Collector::new(budget);
    poly.terms.into_iter().try_for_each(|term| sum.add(term.coefficient, term.monomial))?;
    Ok(sum.finish())
}

/// Multiplies term by term, without contracting or collecting. This is for pieces of one
/// monomial, in which a σ may still lack one of its partners.
fn join(left: &Poly, right: &Poly) -> Result<Poly, Overflow> {
    let mut terms = Vec::with_capacity(left.terms.len() * right.terms.len());
    for (a, b) in left.terms.iter().flat_map(|a| right.terms.iter().map(move |b| (a, b))) {
        let mut monomial = a.monomial.clone();
        b.monomial.factors.iter().try_for_each(|&factor| monomial.include(factor))?;
        monomial.matrices.0 |= b.monomial.matrices.0;
        terms.push(Term { coefficient: &a.coefficient * &b.coefficient, monomial });
    }
    Ok(terms.into())
}

/// One over the number and monomial that all terms share; `None` for zero.
fn inverse_of_common_factor(poly: &Poly) -> Option<Poly> {
    let first = poly.terms.first()?;
    let content = Number::content(poly.terms.iter().map(|term| &term.coefficient));
    let content = if first.coefficient.looks_negative() { -&content } else { content };
    let mut atoms: Vec<Atom> =
        poly.monomials().flat_map(|monomial| &monomial.factors).map(|factor| factor.atom).collect();
    atoms.sort_unstable();
    atoms.dedup();
    let lowest = |atom| Factor {
        atom,
        power: -poly.monomials().map(|monomial| monomial.power_of(atom)).min().unwrap_or(0),
    };
    Some(Poly::term(
        content.inverse()?,
        Monomial::of(atoms.into_iter().map(lowest).filter(|factor| factor.power != 0)),
    ))
}

/// The number `a / b`, if it is one.
fn ratio(a: &Poly, b: &Poly) -> Option<Number> {
    if a.terms.len() != b.terms.len() {
        return None;
    }
    let (mut a, mut b) = (a.clone(), b.clone());
    a.sort();
    b.sort();
    let ratio = &a.terms.first()?.coefficient * &b.terms[0].coefficient.inverse()?;
    (b.scaled(&ratio).terms == a.terms).then_some(ratio)
}

/// The quotient of two polynomials in scalars, if the division leaves nothing over.
fn divide(numerator: &Poly, divisor: &Poly, budget: &Budget) -> Result<Option<Poly>, Overflow> {
    // Lexicographic order of the exponents.
    let leading = |poly: &Poly| {
        let key = |factor: &Factor| (std::cmp::Reverse(factor.atom), factor.power);
        let compare =
            |a: &&Term, b: &&Term| a.monomial.factors.iter().map(key).cmp(b.monomial.factors.iter().map(key));
        poly.terms.iter().max_by(compare).cloned()
    };
    let Some(inverse) = leading(divisor).and_then(|term| {
        let factors = term.monomial.factors.iter().map(|factor| Factor { power: -factor.power, ..*factor });
        Some(Poly::term(term.coefficient.inverse()?, Monomial::of(factors)))
    }) else {
        return Ok(None);
    };
    let (mut rest, mut quotient) = (numerator.clone(), Poly::default());
    while let Some(term) = leading(&rest) {
        let step = join(&vec![term].into(), &inverse)?;
        if step.monomials().flat_map(|monomial| &monomial.factors).any(|factor| factor.power < 0) {
            return Ok(None);
        }
        budget.spend(rest.terms.len())?;
        rest = Poly::sum([rest, join(&step, divisor)?.negated()], budget)?;
        quotient.terms.extend(step.terms);
    }
    Ok(Some(quotient))
}
