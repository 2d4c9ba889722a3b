//! Lowers one symbol of a product, with its indices and its power.

use super::indices::{Index, IndexName, Use};
use super::lower::{Lowering, Want, not_a_vector, too_many, vector_power};
use super::product::Sequence;
use super::reading::Meaning;
use crate::algebra::{Atom, Number, SIGNATURE, Slot};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::expr::Expr;
use crate::render::{Label, number_in};
use crate::source::Span;
use crate::syntax::{Height, Symbol};
use smol_str::SmolStr;

impl Lowering<'_> {
    /// Appends a symbol to a product.
    pub(super) fn symbol(
        &mut self,
        symbol: &Symbol,
        span: Span,
        want: Want,
        sequence: &mut Sequence,
    ) -> Outcome<()> {
        let (meaning, mut power) = self.survey.read(symbol, span)?;
        if want == Want::Vector
            && (power.is_some() || !matches!(meaning, Meaning::Named(_) | Meaning::BareGamma))
        {
            return Err(not_a_vector(span));
        }
        let is_matrix = matches!(
            meaning,
            Meaning::Gamma5(_)
                | Meaning::Projector(_)
                | Meaning::BareGamma
                | Meaning::Gamma(_)
                | Meaning::Sigma(_)
        );
        let expr = match meaning {
            Meaning::Imaginary => {
                if symbol.head == r"\mathrm{i}" {
                    self.spelling.imaginary.get_or_insert_with(|| symbol.head.clone());
                }
                Expr::Number(Number::I)
            }
            Meaning::UnitMatrix => Expr::Number(Number::ONE),
            Meaning::Gamma5(height) => {
                self.spelling.gamma5.get_or_insert(height);
                Expr::Gamma5
            }
            Meaning::Projector(chirality) => Expr::Projector(chirality),
            Meaning::BareGamma if want == Want::Vector => Expr::gamma(Slot::BARE),
            Meaning::BareGamma => {
                return Err(Diagnostic::error(
                    span,
                    r"`\gamma` has no index",
                    r"write \gamma^\mu, \gamma^5 or \gamma\cdot p",
                ));
            }
            Meaning::Gamma(indices) => {
                Expr::Gamma(self.slots(&indices, sequence)?.into(), crate::algebra::Space::Whole)
            }
            Meaning::Sigma(indices) => Expr::Sigma(self.tensor_slots::<2>(&indices, sequence)?),
            Meaning::Metric(indices) => {
                if symbol.head != r"\delta" {
                    self.spelling.metric.get_or_insert_with(|| symbol.head.clone());
                }
                let slots = self.slots(&indices, sequence)?;
                Expr::metric(slots[0], slots[1])
            }
            Meaning::Epsilon(indices) => {
                self.spelling.epsilon.get_or_insert_with(|| symbol.head.clone());
                Expr::Epsilon(self.tensor_slots(&indices, sequence)?)
            }
            Meaning::Indexed(label, index) => {
                Expr::metric(self.vector(&label, span)?, self.slot(&index, sequence)?)
            }
            Meaning::Named(label) if want == Want::Vector => {
                Expr::metric(self.vector(&label, span)?, Slot::BARE)
            }
            Meaning::Named(label) if self.survey.vectors.contains(&label) => {
                let vector = Expr::metric(self.vector(&label, span)?, Slot::BARE);
                vector_power(vector, power.take().ok_or_else(|| bare_vector(&label, span))?, span)?
            }
            Meaning::Named(label) => {
                self.survey.check_scalar(&label, power, sequence.has_matrix, span)?;
                let number = number_in(&mut self.names.symbols, &label);
                Atom::symbol(number).ok_or_else(|| too_many("scalars", Atom::SYMBOLS, span))?;
                Expr::Symbol(number)
            }
        };
        sequence.has_matrix |= is_matrix;
        sequence.push_symbol(
            power.into_iter().fold(expr, |base, power| Expr::Power(Box::new(base), power, span)),
        );
        Ok(())
    }

    fn vector(&mut self, label: &Label, span: Span) -> Outcome<Slot> {
        self.survey.check_vector(label, span)?;
        Slot::vector(number_in(&mut self.names.vectors, label))
            .ok_or_else(|| too_many("vectors", Slot::VECTORS, span))
    }

    pub(super) fn index_slot(&mut self, name: &SmolStr, span: Span) -> Outcome<Slot> {
        let indices = &mut self.names.indices;
        let number = indices.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            indices.push((name.clone(), Height::Upper));
            indices.len() - 1
        });
        Slot::index(number).ok_or_else(|| too_many("indices", Slot::INDICES, span))
    }

    pub(super) fn slot(&mut self, index: &Index, sequence: &mut Sequence) -> Outcome<Slot> {
        let slot = match &index.name {
            &IndexName::Component(axis) => {
                self.names.components[axis].get_or_insert(index.height);
                // The slot picks the upper component.
                if index.height == Height::Lower && SIGNATURE[axis] < 0 {
                    sequence.factors.push(Expr::Number(Number::integer(SIGNATURE[axis])));
                }
                Slot::component(axis)
            }
            IndexName::Letter(name) => {
                let slot = self.index_slot(name, index.span)?;
                sequence.uses.push(Use { slot, height: index.height, span: index.span });
                slot
            }
        };
        self.through_antisymmetrisation(slot, index, sequence)
    }

    fn slots(&mut self, indices: &[Index], sequence: &mut Sequence) -> Outcome<Vec<Slot>> {
        indices.iter().map(|index| self.slot(index, sequence)).collect()
    }

    /// Some authors put a vector into a slot of ε or σ, as in ε^{μνpq}. That is not an index.
    fn tensor_slots<const N: usize>(
        &mut self,
        indices: &[Index],
        sequence: &mut Sequence,
    ) -> Outcome<[Slot; N]> {
        for index in indices {
            if let IndexName::Letter(name) = &index.name
                && !name.starts_with('\\')
                && self
                    .survey
                    .vectors
                    .iter()
                    .any(|vector| vector.latex().replace(['{', '}'], "") == name.replace(['{', '}'], ""))
            {
                let hint = format!("to contract with the vector, use an index: …^{{\\rho}}{name}_\\rho");
                return Err(Diagnostic::error(
                    index.span,
                    format!("`{name}` is both a vector and an index here"),
                    hint,
                ));
            }
        }
        let slots = self.slots(indices, sequence)?;
        Ok(std::array::from_fn(|at| slots[at]))
    }
}

fn bare_vector(label: &Label, span: Span) -> Diagnostic {
    let hint =
        "it is slashed, dotted or indexed elsewhere; do the same here, or give the scalar another name";
    Diagnostic::error(
        span,
        format!("`{}` is a vector, but stands here without an index", label.latex()),
        hint,
    )
}
