//! The input again, as valid LaTeX: the paper's language has spellings that TeX would
//! reject or typeset wrongly, such as `\eta_\mu_\nu`, `\gamma5` and braces as brackets.

use super::Spelling;
use super::names::{push_script, slash};
use crate::syntax::{
    Bracket, Factor, Gap, Height, Node, NodeKind, Operator, Script, Symbol, append, vocabulary,
};

pub fn echo(node: &Node, spelling: &Spelling) -> String {
    let inner = |node: &Node| echo(node, spelling);
    match &node.kind {
        NodeKind::Number(digits) => digits.to_string(),
        NodeKind::Symbol(symbol) => echo_symbol(symbol, None, spelling),
        NodeKind::Sum(summands) => {
            let mut latex = String::new();
            for (at, summand) in summands.iter().enumerate() {
                latex.push_str(
                    [["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(summand.negative)],
                );
                latex += &inner(&summand.node);
            }
            latex
        }
        NodeKind::Product(factors) => echo_product(factors, spelling),
        NodeKind::Group(bracket, content) => bracketed(*bracket, &inner(content)),
        NodeKind::Commutator(bracket, pair) => {
            bracketed(*bracket, &format!("{}, {}", inner(&pair[0]), inner(&pair[1])))
        }
        NodeKind::Fraction(pair) => {
            format!(r"\frac{{{}}}{{{}}}", inner(pair[0].unbracketed()), inner(pair[1].unbracketed()))
        }
        NodeKind::Trace(content) => {
            format!(r"\operatorname{{Tr}}{}", bracketed(Bracket::Square, &inner(content.unbracketed())))
        }
        NodeKind::Slash(token, vector) => match vector.symbol() {
            Some(symbol) => echo_symbol(symbol, Some(token), spelling),
            None if token == vocabulary::OVERSTRIKE => slash(token, &inner(vector)),
            None => slash(token, &inner(vector.unbracketed())),
        },
        NodeKind::Scripted(base, scripts) => {
            let mut latex = if matches!(base.kind, NodeKind::Slash(..)) {
                format!("{{{}}}", inner(base))
            } else {
                inner(base)
            };
            push_scripts(&mut latex, scripts, true);
            latex
        }
    }
}

fn bracketed(bracket: Bracket, content: &str) -> String {
    let [open, close] = if bracket == Bracket::Braces { Bracket::Round } else { bracket }.signs();
    if content.contains(r"\frac") {
        format!(r"\left{open}{content}\right{close}")
    } else {
        format!("{open}{content}{close}")
    }
}

/// A division takes all that stands before it as its numerator.
fn echo_product(factors: &[Factor], spelling: &Spelling) -> String {
    let (mut latex, mut at, mut divisions) = (String::new(), 0, 0);
    while let Some(Factor { operator, node }) = factors.get(at) {
        let mut next = echo(if *operator == Operator::Divide { node.unbracketed() } else { node }, spelling);
        at += 1;
        if *operator == Operator::Divide
            && factors.get(at).is_some_and(|factor| factor.operator == Operator::Dot)
        {
            // Whether the dot joins two vectors is not known here; this form is right either way.
            next = format!("/{}", echo(node, spelling));
        } else if *operator == Operator::Divide {
            latex += &format!("}}{{{next}}}");
            divisions += 1;
            continue;
        }
        let is_number = |node: &Node| matches!(node.kind, NodeKind::Number(_));
        latex.push_str(match operator {
            Operator::Dot => r"\cdot",
            Operator::Times if is_number(node) || is_number(&factors[at - 2].node) => r"\cdot",
            Operator::Times => r"\,",
            _ if at > 1
                && (is_number(node) || (is_number(&factors[at - 2].node) && next.starts_with(r"\frac")))
                && !next.starts_with('/') =>
            {
                r"\cdot"
            }
            _ => "",
        });
        append(&mut latex, &next);
    }
    r"\frac{".repeat(divisions) + &latex
}

fn echo_symbol(symbol: &Symbol, slash_token: Option<&str>, spelling: &Spelling) -> String {
    let mut latex = match (symbol.head.as_str(), &symbol.accent) {
        (head, Some(accent)) => format!("{accent}{{{head}}}"),
        (r"\gamma5", _) if symbol.scripts.is_empty() => spelling.gamma5().to_owned(),
        (r"\gamma5", _) => format!("({})", spelling.gamma5()),
        (r"\I", _) => spelling.imaginary().to_owned(),
        (head, _) => head.to_owned(),
    };
    if let Some(token) = slash_token {
        latex = slash(token, &latex);
    }
    let is_index = |text: &str| vocabulary::is_greek(text) || vocabulary::is_lower_latin(text);
    let indices = symbol.items().filter(|(_, item)| is_index(&item.base) || vocabulary::is_digit(&item.base));
    let ordered = match symbol.head.as_str() {
        r"\sigma" | r"\gamma" => true,
        r"\epsilon" | r"\varepsilon" => indices.count() >= 4,
        r"\eta" | "g" => indices.filter(|(_, item)| is_index(&item.base)).count() > 1,
        _ => false,
    };
    push_scripts(&mut latex, &symbol.scripts, ordered);
    latex.extend(symbol.argument.iter().flat_map(|argument| ["(", argument, ")"]));
    latex
}

/// Merges scripts of one height. `ordered` ones are staggered; others are stacked.
fn push_scripts(latex: &mut String, scripts: &[Script], ordered: bool) {
    let mut scripts: Vec<&Script> = scripts.iter().collect();
    if !ordered {
        scripts.sort_by_key(|script| script.height == Height::Upper);
    } else if let [first, second] = scripts[..]
        && first.items[0].gap == Gap::Visible
        && second.items[0].gap != Gap::Visible
    {
        scripts.reverse();
    }
    for (run, scripts) in scripts.chunk_by(|a, b| a.height == b.height).enumerate() {
        let mut content = String::new();
        for item in scripts.iter().flat_map(|script| &script.items) {
            append(&mut content, if item.text == "'" { r"\prime" } else { &item.text });
        }
        latex.push_str(if run > 0 && ordered { "{}" } else { "" });
        push_script(latex, scripts[0].height, &content);
    }
}
