//! What an author who knows nothing of the options would have set, judging by the notation.

use super::derivatives;
use super::notation::{Subject, is_field, is_lorentz_index, is_matrix, is_spatial_index};
use super::phrase::{Letter, has, latex, letters, tokens};
use super::shared::Sides;
use crate::engine::{Assumption, List, Options};
use crate::syntax::{Sign, vocabulary};

/// What P₊ and P₋ are taken for beside γ₅ or γ^μ, if nothing defines them.
pub const PROJECTORS: &str = r"P_\pm=\frac{1}{2}(1\pm\gamma_5)";

fn list(key: &'static str, mut entries: Vec<String>) -> Option<Assumption> {
    entries.sort();
    entries.dedup();
    (!entries.is_empty()).then(|| Assumption::new(key, entries.join(",")))
}

/// The likeliest reading. `is_defined` tells the letters whose meaning is known.
pub fn likeliest(sides: &Sides, options: &Options, is_defined: &dyn Fn(&Letter) -> bool) -> Vec<Assumption> {
    let both = [&sides[0][..], &tokens("="), &sides[1]].concat();
    let all = letters(&both);
    let open: Vec<&Letter> = all.iter().filter(|letter| !is_defined(letter)).collect();
    let spelled = |letter: &Letter| latex(&both[letter.range.clone()]);
    let (is_unset, mut found) = (|list| !options.lists.is_set(list), Vec::new());

    let is_unit = |letter: &&&Letter| {
        letter.is_unit()
            && !vocabulary::is_unit_matrix(letter.head)
            && options.imaginary.as_deref() != Some(letter.head)
    };
    found.extend(list("define", open.iter().filter(is_unit).map(|letter| spelled(letter) + "=1").collect()));
    found.extend(list("define", dirac_letters(&open)));
    let is_signed = |letter: &&Letter| {
        letter.head == "P" && letter.accent.is_none() && Sign::of(&letter.script(false)).is_some()
    };
    if open.iter().any(is_signed) && !all.iter().any(|letter| letter.is_slashed) {
        found.push(Assumption::new("define", PROJECTORS));
    }
    if is_unset(List::Spatial) {
        found.extend(list("spatial", spatial_indices(&all, is_defined)));
    }
    if is_unset(List::Tensors) {
        found.extend(list("tensors", open.iter().filter_map(|letter| tensor(letter)).collect()));
    }
    if is_unset(List::Colour) && open.iter().any(|letter| is_colour(letter)) {
        let own =
            all.iter().find(|letter| letter.head == "N" && letter.script(false).eq_ignore_ascii_case("c"));
        found.push(Assumption::new(
            "colour",
            own.map_or("N".into(), |letter| format!("N_{}", letter.script(false))),
        ));
    }
    let functions = open.iter().filter(|letter| is_scalar_function(letter));
    found.extend(list("scalars", functions.map(|letter| spelled(letter)).collect()));
    if is_unset(List::Dimension) && all.iter().any(|letter| is_part(letter)) {
        let name = all
            .iter()
            .find(|letter| matches!(letter.head, "d" | "D") && letter.is_bare())
            .map_or("D", |letter| letter.head);
        found.extend([Assumption::new("dimension", name), Assumption::new("scheme", "bmhv")]);
    }
    if options.anticommuting.is_none()
        && all.iter().any(Letter::is_wave)
        && !all.iter().any(|letter| is_field(letter.head))
    {
        found.push(Assumption::new("statistics", "commuting"));
    }
    let derivatives = derivatives::as_vectors(sides).unwrap_or_default();
    found.extend(list("vectors", derivatives.into_iter().map(String::from).collect()));
    found
}

/// A bar or a hat on γ or on the metric picks a part of space-time.
fn is_part(letter: &Letter) -> bool {
    let has_accent = letter.is_barred() || letter.accent.is_some_and(|accent| accent.ends_with("hat"));
    has_accent && matches!(letter.head, r"\gamma" | "g" | r"\eta") && letter.has_script(is_lorentz_index)
}

