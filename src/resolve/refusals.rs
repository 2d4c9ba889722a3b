//! Symbols that may be matrices or operators. Taking one for a commuting quantity would give
//! a wrong formula in silence, so each is refused unless the author declares it.

use super::survey::Survey;
use crate::diagnostic::Outcome;
use crate::diagnostic::{Diagnostic, suggestion};
use crate::render::Label;
use crate::source::Span;
use crate::syntax::{Height, Item, vocabulary};

fn refuse(label: &Label, span: Span, reason: &str, option: &str) -> Diagnostic {
    let name = label.latex();
    Diagnostic::error(
        span,
        format!("cannot read `{name}`: {reason}"),
        format!("if it commutes with everything here, set {option}={{{name}}}"),
    )
}

pub fn tensor(label: &Label, span: Span) -> Diagnostic {
    let hint = "the tensors are η, ε and products of vectors; a vector with a Greek label can be named in the option `vectors`";
    Diagnostic::error(
        span,
        format!("cannot read `{}`: general tensors are not supported", label.latex()),
        hint,
    )
}

pub fn unknown_command(name: &str, span: Span) -> Diagnostic {
    let is_function = matches!(
        name,
        r"\sqrt" | r"\sin" | r"\cos" | r"\tan" | r"\exp" | r"\ln" | r"\log" | r"\int" | r"\sum" | r"\det"
    );
    let outside =
        is_function.then(|| "keep this factor outside the macro, or give it a letter of its own".to_owned());
    let hint = outside.or_else(|| suggestion(name, vocabulary::commands())).unwrap_or_else(|| {
        "define it with \\newcommand; or, if it commutes, name it in the option `scalars` or `vectors`; or, if it is a slash, in `slash`".into()
    });
    Diagnostic::error(span, format!("unknown command `{name}`"), hint)
}

/// Checks the items that remain as a symbol's label. A `trusted` symbol may have upper letters.
pub fn check_scripts(label: &Label, items: &[(Height, &Item)], trusted: bool, span: Span) -> Outcome<()> {
    if [&label.lower, &label.upper].iter().any(|script| script.starts_with(',') || script.ends_with(',')) {
        return Err(refuse(label, span, "a comma at the edge of a script may mark a derivative", "scalars"));
    }
    for &(height, item) in items {
        let text = item.base.as_str();
        let is_word = text.starts_with('\\') && text.ends_with('}');
        let is_mark =
            matches!(text, "'" | "*" | r"\star" | "+" | "-" | r"\pm" | r"\mp" | r"\perp" | r"\parallel")
                || (text == "(" && item.text.len() > 2);
        let is_name = vocabulary::is_letter(text)
            || vocabulary::is_digit(text)
            || text == ","
            || vocabulary::ACCENTS.contains(&text);
        if matches!(text, r"\dagger" | r"\dag" | r"\top" | r"\intercal")
            || (height == Height::Upper && matches!(text, "T" | r"\mathrm{T}" | r"\mathsf{T}"))
        {
            let message = format!("cannot read `{}`: `{text}` marks a matrix or a spinor", label.latex());
            return Err(Diagnostic::error(
                span,
                message,
                "conjugation and transposition are not supported; for a scalar write ^*",
            ));
        } else if !item.text.is_ascii() || !(is_word || is_mark || is_name) {
            return Err(if text.starts_with('\\') {
                unknown_command(text, item.span)
            } else {
                refuse(label, span, "this is neither a label nor a whole power", "scalars")
            });
        } else if height == Height::Upper && is_name && !trusted {
            let reason = "this superscript is neither a whole power nor an index that also sits on γ, σ, η or ε, so it may mark a colour matrix";
            return Err(refuse(label, span, reason, "scalars"));
        }
    }
    Ok(())
}

