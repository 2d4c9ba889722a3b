//! A final value: how it is ordered and typeset, and what the library can ask of it.

use super::evaluate::Failure;
use crate::algebra::{
    self, AtomKind, Bilinear, Budget, Conventions, IRREDUNDANT_TERMS, Kinematics, Monomial, Number, Poly,
    Relations, SIGNATURE, Slot, SlotKind, Term, Value,
};
use crate::diagnostic::Outcome;
use crate::limits;
use crate::options::Options;
use crate::render::{self, Appearance, Label, Names, Spelling, Style, Typeset, number_in};
use crate::syntax::Height;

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

impl Reduced {
    pub fn term_count(&self) -> usize {
        self.value.term_count()
    }

    /// The sign between a stored monomial and the printed one: the author's ε, and each
    /// spatial component that the author writes below.
    fn printed_sign(&self, monomial: &Monomial) -> i32 {
        let sign = |slot: Slot| match slot.kind() {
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

    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The factor with which the single term of `other`, whose names continue these, occurs
    /// here; `None` if it has several terms or none.
    pub fn coefficient_of(&self, other: &Self) -> Option<Number> {
        let mut terms = other
            .value
            .parts
            .iter()
            .flat_map(|(pairing, poly)| poly.terms.iter().map(move |term| (pairing, term)));
        // Denominators are numbered per reduction, so they cannot be compared.
        let only = terms
            .next()
            .filter(|(_, term)| other.term_count() == 1 && term.monomial.denominators().is_empty());
        let (pairing, wanted) = only?;
        let is_free = |slot: Slot| wanted.monomial.slots().any(|own| own == slot);
        let mut heights = self.names.indices.iter().zip(&other.names.indices).enumerate();
        if heights.any(|(number, (own, theirs))| own != theirs && Slot::index(number).is_some_and(is_free)) {
            return Some(Number::ZERO);
        }
        let own = self.value.parts.iter().filter(|(own, _)| own == pairing).flat_map(|(_, poly)| &poly.terms);
        let found = own.into_iter().find(|term| term.monomial == wanted.monomial);
        wanted
            .coefficient
            .inverse()
            .map(|inverse| found.map_or(Number::ZERO, |term| &term.coefficient * &inverse))
    }

    /// Drops the subscript of every field, so that ψ̄_aΓψ_a and ψ̄_bΓψ_b become one bilinear.
    /// `None` unless each bilinear has the same subscript on both its fields, and no two
    /// bilinears of a term share one.
    pub fn sum_over_labels(mut self) -> Outcome<Option<Self>> {
        let (barred, fields) =
            (std::mem::take(&mut self.names.barred), std::mem::take(&mut self.names.fields));
        let unlabelled = |list: &mut Vec<Label>, label: &Label| {
            number_in(list, &Label { lower: String::new(), ..label.clone() })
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
    let key = |term: &Term| {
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