/// Dirac's α, at the height at which the step has it, and beside that his β.
fn dirac_letters(open: &[&Letter]) -> Vec<String> {
    let Some(alpha) = open.iter().find(|letter| letter.is_alpha()) else { return Vec::new() };
    let is_lower = alpha.scripts.iter().any(|&(is_upper, text)| !is_upper && is_spatial_index(text));
    let beta = open.iter().any(|letter| letter.head == r"\beta" && letter.script(false).is_empty());
    let definitions = [
        Some(if is_lower { r"\alpha_i=\gamma^0\gamma^i" } else { r"\alpha^i=\gamma^0\gamma^i" }),
        beta.then_some(r"\beta=\gamma^0"),
    ];
    definitions.into_iter().flatten().map(String::from).collect()
}

/// Beside a, b and c, an i is just a further letter.
fn spatial_indices(all: &[Letter], is_defined: &dyn Fn(&Letter) -> bool) -> Vec<String> {
    let carries = |letter: &&Letter| {
        !letter.is_slashed
            && (matches!(letter.head, r"\gamma" | r"\sigma" | r"\alpha" | r"\Sigma")
                || letter.is_invariant_tensor() && letter.head != r"\delta"
                || is_defined(letter))
    };
    let indices = || all.iter().filter(carries).flat_map(|letter| &letter.scripts).map(|&(_, text)| text);
    if indices().any(|text| matches!(text, "a" | "b" | "c")) {
        return Vec::new();
    }
    let of_alpha = all.iter().any(Letter::is_alpha).then_some("i");
    indices().filter(|text| is_spatial_index(text)).chain(of_alpha).map(String::from).collect()
}

/// The entry of `tensors` for a letter with two Lorentz indices that is no matrix.
fn tensor(letter: &Letter) -> Option<String> {
    let has_two = matches!(letter.scripts[..], [(_, first), (_, second)] if is_lorentz_index(first) && is_lorentz_index(second));
    let indices = match letter.head {
        "F" | "G" | r"\omega" => r"[\mu\nu]",
        "h" => r"(\mu\nu)",
        r"\Lambda" | "a" | "f" | r"\theta" | r"\lambda" | "L" | "W" | "B" | "R" => r"\mu\nu",
        _ => return None,
    };
    (has_two && letter.accent.is_none()).then(|| format!("{}_{{{indices}}}", letter.head))
}

fn is_colour(letter: &Letter) -> bool {
    let is_adjoint =
        |&(_, text): &(bool, &str)| matches!(text, "a" | "b" | "c" | "d" | "e" | "A" | "B" | "C");
    match letter.head {
        "T" | "t" => letter.scripts.iter().any(|script| script.0 && is_adjoint(script)),
        "f" => letter.scripts.len() == 3 && letter.scripts.iter().all(is_adjoint),
        _ => false,
    }
}

/// Form factors, δ, θ and Euler's Γ. A propagator or a self-energy has another letter or a vector's argument.
fn is_scalar_function(letter: &Letter) -> bool {
    let Some(argument) =
        letter.bracket.filter(|inside| !is_matrix(inside) && letter.as_matrix() == Subject::Other)
    else {
        return false;
    };
    let is_invariant = || {
        has(argument, |text| text == "^")
            && has(argument, |text| text == "2")
            && argument.len() <= 8
            && !has(argument, |text| matches!(text, "+" | "-"))
    };
    let is_number = || {
        letters(argument)
            .iter()
            .all(|letter| matches!(letter.head, "d" | "D" | "n" | r"\epsilon" | r"\varepsilon"))
    };
    let has_index = letter.has_script(is_lorentz_index) || letter.accent.is_some() || letter.is_slashed;
    !has_index
        && match letter.head {
            r"\delta" | r"\theta" | r"\Theta" => {
                !letter.is_invariant_tensor() || letter.has_script(|text| text == "(")
            }
            r"\Gamma" => is_number(),
            "F" | "G" | "f" | "A" | "B" | "Z" | "M" | r"\Pi" => {
                is_invariant() && letter.script(true).is_empty()
            }
            _ => false,
        }
}
