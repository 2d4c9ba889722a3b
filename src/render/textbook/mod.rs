//! `style=textbook`: one form of a value, with its common factors taken out and its terms collected.

// Each module imports only from those below it in this list.
mod print;
mod terms;

mod search;

mod scalars;

mod pieces;

mod product;
mod signs;

use self::pieces::Pieces;
use self::print::{Printer, depth_of_mark};
use self::search::Search;
use self::signs::signs;
use self::terms::{Gamma5, Splitter};
use super::stand_ins::{self, Alphabet};
use super::term::TermWriter;
use super::{Appearance, Break, Place, Stretch, Typeset, width};
use crate::algebra::Kinematics;
use crate::algebra::chain::Chained;

/// One form, ready to be compared with others.
#[derive(Clone, Debug)]
pub struct Printed {
    pub typeset: Typeset,
    /// How many signs a reader sees.
    pub signs: u32,
    pub has_epsilon: bool,
}

impl Printed {
    /// For a result in another style. Its dummies become letters, if there is an alphabet for them.
    pub fn of(mut typeset: Typeset, alphabet: Alphabet, has_epsilon: bool) -> Self {
        let bytes: Vec<u8> = typeset.text.iter().flat_map(|stretch| stretch.bytes.iter().copied()).collect();
        // Stand-ins are all of one length, so the breaks stay where they are.
        let (latex, dummies) = stand_ins::lettered(&String::from_utf8_lossy(&bytes), alphabet);
        let signs = signs(&latex);
        (typeset.text, typeset.dummies) = (vec![Stretch::new(0, latex.into_bytes())], dummies);
        Self { typeset, signs, has_epsilon }
    }

    /// This one, if they are equally long.
    pub fn or_shorter(self, other: Self) -> Self {
        if other.signs < self.signs { other } else { self }
    }
}

/// The shortest grouping that is found for `parts`, which must have a term. Their matrices are either
/// in their chains or, where they have none, in their terms. Coefficients are those of the printed symbols.
pub fn regrouped(parts: &[Chained], kinematics: &Kinematics, look: &Appearance) -> Printed {
    let (writer, search) = (&mut TermWriter::new(look, kinematics), &mut Search::new(Pieces::new(look.mode)));
    let gamma5 = if look.gamma5_anticommutes { Gamma5::Last } else { Gamma5::First };
    let mut terms =
        Splitter { look, kinematics, gamma5, writer, search, scalars: Default::default() }.products(parts);
    let grouped = search.shortest(terms.clone());
    search.pieces.sort(&mut terms);
    let has_epsilon = parts.iter().flat_map(|part| part.poly.monomials()).any(|own| own.epsilon.is_some());
    let [grouped, plain] = [grouped, terms].map(|terms| {
        let latex = Printer { look, writer, search, scalar_dummies: 0, is_outermost: false }.sum(&terms, 0);
        Printed::of(with_breaks(&stand_ins::lettered(&latex, look.alphabet).0), look.alphabet, has_epsilon)
    });
    grouped.or_shorter(plain)
}

fn with_breaks(marked: &str) -> Typeset {
    let (mut latex, mut breaks) = (String::new(), vec![Break { start: 0, width: 0, place: Place::Outside }]);
    for letter in marked.chars() {
        match depth_of_mark(letter) {
            Some(depth) => {
                breaks.push(Break { start: latex.len() as u32, width: 0, place: Place::at_depth(depth) })
            }
            None => latex.push(letter),
        }
    }
    let mut end = latex.len();
    for own in breaks.iter_mut().rev() {
        let start = own.start as usize;
        own.width = width(&latex.as_bytes()[start..end]).try_into().unwrap_or(u16::MAX);
        end = start;
    }
    Typeset { text: vec![Stretch::new(0, latex.into_bytes())], breaks, dummies: Vec::new() }
}
