//! Takes a computed value to its final form, and typesets it.

use super::evaluate::{Evaluated, Evaluator, Failure};
use super::expr::Expr;
use super::program::Program;
use super::{Command, Options, Outcome, Request, fierz_order};
use crate::algebra::{
    self, AtomKind, Bilinear, Budget, Conventions, IRREDUNDANT_TERMS, Kinematics, Monomial, Number, Overflow,
    Poly, Relations, SIGNATURE, SlotKind, Value,
};
use crate::limits;
use crate::render::{self, Appearance, Label, Names, Spelling, Style, Typeset};
use crate::source::Span;
use crate::syntax::Height;

/// A sum is where long hidden zeros come from, so its terms are searched further.
const IRREDUNDANT_TERMS_OF_A_SUM: usize = 2 * IRREDUNDANT_TERMS;
/// Nobody reads a longer result in order, and sorting would take longer than computing it.
const SORTED_TERMS: usize = 2_000;

/// A final value with all that it takes to print it.
#[derive(Clone, Debug)]
pub struct Reduced {
    /// With the stored sign of ε.
    pub(super) value: Value,
    pub(super) kinematics: Kinematics,
    pub(super) conventions: Conventions,
    pub(super) names: Names,
    pub(super) spelling: Spelling,
}

impl Evaluator<'_> {
    /// Applies the replacements and the choice of basis, and removes what is redundant.
    pub(super) fn tidy(&mut self, value: Value, chiral: bool, most_terms: usize) -> Evaluated<Value> {
        let budget = self.budget;
        let mut value = value.canonical(budget)?;
        if self.kinematics.has_rules() {
            value = value.try_map(|pairing, poly| {
                // A Gram determinant is no longer recognisable once its entries are replaced.
                let poly = Relations::new(pairing, &self.kinematics, budget).drop_zeros(poly)?;
                self.kinematics
                    .substitute(poly, budget)
                    .map_err(|fault| Failure::scalar(fault, Span::NOWHERE))
            })?;
        }
        let value = value.try_map(|pairing, poly| {
            let poly = if chiral { algebra::to_chiral(poly, pairing.len(), budget)? } else { poly };
            algebra::resolve_components(poly, budget)
        })?;
        Ok(value.canonical(budget)?.try_map(|pairing, poly| {
            let poly = self.kinematics.cancel(poly, budget)?;
            Relations::new(pairing, &self.kinematics, budget).after_substitution().simplify(poly, most_terms)
        })?)
    }
}

impl Program<'_> {
    pub fn reduce(&self) -> Outcome<Reduced> {
        self.reduce_with(self.options.conventions())
            .map_err(|failure| failure.into_diagnostic(self.options.max_terms))
    }

    fn reduce_with(&self, conventions: Conventions) -> Evaluated<Reduced> {
        let budget = Budget::new(self.options.max_terms);
        let mut evaluator = self.evaluator(conventions, &budget)?;
        let mut value = evaluator.value(&self.sides[0])?;
        if self.command == Command::Fierz {
            let rearranged = value.parts.into_iter().map(|(pairing, poly)| {
                let order = fierz_order::order(
                    &pairing,
                    self.options.order.as_deref(),
                    &self.names,
                    self.trees[0].span,
                )?;
                Ok::<_, Failure>(algebra::rearrange(&pairing, poly, &order, conventions, &budget)?)
            });
            value = Value::sum(rearranged, &budget)?;
        }
        if value.parts.len() > 1 {
            let alike = algebra::pair_alike(value.clone().canonical(&budget)?, conventions, &budget)?;
            if alike.parts.len() < value.parts.len() && evaluator.tidy(alike, false, 0)?.is_zero() {
                value = Value::default();
            }
        }
        let most_terms = if matches!(self.sides[0], Expr::Sum(_)) {
            IRREDUNDANT_TERMS_OF_A_SUM
        } else {
            IRREDUNDANT_TERMS
        };
        let value = evaluator.tidy(value, self.options.chiral, most_terms)?;
        if value.term_count() > self.options.max_terms {
            return Err(Overflow::Terms.into());
        }
        if u32::from(value.highest_power()) > limits::EXPONENT {
            return Err(Overflow::Exponent.into());
        }
        Ok(self.named(value, evaluator))
    }

    pub(super) fn named(&self, value: Value, evaluator: Evaluator) -> Reduced {
        let Evaluator { kinematics, conventions, .. } = evaluator;
        Reduced { value, kinematics, conventions, names: self.names.clone(), spelling: self.spelling.clone() }
    }

    /// Whether the other sign of ε would print another result. If the input has a definite
    /// parity in ε, that is so exactly when some term of the result has the other parity.
    pub fn depends_on_epsilon(&self, reduced: &Reduced) -> Outcome<bool> {
        if let Some(odd) = self.sides[0].is_odd_in_epsilon() {
            return Ok(reduced
                .value
                .parts
                .iter()
                .flat_map(|(_, poly)| poly.monomials())
                .any(|monomial| monomial.epsilon.is_some() != odd));
        }
        Ok(match self.reduce_with(reduced.conventions.with_other_epsilon()) {
            Ok(other) => other.typeset(self.options)? != reduced.clone().typeset(self.options)?,
            Err(_) => true,
        })
    }
}

