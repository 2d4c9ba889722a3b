//! Finds where a bilinear ends, and lowers it.

use super::lower::{Lowering, Want, too_many};
use super::product::{Sequence, Unit};
use super::reading::Meaning;
use crate::algebra::Atom;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::expr::{Expr, Field, FieldKind, Spinor};
use crate::render::Label;
use crate::syntax::{Operator, vocabulary};

impl Lowering<'_> {
    /// The name of a unit that is a plain symbol, as a field must be.
    fn plain_name(&self, unit: &Unit) -> Outcome<Option<Label>> {
        let symbol =
            unit.node.symbol().filter(|_| unit.dotted.is_none() && unit.operator != Operator::Divide);
        Ok(match symbol.map(|symbol| self.survey.read(symbol, unit.node.span)).transpose()? {
            Some((Meaning::Named(label), None))
                if vocabulary::is_letter(&label.head) && !self.survey.is_surely_scalar(&label) =>
            {
                Some(label)
            }
            _ => None,
        })
    }

    /// The first symbol that is surely a field closes the bilinear. Failing that, a letter such
    /// as the `d` of `\bar u\gamma^\mu d` does, if it is the only candidate and comes last.
    fn closing_field(&self, units: &[Unit], barred: &Label) -> Outcome<(usize, Label)> {
        let mut candidates = Vec::new();
        let inside =
            units.iter().enumerate().skip(1).take_while(|(_, unit)| !self.survey.is_barred_field(unit.node));
        for (at, unit) in inside.clone() {
            match self.plain_name(unit)? {
                Some(label) if self.survey.is_field_letter(&label.head) => return Ok((at, label)),
                Some(label) if !self.survey.vectors.contains(&label) => candidates.push((at, label)),
                _ => {}
            }
        }
        let (span, name, last) = (units[0].node.span, barred.latex(), inside.count());
        match candidates.pop().filter(|&(at, _)| at == last) {
            // A coupling such as g_V may stand before the field; another plain letter may be the field.
            Some((_, label))
                if let Some((_, other)) = candidates
                    .iter()
                    .find(|(_, other)| !matches!(other.head.as_str(), "g" | "C" | "G" | "V" | "y")) =>
            {
                let message = format!(
                    "cannot tell whether `{}` or `{}` closes the bilinear of `{name}`",
                    other.latex(),
                    label.latex()
                );
                Err(Diagnostic::error(
                    span,
                    message,
                    "name the one that is not a field in the option `scalars`",
                ))
            }
            Some(found) => Ok(found),
            None => {
                let hint = format!(
                    "close it with a field in the same bracket; if `{name}` is no field, name it in `vectors` or `scalars`"
                );
                Err(Diagnostic::error(
                    span,
                    format!("the bilinear that `{name}` opens is never closed"),
                    hint,
                ))
            }
        }
    }

    /// Lowers the bilinear that `units` start with, and returns how many units it has.
    pub(super) fn bilinear(&mut self, units: &[Unit], outer: &mut Sequence) -> Outcome<usize> {
        let span = units[0].node.span;
        let barred = self.plain_name(&units[0])?.ok_or_else(|| {
            Diagnostic::error(
                span,
                "a barred field cannot have a power or stand in a denominator",
                "if it is no field, name it in the option `scalars`",
            )
        })?;
        let (end, field) = self.closing_field(units, &barred)?;
        // Starting with a matrix makes every symbol inside count as standing after one.
        let mut inner = Sequence { has_matrix: true, ..Sequence::default() };
        units[1..end].iter().try_for_each(|unit| self.unit(unit, Want::Value, &mut inner))?;
        inner.check_closed()?;
        outer.check_closed()?;
        let mut spinor = |label: &Label, barred: bool| {
            let plain = Label { accent: label.accent.clone().filter(|_| !barred), ..label.clone() };
            let field = self.fields.iter().position(|known| known.labels[0] == plain).unwrap_or_else(|| {
                let bar = self
                    .fields
                    .iter()
                    .find(|known| known.labels[0].head == plain.head)
                    .and_then(|known| known.labels[1].accent.clone());
                let accent = if barred { label.accent.clone() } else { bar.or(Some(r"\bar".into())) };
                self.fields.push(Field {
                    labels: [plain.clone(), Label { accent, ..plain }],
                    chiral_labels: [None, None],
                    anticommutes: self.survey.options.anticommuting,
                    kind: FieldKind::Field,
                });
                self.fields.len() - 1
            });
            Expr::Spinor(Spinor { field, chirality: None, conjugated: false, barred, span })
        };
        inner.factors.insert(0, spinor(&barred, true));
        inner.factors.push(spinor(&field, false));
        if self.fields.len() > Atom::SYMBOLS {
            return Err(too_many("fields", Atom::SYMBOLS, span));
        }
        outer.uses.extend(inner.uses);
        outer.factors.push(Expr::Product(inner.factors));
        Ok(end + 1)
    }
}
