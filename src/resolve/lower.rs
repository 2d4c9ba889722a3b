//! From the tree as written to an [`Expr`]: numbers every name and validates every index.

use num_bigint::BigInt;

use super::indices::{self, Index, Use};
use super::product::Sequence;
use super::reading::exponent;
use super::survey::{Nature, Survey};
use crate::algebra::{Number, Slot};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::expr::Expr;
use crate::limits;
use crate::render::{Mode, Names, Spelling};
use crate::source::Span;
use crate::syntax::{Bracket, Node, NodeKind, Script, Summand, vocabulary};

/// What a node has to be in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// A scalar, a tensor or a matrix.
    Value,
    /// A vector without an index, which gets [`Slot::BARE`].
    Vector,
}

pub struct Lowered {
    pub expr: Expr,
    pub free: Vec<Use>,
    /// Whether a matrix stands outside all traces and bilinears.
    pub has_matrix: bool,
    /// Whether this is a product that contracts nothing, so that its brackets can go.
    pub is_loose: bool,
}

impl From<Expr> for Lowered {
    fn from(expr: Expr) -> Self {
        Self { expr, free: Vec::new(), has_matrix: false, is_loose: false }
    }
}

impl Lowered {
    fn map(self, change: impl FnOnce(Expr) -> Expr) -> Self {
        Self { expr: change(self.expr), is_loose: false, ..self }
    }
}

pub struct Lowering<'a> {
    pub survey: &'a Survey<'a>,
    pub names: Names,
    pub spelling: Spelling,
    pub fields: Vec<crate::expr::Field>,
}

pub(super) fn too_many(what: &str, limit: usize, span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this expression is past the limit of {limit} distinct {what}"),
        "split it into smaller ones",
    )
}