impl Reduced {
    pub fn term_count(&self) -> usize {
        self.value.term_count()
    }

    /// The sign between a stored monomial and the printed one: the author's ε, and each
    /// spatial component that the author writes below.
    fn printed_sign(&self, monomial: &Monomial) -> i32 {
        let sign = |slot: algebra::Slot| match slot.kind() {
            SlotKind::Component(axis) if self.names.components[axis] == Some(Height::Lower) => {
                SIGNATURE[axis]
            }
            _ => 1,
        };
        let odd = monomial
            .factors
            .iter()
            .filter(|factor| factor.power % 2 != 0)
            .filter_map(|factor| factor.atom.slots());
        let epsilon = monomial
            .epsilon
            .map_or(1, |slots| self.conventions.epsilon_factor() * slots.map(sign).iter().product::<i32>());
        odd.flatten().map(sign).product::<i32>() * epsilon
    }

    fn apply_printed_signs(&self, poly: &mut Poly) {
        if self.conventions.epsilon_factor() < 0 || self.names.components.contains(&Some(Height::Lower)) {
            poly.terms.iter_mut().for_each(|term| {
                term.coefficient = term.coefficient.times(self.printed_sign(&term.monomial))
            });
        }
    }

    pub fn typeset(mut self, options: &Options) -> Outcome<Typeset> {
        let budget = Budget::new(options.max_terms);
        let mut kinematics = std::mem::take(&mut self.kinematics);
        kinematics.denominators_mut().for_each(|poly| self.apply_printed_signs(poly));
        let value = std::mem::take(&mut self.value).try_map(|_, mut poly| {
            self.apply_printed_signs(&mut poly);
            if !options.apply_symmetry {
                poly = algebra::spell_out_antisymmetry(&poly, &budget)?;
            }
            if poly.terms.len() <= SORTED_TERMS {
                poly.sort();
                poly.terms.sort_by_cached_key(|term| textbook_rank(&term.monomial));
            }
            group(&mut poly, options.style);
            Ok(poly)
        });
        let spelling = Spelling {
            imaginary: options.imaginary.clone().or(self.spelling.imaginary),
            metric: options.metric.clone().or(self.spelling.metric),
            ..self.spelling
        };
        let look =
            Appearance { names: &self.names, spelling: &spelling, style: options.style, mode: options.mode };
        let typeset = value.and_then(|value| render::typeset(&value, &kinematics, &look));
        typeset.map_err(|overflow| Failure::from(overflow).into_diagnostic(options.max_terms))
    }

