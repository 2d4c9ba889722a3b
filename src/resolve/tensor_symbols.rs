//! Reads γ, γ⁵, σ, η, δ and ε with their indices.

use super::indices::{Index, IndexName};
use super::reading::{Meaning, Reading, exponent, whole_label};
use super::survey::Survey;
use crate::algebra::DIMENSION;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::source::Span;
use crate::syntax::{Gap, Height, Item, Script, Symbol, subscripted, vocabulary};

/// Commands in a script that are never the name of an index.
const NOT_INDICES: [&str; 14] = [
    r"\dagger",
    r"\dag",
    r"\perp",
    r"\bot",
    r"\top",
    r"\parallel",
    r"\pm",
    r"\mp",
    r"\star",
    r"\dots",
    r"\ldots",
    r"\cdots",
    r"\bar",
    r"\intercal",
];

impl Survey<'_> {
    fn is_index_name(&self, item: &Item) -> bool {
        let is_any_command = self.options.calculator
            && vocabulary::is_control_word(&item.base)
            && !NOT_INDICES.contains(&item.base.as_str());
        vocabulary::is_greek(&item.base) || vocabulary::is_lower_latin(&item.base) || is_any_command
    }

    /// The tensor that a symbol has the shape of. `g` and ε name other things too, so they
    /// count only with a full set of indices.
    pub(super) fn tensor_head<'s>(&self, symbol: &'s Symbol) -> Option<&'s str> {
        let items = || symbol.items().filter(|(_, item)| !matches!(item.text.as_str(), "[" | "]"));
        let letters = || items().filter(|(_, item)| self.is_index_name(item)).count();
        let all_indices =
            || items().all(|(_, item)| self.is_index_name(item) || vocabulary::is_digit(&item.base));
        let is_full = |count: usize| all_indices() && (items().count() == count || letters() == count);
        match symbol.head.as_str() {
            _ if symbol.accent.is_some() => None,
            head @ (r"\sigma" | r"\eta" | r"\delta") => is_full(2).then_some(head),
            r"\epsilon" | r"\varepsilon" => is_full(4).then_some(r"\epsilon"),
            head if head == "g" || self.options.metric.as_deref() == Some(head) => {
                // The upper digit of g_1^2 or g_s^2 is a power.
                let has_power = symbol.scripts.len() > 1
                    && symbol
                        .scripts
                        .iter()
                        .any(|script| script.exponent().is_some_and(|power| power != "0"));
                (is_full(2) && !has_power).then_some(r"\eta")
            }
            _ => None,
        }
    }

    /// `None` if the symbol's letter is not reserved for a tensor.
    pub(super) fn read_tensor(&self, symbol: &Symbol, span: Span) -> Option<Outcome<Reading>> {
        let head = symbol.head.as_str();
        if matches!(head, r"\gamma" | r"\gamma5") && symbol.accent.is_none() {
            return Some(self.read_gamma(symbol, span));
        }
        let Some(tensor) = self.tensor_head(symbol) else {
            let count = vocabulary::index_count(head).filter(|_| head != "g")?;
            let indices = symbol.items().filter(|(_, item)| self.is_index_name(item)).count();
            let digits = symbol.items().filter(|(_, item)| vocabulary::is_digit(&item.base)).count();
            // With one index or none, ε is a polarisation or a small number.
            return (count != 4 || indices > 1 || digits > 2).then(|| Err(wrong_shape(symbol, count, span)));
        };
        let is_declared = || self.declared_scalars.iter().any(|label| label.latex() == "g");
        if could_be_coupling(symbol) && (!self.g_has_components || is_declared()) {
            let message = format!(
                "cannot tell whether `{}` is a component of the metric or a coupling",
                whole_label(symbol).latex()
            );
            return Some(Err(Diagnostic::error(
                span,
                message,
                r"for the metric set metric=g; for a coupling name it in the option `scalars`",
            )));
        }
        let count = vocabulary::index_count(tensor).unwrap_or_default();
        Some(self.indices(&symbol.scripts, Some(count), symbol).and_then(|indices| {
            let is_foreign = |index: &Index| matches!(&index.name, IndexName::Letter(name) if !name.starts_with('\\') && !self.lorentz_indices.contains(name));
            match tensor {
                _ if indices.len() != count => Err(wrong_shape(symbol, count, span)),
                r"\delta" if indices.iter().all(is_foreign) => {
                    let name = whole_label(symbol).latex();
                    let hint = format!("for the metric write \\eta; for a colour or flavour factor set scalars={{{name}}}");
                    Err(Diagnostic::error(span, format!("cannot tell whether `{name}` has Lorentz indices"), hint))
                }
                r"\sigma" => Ok((Meaning::Sigma(indices), None)),
                r"\epsilon" => Ok((Meaning::Epsilon(indices), None)),
                _ => Ok((Meaning::Metric(indices), None)),
            }
        }))
    }

    fn read_gamma(&self, symbol: &Symbol, span: Span) -> Outcome<Reading> {
        let is_five = |script: &Script| matches!(script.items.as_slice(), [only] if only.text == "5");
        let (height, rest) = match symbol.scripts.as_slice() {
            rest if symbol.head == r"\gamma5" => (Height::Upper, rest),
            [] => return Ok((Meaning::BareGamma, None)),
            [power, five] if is_five(five) && five.height == Height::Lower => {
                (Height::Lower, std::slice::from_ref(power))
            }
            [five, rest @ ..] if is_five(five) => (five.height, rest),
            [_, .., last] if last.items.iter().all(|item| vocabulary::is_digit(&item.base)) => {
                let hint = r"for a power write (\gamma^0)^2; for a numbered index write \gamma^{\mu_1}";
                return Err(Diagnostic::error(
                    span,
                    "this digit could be a power, a component or part of an index",
                    hint,
                ));
            }
            scripts => return Ok((Meaning::Gamma(self.indices(scripts, None, symbol)?), None)),
        };
        if let Some((_, item)) =
            symbol.items().find(|(_, item)| !vocabulary::is_digit(&item.base) && item.text != "-")
        {
            return Err(not_an_index(item, symbol));
        }
        Ok((Meaning::Gamma5(height), exponent(rest)?))
    }

    /// The indices in the order that the reader sees. If there are more than `count`, digits
    /// after a letter belong to its name, as in the paper's `\sigma^{\mu1\mu2}`.
    fn indices(&self, scripts: &[Script], count: Option<usize>, symbol: &Symbol) -> Outcome<Vec<Index>> {
        let is_bracket = |item: &Item| matches!(item.text.as_str(), "[" | "]");
        let too_many =
            count.is_some_and(|count| symbol.items().filter(|(_, item)| !is_bracket(item)).count() > count);
        let (mut indices, mut opens): (Vec<Index>, bool) = (Vec::new(), false);
        for script in in_visible_order(scripts)? {
            let mut items = script.items.iter().peekable();
            while let Some(item) = items.next() {
                let mut index = match (item.text.as_str(), indices.last_mut()) {
                    ("[", _) if !std::mem::replace(&mut opens, true) => continue,
                    ("]", Some(last)) if !last.closes && !opens => {
                        last.closes = true;
                        continue;
                    }
                    (digit, _) if let Ok(axis @ ..DIMENSION) = digit.parse() => {
                        Index::component(axis, script.height, item.span)
                    }
                    _ if self.is_index_name(item) => Index::letter(item, script.height),
                    _ => return Err(not_an_index(item, symbol)),
                };
                if (too_many || (count.is_none() && item.numbered))
                    && item.text == item.base
                    && item.base.starts_with('\\')
                {
                    let glued = std::iter::from_fn(|| {
                        items.next_if(|next| next.gap == Gap::None && vocabulary::is_digit(&next.base))
                    });
                    let digits: String = glued.map(|digit| digit.text.as_str()).collect();
                    if !digits.is_empty() {
                        index.name = IndexName::Letter(subscripted(&item.base, &digits));
                    }
                }
                index.opens = std::mem::take(&mut opens);
                indices.push(index);
            }
        }
        match symbol.items().last() {
            Some((_, last)) if opens => Err(not_an_index(last, symbol)),
            _ => Ok(indices),
        }
    }
}

