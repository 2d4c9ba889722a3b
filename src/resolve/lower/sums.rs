//! Lowers `\sum`: over spins, polarisations and colours, or over an index that is contracted anyway.

use smol_str::SmolStr;

use super::context::{Lowering, Want};
use super::indices::Use;
use super::sequence::Lowered;
use crate::expr::{Expr, FieldKind};
use crate::resolve::letters::Role;
use crate::resolve::refusal::{Resolved, refusal};
use crate::resolve::states::{spin_name, state};
use crate::resolve::table::Kind;
use crate::source::Span;
use crate::syntax::{Item, Node, NodeKind, vocabulary};

/// What stands under a `\sum`.
enum Range {
    All,
    Colours,
    /// With the number of their values, if that is given.
    Labels(Vec<SmolStr>, Option<usize>),
}

impl Range {
    /// The fault is the item that cannot be read.
    fn of(limits: &[Item]) -> Result<Self, &Item> {
        let text: String = limits.iter().map(|item| item.text.to_lowercase()).collect();
        if limits.is_empty() || ["spin", "pol", "hel"].iter().any(|word| text.contains(word)) {
            return Ok(Self::All);
        } else if text.contains("col") {
            return Ok(Self::Colours);
        }
        let (names, values) =
            limits.split_at(limits.iter().position(|item| item.text == "=").unwrap_or(limits.len()));
        let range: String =
            values.iter().map(|item| item.text.as_str()).filter(|text| !matches!(*text, "=" | ",")).collect();
        let count = match range.as_str() {
            "" => None,
            "12" | r"\pm" | r"\pm1" | r"\pm1/2" | "+-" | r"\uparrow\downarrow" => Some(2),
            "13" | "123" | r"0\pm" | r"0\pm1" | r"\pm0" => Some(3),
            "03" | "14" => Some(4),
            _ => return Err(&values[0]),
        };
        let name = |item| {
            Some(item)
                .filter(|item: &&Item| vocabulary::is_letter(&item.base))
                .map(|item| spin_name(&item.text))
                .ok_or(item)
        };
        Ok(Self::Labels(
            names.iter().filter(|item| item.text != ",").map(name).collect::<Result<_, _>>()?,
            count,
        ))
    }
}

impl Lowering<'_> {
    /// `\sum` and the rest of its product.
    pub(super) fn summation(&mut self, limits: &[Item], content: &Node, span: Span) -> Resolved<Lowered> {
        let forms = r"write \sum, \sum_{\text{spins}}, \sum_{\text{pol}} or \sum_{s,s'}";
        let range = Range::of(limits).map_err(|item| {
            refusal(item.span, format!("cannot read `{}` under this sum", item.text), forms)
        })?;
        let (off_shell, in_sum) = (self.off_shell.len(), self.in_sum);
        self.in_sum |= !matches!(range, Range::Labels(..));
        let body = self.lower(content, Want::Value);
        self.in_sum = in_sum;
        let body = body?.map(|expr| expr);
        let labels = match range {
            Range::Labels(mut labels, count) => {
                labels.retain(|label| !self.is_contracted(label, count, &body, span));
                if labels.is_empty() {
                    return Ok(body);
                }
                Some((labels, count))
            }
            // The sum beside this one covers everything.
            _ if (in_sum && matches!(range, Range::Colours))
                || matches!(body.expr, Expr::SpinSum(_, None, _)) =>
            {
                return Ok(body);
            }
            Range::Colours if !self.state_counts(&body.expr, None).is_empty() => {
                return Err(refusal(span, "cannot sum over the colours but not the spins", forms));
            }
            _ => None,
        };
        if let Some((label, place)) = self.off_shell.get(off_shell) {
            let momentum = state(label).map_or("p".into(), |state| state.momentum.latex());
            let message =
                format!("cannot sum over the spins of `{}`, whose momentum has no mass", label.latex());
            return Err(refusal(*place, message, format!("put it on shell, as in masses={{{momentum}=m}}")));
        }
        self.check_states(&body.expr, labels.as_ref(), span)?;
        Ok(body.map(|expr| Expr::SpinSum(Box::new(expr), labels.map(|(labels, _)| labels), span)))
    }

    /// Whether `label` is an index with `count` values that the sum at `span` contracts anyway.
    fn is_contracted(&self, label: &SmolStr, count: Option<usize>, body: &Lowered, span: Span) -> bool {
        let is_named = |used: &Use| spin_name(&self.problem.names.indices[used.number].0) == *label;
        let fits = |used: &Use| match used.kind {
            Kind::LorentzIndex => count.map_or(!Role::SpatialIndex.fits(label), |count| {
                count == 4 && self.declared.dimension.is_none()
            }),
            kind => count.is_none_or(|count| kind == Kind::SpatialIndex && count == 3),
        };
        self.summed.iter().any(|used| is_named(used) && span.start <= used.span.start && fits(used))
            && !body.free.iter().any(is_named)
    }

    /// How many states each wave function in `expr` has that carries `label`, or any label.
    fn state_counts(&self, expr: &Expr, label: Option<&SmolStr>) -> Vec<usize> {
        let (setting, mut counts) = (&self.problem.setting, Vec::new());
        let fits = |spin: &Option<SmolStr>| label.is_none() || spin.as_ref() == label;
        let is_massless = |shell: usize| matches!(&self.declared.shells[shell].mass.kind, NodeKind::Number(digits) if digits == "0");
        expr.walk(&mut |expr| match expr {
            Expr::Spinor(spinor) if matches!(&setting.fields[spinor.field].kind, FieldKind::Wave { spin, .. } if fits(spin)) => counts.push(2),
            _ => {
                let present = setting.polarisations.iter().filter(|own| fits(&own.label) && own.vectors.iter().any(|slot| expr.slots().contains(slot)));
                counts.extend(present.map(|own| if is_massless(own.shell) { 2 } else { 3 }));
            }
        });
        counts
    }

    fn check_states(
        &self,
        body: &Expr,
        labels: Option<&(Vec<SmolStr>, Option<usize>)>,
        span: Span,
    ) -> Resolved<()> {
        let hint = "a sum runs over the spins of u(p) and v(p) and the polarisations of ε(k), with momenta from the option `masses`";
        let Some((labels, count)) = labels else {
            let has_colours =
                self.declared.colours.is_some() && body.any(&|expr| matches!(expr, Expr::SquaredModulus(..)));
            let is_empty = !has_colours && self.state_counts(body, None).is_empty();
            return if is_empty {
                Err(refusal(span, "nothing in this sum has a spin", hint))
            } else {
                Ok(())
            };
        };
        for label in labels {
            let counts = self.state_counts(body, Some(label));
            if counts.is_empty() {
                return Err(refusal(span, format!("nothing in this sum has the spin `{label}`"), hint));
            } else if let Some(states) =
                counts.iter().find(|&&states| count.is_some_and(|count| count != states))
            {
                let message =
                    format!("`{label}` has {states} physical values, but this sum runs over others");
                return Err(refusal(span, message, "leave the values out, to sum over the physical ones"));
            }
        }
        Ok(())
    }
}
