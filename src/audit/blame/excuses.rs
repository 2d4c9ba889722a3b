//! Common assumptions of physics that may explain one particular failure.

use super::case::Case;
use crate::audit::claim::{doubtful_letter, equation};
use crate::audit::notation::{Subject, is_field, is_lorentz_index};
use crate::audit::phrase::{Letter, at, group_end, has, letters, look, terms, tokens};
use crate::audit::shared::{Sides, is_zero};
use crate::engine::{self, Assumption, Failure, Kind, List, Slip, SymbolTable, Terms, Trial};
use crate::syntax::{Sign, vocabulary};

/// How many vectors are tried for being orthogonal, and how many of their products alone.
const VECTORS: usize = 8;
const PRODUCTS: usize = 12;

pub struct Failed<'a> {
    pub case: &'a Case<'a>,
    pub failure: &'a Failure,
    pub table: &'a SymbolTable,
    pub assumptions: &'a [Assumption],
}

/// ψψ̄, with no matrix.
fn is_outer_product(side: &[Letter]) -> bool {
    matches!(side, [first, second] if is_field(first.head) && !first.is_barred() && second.is_barred())
        || matches!(side, [first, _, second, _] if is_field(first.head) && first.bracket.is_some() && !first.is_barred() && second.is_barred())
}

