//! Collects the steps of a document, and what its other equations say.

use std::sync::Arc;

use super::cut::{Chain, Side, cut};
use super::facts::{Facts, Place, named_side};
use super::notation::Subject;
use super::phrase::Phrase;
use crate::document::FoundFormula;
use crate::engine::Options;
use crate::limits;
use crate::source::Span;

/// How many formulas after one with a Dirac matrix a γ₁ or a ū is taken for one too.
const SAME_SUBJECT: usize = 40;
/// How many bytes of text may part a display from the one that starts with `=` and continues it.
const CONTINUATION: u32 = 300;

/// One `a = b`.
pub struct Step {
    /// Or why they cannot be read.
    pub sides: Result<[Phrase; 2], String>,
    pub equals: Span,
    /// The whole formula.
    pub formula: Span,
    pub place: Place,
    /// What the author has set, which overrules all inference.
    pub options: Arc<Options>,
    /// The side that is a lone name.
    pub name: Option<usize>,
    /// Why a failure would not show the step to be false.
    pub reservation: Option<&'static str>,
    pub has_condition: bool,
    /// Whether a later or an earlier side of its chain is zero.
    pub vanishes: bool,
}

#[derive(Default)]
pub struct Collector {
    pub steps: Vec<Step>,
    pub facts: Facts,
    place: Place,
    /// The last formula that surely has a Dirac matrix or a spinor.
    last_sure: Option<usize>,
    /// The last side of the last display, where that ends, and what it is about.
    open_end: Option<(Side, u32, Subject)>,
}

impl Collector {
    pub fn add(&mut self, found: FoundFormula) {
        self.place.formula += 1;
        let mut formula = cut(&found.tokens, &found.options.dialect());
        if let Some(first) = formula.chains.first_mut().map(|chain| &mut chain.sides[0])
            && first.tokens.is_empty()
            && let Some((side, end, subject)) = self.open_end.take()
            && found.span.start.checked_sub(end).is_some_and(|distance| distance <= CONTINUATION)
        {
            *first = Side { is_doubtful: true, ..side };
            formula.subject = formula.subject.max(subject);
        }
        if formula.subject == Subject::Dirac {
            self.last_sure = Some(self.place.formula);
        }
        let is_near = self.last_sure.is_some_and(|last| self.place.formula - last <= SAME_SUBJECT);
        let is_audited = is_near && formula.subject > Subject::Other;
        let fault = found.fault.as_ref().or(formula.fault.as_ref()).map(|fault| &fault.message);
        for Chain { sides, signs } in &formula.chains {
            let is_zero = |side: &Side| matches!(&side.tokens[..], [only] if only.is("0"));
            let zeros = sides.iter().filter(|side| is_zero(side)).count();
            for ([left, right], &(equals, is_defining)) in sides.array_windows().zip(signs) {
                self.place.equation += 1;
                let pair = [&left.tokens[..], &right.tokens[..]];
                let reason = match () {
                    _ if pair.iter().any(|side| side.is_empty()) => {
                        Some("its left side stands in another formula".into())
                    }
                    _ if pair[0].len() + pair[1].len() > limits::AUDITED_SIGNS => {
                        Some(format!("this step is past the limit of {} signs", limits::AUDITED_SIGNS))
                    }
                    _ => fault.cloned(),
                };
                let name = reason.is_none().then(|| named_side(pair, &self.facts, is_defining)).flatten();
                if reason.is_none() && !left.is_doubtful && !right.is_doubtful {
                    self.facts.learn(pair, name, self.place);
                }
                if !is_audited || pair[1].is_empty() {
                    continue;
                }
                let reservation = match () {
                    _ if left.is_doubtful || right.is_doubtful => {
                        Some("the layout leaves open where its sides end")
                    }
                    _ if is_defining => Some("it is written as a definition"),
                    _ if formula.has_condition => Some("a remark in the formula may restrict it"),
                    _ => None,
                };
                self.steps.push(Step {
                    sides: reason.map_or_else(|| Ok(pair.map(Phrase::new)), Err),
                    equals,
                    formula: found.span,
                    place: self.place,
                    options: Arc::clone(&found.options),
                    name,
                    reservation,
                    has_condition: formula.has_condition,
                    vanishes: zeros > usize::from(is_zero(left)) + usize::from(is_zero(right)),
                });
            }
        }
        if found.is_display {
            let sides = formula.chains.pop().map(|chain| chain.sides).unwrap_or_default();
            self.open_end = sides
                .into_iter()
                .rfind(|side| !side.tokens.is_empty())
                .map(|side| (side, found.span.end, formula.subject));
        }
    }
}
