//! Makes a step ready for the checker: its reading, and the facts of the text that it may use.

use super::facts::{FRESH, Fact, Facts, Sort};
use super::notation::{Subject, is_momentum, subject};
use super::phrase::{Letter, Phrase, has, letters, look, tokens};
use super::readings;
use super::shared::{Sides, Variable, integrands};
use super::shells::shells;
use super::steps::Step;
use crate::algebra::Signature;
use crate::engine::{self, Assumption, Kind, List, Options, SymbolTable};
use crate::limits;
use crate::source::Span;
use crate::syntax::Token;

/// How many names one step may bring in, with those in their definitions.
const MOST_FACTS: usize = 10;
/// One step under one set of conventions.
pub struct Context<'a> {
    pub step: &'a Step,
    pub facts: &'a Facts,
    pub conventions: &'a [Assumption],
}

/// An equation that is ready for the checker.
pub struct Claim<'a> {
    pub sides: Sides,
    /// Those of the integrals that were set aside.
    pub variables: Vec<Variable>,
    /// The reading, and the definitions of its matrices.
    pub assumptions: Vec<Assumption>,
    pub matrices: Vec<&'a Fact>,
    /// A matrix whose definition cannot be read.
    pub unknown_matrix: Option<String>,
    /// The ways to put its wave functions on shell.
    pub shells: Vec<Vec<Assumption>>,
}

impl Claim<'_> {
    pub fn length(&self) -> usize {
        self.sides.iter().map(Vec::len).sum()
    }

    /// How many guesses it is worth. A long step costs more for each.
    pub fn trials(&self) -> usize {
        (limits::AUDIT_GUESSING / self.length().max(1)).clamp(4, limits::TRIALS)
    }

    pub fn likeliest(&self) -> Vec<Assumption> {
        [&self.assumptions[..], self.shells.first().map_or(&[], Vec::as_slice)].concat()
    }
}

/// The tokens of an equation, each with a place of its own that no file has.
pub fn equation(sides: &Sides) -> Vec<Token> {
    let mut all = [&sides[0][..], &tokens("="), &sides[1]].concat();
    for (start, token) in (limits::DOCUMENT_BYTES as u32 * 2..).zip(&mut all) {
        token.span = Span { start, end: start + 1 };
    }
    all
}

fn may_name_matrix(head: &str, is_bare: bool) -> bool {
    match head {
        "D" => true,
        "E" | "M" | "N" | "Q" | "Z" | "F" | "G" | r"\Delta" => false,
        r"\Lambda" | r"\Sigma" | r"\Omega" | r"\Gamma" | r"\Pi" | "P" | "S" | "U" | "O" | "H" | "J" => true,
        r"\beta" => is_bare,
        _ => {
            head.starts_with(r"\math") || (is_bare && head.len() == 1 && head.starts_with(char::is_uppercase))
        }
    }
}

/// A letter that the checker would take for a commuting number, though it often names a matrix.
pub fn doubtful_letter(table: &SymbolTable, may_be_dimension: bool) -> Option<String> {
    let is_doubtful =
        |head: &str, is_bare: bool| !(head == "D" && may_be_dimension) && may_name_matrix(head, is_bare);
    let mut scalars =
        table.entries().iter().filter(|entry| entry.kind == Kind::ComplexScalar && !entry.is_declared());
    scalars
        .find(|entry| is_doubtful(&entry.label.head, entry.label.lower.is_empty() && entry.label.primes == 0))
        .map(|entry| entry.label.latex())
}

impl<'a> Context<'a> {
    pub fn options(&self, assumptions: &[Assumption]) -> Options {
        let mut options =
            Options { most_work: Some(limits::AUDIT_WORK), ..Options::clone(&self.step.options) };
        for Assumption { key, value } in self.conventions.iter().chain(assumptions) {
            // A value that is refused leaves the option as it was.
            let _ = options.assume(key, value);
        }
        options
    }

    /// Whether the author's own options say what `letter` is.
    pub fn is_declared(&self, letter: &Letter) -> bool {
        [List::Define, List::Scalars, List::Vectors, List::Tensors].into_iter().any(|list| {
            let entries = self.step.options.lists.get(list);
            let is_entry = |own: &Letter| own.range.start == 0 || entries[own.range.start - 1].is(",");
            letters(entries).iter().any(|own| own.head == letter.head && is_entry(own))
        })
    }