impl Survey<'_> {
    fn check_head(label: &Label, span: Span, option: &str) -> Outcome<()> {
        match (label.head.as_str(), label.accent.as_deref()) {
            (r"\partial" | r"\nabla" | r"\Box" | r"\square", _) => {
                let hint = format!(
                    "go to momentum space; or, if it acts on nothing here, set {option}={{{}}}",
                    label.head
                );
                Err(Diagnostic::error(
                    span,
                    format!("cannot read `{}`: a derivative is an operator", label.head),
                    hint,
                ))
            }
            (head, _) if !vocabulary::is_letter(head) => Err(unknown_command(head, span)),
            (_, Some(r"\hat" | r"\widehat")) => {
                Err(refuse(label, span, "a hat may mark an operator or a slash", option))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_vector(&self, label: &Label, span: Span) -> Outcome<()> {
        let declared = |label: &Label| self.declared_vectors.contains(label);
        if declared(label) || declared(&Label { argument: None, ..label.clone() }) {
            return Ok(());
        }
        Self::check_head(label, span, "vectors")?;
        let reason = match label.head.as_str() {
            _ if self.is_surely_scalar(label) => {
                let message = format!("`{}` is a scalar, but stands where a vector must", label.latex());
                return Err(Diagnostic::error(
                    span,
                    message,
                    "m and M are scalars unless the option `vectors` names them",
                ));
            }
            "D" => "a covariant derivative is an operator",
            r"\Gamma" | r"\Lambda" | r"\Sigma" => "this letter with an index is usually a matrix",
            head if vocabulary::is_spinor_letter(head) => "a field cannot carry a Lorentz index",
            r"\epsilon" | r"\varepsilon" | "e" | "A" => return Ok(()),
            _ if label.argument.is_some() => "the bracket could be an argument or a factor",
            _ => return Ok(()),
        };
        Err(refuse(label, span, reason, "vectors"))
    }

    /// `after_matrix`: the symbol stands to the right of a matrix or a barred field, where a
    /// spinor or a matrix would have to stay.
    pub(super) fn check_scalar(
        &self,
        label: &Label,
        power: Option<i32>,
        after_matrix: bool,
        span: Span,
    ) -> Outcome<()> {
        let (head, lower) = (label.head.as_str(), label.lower.as_str());
        if self.is_surely_scalar(label)
            || (!label.upper.is_empty() && self.declared_scalars.iter().any(|known| known.head == head))
        {
            return Ok(());
        }
        Self::check_head(label, span, "scalars")?;
        let is_signed =
            [lower, &label.upper].iter().any(|script| matches!(*script, "+" | "-" | r"\pm" | r"\mp"));
        let is_field = self.is_field_letter(&label.head) && label.accent.is_none();
        if vocabulary::is_spinor_letter(head)
            || (is_field && power.is_none() && (after_matrix || !label.tag().is_empty()))
        {
            let hint = format!(
                "a bilinear opens with a barred field in the same bracket; for a scalar set scalars={{{}}}",
                label.latex()
            );
            return Err(Diagnostic::error(
                span,
                format!("the field `{}` stands outside a bilinear", label.latex()),
                hint,
            ));
        }
        let reason = match head {
            _ if label.argument.is_some() => "a function may be a matrix or a spinor, like S(p) or u(p)",
            r"\Gamma" if !self.gamma_is_width => "this letter usually stands for a Dirac matrix",
            "P" | r"\Lambda" | r"\Pi" | r"\omega" if is_signed || matches!(lower, "L,R" | "R,L") => {
                "it looks like a projector; write P_L or P_R"
            }
            "T" | "t" | r"\tau" | r"\lambda"
                if is_signed || matches!(lower, "a" | "b" | "c" | "i" | "j" | "ij") =>
            {
                "it looks like a group generator"
            }
            r"\tau" if matches!(lower, "1" | "2" | "3") || matches!(power, Some(1 | 3)) => {
                "it looks like a Pauli matrix"
            }
            "T" if matches!(power, Some(1 | 3 | 8)) => "it looks like a group generator",
            "C" if lower.is_empty() && (after_matrix || power == Some(-1)) => {
                "it may be the charge conjugation matrix"
            }
            "S" | "U" | r"\Sigma" if after_matrix || power == Some(-1) => "in this place it may be a matrix",
            "u" | "v" if after_matrix && power.is_none() => "in this place it may be a spinor",
            _ => return Ok(()),
        };
        Err(refuse(label, span, reason, "scalars"))
    }
}
