//! Looks for a proof of one step under given conventions.

use super::claim::{Claim, Context, doubtful_letter, equation};
use super::components::{cases, may_mean_distinct};
use super::notation::{Subject, subject};
use super::phrase::{Letter, Phrase, letters};
use super::respell::respelled;
use super::shared::{narrowed, variables_in};
use crate::algebra::Signature;
use crate::engine::{self, Assumption, Cause, SymbolTable, Terms, Trial};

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

/// Why a proof on this reading might not be one of what the author means.
fn objection(table: &SymbolTable) -> Option<String> {
    let is_harmless =
        |subject: &str| subject.starts_with("index ") || matches!(subject, "d" | "D" | "statistics");
    let doubt = table.doubts().iter().find(|doubt| doubt.warns && !is_harmless(&doubt.subject));
    doubt
        .map(|doubt| doubt.message.clone())
        .or_else(|| doubtful_letter(table, false).map(|name| format!("`{name}` may be a matrix")))
}

fn is_sure(table: &SymbolTable) -> bool {
    objection(table).is_none()
}

impl Context<'_> {
    fn attempt(&self, claim: &Claim, assumptions: &[Assumption], trials: usize) -> Finding {
        // The claim shares out the masses of wave functions. Other momenta beside them may be of photons.
        let is_open = |own: &Assumption| {
            Self::admits(claim, own)
                && (own.key != "masses"
                    || claim.shells.is_empty()
                    || own.value.split(',').all(|entry| entry.ends_with("=0")))
        };
        let terms = Terms { trials, may_assume: &|more| more.iter().all(is_open), may_read: &is_sure };
        match engine::attempt(&equation(&claim.sides), &self.options(assumptions), terms) {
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

    /// Tries the likeliest reading, then the facts of the text, then other masses and plainer readings.
    fn settle(&self, claim: &Claim, is_thorough: bool) -> Finding {
        let likeliest = claim.likeliest();
        let trials = claim.trials() / claim.shells.len().max(1);
        // Guesses are costly on wave functions, so there they come after the facts.
        let has_waves = !claim.shells.is_empty();
        let first = self.attempt(claim, &likeliest, if has_waves { 0 } else { trials });
        let is_read = !matches!(first, Finding::Unread(_));
        if matches!(first, Finding::Proof { .. }) {
            return first;
        }
        let mut others: Vec<Vec<Assumption>> = claim
            .shells
            .iter()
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
        let sets = if is_thorough { self.fact_sets(claim) } else { Vec::new() };
        let with_facts = sets.iter().map(|facts| {
            let assumptions = self.assumptions(&claim.sides, &[&claim.matrices[..], facts].concat());
            [assumptions, claim.shells.first().cloned().unwrap_or_default()].concat()
        });
        let mut attempts =
            with_facts.chain(others).map(|assumptions| self.attempt(claim, &assumptions, trials));
        attempts.find(|finding| matches!(finding, Finding::Proof { .. })).unwrap_or(first)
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
            let terms = Terms { may_read: &is_sure, ..Terms::AS_GIVEN };
            is_general &=
                matches!(engine::attempt(&equation(&case.sides), &options, terms), Ok(Trial::Holds(_)));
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
            (false, false) if !may_mean_distinct(&claim.sides) => return None,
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
