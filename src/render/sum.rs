//! A whole result: its terms, grouped by matrix or by denominator.

use std::sync::Arc;

use super::term::{Piece, TermWriter};
use super::{Appearance, Break, Style, Typeset, Width};
use crate::algebra::{Kinematics, Overflow, Term, Value};
use crate::limits;

/// A wider numerator moves out of its fraction, into brackets that can break across rows.
const WIDEST_NUMERATOR: Width = 2000;

/// The terms of `value` must be in printing order: those of one group side by side.
pub fn typeset(value: &Value, kinematics: &Kinematics, look: &Appearance) -> Result<Typeset, Overflow> {
    let mut sum = Sum {
        writer: TermWriter::new(look, kinematics),
        out: Piece::default(),
        breaks: Vec::with_capacity(value.term_count()),
    };
    for (pairing, poly) in &value.parts {
        sum.writer.start_pairing(pairing);
        if look.style == Style::Factored {
            poly.terms
                .chunk_by(|a, b| a.monomial.matrices == b.monomial.matrices)
                .try_for_each(|terms| sum.times_matrix(terms))?;
        } else {
            poly.terms
                .chunk_by(|a, b| a.monomial.denominators() == b.monomial.denominators())
                .try_for_each(|terms| sum.over_denominator(terms))?;
        }
    }
    if sum.breaks.is_empty() {
        return Ok(Typeset::zero());
    }
    sum.end_term();
    let mut dummies = sum.writer.dummies;
    dummies.sort_unstable();
    dummies.dedup();
    Ok(Typeset { text: Arc::new(sum.out.latex.into_bytes()), breaks: sum.breaks, dummies })
}

struct Sum<'a> {
    writer: TermWriter<'a>,
    /// Its width counts from the last break.
    out: Piece,
    breaks: Vec<Break>,
}

impl Sum<'_> {
    fn end_term(&mut self) {
        if let Some(last) = self.breaks.last_mut() {
            last.width = std::mem::take(&mut self.out.width).try_into().unwrap_or(u16::MAX);
        }
    }

    /// Returns whether this is the first term.
    fn start_term(&mut self, bracketed: bool) -> Result<bool, Overflow> {
        self.end_term();
        if self.out.latex.len() > limits::RESULT_BYTES {
            return Err(Overflow::Length);
        }
        self.breaks.push(Break { start: self.out.latex.len() as u32, width: 0, bracketed });
        Ok(self.breaks.len() == 1)
    }

    fn plain(&mut self, terms: &[Term], followed: bool) -> Result<(), Overflow> {
        for term in terms {
            let first = self.start_term(false)?;
            self.writer.write(term, first, followed, &mut self.out);
        }
        Ok(())
    }

    /// Starts a term that has no sign of its own.
    fn start_group(&mut self, latex: &str) -> Result<(), Overflow> {
        let sign = if self.start_term(false)? { "" } else { " + " };
        self.out.push(&Piece::new(format!("{sign}{latex}")));
        Ok(())
    }

    fn bracketed(&mut self, prefix: &str, terms: &[Term]) -> Result<(), Overflow> {
        self.start_group(&format!(r"{prefix}\left["))?;
        for (at, term) in terms.iter().enumerate() {
            if at > 0 {
                self.start_term(true)?;
            }
            self.writer.write(term, at == 0, false, &mut self.out);
        }
        self.out.push(&Piece::new(r"\right]".into()));
        Ok(())
    }

    fn times_matrix(&mut self, terms: &[Term]) -> Result<(), Overflow> {
        let matrices = &self.writer.tensors(&terms[0].monomial)[1];
        if terms.len() > 1 && !matrices.latex.is_empty() {
            self.bracketed("", terms)?;
        } else {
            self.plain(terms, !matrices.latex.is_empty())?;
        }
        self.out.push(matrices);
        Ok(())
    }

    fn over_denominator(&mut self, terms: &[Term]) -> Result<(), Overflow> {
        let shared = terms[0].monomial.denominators();
        if shared.is_empty() || terms.len() == 1 {
            return self.plain(terms, false);
        }
        let denominator = self.writer.denominator(shared);
        let without = |term: &Term| Term {
            coefficient: term.coefficient.clone(),
            monomial: term.monomial.split(|factor| shared.contains(&factor)).0,
        };
        let terms: Vec<Term> = terms.iter().map(without).collect();
        let mut numerator = Piece::default();
        for (at, term) in terms.iter().enumerate() {
            self.writer.write(term, at == 0, false, &mut numerator);
            if numerator.width > WIDEST_NUMERATOR || numerator.latex.contains(r"\frac") {
                return self.bracketed(&format!(r"\frac{{1}}{{{denominator}}}"), &terms);
            }
        }
        self.start_group(&format!(r"\frac{{{}}}{{{denominator}}}", numerator.latex))
    }
}