impl Lowering<'_> {
    pub fn lower(&mut self, node: &Node, want: Want) -> Outcome<Lowered> {
        match &node.kind {
            NodeKind::Symbol(_) | NodeKind::Product(_) => self.product(node, want),
            NodeKind::Sum(summands) => self.sum(summands, want),
            NodeKind::Group(_, inner) => self.lower(inner, want),
            NodeKind::Fraction(pair) => {
                let (above, below) = (self.lower(&pair[0], want)?, self.lower(&pair[1], Want::Value)?);
                let inverse = self.inverse(below, pair[1].span)?;
                Ok(above.map(|above| Expr::Product(vec![inverse, above])))
            }
            NodeKind::Number(digits) if want == Want::Value || digits == "0" => {
                Ok(Expr::Number(self.number(digits, node.span)?).into())
            }
            NodeKind::Number(_) => Err(not_a_vector(node.span)),
            _ if want == Want::Vector => Err(not_a_vector(node.span)),
            NodeKind::Commutator(bracket, pair) => {
                let (a, b) = (self.lower(&pair[0], want)?, self.lower(&pair[1], want)?);
                let free = indices::contract([a.free, b.free].concat(), &self.names)?;
                let expr = Expr::Commutator(
                    Box::new([a.expr, b.expr]),
                    if *bracket == Bracket::Square { -1 } else { 1 },
                );
                Ok(Lowered { expr, free, has_matrix: a.has_matrix || b.has_matrix, is_loose: false })
            }
            NodeKind::Trace(inner) => Ok(Lowered {
                has_matrix: false,
                ..self.lower(inner, want)?.map(|inner| Expr::Trace(Box::new(inner)))
            }),
            NodeKind::Slash(token, inner) => {
                self.spelling.slash.get_or_insert_with(|| token.clone());
                let vector = self.lower(inner, Want::Vector)?;
                if vector.has_matrix {
                    return Err(not_a_vector(inner.span));
                }
                Ok(Lowered {
                    has_matrix: true,
                    ..vector.map(|vector| Expr::Product(vec![vector, Expr::gamma(Slot::BARE)]))
                })
            }
            NodeKind::Scripted(base, scripts) => self.scripted(base, scripts),
        }
    }

    fn sum(&mut self, summands: &[Summand], want: Want) -> Outcome<Lowered> {
        let (mut terms, mut free, mut has_matrix) =
            (Vec::with_capacity(summands.len()), None::<Vec<Use>>, false);
        for Summand { negative, node } in summands {
            let term = self.lower(node, want)?;
            match &free {
                _ if term.expr.is_zero() && term.free.is_empty() => {}
                Some(first) => indices::check_same(first, &term.free, node.span, "term", &self.names)?,
                None => free = Some(term.free),
            }
            has_matrix |= term.has_matrix;
            terms.push(if *negative { Expr::Negated(Box::new(term.expr)) } else { term.expr });
        }
        Ok(Lowered { expr: Expr::Sum(terms), free: free.unwrap_or_default(), has_matrix, is_loose: false })
    }

    fn number(&self, digits: &str, span: Span) -> Outcome<Number> {
        if let Ok(small) = digits.parse() {
            return Ok(Number::integer(small));
        }
        let (whole, decimals) = digits.split_once('.').unwrap_or((digits, ""));
        if !decimals.is_empty() && self.survey.options.mode != Mode::Float {
            return Err(Diagnostic::error(
                span,
                format!("the decimal number `{digits}` needs mode=float"),
                r"write a fraction such as \frac{1}{2}, or set mode=float",
            ));
        }
        let numerator = (digits.len() <= limits::NUMBER_DIGITS)
            .then(|| format!("{whole}{decimals}").parse::<BigInt>().ok())
            .flatten();
        let numerator = numerator.ok_or_else(|| {
            Diagnostic::error(
                span,
                format!("this number is past the limit of {} digits", limits::NUMBER_DIGITS),
                "use a symbol for it",
            )
        })?;
        Ok(Number::from_parts([numerator, BigInt::ZERO, BigInt::from(10).pow(decimals.len() as u32)]))
    }

    pub(super) fn inverse(&self, below: Lowered, span: Span) -> Outcome<Expr> {
        indices::check_none(&below.free, "a denominator", &self.names)?;
        Ok(Expr::Power(Box::new(below.expr), -1, span))
    }

    /// `(…)^2`, or `(p+k)^\mu`.
    fn scripted(&mut self, base: &Node, scripts: &[Script]) -> Outcome<Lowered> {
        if let [Script { height, items }] = scripts
            && let [item] = items.as_slice()
            && (vocabulary::is_greek(&item.base) || self.survey.lorentz_indices.contains(&item.text))
            && (!vocabulary::is_digit(&item.base)
                || (item.text == "0" && self.survey.nature(base) == Nature::Vector))
        {
            let vector = self.lower(base, Want::Vector)?;
            let mut sequence =
                Sequence { uses: vector.free, has_matrix: vector.has_matrix, ..Sequence::default() };
            let index = if item.text == "0" {
                Index::component(0, *height, item.span)
            } else {
                Index::letter(item, *height)
            };
            let slot = self.slot(&index, &mut sequence)?;
            sequence.factors.extend([vector.expr, Expr::metric(slot, Slot::BARE)]);
            return Ok(Lowered { is_loose: false, ..sequence.finish(&self.names)? });
        }
        if let Some(item) = scripts
            .iter()
            .flat_map(|script| &script.items)
            .find(|item| matches!(item.text.as_str(), r"\dagger" | "*" | "T"))
        {
            return Err(Diagnostic::error(
                item.span,
                format!("cannot read `{}` on a bracket", item.text),
                "conjugation and transposition are not supported",
            ));
        }
        let power = exponent(scripts)?.unwrap_or(1);
        let is_vector = self.survey.nature(base) == Nature::Vector;
        let lowered = self.lower(base, if is_vector { Want::Vector } else { Want::Value })?;
        indices::check_none(&lowered.free, "a power", &self.names)?;
        let expr = if is_vector {
            vector_power(lowered.expr, power, base.span)?
        } else {
            Expr::Power(Box::new(lowered.expr), power, base.span)
        };
        Ok(Lowered { expr, is_loose: false, ..lowered })
    }
}

pub(super) fn vector_power(vector: Expr, power: i32, span: Span) -> Outcome<Expr> {
    if power % 2 != 0 || power == 0 {
        let hint = r"a vector has even powers only; for a spatial component write \eta^{1\mu}p_\mu";
        return Err(Diagnostic::error(span, format!("cannot raise a vector to the power {power}"), hint));
    }
    Ok(Expr::Power(Box::new(Expr::Square(Box::new(vector))), power / 2, span))
}

pub(super) fn not_a_vector(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        "this is not a vector, but stands where one must",
        "each term under a slash, beside a dot or under an index needs exactly one vector",
    )
}
