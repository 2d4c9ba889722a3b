//! Equations that are meant for each value of their indices, such as (γ^i)² = −1.

use std::collections::BTreeSet;

use super::notation::{is_lorentz_index, is_spatial_index};
use super::phrase::{Letter, letters};
use super::shared::Sides;

/// With more indices there are too many cases.
const MOST_INDICES: usize = 3;

fn is_index(text: &str) -> bool {
    is_lorentz_index(text) || is_spatial_index(text)
}

pub struct Case {
    pub sides: Sides,
    /// Whether no two indices have the same value.
    pub is_distinct: bool,
}

/// All cases, if only Dirac matrices and invariant tensors have indices. An index at both heights
/// is summed, unless `may_be_unsummed`.
pub fn cases(
    sides: &Sides,
    first: u8,
    may_be_unsummed: bool,
    is_defined: &dyn Fn(&Letter) -> bool,
) -> Option<Vec<Case>> {
    let (mut indices, mut places) = (Vec::<&str>::new(), Vec::new());
    for (number, side) in sides.iter().enumerate() {
        let all = letters(side);
        let uses = || all.iter().flat_map(|letter| &letter.scripts).filter(|(_, text)| is_index(text));
        if !may_be_unsummed
            && uses().any(|&(is_upper, text)| is_upper && uses().any(|other| *other == (false, text)))
        {
            return None;
        }
        for letter in all.iter().filter(|letter| letter.has_script(is_index)) {
            let is_known = matches!(letter.head, r"\gamma" | r"\sigma")
                || letter.is_invariant_tensor()
                || is_defined(letter);
            if !is_known || letter.is_slashed || letter.has_script(|text| text == "_" || text == "'") {
                return None;
            }
            let scripts =
                letter.range.clone().skip_while(|&position| !matches!(&*side[position].text, "^" | "_"));
            for position in scripts.filter(|&position| is_index(&side[position].text)) {
                let name = side[position].text.as_str();
                if !indices.contains(&name) {
                    indices.push(name);
                }
                places.push((number, position, indices.iter().position(|known| *known == name)?));
            }
        }
    }
    if indices.is_empty() || indices.len() > MOST_INDICES || (!may_be_unsummed && has_moved_metric(sides)) {
        return None;
    }
    let mut choices = vec![Vec::new()];
    for name in indices {
        let values = if is_spatial_index(name) { 1..4 } else { first..first + 4 };
        choices = choices
            .iter()
            .flat_map(|earlier| values.clone().map(|value| [&earlier[..], &[value]].concat()))
            .collect();
    }
    let case = |values: Vec<u8>| {
        let mut sides = sides.clone();
        places.iter().for_each(|&(side, position, index)| {
            sides[side][position].text = values[index].to_string().into()
        });
        Case { sides, is_distinct: (1..values.len()).all(|own| !values[..own].contains(&values[own])) }
    };
    Some(choices.into_iter().map(case).collect())
}

/// η^{μν} and η_{μν} have the same values, but one for the other is a slip.
fn has_moved_metric(sides: &Sides) -> bool {
    let all: Vec<Letter> = sides.iter().flat_map(|side| letters(side)).collect();
    let is_used =
        |is_upper: bool, text: &str| all.iter().any(|letter| letter.scripts.contains(&(is_upper, text)));
    let mut scripts =
        all.iter().filter(|letter| letter.is_invariant_tensor()).flat_map(|letter| &letter.scripts);
    scripts.any(|&(is_upper, text)| is_lorentz_index(text) && is_used(!is_upper, text))
}

/// Whoever writes η^{μν} thinks of equal indices too, and a stray index is no matter of values.
pub fn may_mean_distinct(sides: &Sides) -> bool {
    let [left, right] = sides.each_ref().map(|side| letters(side));
    let is_metric = |letter: &Letter| {
        letter.is_invariant_tensor()
            && matches!(letter.scripts[..], [(_, first), (_, second)] if first != second)
    };
    let indices = |side: &[Letter]| -> BTreeSet<String> {
        let scripts = side.iter().flat_map(|letter| &letter.scripts);
        scripts.filter(|(_, text)| is_index(text)).map(|(_, text)| (*text).to_owned()).collect()
    };
    !left.iter().chain(&right).any(is_metric) && (right.is_empty() || indices(&left) == indices(&right))
}
