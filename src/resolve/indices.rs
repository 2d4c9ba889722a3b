//! Index validation: one upper and one lower per contraction, and the same free indices in
//! every term of a sum.

use smol_str::SmolStr;

use crate::algebra::{Slot, SlotKind};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::Outcome;
use crate::render::Names;
use crate::source::Span;
use crate::syntax::{Height, Item};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IndexName {
    Component(usize),
    Letter(SmolStr),
}

/// An index as it is written on a symbol.
#[derive(Clone, Debug)]
pub struct Index {
    pub name: IndexName,
    pub height: Height,
    pub span: Span,
    /// Whether the `[` of an antisymmetrisation stands before it, or the `]` after it.
    pub opens: bool,
    pub closes: bool,
}

impl Index {
    pub fn component(axis: usize, height: Height, span: Span) -> Self {
        Self { name: IndexName::Component(axis), height, span, opens: false, closes: false }
    }

    pub fn letter(item: &Item, height: Height) -> Self {
        Self { name: IndexName::Letter(item.text.clone()), ..Self::component(0, height, item.span) }
    }

    /// Removes the index at `at`, and any square bracket beside it, from a symbol's scripts.
    pub fn take(items: &mut Vec<(Height, &Item)>, at: usize) -> Self {
        let is = |position: usize, text: &str| items.get(position).is_some_and(|(_, item)| item.text == text);
        let (opens, closes) = (is(at.wrapping_sub(1), "["), is(at + 1, "]"));
        let index = Self { opens, closes, ..Self::letter(items[at].1, items[at].0) };
        // The comma of p_{1,\mu} or p_{\mu,1} goes with the index; that of A_{,\mu} is a derivative.
        let is_label = |position: usize| {
            items.get(position).is_some_and(|(height, item)| *height == index.height && item.text != ",")
        };
        let before = opens || (is(at.wrapping_sub(1), ",") && is_label(at.wrapping_sub(2)));
        let after = closes || (!before && is(at + 1, ",") && is_label(at + 2));
        items.drain(at - usize::from(before)..=at + usize::from(after));
        index
    }
}

/// One occurrence of an index that is not yet contracted.
#[derive(Clone, Copy, Debug)]
pub struct Use {
    pub slot: Slot,
    pub height: Height,
    pub span: Span,
}

fn name(names: &Names, slot: Slot) -> &str {
    match slot.kind() {
        SlotKind::Index(number) => &names.indices[number].0,
        _ => "",
    }
}

fn word(height: Height) -> &'static str {
    if height == Height::Upper { "upper" } else { "lower" }
}

/// The indices of one product that stay free.
pub fn contract(uses: Vec<Use>, names: &Names) -> Outcome<Vec<Use>> {
    let (mut free, mut summed): (Vec<Use>, Vec<Slot>) = (Vec::with_capacity(uses.len().min(16)), Vec::new());
    for next in uses {
        let index = name(names, next.slot);
        if summed.contains(&next.slot) {
            let message = format!("the index `{index}` occurs three times in one product");
            return Err(Diagnostic::error(next.span, message, "rename one pair, or put it in brackets"));
        }
        match free.iter().position(|earlier| earlier.slot == next.slot) {
            Some(at) if free[at].height == next.height => {
                let message = format!("the index `{index}` is {} in both places", word(next.height));
                return Err(Diagnostic::error(
                    next.span,
                    message,
                    "a contraction takes one upper and one lower index",
                ));
            }
            Some(at) => summed.push(free.remove(at).slot),
            None => free.push(next),
        }
    }
    Ok(free)
}

/// Checks that the term or side at `span` has the free indices of the first one.
pub fn check_same(first: &[Use], other: &[Use], span: Span, what: &str, names: &Names) -> Outcome<()> {
    let hint = format!("every {what} needs the same free indices at the same heights");
    for own in other {
        let index = name(names, own.slot);
        let message = match first.iter().find(|known| known.slot == own.slot) {
            None => format!("the free index `{index}` is not in the first {what}"),
            Some(known) if known.height == own.height => continue,
            Some(known) => format!(
                "the index `{index}` is {} here but {} in the first {what}",
                word(own.height),
                word(known.height)
            ),
        };
        return Err(Diagnostic::error(own.span, message, hint));
    }
    match first.iter().find(|known| other.iter().all(|own| own.slot != known.slot)) {
        Some(missing) => Err(Diagnostic::error(
            span,
            format!("this {what} lacks the free index `{}`", name(names, missing.slot)),
            hint,
        )),
        None => Ok(()),
    }
}

/// Refuses a free index in a place that must be a scalar or a matrix without one.
pub fn check_none(free: &[Use], place: &str, names: &Names) -> Outcome<()> {
    free.first().map_or(Ok(()), |first| {
        let message = format!("the index `{}` is free in {place}", name(names, first.slot));
        Err(Diagnostic::error(first.span, message, "contract it there, or write the product out"))
    })
}