    /// The facts of the wanted sorts about the letters of `sides`, and about those in the facts.
    fn gather(&self, sides: &Sides, is_wanted: impl Fn(&Fact, &Letter) -> bool) -> Vec<&'a Fact> {
        let (mut found, mut pending) = (Vec::<&Fact>::new(), sides.to_vec());
        while let Some(text) = pending.pop() {
            let mut seen = foldhash::HashSet::default();
            for letter in
                letters(&text).iter().filter(|letter| seen.insert(letter.key()) && !self.is_declared(letter))
            {
                for fact in self.facts.about(letter, self.step.place) {
                    if found.len() < MOST_FACTS
                        && is_wanted(fact, letter)
                        && found.iter().all(|known| known.key != fact.key)
                    {
                        found.push(fact);
                        pending.extend(fact.sides.iter().map(|[_, value]| value.tokens()));
                    }
                }
            }
        }
        found
    }

    /// A definition is asked once, in the default conventions, whether the reader takes it.
    fn is_readable(&self, fact: &Fact) -> bool {
        let Some((sides, entry)) = fact.sides.as_ref().zip(fact.entry()) else { return false };
        *fact.is_readable.get_or_init(|| {
            let (sides, mut options) = (sides.each_ref().map(Phrase::tokens), Options::default());
            let mut assumptions = readings::likeliest(&sides, &options, &|letter| letter.key() == fact.key);
            let has_derivative = has(&sides[1], |text| text == r"\partial" || text == "D");
            assumptions
                .push(Assumption::new(if fact.sort == Sort::Relation { "where" } else { "define" }, entry));
            !has_derivative
                && assumptions.iter().all(|own| options.assume(own.key, &own.value).is_ok())
                && engine::read(&equation(&sides), &options).is_ok()
        })
    }

    /// The reading of `sides` together with the facts that they use.
    pub fn assumptions(&self, sides: &Sides, facts: &[&Fact]) -> Vec<Assumption> {
        let mut whole = sides.clone();
        for side in facts.iter().flat_map(|fact| fact.sides.iter().flatten()) {
            whole[1].extend([tokens("+"), side.tokens()].concat());
        }
        let is_defined = |letter: &Letter| self.is_declared(letter) || Self::covers(facts, letter);
        let mut assumptions = readings::likeliest(&whole, &self.step.options, &is_defined);
        let entry = |fact: &&Fact| {
            Some(Assumption::new(if fact.sort == Sort::Relation { "where" } else { "define" }, fact.entry()?))
        };
        assumptions.extend(facts.iter().rev().filter_map(entry));
        assumptions
    }

    pub fn covers(facts: &[&Fact], letter: &Letter) -> bool {
        let stem = letter.key();
        let stem = &stem[..=stem.find(' ').unwrap_or_default()];
        facts.iter().any(|fact| fact.sort != Sort::Relation && fact.key.starts_with(stem))
    }

    /// `outer` are the variables of integrals that have been set aside already.
    pub fn claim(&self, sides: Sides, outer: &[Variable]) -> Claim<'a> {
        let (sides, mut variables) = integrands(&sides).unwrap_or((sides, Vec::new()));
        variables.extend_from_slice(outer);
        let is_meant = |fact: &Fact, letter: &Letter| {
            let is_circular = self.step.name.is_some() && fact.place > self.step.place;
            fact.sort == Sort::Matrix
                && !is_circular
                && !letter.is_slashed
                && !letter.is_unit()
                && !matches!(letter.head, "m" | "e" | "g" | "x" | r"\gamma")
        };
        let (matrices, unknown): (Vec<_>, Vec<_>) =
            self.gather(&sides, is_meant).into_iter().partition(|fact| self.is_readable(fact));
        // These have a usual meaning, or are refused.
        let is_plain = |fact: &&&Fact| {
            !["P ", "C ", r"\alpha ", r"\beta "].iter().any(|head| fact.key.starts_with(head))
        };
        let unknown_matrix = unknown.iter().find(is_plain).map(|fact| fact.key.replace(' ', ""));
        let mut claim = Claim {
            assumptions: self.assumptions(&sides, &matrices),
            sides,
            variables,
            matrices,
            unknown_matrix,
            shells: Vec::new(),
        };
        if !self.step.options.lists.is_set(List::Masses) {
            let mut ways = shells(&equation(&claim.sides));
            ways.retain(|way| way.iter().all(|own| Self::admits(&claim, own)));
            ways.truncate(claim.trials());
            // Not every signature has wave functions.
            let is_supported = self.options(&[]).signature == Signature::MostlyMinus;
            claim.shells = if is_supported { ways } else { Vec::new() };
        }
        claim
    }

    /// Whether the checker may assume this too. A variable of integration is not on shell, and
    /// whoever writes v² or ε·k does not know its value.
    pub fn admits(claim: &Claim, assumption: &Assumption) -> bool {
        let value = tokens(&assumption.value);
        let is_variable =
            |letter: &Letter| claim.variables.iter().any(|own| !own.is_spatial && own.key == letter.key());
        match assumption.key {
            "epsilon0123" => false,
            "where" => {
                let is_usual = ["v^2=1", "n^2=0", "s^2=-1"].contains(&assumption.value.as_str())
                    || has(&value, |text| text == r"\cdot");
                let product =
                    look(&value[..value.iter().position(|token| token.is("=")).unwrap_or_default()]);
                is_usual && !claim.sides.iter().any(|side| look(side).contains(&product))
            }
            "masses" => !letters(&value).iter().any(is_variable),
            _ => true,
        }
    }

    /// The likeliest reading, with each name that has just been given to a sum of momenta.
    pub fn with_momenta(&self, claim: &Claim<'a>) -> Vec<Assumption> {
        let is_sum = |[_, value]: &[Phrase; 2]| {
            letters(&value.tokens()).iter().all(|letter| is_momentum(letter.head) && !letter.has_arrow())
        };
        let is_wanted = |fact: &Fact, letter: &Letter| {
            fact.sort == Sort::Abbreviation
                && is_momentum(letter.head)
                && claim.variables.is_empty()
                && fact.place.formula + FRESH >= self.step.place.formula
                && fact.sides.as_ref().is_some_and(is_sum)
                && self.is_readable(fact)
        };
        let facts = [claim.matrices.clone(), self.gather(&claim.sides, is_wanted)].concat();
        let with =
            [self.assumptions(&claim.sides, &facts), claim.shells.first().cloned().unwrap_or_default()]
                .concat();
        let is_read = facts.len() > claim.matrices.len()
            && engine::read(&equation(&claim.sides), &self.options(&with)).is_ok();
        if is_read { with } else { claim.likeliest() }
    }

    /// Facts of the text that the step may use: each alone, then all together. A special value
    /// counts only for a letter that the step does away with, since it would excuse any slip in one that stays.
    pub fn fact_sets(&self, claim: &Claim) -> Vec<Vec<&'a Fact>> {
        let [left, right] =
            claim.sides.each_ref().map(|side| letters(side).iter().map(Letter::key).collect::<Vec<_>>());
        let is_variable = |key: &String| claim.variables.iter().any(|own| own.key == *key);
        // A relation between momenta would only prove itself.
        let is_dirac = claim.sides.iter().any(|side| subject(side) > Subject::Other);
        let is_wanted = |fact: &Fact, letter: &Letter| {
            let key = letter.key();
            let is_useful = match fact.sort {
                Sort::Matrix => false,
                Sort::Abbreviation => {
                    // A letter that often names a matrix is no longer the number that it was long ago.
                    let is_stale = may_name_matrix(letter.head, letter.is_bare())
                        && fact.place.formula + FRESH < self.step.place.formula;
                    !is_variable(&key)
                        && !is_stale
                        && (letter.is_slashed || letter.as_matrix() == Subject::Other)
                }
                Sort::Special => !is_variable(&key) && !right.contains(&key),
                Sort::Relation => {
                    is_dirac
                        && fact.sides.as_ref().is_some_and(|[own, _]| {
                            letters(&own.tokens()).iter().map(Letter::key).all(|key| {
                                !is_variable(&key) && (left.contains(&key) || right.contains(&key))
                            })
                        })
                }
            };
            is_useful && !letter.is_unit() && self.is_readable(fact)
        };
        let all = self.gather(&claim.sides, is_wanted);
        let mut sets: Vec<Vec<&Fact>> =
            all.iter().take(if claim.trials() < 16 { 1 } else { 4 }).map(|&fact| vec![fact]).collect();
        let lasting: Vec<&Fact> = all.iter().copied().filter(|fact| fact.sort != Sort::Special).collect();
        sets.extend((lasting.len() > 1 && lasting.len() < all.len()).then_some(lasting));
        sets.extend((all.len() > 1).then_some(all));
        sets.truncate(claim.trials() / 2 + 1);
        sets
    }
}
