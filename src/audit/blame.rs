//! Decides whether a step without a proof is false. A false alarm costs more than a missed error,
//! so whatever the text may have said in words counts for the author.

use super::conventions::Conventions;
use super::facts::{Fact, Sort};
use super::notation::{Subject, is_field, is_lorentz_index, is_momentum, subject};
use super::phrase::{Letter, Phrase, at, group_end, has, letters, look, terms, tokens};
use super::prose::Prose;
use super::prove::{Claim, Finding, Prover, doubtful_letter, equation};
use super::shared::is_zero;
use crate::engine::{self, Assumption, Cause, Failure, Kind, List, Refusal, Slip, SymbolTable, Verdict};
use crate::syntax::{Token, vocabulary};

/// The difference of a longer step is worked out only if it may be false.
const DESCRIBED_SIGNS: usize = 100;

pub enum Blame {
    False { message: String, assumptions: Vec<Assumption> },
    Unproved(String),
    Unread(String),
}

struct Case<'a> {
    prover: &'a Prover<'a>,
    prose: &'a Prose<'a>,
    conventions: &'a Conventions,
    claim: Claim<'a>,
    both: Vec<Token>,
}

/// For a step whose finding is [`Finding::Failure`].
pub fn blame(prover: &Prover, prose: &Prose, conventions: &Conventions, sides: &[Phrase; 2]) -> Blame {
    let claim = prover.claim(sides.each_ref().map(Phrase::tokens), &[]);
    let case = Case { prover, prose, conventions, both: equation(&claim.sides), claim };
    if let Some(reason) = case.general_reservation().filter(|_| case.claim.length() > DESCRIBED_SIGNS) {
        return Blame::Unproved(format!("its sides differ; {reason}"));
    }
    let assumptions = case.settled();
    let options = prover.options(&assumptions);
    let judged = engine::judge_as_given(&case.both, &options)
        .and_then(|verdict| Ok((verdict, engine::read(&case.both, &options)?)));
    let (failure, reservation) = match judged {
        Err(refusal) => return case.refused(refusal, assumptions),
        Ok((Verdict::Proved { .. }, _)) => {
            return Blame::Unproved("it holds only on a doubtful reading".into());
        }
        Ok((Verdict::NotProved(failure, ground), _)) => (failure, Some(ground.to_string())),
        Ok((Verdict::False(failure), table)) => {
            let reservation = case
                .general_reservation()
                .map(String::from)
                .or_else(|| case.reservation(&failure, &table, &assumptions));
            (failure, reservation)
        }
    };
    let account = failure.describe_sides(["the left side", "the right side"]);
    match reservation {
        Some(reason) => Blame::Unproved(format!("{account}; {reason}")),
        None => Blame::False { message: account, assumptions },
    }
}

