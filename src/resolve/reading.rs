//! What one symbol stands for, given the survey of its expression.

use smol_str::SmolStr;

use super::indices::Index;
use super::refusals;
use super::survey::Survey;
use crate::algebra::Chirality;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::limits;
use crate::render::Label;
use crate::source::Span;
use crate::syntax::{Height, Item, Script, Symbol, append, split_off_power, vocabulary};

#[derive(Clone, Debug)]
pub enum Meaning {
    Imaginary,
    UnitMatrix,
    Gamma5(Height),
    Projector(Chirality),
    /// The γ of `\gamma\cdot p`.
    BareGamma,
    /// Antisymmetrised if there are several indices.
    Gamma(Vec<Index>),
    Sigma(Vec<Index>),
    Metric(Vec<Index>),
    Epsilon(Vec<Index>),
    /// A scalar, a vector without an index, or a field.
    Named(Label),
    /// A vector with an index.
    Indexed(Label, Index),
}

/// A meaning, and the power written on the symbol.
pub type Reading = (Meaning, Option<i32>);

type Placed<'a> = (Height, &'a Item);

fn label_of<'a>(symbol: &Symbol, items: impl Iterator<Item = Placed<'a>>) -> Label {
    let mut label = Label {
        accent: symbol.accent.clone(),
        head: symbol.head.clone(),
        argument: symbol.argument.clone(),
        ..Label::default()
    };
    for (height, item) in items {
        match (height, item.text.as_str()) {
            (_, "'") => label.primes += 1,
            (Height::Upper, text) => append(&mut label.upper, text),
            (Height::Lower, text) => append(&mut label.lower, text),
        }
    }
    label
}

/// The symbol with every script read as part of its name.
pub fn whole_label(symbol: &Symbol) -> Label {
    label_of(symbol, symbol.items())
}

/// The one power among `scripts`, if there is any.
pub fn exponent(scripts: &[Script]) -> Outcome<Option<i32>> {
    let Some(first) = scripts.first() else { return Ok(None) };
    let span = first.items[0]
        .span
        .to(scripts[scripts.len() - 1].items.last().map_or(Span::NOWHERE, |item| item.span));
    let Some(digits) = first.exponent().filter(|_| scripts.len() == 1) else {
        return Err(Diagnostic::error(
            span,
            "cannot read this script",
            "a power is one whole number; put brackets around a power of a power",
        ));
    };
    let power = digits.parse::<i32>().ok().filter(|power| power.unsigned_abs() <= limits::EXPONENT);
    power.map(Some).ok_or_else(|| {
        Diagnostic::error(
            span,
            format!("this exponent is past the limit of {}", limits::EXPONENT),
            "use a smaller power",
        )
    })
}

