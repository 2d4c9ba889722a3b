//! Lowers a product: its scalar products, divisions and antisymmetrised indices.

use super::indices::{self, Index, Use};
use super::lower::{Lowered, Lowering, Want, not_a_vector};
use super::reading::Meaning;
use super::survey::Nature;
use crate::algebra::{DIMENSION, Number, Slot, permutations};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::expr::Expr;
use crate::render::Names;
use crate::source::Span;
use crate::syntax::{Factor, Height, Node, NodeKind, Operator};

/// A factor, or two that a dot joins into a scalar product.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub operator: Operator,
    pub node: &'a Node,
    pub dotted: Option<&'a Node>,
    nature: Nature,
}

impl Unit<'_> {
    /// Whether the unit could make its product a vector.
    pub fn bare_nature(&self) -> Nature {
        if self.dotted.is_some() || self.operator == Operator::Divide { Nature::Other } else { self.nature }
    }
}

/// A dot is a scalar product if both its neighbours can be vectors.
pub fn units<'a>(factors: &'a [Factor], natures: &mut dyn Iterator<Item = Nature>) -> Vec<Unit<'a>> {
    let mut units: Vec<Unit> = Vec::with_capacity(factors.len());
    for (Factor { operator, node }, nature) in factors.iter().zip(natures) {
        match units.last_mut() {
            Some(last)
                if *operator == Operator::Dot
                    && last.dotted.is_none()
                    && last.nature != Nature::Other
                    && nature != Nature::Other =>
            {
                last.dotted = Some(node);
            }
            _ => units.push(Unit { operator: *operator, node, dotted: None, nature }),
        }
    }
    units
}

/// Indices between `[` and `]`.
pub(super) struct Antisymmetrisation {
    first_factor: usize,
    height: Height,
    span: Span,
    /// The stand-in that each tensor gets, and the author's index.
    slots: Vec<[Slot; 2]>,
    closed: bool,
}

/// A product that is being lowered.
#[derive(Default)]
pub struct Sequence {
    pub factors: Vec<Expr>,
    pub uses: Vec<Use>,
    /// Whether a matrix stands among the factors so far.
    pub has_matrix: bool,
    pub(super) bracket: Option<Antisymmetrisation>,
}

/// The weight-one antisymmetriser that takes each stand-in to the author's indices.
fn antisymmetriser(slots: &[[Slot; 2]]) -> Expr {
    if slots.len() > DIMENSION {
        return Expr::Number(Number::ZERO);
    }
    let orders = permutations(slots.len());
    let term = |(order, sign): &(Vec<usize>, i32)| {
        let metrics = order.iter().enumerate().map(|(at, &from)| Expr::metric(slots[at][0], slots[from][1]));
        Expr::Product(
            metrics.chain([Expr::Number(Number::new((*sign).into(), 0, orders.len() as i64))]).collect(),
        )
    };
    Expr::Sum(orders.iter().map(term).collect())
}

impl Sequence {
    pub fn push_symbol(&mut self, expr: Expr) {
        self.factors.push(expr);
        if let Some(bracket) = self.bracket.take_if(|bracket| bracket.closed) {
            let mut inside = self.factors.split_off(bracket.first_factor);
            inside.push(antisymmetriser(&bracket.slots));
            self.factors.push(Expr::Product(inside));
        }
    }

    pub fn push(&mut self, lowered: Lowered) -> Outcome<()> {
        if !lowered.free.is_empty() {
            self.check_closed()?;
        }
        self.uses.extend(lowered.free);
        self.has_matrix |= lowered.has_matrix;
        match lowered.expr {
            Expr::Product(factors) if lowered.is_loose => self.factors.extend(factors),
            expr => self.factors.push(expr),
        }
        Ok(())
    }

    pub fn check_closed(&self) -> Outcome<()> {
        self.bracket.as_ref().map_or(Ok(()), |bracket| {
            let hint = r"close it with `]` on a symbol of the same product, as in \gamma^{[\mu}\gamma^{\nu]}";
            Err(Diagnostic::error(bracket.span, "this antisymmetrisation is not closed", hint))
        })
    }

    pub fn finish(mut self, names: &Names) -> Outcome<Lowered> {
        self.check_closed()?;
        let count = self.uses.len();
        let free = indices::contract(self.uses, names)?;
        let is_loose = free.len() == count && self.factors.len() > 1;
        let expr = if self.factors.len() == 1 { self.factors.remove(0) } else { Expr::Product(self.factors) };
        Ok(Lowered { expr, free, has_matrix: self.has_matrix, is_loose })
    }
}