    /// The factor with which the single term that `request` reduces to occurs here; `None` if
    /// it reduces to several terms or to none.
    pub fn coefficient_of(&self, request: &Request) -> Outcome<Option<Number>> {
        let other = request.reduce_with_names(&self.names)?;
        let mut terms = other
            .value
            .parts
            .iter()
            .flat_map(|(pairing, poly)| poly.terms.iter().map(move |term| (pairing, term)));
        // Denominators are numbered per reduction, so they cannot be compared.
        let only = terms
            .next()
            .filter(|(_, term)| other.term_count() == 1 && term.monomial.denominators().is_empty());
        let Some((pairing, wanted)) = only else { return Ok(None) };
        let is_free = |slot: algebra::Slot| wanted.monomial.slots().any(|own| own == slot);
        let mut heights = self.names.indices.iter().zip(&other.names.indices).enumerate();
        if heights
            .any(|(number, (own, theirs))| own != theirs && algebra::Slot::index(number).is_some_and(is_free))
        {
            return Ok(Some(Number::ZERO));
        }
        let own = self.value.parts.iter().filter(|(own, _)| own == pairing).flat_map(|(_, poly)| &poly.terms);
        let found = own.into_iter().find(|term| term.monomial == wanted.monomial);
        Ok(wanted
            .coefficient
            .inverse()
            .map(|inverse| found.map_or(Number::ZERO, |term| &term.coefficient * &inverse)))
    }

    /// Drops the subscript of every field, so that ψ̄_aΓψ_a and ψ̄_bΓψ_b become one bilinear.
    /// `None` unless each bilinear has the same subscript on both its fields, and no two
    /// bilinears of a term share one.
    pub fn sum_over_labels(mut self) -> Outcome<Option<Self>> {
        let (barred, fields) =
            (std::mem::take(&mut self.names.barred), std::mem::take(&mut self.names.fields));
        let unlabelled = |list: &mut Vec<Label>, label: &Label| {
            super::lower::number_in(list, &Label { lower: String::new(), ..label.clone() })
        };
        for (pairing, _) in &mut self.value.parts {
            let mut seen = Vec::new();
            for bilinear in pairing {
                let (own_barred, own_field) = (&barred[bilinear.barred], &fields[bilinear.field]);
                if own_barred.lower != own_field.lower || seen.contains(&&own_field.lower) {
                    return Ok(None);
                }
                seen.push(&own_field.lower);
                *bilinear = Bilinear {
                    barred: unlabelled(&mut self.names.barred, own_barred),
                    field: unlabelled(&mut self.names.fields, own_field),
                };
            }
        }
        let budget = Budget::default();
        let merged = std::mem::take(&mut self.value).canonical(&budget).and_then(|value| {
            value.try_map(|pairing, poly| {
                Relations::new(pairing, &self.kinematics, &budget)
                    .after_substitution()
                    .simplify(poly, IRREDUNDANT_TERMS)
            })
        });
        self.value =
            merged.map_err(|overflow| Failure::from(overflow).into_diagnostic(limits::DEFAULT_MAX_TERMS))?;
        Ok(Some(self))
    }
}

/// Brings the terms of each printed group together, and keeps their order within it.
fn group(poly: &mut Poly, style: Style) {
    let key = |term: &algebra::Term| {
        let denominators = if style == Style::Compact { term.monomial.denominators() } else { &[] };
        (
            denominators.iter().map(|factor| (factor.atom, -factor.power)).collect::<Vec<_>>(),
            term.monomial.matrices,
        )
    };
    if !poly.terms.is_sorted_by_key(key) {
        poly.terms.sort_by_cached_key(key);
    }
}

/// Books put p^μp^ν before η^{μν}, and low powers of the masses before high ones.
fn textbook_rank(monomial: &Monomial) -> impl Ord + use<> {
    let (mut metrics, mut degree) = (0, 0);
    for factor in &monomial.factors {
        match factor.atom.kind() {
            AtomKind::Metric(a, b) if !a.is_vector() && !b.is_vector() && !b.is_open() => metrics += 1,
            AtomKind::Symbol(_) => degree += i32::from(factor.power.abs()),
            _ => {}
        }
    }
    (monomial.matrices, monomial.epsilon.is_some(), metrics, degree)
}