impl Case<'_> {
    fn letters(&self) -> Vec<Letter<'_>> {
        letters(&self.both)
    }

    /// The claim's reading, with the likeliest dimension. All the others have been tried.
    fn settled(&self) -> Vec<Assumption> {
        let mut assumptions = self.claim.likeliest();
        let Ok(table) = engine::read(&self.both, &self.prover.options(&assumptions)) else {
            return assumptions;
        };
        for first in table.questions().iter().map(|question| &question.answers[0]) {
            let is_dimension = first[0].key == "dimension" && (first[0].value.starts_with(['d', 'D', '4']));
            if is_dimension {
                assumptions.extend_from_slice(first);
            }
        }
        assumptions
    }

    /// What keeps the step from being false, however it fails.
    fn general_reservation(&self) -> Option<&'static str> {
        let (step, all) = (self.prover.step, self.letters());
        let is_guess = |own: &Assumption| match own.key {
            "colour" | "scheme" | "vectors" => true,
            "define" => own.value.contains(r"\alpha"),
            "tensors" => !own.value.starts_with('F') || own.value.contains(','),
            _ => false,
        };
        let components = all.iter().filter(|letter| letter.as_matrix() == Subject::Perhaps).count();
        let is_representation = |letter: &Letter| {
            matches!(letter.head, "C" | r"\mathcal{C}")
                && !letter.has_script(|text| matches!(text, "F" | "A" | "V"))
                || (is_field(letter.head) && letter.has_script(|text| text.ends_with(['c', 'C', '}'])))
        };
        let has_star = (0..self.both.len()).any(|position| {
            matches!(
                at(&self.both, position),
                "*" | "T" | r"\top" | r"\intercal" | r"\mathrm{T}" | r"\mathsf{T}"
            ) && !all
                .iter()
                .any(|letter| letter.range.contains(&position) && vocabulary::is_epsilon(letter.head))
        });
        let is_stale = |fact: &&Fact| {
            let constant = |side: &Phrase| {
                letters(&side.tokens()).iter().all(|letter| {
                    !letter.is_slashed
                        && (letter.as_matrix() > Subject::Other
                            || letter.is_unit()
                            || letter.is_invariant_tensor()
                            || matches!(letter.head, "i" | r"\mathrm{i}"))
                })
            };
            fact.sort == Sort::Matrix
                && (fact.place > step.place
                    || !fact.sides.as_ref().is_some_and(|[_, value]| constant(value))
                        && fact.place.formula + 20 < step.place.formula)
        };
        let is_euclidean = self.prover.conventions.iter().any(|own| own.value == "++++");
        Some(match () {
            _ if step.reservation.is_some() => step.reservation?,
            _ if subject(&self.both) < Subject::Dirac
                && self.claim.matrices.is_empty()
                && (components < 2 || !self.prose.is_about_dirac_matrices(step)) =>
            {
                "it may hold no Dirac matrix"
            }
            _ if self.claim.unknown_matrix.is_some() => "it has a matrix whose definition cannot be read",
            _ if self.claim.matrices.iter().any(is_stale) => "a name in it may have another meaning here",
            _ if self.claim.assumptions.iter().any(is_guess) => "it is read with a guess",
            _ if has_star || all.iter().any(is_representation) => {
                "it may rest on the representation or on a phase"
            }
            _ if self.conventions.may_be_mostly_plus
                && !step.options.has_own_metric
                && (has(&self.both, |text| text == r"\dagger")
                    || all.iter().any(|letter| letter.is_wave() || letter.head == "m")) =>
            {
                "it may rest on the mostly-plus metric"
            }
            _ if !is_euclidean && !step.options.has_own_metric && self.prose.is_about_euclid(step) => {
                "the text speaks of Euclidean space"
            }
            _ if has_small_imaginary_part(&all) => "it may treat iε as infinitesimal",
            _ => self.prose.reservation(step)?,
        })
    }

    /// What keeps this failure from being false.
    fn reservation(
        &self,
        failure: &Failure,
        table: &SymbolTable,
        assumptions: &[Assumption],
    ) -> Option<String> {
        let (sides, all) = (&self.claim.sides, self.letters());
        let of_kind = |kinds: &[Kind]| -> Vec<String> {
            table
                .entries()
                .iter()
                .filter(|entry| kinds.contains(&entry.kind))
                .map(|entry| entry.label.latex())
                .collect()
        };
        let vectors = of_kind(&[Kind::Vector, Kind::Polarisation]);
        let has_fields = !of_kind(&[Kind::AnticommutingField, Kind::CommutingField]).is_empty();
        let has_waves = !of_kind(&[Kind::WaveFunction]).is_empty();
        let is_factor = matches!(failure.slip, Some(Slip::Factor(_)));
        let spinors = sides.each_ref().map(|side| {
            letters(side).iter().filter(|letter| letter.is_wave() || is_field(letter.head)).count()
        });
        let is_chain_open = !all.iter().any(Letter::is_barred) && !has(&self.both, |text| text == r"\dagger");
        let has_bare_side =
            sides.iter().any(|side| letters(side).iter().all(|letter| letter.as_matrix() == Subject::Other));
        let is_expanded = assumptions.iter().any(|own| own.key == "dimension" && own.value.starts_with('4'));
        let is_in_dimension = assumptions.iter().any(|own| own.key == "dimension")
            || self.prover.step.options.lists.is_set(List::Dimension);
        if let Some(name) = doubtful_letter(table, is_in_dimension) {
            return Some(format!("`{name}` may be a matrix"));
        }
        let [left, right] = sides.each_ref().map(|side| letters(side));
        let is_in = |side: &[Letter], head: &str| side.iter().any(|letter| letter.head == head);
        let mut scalars = table.entries().iter().filter(|entry| {
            entry.kind == Kind::ComplexScalar && !entry.is_declared() && !entry.label.is_call
        });
        if let Some(lone) =
            scalars.find(|entry| is_in(&left, &entry.label.head) != is_in(&right, &entry.label.head))
        {
            return Some(format!("it may rest on what `{}` is", lone.label.latex()));
        }
        let states = [&left, &right].map(|side| ["u", "v"].map(|head| is_in(side, head)));
        let has_loop_momentum = failure.slip.is_none() && self.prose.is_about_loops(self.prover.step) && {
            let difference = tokens(&failure.difference);
            terms(&difference).iter().all(|term| has(term, |text| matches!(text, "l" | r"\ell")))
                || terms(&difference).iter().all(|term| has(term, |text| text == "k")) && vectors.len() > 1
        };
        let reason = match () {
            _ if is_factor && self.prover.step.vanishes => "both sides may be zero",
            _ if has_fields && (has_bare_side || spinors[0] != spinors[1] && spinors.contains(&0)) => {
                "it may be a condition on the spinor"
            }
            _ if has_fields && all.iter().any(|letter| matches!(letter.head, "u" | "v")) => {
                "its spinors may be on shell"
            }
            _ if has_waves
                && is_chain_open
                && has_bare_side
                && !all.iter().any(|letter| letter.is_slashed) =>
            {
                "it may be a condition on the spinor"
            }
            _ if has_waves && self.is_normalisation(failure, spinors) => {
                "it may rest on how the spinors are normalised"
            }
            _ if has_waves && states[0] != states[1] && !spinors.contains(&0) => {
                "it may rest on the phases of u and v"
            }
            _ if has_loop_momentum => "it may hold under an integral",
            _ if failure.slip.is_none() && self.has_lone_product() => {
                "it may rest on the value of a scalar product"
            }
            _ if has_waves
                && all.iter().any(|letter| {
                    letter.is_wave()
                        && letter.has_script(|text| {
                            matches!(text, "+" | "-" | r"\pm" | "L" | "R" | r"\uparrow" | r"\downarrow")
                        })
                }) =>
            {
                "it may rest on the helicities"
            }
            _ if !self.claim.variables.is_empty() && self.may_integrate_to_zero(failure) => {
                "the integrands may differ by what integrates to zero"
            }
            _ if is_expanded && failure.slip.is_none() && failure.difference.contains("epsilon^") => {
                "higher orders may have been dropped"
            }
            _ if vectors.iter().filter(|name| name.starts_with(['p', 'k', 'q'])).count() > 3
                && failure.slip.is_none() =>
            {
                "it may rest on the conservation of momentum"
            }
            _ if sides.iter().any(|side| is_zero(side))
                && !of_kind(&[Kind::ComplexScalar, Kind::Scalar, Kind::Vector, Kind::Component])
                    .is_empty()
                && !has(&self.both, |text| text == vocabulary::TRACE) =>
            {
                "it may be an equation to solve"
            }
            _ if !of_kind(&[Kind::Component]).is_empty() && failure.slip.is_none() => {
                "it may rest on the frame"
            }
            _ if self.holds_if_orthogonal(&vectors, assumptions) => {
                "it holds if scalar products that it does not show are zero"
            }
            _ => return None,
        };
        Some(reason.into())
    }

    /// Whether one side has a product of two vectors that stand nowhere beside a Dirac matrix.
    fn has_lone_product(&self) -> bool {
        let all = self.letters();
        let is_outside = |own: &Letter| {
            !all.iter().any(|other| {
                other.key() == own.key() && (other.is_slashed || other.has_script(is_lorentz_index))
            })
        };
        let sides = self.claim.sides.each_ref().map(|side| look(side));
        all.windows(2).any(|pair| {
            let product = &self.both[pair[0].range.start..pair[1].range.end];
            let is_dotted =
                pair[1].range.start == pair[0].range.end + 1 && at(&self.both, pair[0].range.end) == r"\cdot";
            is_dotted
                && pair.iter().all(is_outside)
                && !sides.iter().all(|side| side.contains(&look(product)))
        })
    }

    /// ūu may be 2m, 1 or 2E, which shows only where a side has fewer spinors than the other.
    fn is_normalisation(&self, failure: &Failure, spinors: [usize; 2]) -> bool {
        spinors.contains(&0)
            && !self.claim.sides.iter().any(|side| is_zero(side))
            && match &failure.slip {
                Some(Slip::Factor(factor)) => factor != "-1",
                Some(Slip::Sign { .. }) => false,
                None => true,
            }
    }

    /// Odd terms, symmetries and shifts change only what has the variable in it.
    fn may_integrate_to_zero(&self, failure: &Failure) -> bool {
        let difference = tokens(&failure.difference);
        let (mut numerators, mut position) = (Vec::new(), 0);
        while position < difference.len() {
            let is_fraction = at(&difference, position) == r"\frac";
            let end = group_end(&difference, position + usize::from(is_fraction));
            numerators.extend_from_slice(&difference[position..end]);
            position = if is_fraction { group_end(&difference, end) } else { end };
        }
        let is_variable = |letter: &Letter| self.claim.variables.iter().any(|own| own.key == letter.key());
        match &failure.slip {
            Some(Slip::Factor(factor)) => factor.contains('i'),
            _ => failure.further_terms > 0 || letters(&numerators).iter().any(is_variable),
        }
    }

    /// Whoever writes p·k does not take it for zero, but may do so with any product that is not written.
    fn holds_if_orthogonal(&self, vectors: &[String], assumptions: &[Assumption]) -> bool {
        let written = look(&self.both);
        let mut rules = Vec::new();
        for (count, first) in vectors.iter().enumerate().take(8) {
            for second in &vectors[..=count] {
                let spellings = [
                    format!(r"{first}\cdot {second}"),
                    format!(r"{second}\cdot {first}"),
                    format!("{first}^2"),
                ];
                if !spellings[..if first == second { 3 } else { 2 }]
                    .iter()
                    .any(|own| written.contains(&look(&tokens(own))))
                {
                    rules.push(format!(r"{first}\cdot {second}=0"));
                }
            }
        }
        let holds = |claim: &Claim, rules: &[String]| {
            let assumptions = [assumptions, &[Assumption::new("where", rules.join(","))]].concat();
            matches!(
                engine::judge_as_given(&equation(&claim.sides), &self.prover.options(&assumptions)),
                Ok(Verdict::Proved { .. })
            )
        };
        // Rules that make both sides vanish explain nothing.
        let vanishing = self.prover.claim([self.claim.sides[0].clone(), tokens("0")], &[]);
        let has_zero = self.claim.sides.iter().any(|side| is_zero(side));
        let mut sets = rules.chunks(1).take(12).chain((rules.len() > 1).then_some(&rules[..]));
        sets.any(|rules| holds(&self.claim, rules) && (has_zero || !holds(&vanishing, rules)))
    }

    /// Indices that do not match make a step false if nothing in it could hide one.
    fn refused(&self, refusal: Refusal, assumptions: Vec<Assumption>) -> Blame {
        let message = refusal.diagnostic.message;
        let all = self.letters();
        let is_clear = |letter: &Letter| {
            let indices = letter.scripts.iter().filter(|(_, text)| is_lorentz_index(text)).count();
            match letter.head {
                r"\gamma" => {
                    indices <= 1
                        && letter.accent.is_none()
                        && letter.scripts.len() - indices <= 1
                        && !letter.scripts.is_empty()
                }
                r"\sigma" => letter.is_sigma(),
                r"\delta" if all.iter().any(Letter::is_wave) => false,
                _ if letter.is_invariant_tensor()
                    || letter.is_unit()
                    || letter.is_gamma5()
                    || letter.is_projector() =>
                {
                    true
                }
                _ if letter.is_slashed || indices == 1 => {
                    is_momentum(letter.head)
                        || matches!(letter.head, "a" | "b" | "c" | "d")
                        || vocabulary::is_epsilon(letter.head)
                }
                _ if is_field(letter.head) || letter.is_wave() => indices == 0,
                _ if self.claim.matrices.iter().any(|fact| fact.key == letter.key()) => true,
                head => {
                    indices == 0
                        && (is_momentum(head) && head != "P"
                            || matches!(
                                head,
                                "i" | "m"
                                    | "M"
                                    | "e"
                                    | "g"
                                    | "d"
                                    | "D"
                                    | "a"
                                    | "b"
                                    | "c"
                                    | r"\pi"
                                    | r"\mathrm{i}"
                            ))
                }
            }
        };
        let has_unknown = has(&self.both, |text| {
            text.ends_with("dots")
                || text.ends_with(' ')
                || text == r"\sum" && !all.iter().any(Letter::is_wave)
        });
        let has_components = all.iter().any(|letter| {
            letter.head == r"\gamma" && !letter.is_gamma5() && !letter.has_script(is_lorentz_index)
        });
        let is_sure = all.iter().all(is_clear)
            && !has_unknown
            && !has_components
            && self.general_reservation().is_none();
        let is_pair = message.contains("in both places");
        match refusal.cause {
            Cause::Other => Blame::Unread(message),
            Cause::Heights if is_pair || !self.heights_matter() => {
                Blame::Unproved(format!("{message}; the author may not mind heights"))
            }
            Cause::FreeIndices | Cause::Heights if is_sure && self.prover.step.name.is_none() => {
                Blame::False { message: format!("its indices do not match: {message}"), assumptions }
            }
            _ => Blame::Unread(message),
        }
    }

    /// Some authors write every index at one height.
    fn heights_matter(&self) -> bool {
        !self.prose.ignores_heights
    }
}

fn has_small_imaginary_part(all: &[Letter]) -> bool {
    let is_small = |letter: &Letter| {
        letter.is_bare()
            && (vocabulary::is_epsilon(letter.head) || matches!(letter.head, r"\eta" | r"\delta"))
    };
    all.windows(2).any(|pair| {
        matches!(pair[0].head, "i" | r"\mathrm{i}")
            && is_small(&pair[1])
            && pair[0].range.end == pair[1].range.start
    })
}

/// Whether the step sums over an index that stands twice at one height.
pub fn sums_at_one_height(finding: &Finding, sides: &[Phrase; 2]) -> bool {
    let is_doubled = |side: &Phrase| {
        let side = side.tokens();
        terms(&side).iter().any(|term| {
            let all = letters(term);
            let uses: Vec<_> = all
                .iter()
                .flat_map(|letter| &letter.scripts)
                .filter(|(_, text)| is_lorentz_index(text))
                .collect();
            !has(term, |text| matches!(text, "+" | "-" | ","))
                && (1..uses.len()).any(|own| uses[..own].contains(&uses[own]))
        })
    };
    matches!(finding, Finding::Failure) && sides.iter().any(is_doubled)
}