impl Lowering<'_> {
    /// `node` is a product or a lone symbol.
    pub(super) fn product(&mut self, node: &Node, want: Want) -> Outcome<Lowered> {
        let units = match &node.kind {
            NodeKind::Product(factors) => {
                let matters = want == Want::Vector
                    || factors
                        .iter()
                        .any(|factor| matches!(factor.operator, Operator::Dot | Operator::Divide));
                units(
                    factors,
                    &mut factors
                        .iter()
                        .map(|factor| if matters { self.survey.nature(&factor.node) } else { Nature::Other }),
                )
            }
            _ => vec![Unit { operator: Operator::Adjacent, node, dotted: None, nature: Nature::Vector }],
        };
        self.check_operators(&units)?;
        let vector = units
            .iter()
            .position(|unit| unit.bare_nature() == Nature::Vector)
            .filter(|_| want == Want::Vector);
        if want == Want::Vector && vector.is_none() {
            return Err(not_a_vector(node.span));
        }
        let (mut sequence, mut at) = (Sequence::default(), 0);
        while at < units.len() {
            if units[at].dotted.is_none() && self.survey.is_barred_field(units[at].node) {
                at += self.bilinear(&units[at..], &mut sequence)?;
            } else {
                self.unit(
                    &units[at],
                    if vector == Some(at) { Want::Vector } else { Want::Value },
                    &mut sequence,
                )?;
                at += 1;
            }
        }
        sequence.finish(&self.names)
    }

    /// Refuses the places where readers differ on how far an operator reaches.
    fn check_operators(&self, units: &[Unit]) -> Outcome<()> {
        let meaning = |unit: &Unit| {
            unit.node
                .symbol()
                .and_then(|symbol| self.survey.read(symbol, unit.node.span).ok())
                .map(|(meaning, _)| meaning)
        };
        for (at, pair) in units.windows(2).enumerate() {
            let (left, right) = (&pair[0], &pair[1]);
            let span = left.node.span.to(right.node.span);
            let is_scalar = || {
                matches!(meaning(right), Some(Meaning::Named(_))) && !self.survey.is_barred_field(right.node)
            };
            if left.operator == Operator::Divide && right.operator == Operator::Adjacent && is_scalar() {
                let hint = r"write \frac{1}{2m} or \frac{1}{2}m";
                return Err(Diagnostic::error(
                    span,
                    "cannot tell whether this symbol belongs to the denominator",
                    hint,
                ));
            }
            let is_zero = matches!(&right.node.kind, NodeKind::Number(digits) if digits == "0");
            if is_zero
                && right.operator == Operator::Adjacent
                && matches!(meaning(left), Some(Meaning::Imaginary))
            {
                return Err(Diagnostic::error(
                    span,
                    "`i0` would be computed as zero, and vanish from the result",
                    r"write i\epsilon",
                ));
            }
            if right.operator == Operator::Dot && left.dotted.is_none() && right.dotted.is_none() {
                let is_indexed = |unit: &Unit| matches!(meaning(unit), Some(Meaning::Indexed(..)));
                let is_bare = |unit: &Unit| unit.nature != Nature::Other;
                let vector_follows = units.get(at + 2).is_some_and(|next| {
                    next.operator == Operator::Adjacent && next.bare_nature() != Nature::Other
                });
                if (is_bare(left) && (is_indexed(right) || vector_follows))
                    || (is_indexed(left) && is_bare(right))
                {
                    let hint = r"bracket each vector, as in p\cdot(2k); a vector with a Greek label goes into the option `vectors`";
                    return Err(Diagnostic::error(
                        span,
                        "cannot tell whether this dot is a scalar product",
                        hint,
                    ));
                }
            }
        }
        Ok(())
    }

    pub(super) fn unit(&mut self, unit: &Unit, want: Want, sequence: &mut Sequence) -> Outcome<()> {
        let lowered = match (unit.dotted, unit.node.symbol()) {
            (Some(right), _) => {
                let mut pair = Sequence::default();
                for node in [unit.node, right] {
                    pair.push(Lowered { is_loose: false, ..self.lower(node, Want::Vector)? })?;
                }
                Lowered { is_loose: false, ..pair.finish(&self.names)? }
            }
            (None, Some(symbol)) if unit.operator != Operator::Divide => {
                return self.symbol(symbol, unit.node.span, want, sequence);
            }
            (None, _) => self.lower(unit.node, want)?,
        };
        if unit.operator == Operator::Divide {
            return sequence.push(self.inverse(lowered, unit.node.span)?.into());
        }
        sequence.push(lowered)
    }

    /// An index that no author can write, and that is contracted within its own product.
    fn stand_in(&mut self, number: usize, span: Span) -> Outcome<Slot> {
        self.index_slot(&smol_str::format_smolstr!("#{number}"), span)
    }

    /// Between `[` and `]`, a tensor gets a stand-in for each index of the bracket's height.
    pub(super) fn through_antisymmetrisation(
        &mut self,
        slot: Slot,
        index: &Index,
        sequence: &mut Sequence,
    ) -> Outcome<Slot> {
        if index.opens {
            sequence.check_closed()?;
            let bracket = Antisymmetrisation {
                first_factor: sequence.factors.len(),
                height: index.height,
                span: index.span,
                slots: Vec::new(),
                closed: false,
            };
            sequence.bracket = Some(bracket);
        }
        match sequence.bracket.as_mut().filter(|bracket| bracket.height == index.height && !bracket.closed) {
            Some(bracket) => {
                let stand_in = self.stand_in(bracket.slots.len(), index.span)?;
                bracket.slots.push([stand_in, slot]);
                bracket.closed = index.closes;
                Ok(stand_in)
            }
            None if index.closes => Err(Diagnostic::error(
                index.span,
                "this `]` closes no antisymmetrisation",
                "open one with `[` at the same height",
            )),
            None => Ok(slot),
        }
    }
}