impl Failed<'_> {
    pub fn excuse(&self) -> Option<String> {
        let others = || {
            self.of_fields()
                .or_else(|| self.of_waves())
                .or_else(|| self.of_loops())
                .or_else(|| self.of_kinematics())
        };
        self.of_letters().or_else(|| others().map(String::from))
    }

    fn names(&self, kinds: &[Kind]) -> Vec<String> {
        self.table
            .entries()
            .iter()
            .filter(|entry| kinds.contains(&entry.kind))
            .map(|entry| entry.label.latex())
            .collect()
    }

    fn has(&self, kinds: &[Kind]) -> bool {
        self.table.entries().iter().any(|entry| kinds.contains(&entry.kind))
    }

    fn assumed(&self, key: &str) -> Option<&str> {
        self.assumptions.iter().find(|own| own.key == key).map(|own| own.value.as_str())
    }

    fn has_zero_side(&self) -> bool {
        self.case.claim.sides.iter().any(|side| is_zero(side))
    }

    fn has_side_without(&self, test: impl Fn(&Letter) -> bool) -> bool {
        self.case.sides.iter().any(|side| !side.iter().any(&test))
    }

    fn loses_spinors(&self) -> bool {
        self.has_side_without(|letter| letter.is_wave() || is_field(letter.head))
    }

    /// Whether a barred field has no partner that the reader knows for a field.
    fn has_lone_bar(&self) -> bool {
        let count = |side: &[Letter]| side.iter().filter(|letter| is_field(letter.head)).count();
        (self.case.has_letter(Letter::is_barred) || self.case.has_sign(r"\dagger"))
            && self.case.sides.iter().any(|side| count(side) == 1)
    }

    /// Such as γ₅ψ = ψ.
    fn is_eigenvalue_equation(&self) -> bool {
        let is_open = !self.case.has_letter(Letter::is_barred) && !self.case.has_sign(r"\dagger");
        is_open && self.has_side_without(|letter| letter.as_matrix() > Subject::Other)
    }

    fn of_letters(&self) -> Option<String> {
        let has_dimension = self.assumed("dimension").is_some()
            || self.case.context.step.options.lists.is_set(List::Dimension);
        let scalars = self
            .table
            .entries()
            .iter()
            .filter(|entry| entry.kind == Kind::ComplexScalar && !entry.is_declared());
        let mut lone = scalars
            .map(|entry| &entry.label)
            .filter(|label| !label.is_call && self.has_side_without(|letter| letter.head == label.head));
        doubtful_letter(self.table, has_dimension)
            .map(|name| format!("`{name}` may be a matrix"))
            .or_else(|| Some(format!("it may rest on what `{}` is", lone.next()?.latex())))
    }

    fn of_fields(&self) -> Option<&'static str> {
        let (case, has_derivative) = (self.case, self.assumed("vectors").is_some());
        let is_component = |letter: &Letter| {
            letter.head == r"\gamma" && letter.has_script(|text| matches!(text, "1" | "2" | "3"))
        };
        let is_component_label = |text: &str| vocabulary::is_letter(text) && !matches!(text, "L" | "R");
        let has_plain_factor = || {
            self.has(&[Kind::ComplexScalar])
                && !self.has(&[Kind::LorentzIndex, Kind::Vector])
                && !case.has_sign(vocabulary::TRACE)
        };
        Some(match self.failure.slip {
            Some(Slip::Factor(_)) if case.context.step.vanishes => "both sides may be zero",
            None if has_derivative => "it may rest on an equation of motion",
            _ if has_derivative && !case.claim.variables.is_empty() => "it may rest on integration by parts",
            _ if self.is_eigenvalue_equation() && has_plain_factor() => {
                "a letter in it may be an eigenvector"
            }
            _ if !self.has(&[Kind::AnticommutingField, Kind::CommutingField]) => return None,
            _ if self.loses_spinors() || (self.is_eigenvalue_equation() && !has_derivative) => {
                "it may be a condition on the spinor"
            }
            _ if case.has_letter(is_component)
                && case.has_letter(|letter| letter.has_script(is_lorentz_index)) =>
            {
                "it may be meant for some values of its indices"
            }
            _ if case.has_letter(|letter| is_field(letter.head) && letter.has_script(is_component_label)) => {
                "the labels of its spinors may be components"
            }
            _ if self.has_lone_bar() && self.has(&[Kind::ComplexScalar]) => "a letter in it may be a spinor",
            _ if case.sides.iter().any(|side| is_outer_product(side)) => "it may be meant for each component",
            _ if case.has_letter(|letter| matches!(letter.head, "u" | "v")) => "its spinors may be on shell",
            _ => return None,
        })
    }

    fn of_waves(&self) -> Option<&'static str> {
        let case = self.case;
        let is_helicity =
            |text: &str| Sign::of(text).is_some() || matches!(text, "L" | "R" | r"\uparrow" | r"\downarrow");
        // ūu may be 2m, 1 or 2E, but no norm changes a sign.
        let is_sign = matches!(&self.failure.slip, Some(Slip::Sign { .. }))
            || self.failure.slip == Some(Slip::Factor("-1".into()));
        let [left, right] = case
            .sides
            .each_ref()
            .map(|side| ["u", "v"].map(|head| side.iter().any(|letter| letter.head == head)));
        Some(match () {
            _ if !self.has(&[Kind::WaveFunction]) => return None,
            _ if self.is_eigenvalue_equation() && !case.has_letter(|letter| letter.is_slashed) => {
                "it may be a condition on the spinor"
            }
            _ if self.loses_spinors() && !self.has_zero_side() && !is_sign => {
                "it may rest on how the spinors are normalised"
            }
            _ if !self.loses_spinors() && left != right => "it may rest on the phases of u and v",
            _ if case.has_letter(|letter| letter.is_wave() && letter.has_script(is_helicity)) => {
                "it may rest on the helicities"
            }
            _ => return None,
        })
    }

    fn of_loops(&self) -> Option<&'static str> {
        let (case, difference) = (self.case, tokens(&self.failure.difference));
        let is_in_every_term =
            |letter: &str| terms(&difference).iter().all(|term| has(term, |text| text == letter));
        let is_loop_term = || {
            is_in_every_term("l")
                || is_in_every_term(r"\ell")
                || (is_in_every_term("k") && self.names(&[Kind::Vector]).len() > 1)
        };
        let is_expanded = self.assumed("dimension").is_some_and(|value| value.starts_with('4'));
        Some(match self.failure.slip {
            _ if !case.claim.variables.is_empty() && self.may_integrate_to_zero() => {
                "the integrands may differ by what integrates to zero"
            }
            None if is_expanded && self.failure.difference.contains("epsilon^") => {
                "higher orders may have been dropped"
            }
            None if case.claim.variables.is_empty()
                && is_loop_term()
                && case.prose.is_about_loops(case.context.step) =>
            {
                "it may hold under an integral"
            }
            _ => return None,
        })
    }

    /// Odd terms, symmetries and shifts change only what has the variable in its numerator, and a
    /// Wick rotation gives a factor i.
    fn may_integrate_to_zero(&self) -> bool {
        let difference = tokens(&self.failure.difference);
        let (mut numerators, mut position) = (Vec::new(), 0);
        while position < difference.len() {
            let is_fraction = at(&difference, position) == r"\frac";
            let end = group_end(&difference, position + usize::from(is_fraction));
            numerators.extend_from_slice(&difference[position..end]);
            position = if is_fraction { group_end(&difference, end) } else { end };
        }
        let is_variable =
            |letter: &Letter| self.case.claim.variables.iter().any(|own| own.key == letter.key());
        match &self.failure.slip {
            Some(Slip::Factor(factor)) => factor.contains('i'),
            _ => self.failure.further_terms > 0 || letters(&numerators).iter().any(is_variable),
        }
    }

    fn of_kinematics(&self) -> Option<&'static str> {
        let vectors = self.names(&[Kind::Vector, Kind::Polarisation]);
        let has_unknown = self.has(&[Kind::ComplexScalar, Kind::Scalar, Kind::Vector, Kind::Component]);
        Some(match self.failure.slip {
            _ if self.has_zero_side() && has_unknown && !self.case.has_sign(vocabulary::TRACE) => {
                "it may be an equation to solve"
            }
            None if self.has_lone_product() => "it may rest on the value of a scalar product",
            None if vectors.iter().filter(|name| name.starts_with(['p', 'k', 'q'])).count()
                > if self.has(&[Kind::WaveFunction]) { 2 } else { 3 } =>
            {
                "it may rest on the conservation of momentum"
            }
            None if self.has(&[Kind::Component]) || self.may_be_at_rest() => "it may rest on the frame",
            _ if self.holds_if_normalised() => "it may rest on the length of a vector",
            _ if self.holds_if_orthogonal(&vectors) => {
                "it holds if scalar products that it does not show are zero"
            }
            _ => return None,
        })
    }

    /// Whether only one side has the product of two vectors that the matrices have nothing to do with.
    fn has_lone_product(&self) -> bool {
        let case = self.case;
        let is_apart = |own: &Letter| {
            !case.has_letter(|other| {
                other.key() == own.key() && (other.is_slashed || other.has_script(is_lorentz_index))
            })
        };
        let sides = case.claim.sides.each_ref().map(|side| look(side));
        case.letters.array_windows().any(|[first, second]| {
            let is_dotted =
                second.range.start == first.range.end + 1 && at(case.both, first.range.end) == r"\cdot";
            let product = || look(&case.both[first.range.start..second.range.end]);
            is_dotted
                && is_apart(first)
                && is_apart(second)
                && !sides.iter().all(|side| side.contains(&product()))
        })
    }

    /// Whether one side alone has γ⁰ beside a momentum, and no dagger explains it.
    fn may_be_at_rest(&self) -> bool {
        let is_time = |letter: &Letter| letter.head == r"\gamma" && letter.has_script(|text| text == "0");
        self.has(&[Kind::WaveFunction])
            && self.case.has_letter(is_time)
            && self.has_side_without(is_time)
            && !self.case.has_sign(r"\dagger")
    }

    /// The reader knows which vectors usually have a fixed square.
    fn holds_if_normalised(&self) -> bool {
        let written = look(self.case.both);
        let is_unwritten = |rule: &Assumption| {
            !written.contains(&look(&tokens(rule.value.split('=').next().unwrap_or_default())))
        };
        let may_assume = &|more: &[Assumption]| {
            more.iter().any(|own| own.key == "where")
                && more.iter().filter(|own| own.key == "where").all(is_unwritten)
        };
        let options = self.case.context.options(self.assumptions);
        self.table.questions().iter().any(|question| question.answers[0][0].key == "where")
            && matches!(
                engine::attempt(
                    self.case.both,
                    &options,
                    Terms { trials: self.case.claim.trials(), may_assume, ..Terms::AS_GIVEN }
                ),
                Ok(Trial::Holds(_))
            )
    }

    /// Whoever writes p·k does not take it for zero, but may do so with any product that is not written.
    fn holds_if_orthogonal(&self, vectors: &[String]) -> bool {
        let (written, mut rules) = (look(self.case.both), Vec::new());
        let is_written = |latex: String| written.contains(&look(&tokens(&latex)));
        for (count, first) in vectors.iter().enumerate().take(VECTORS) {
            for second in &vectors[..=count] {
                let is_shown = is_written(format!(r"{first}\cdot {second}"))
                    || is_written(format!(r"{second}\cdot {first}"))
                    || (first == second && is_written(format!("{first}^2")));
                rules.extend((!is_shown).then(|| format!(r"{first}\cdot {second}=0")));
            }
        }
        let holds = |sides: &Sides, rules: &[String]| {
            let options = self
                .case
                .context
                .options(&[self.assumptions, &[Assumption::new("where", rules.join(","))]].concat());
            matches!(engine::attempt(&equation(sides), &options, Terms::AS_GIVEN), Ok(Trial::Holds(_)))
        };
        // Rules that make both sides vanish explain nothing.
        let (sides, vanishing) = (&self.case.claim.sides, [self.case.claim.sides[0].clone(), tokens("0")]);
        let mut sets = rules.chunks(1).take(PRODUCTS).chain((rules.len() > 1).then_some(&rules[..]));
        sets.any(|rules| holds(sides, rules) && (self.has_zero_side() || !holds(&vanishing, rules)))
    }
}
