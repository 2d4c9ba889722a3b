//! A step that has no proof, with all that surrounds it.

use crate::audit::claim::{Claim, Context};
use crate::audit::phrase::{Letter, has, letters};
use crate::audit::prose::Prose;
use crate::syntax::Token;

pub struct Case<'a> {
    pub context: &'a Context<'a>,
    pub prose: &'a Prose<'a>,
    pub claim: &'a Claim<'a>,
    /// The whole equation, and its letters.
    pub both: &'a [Token],
    pub letters: Vec<Letter<'a>>,
    /// The letters of each side.
    pub sides: [Vec<Letter<'a>>; 2],
}

impl<'a> Case<'a> {
    pub fn new(
        context: &'a Context<'a>,
        prose: &'a Prose<'a>,
        claim: &'a Claim<'a>,
        both: &'a [Token],
    ) -> Self {
        Self {
            context,
            prose,
            claim,
            both,
            letters: letters(both),
            sides: claim.sides.each_ref().map(|side| letters(side)),
        }
    }

    pub fn has_letter(&self, test: impl Fn(&Letter<'a>) -> bool) -> bool {
        self.letters.iter().any(test)
    }

    pub fn has_sign(&self, sign: &str) -> bool {
        has(self.both, |text| text == sign)
    }
}