impl Survey<'_> {
    pub fn read(&self, symbol: &Symbol, span: Span) -> Outcome<Reading> {
        let is_declared =
            |label: Label| self.declared_scalars.contains(&label) || self.declared_vectors.contains(&label);
        let any_declared = !self.declared_scalars.is_empty() || !self.declared_vectors.is_empty();
        if any_declared && is_declared(whole_label(symbol)) {
            return Ok((Meaning::Named(whole_label(symbol)), None));
        }
        let tensor = self.read_tensor(symbol, span);
        if let Some(Ok(reading)) = tensor {
            return Ok(reading);
        }
        let (labels, powers) = split_off_power(symbol.scripts.clone());
        let mut items: Vec<Placed> =
            labels.iter().flat_map(|script| script.items.iter().map(|item| (script.height, item))).collect();
        let plain = label_of(symbol, items.iter().copied());
        let overruled = any_declared
            && self
                .declared_scalars
                .iter()
                .chain(&self.declared_vectors)
                .any(|label| label.head == symbol.head && label.accent == symbol.accent);
        if let Some(Err(fault)) = tensor.filter(|_| !overruled) {
            return Err(fault);
        }
        let power = exponent(&powers)?;
        if let Some(meaning) = self.fixed_meaning(&plain).filter(|_| !is_declared(plain.clone())) {
            return Ok((meaning, power));
        }
        let positions = self.index_positions(symbol, &items, &plain);
        let index = match positions[..] {
            [] if power == Some(0) && !self.is_surely_scalar(&plain) => {
                Some(Index::component(0, Height::Upper, span))
            }
            [] => None,
            [at] if power.is_none() => Some(Index::take(&mut items, at)),
            [_] => {
                let hint = format!(
                    "for a square write {0}^\\mu {0}_\\mu; for a scalar set scalars={{{1}}}",
                    symbol.head,
                    plain.latex()
                );
                return Err(Diagnostic::error(
                    span,
                    format!("`{}` has both a Lorentz index and a power", plain.latex()),
                    hint,
                ));
            }
            _ => return Err(refusals::tensor(&plain, span)),
        };
        let label = label_of(symbol, items.iter().copied());
        refusals::check_scripts(&label, &items, overruled || self.is_field_letter(&symbol.head), span)?;
        Ok(match index {
            Some(index) => (Meaning::Indexed(label, index), None),
            None => (Meaning::Named(label), power),
        })
    }

    fn fixed_meaning(&self, label: &Label) -> Option<Meaning> {
        let side = label.lower.trim_end_matches('}').rsplit('{').next().unwrap_or_default();
        let is_bare =
            label.accent.is_none() && label.primes == 0 && label.upper.is_empty() && label.argument.is_none();
        match (label.head.as_str(), side) {
            _ if !is_bare => None,
            ("i" | "I" | r"\I" | r"\mathrm{i}", "") => Some(Meaning::Imaginary),
            (head, "") if self.options.imaginary.as_deref() == Some(head) => Some(Meaning::Imaginary),
            (head, "" | "4" | r"4\times4") if vocabulary::is_unit_matrix(head) => Some(Meaning::UnitMatrix),
            ("P", "L") => Some(Meaning::Projector(Chirality::Left)),
            ("P", "R") => Some(Meaning::Projector(Chirality::Right)),
            _ => None,
        }
    }

    /// Letters that name fields as soon as the expression has any.
    pub fn is_field_letter(&self, head: &SmolStr) -> bool {
        self.field_heads.contains(head)
            || vocabulary::is_spinor_letter(head)
            || (!self.field_heads.is_empty() && matches!(head.as_str(), "u" | "v" | r"\nu" | r"\ell"))
    }

    /// Which of a symbol's script items are Lorentz indices.
    fn index_positions(&self, symbol: &Symbol, items: &[Placed], plain: &Label) -> Vec<usize> {
        let is_candidate = |&at: &usize| {
            let (item, accented) =
                (items[at].1, at > 0 && vocabulary::ACCENTS.contains(&items[at - 1].1.text.as_str()));
            !accented
                && (vocabulary::is_greek(&item.base)
                    || (vocabulary::is_lower_latin(&item.base) && self.lorentz_indices.contains(&item.text)))
        };
        let mut candidates: Vec<usize> = (0..items.len()).filter(is_candidate).collect();
        if candidates.is_empty()
            || self.slashed.contains(plain)
            || self.declared_vectors.contains(plain)
            || self.declared_scalars.contains(plain)
        {
            return Vec::new();
        }
        let without = |dropped: &[usize]| {
            label_of(symbol, (0..items.len()).filter(|at| !dropped.contains(at)).map(|at| items[at]))
        };
        let names_vector = |at: &usize| {
            self.slashed.contains(&without(&[*at])) || self.declared_vectors.contains(&without(&[*at]))
        };
        if let Some(at) =
            candidates.iter().copied().take(8).rfind(names_vector).filter(|_| candidates.len() > 1)
        {
            let label = without(&[at]);
            // In p_\mu^\nu the μ is a label only if the author slashed or declared p_\mu.
            return if label.lower.is_empty() && label.upper.is_empty() { candidates } else { vec![at] };
        }
        if self.declared_scalars.contains(&without(&candidates)) {
            return Vec::new();
        }
        let is_field = self.is_field_letter(&symbol.head)
            && (symbol.accent.is_none() || self.field_heads.contains(&symbol.head));
        let always_labels = self.is_surely_scalar(&without(&candidates))
            || (is_field && (symbol.is_barred() || symbol.head.starts_with('\\')));
        candidates.retain(|&at| match items[at] {
            (Height::Upper, _) => true,
            (Height::Lower, item) => {
                !always_labels && (!is_field || self.lorentz_indices.contains(&item.text))
            }
        });
        candidates
    }
}
