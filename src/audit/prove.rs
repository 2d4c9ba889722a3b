//! Looks for a proof of one step under given conventions.

use super::components::cases;
use super::facts::{Fact, Facts, Sort};
use super::notation::{Subject, subject};
use super::phrase::{Letter, Phrase, has, letters, tokens};
use super::readings;
use super::respell::respelled;
use super::shared::{Sides, Variable, integrands, narrowed, variables_in};
use super::shells::shells;
use super::steps::Step;
use crate::algebra::Signature;
use crate::engine::{self, Assumption, Cause, Kind, List, Options, SymbolTable, Trial};
use crate::limits;
use crate::source::Span;
use crate::syntax::Token;

/// How many names one step may bring in, with those in their definitions.
const MOST_FACTS: usize = 10;
/// How often a step is narrowed to what its sides do not share.
const NARROWINGS: usize = 6;

pub enum Finding {
    Proof {
        assumptions: Vec<Assumption>,
        remark: &'static str,
    },
    /// It holds, but on a reading that the author may not have meant.
    Conditional(String),
    /// It is read, or only its indices are at fault.
    Failure,
    Unread(String),
}

/// One step under one set of conventions.
pub struct Prover<'a> {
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
    shells: Vec<Vec<Assumption>>,
}

impl Claim<'_> {
    pub fn length(&self) -> usize {
        self.sides.iter().map(Vec::len).sum()
    }

    /// How many guesses it is worth. A long step costs more for each.
    fn trials(&self) -> usize {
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

/// A letter that the checker would take for a commuting number, though it often names a matrix.
pub fn doubtful_letter(table: &SymbolTable, may_be_dimension: bool) -> Option<String> {
    let is_doubtful = |head: &str, is_bare: bool| match head {
        "D" => !may_be_dimension,
        "E" | "M" | "N" | "Q" | "Z" | "F" | "G" | r"\Delta" => false,
        r"\Lambda" | r"\Sigma" | r"\Omega" | r"\Gamma" | r"\Pi" | "P" | "S" | "U" | "O" | "H" | "J" => true,
        r"\beta" => is_bare,
        _ => {
            head.starts_with(r"\math") || (is_bare && head.len() == 1 && head.starts_with(char::is_uppercase))
        }
    };
    let mut scalars =
        table.entries().iter().filter(|entry| entry.kind == Kind::ComplexScalar && !entry.is_declared());
    scalars
        .find(|entry| is_doubtful(&entry.label.head, entry.label.lower.is_empty() && entry.label.primes == 0))
        .map(|entry| entry.label.latex())
}

/// Why a proof on this reading might not be one of what the author means.
fn objection(table: &SymbolTable) -> Option<String> {
    let is_harmless =
        |subject: &str| subject.starts_with("index ") || matches!(subject, "d" | "D" | "statistics");
    let doubt = table.doubts().iter().find(|doubt| doubt.warns && !is_harmless(&doubt.subject));
    doubt
        .map(|doubt| doubt.message.clone())
        .or_else(|| doubtful_letter(table, false).map(|name| format!("`{name}` may be a matrix")))
}

impl<'a> Prover<'a> {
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
    fn is_declared(&self, letter: &Letter) -> bool {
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
    fn assumptions(&self, sides: &Sides, facts: &[&Fact]) -> Vec<Assumption> {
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

    fn covers(facts: &[&Fact], letter: &Letter) -> bool {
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
    /// only the text can give a scalar product its value.
    fn admits(claim: &Claim, assumption: &Assumption) -> bool {
        let value = tokens(&assumption.value);
        let is_variable =
            |letter: &Letter| claim.variables.iter().any(|own| !own.is_spatial && own.key == letter.key());
        match assumption.key {
            "epsilon0123" | "where" => false,
            "masses" => !letters(&value).iter().any(is_variable),
            _ => true,
        }
    }

    fn attempt(&self, claim: &Claim, assumptions: &[Assumption]) -> Finding {
        let admits = |more: &[Assumption], table: &SymbolTable| {
            more.iter().all(|own| Self::admits(claim, own)) && objection(table).is_none()
        };
        let trials = claim.trials() / claim.shells.len().max(1);
        match engine::attempt(&equation(&claim.sides), &self.options(assumptions), trials, &admits) {
            Ok(Trial::Holds(more)) => match &claim.unknown_matrix {
                Some(name) => Finding::Conditional(format!("it holds if `{name}` is no matrix")),
                None => Finding::Proof { assumptions: [assumptions, &more].concat(), remark: "" },
            },
            Ok(Trial::Doubted(table)) => Finding::Conditional(format!(
                "it holds as read, but {}",
                objection(&table).unwrap_or_default()
            )),
            Err(refusal) if refusal.cause == Cause::Other => Finding::Unread(refusal.diagnostic.message),
            Ok(Trial::Fails) | Err(_) => Finding::Failure,
        }
    }

    /// Tries the likeliest reading, then other masses and plainer readings, then the facts of the text.
    fn settle(&self, claim: &Claim, is_thorough: bool) -> Finding {
        let likeliest = claim.likeliest();
        let first = self.attempt(claim, &likeliest);
        let is_read = !matches!(first, Finding::Unread(_));
        if matches!(first, Finding::Proof { .. }) {
            return first;
        }
        let mut others: Vec<Vec<Assumption>> = claim
            .shells
            .iter()
            .skip(1)
            .filter(|_| is_read)
            .map(|way| [&claim.assumptions[..], way].concat())
            .collect();
        // Latin indices may run over all four values, and a name may have gained another meaning.
        let is_kept = |own: &&Assumption| {
            own.key != "spatial"
                && (is_read || !matches!(own.key, "define" | "masses" | "dimension" | "scheme"))
        };
        let plainer: Vec<Assumption> = likeliest.iter().filter(is_kept).cloned().collect();
        others.extend((plainer.len() < likeliest.len()).then_some(plainer));
        if is_thorough {
            for facts in &self.fact_sets(claim) {
                let assumptions = self.assumptions(&claim.sides, &[&claim.matrices[..], facts].concat());
                others.push([assumptions, claim.shells.first().cloned().unwrap_or_default()].concat());
            }
        }
        let mut attempts = others.iter().map(|assumptions| self.attempt(claim, assumptions));
        attempts.find(|finding| matches!(finding, Finding::Proof { .. })).unwrap_or(first)
    }

    /// Facts of the text that the step may use: each alone, then all together. A special value
    /// counts only for a letter that the step does away with, since it would excuse any slip in one that stays.
    fn fact_sets(&self, claim: &Claim) -> Vec<Vec<&'a Fact>> {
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
                    !is_variable(&key) && letter.as_matrix() == Subject::Other
                        || letter.is_slashed && !is_variable(&key)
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

    /// Tries each value of each index, with no sum.
    fn by_components(&self, claim: &Claim) -> Option<Finding> {
        let (options, is_defined) =
            (self.options(&claim.assumptions), |letter: &Letter| Self::covers(&claim.matrices, letter));
        let first = u8::from(options.signature == Signature::Euclidean);
        let mut is_general = true;
        let all = cases(&claim.sides, first, self.step.has_condition, &is_defined)?;
        for case in
            all.iter().filter(|case| case.is_distinct).chain(all.iter().filter(|case| !case.is_distinct))
        {
            let admits =
                |more: &[Assumption], table: &SymbolTable| more.is_empty() && objection(table).is_none();
            is_general &=
                matches!(engine::attempt(&equation(&case.sides), &options, 0, &admits), Ok(Trial::Holds(_)));
            if !is_general && case.is_distinct {
                return None;
            } else if !is_general {
                break;
            }
        }
        let assumptions = claim.assumptions.clone();
        Some(match (is_general, self.step.has_condition) {
            (true, _) => Finding::Proof { assumptions, remark: "for each value of its indices, with no sum" },
            (false, true) => Finding::Proof { assumptions, remark: "where its indices differ" },
            (false, false) => Finding::Conditional("it holds only where its indices differ".into()),
        })
    }

    /// Without `is_thorough`, only what can tell one convention from another is tried.
    pub fn find(&self, is_thorough: bool) -> Finding {
        let sides = match &self.step.sides {
            Ok(sides) => sides.each_ref().map(Phrase::tokens),
            Err(reason) => return Finding::Unread(reason.clone()),
        };
        let mut claim = self.claim(sides, &[]);
        // A new name can only be a definition.
        if let Some(name) = self.step.name.and_then(|side| letters(&claim.sides[side]).pop())
            && !name.has_usual_meaning()
            && !self.is_declared(&name)
            && !Self::covers(&claim.matrices, &name)
        {
            return Finding::Failure;
        }
        let finding = self.settle(&claim, is_thorough && self.step.name.is_none());
        if matches!(finding, Finding::Proof { .. }) {
            return finding;
        } else if let Some(found) = self.by_components(&claim).filter(|_| claim.unknown_matrix.is_none()) {
            return found;
        } else if let Some(sides) = respelled(&claim.sides) {
            match self.settle(&self.claim(sides, &claim.variables), is_thorough) {
                proof @ Finding::Proof { .. } => return proof,
                Finding::Failure if matches!(finding, Finding::Unread(_)) => {
                    return Finding::Conditional("it fails if its shorthand has the usual meaning".into());
                }
                _ => {}
            }
        }
        if matches!(finding, Finding::Failure) || self.step.name.is_some() {
            return finding;
        }
        for _ in 0..NARROWINGS {
            let Some(sides) = narrowed(&claim.sides) else { break };
            let variables = [claim.variables.clone(), variables_in(&claim.sides)].concat();
            claim = self.claim(sides, &variables);
            // Inside a bracket, plain letters may be arguments or operators.
            let is_plain = !claim.sides.iter().any(|side| subject(side) > Subject::Other);
            match self.settle(&claim, is_thorough && !is_plain) {
                Finding::Proof { assumptions, .. }
                    if !is_plain
                        || letters(&claim.sides.concat())
                            .iter()
                            .all(|letter| matches!(letter.head, "i" | "e" | "m" | "g" | r"\pi")) =>
                {
                    return Finding::Proof { assumptions, remark: "with what both sides share set aside" };
                }
                Finding::Failure => break,
                _ => {}
            }
        }
        finding
    }
}