/// `g^{12}` and `g_{12}`, but not `g^{01}`.
pub fn could_be_coupling(symbol: &Symbol) -> bool {
    let mut texts = symbol.items().map(|(_, item)| item.text.as_str());
    symbol.head == "g" && texts.clone().all(vocabulary::is_digit) && texts.next() != Some("0")
}

/// Authors stagger indices with spaces too: `\sigma^{\ \mu}_\nu` has ν first.
fn in_visible_order(scripts: &[Script]) -> Outcome<Vec<&Script>> {
    let padded_at =
        |script: &Script, from: usize| script.items.iter().skip(from).any(|item| item.gap == Gap::Visible);
    let mut ordered: Vec<&Script> = scripts.iter().collect();
    if let [first, second] = scripts
        && first.height != second.height
    {
        if padded_at(first, 0) && padded_at(second, 0) {
            let hint = r"stagger them with {}, as in \epsilon^{\mu}{}_{\nu}{}^{\rho\sigma}";
            return Err(Diagnostic::error(
                first.items[0].span,
                "cannot tell the order of these indices",
                hint,
            ));
        }
        if first.items[0].gap == Gap::Visible {
            ordered.reverse();
        }
    }
    Ok(ordered)
}

fn not_an_index(item: &Item, symbol: &Symbol) -> Diagnostic {
    let hint = match item.text.as_str() {
        r"\dagger" | r"\dag" | "*" | "T" | r"\top" => {
            "conjugation and transposition are not supported; write the result out, as in \\gamma^0\\gamma^\\mu\\gamma^0"
        }
        _ => "an index is a lower-case Greek or Latin letter, or a component from 0 to 3",
    };
    Diagnostic::error(
        item.span,
        format!("cannot read `{}` as an index of `{}`", item.text, symbol.head),
        hint,
    )
}

fn wrong_shape(symbol: &Symbol, count: usize, span: Span) -> Diagnostic {
    let name = whole_label(symbol).latex();
    let hint = match symbol.head.as_str() {
        r"\sigma" => {
            "Pauli matrices are not supported; if this commutes, name it in the option `scalars` or `vectors`"
        }
        _ => "if this is another quantity that commutes, name it in the option `scalars` or `vectors`",
    };
    Diagnostic::error(
        span,
        format!("cannot read `{name}`: `{}` takes {count} Lorentz indices and nothing else", symbol.head),
        hint,
    )
}
