//! Computes the value of an [`Expr`].

use crate::algebra::{
    self, Atom, Basis, Bilinear, Budget, Chirality, Conventions, Kinematics, Number, Overflow, Poly,
    Relations, ScalarFault, Value,
};
use crate::diagnostic::Diagnostic;
use crate::expr::{Expr, Problem, Replacement};
use crate::limits;
use crate::render::{Names, number_in};
use crate::source::Span;

/// Why an evaluation stopped.
pub enum Failure {
    Overflow(Overflow),
    Fault(Diagnostic),
}

impl From<Overflow> for Failure {
    fn from(overflow: Overflow) -> Self {
        Self::Overflow(overflow)
    }
}

impl From<Diagnostic> for Failure {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(fault)
    }
}

impl Failure {
    pub fn scalar(fault: ScalarFault, span: Span) -> Self {
        let (message, hint) = match fault {
            ScalarFault::Overflow(overflow) => return overflow.into(),
            ScalarFault::DivisionByZero => {
                ("division by zero", "this denominator vanishes, perhaps by a replacement in `where`")
            }
            ScalarFault::NotScalar => (
                "a denominator must be a scalar, with no matrix, field or ε",
                r"write a propagator as \frac{\slashed{p}+m}{p^2-m^2}",
            ),
            ScalarFault::Unsolvable => (
                "cannot solve this replacement for anything on its left side",
                "put a symbol, a scalar product or a vector there that is not on the right and not yet replaced",
            ),
        };
        Diagnostic::error(span, message, hint).into()
    }

    pub fn into_diagnostic(self, max_terms: usize) -> Diagnostic {
        let raise = "raise the option max_terms, or split the expression";
        let (what, hint) = match self {
            Self::Fault(fault) => return fault,
            Self::Overflow(Overflow::Terms) => (format!("has more terms than max_terms={max_terms}"), raise),
            Self::Overflow(Overflow::Work) => {
                (format!("takes more work than max_terms={max_terms} allows"), raise)
            }
            Self::Overflow(Overflow::Exponent) => {
                (format!("has an exponent past the limit of {}", limits::EXPONENT), "use smaller powers")
            }
            Self::Overflow(Overflow::Digits) => (
                format!("has a number past the limit of {} digits", limits::NUMBER_DIGITS),
                "use smaller exponents, or a symbol",
            ),
            Self::Overflow(Overflow::Bilinears) => {
                (format!("has a term past the limit of {} bilinears", limits::BILINEARS), "split the product")
            }
            Self::Overflow(Overflow::Denominators) => (
                format!("is past the limit of {} distinct denominators", algebra::Atom::DENOMINATORS),
                "split the sum",
            ),
            Self::Overflow(Overflow::Ports) => (
                format!("has a term past the limit of {} indices on its tensors", algebra::Slot::PORTS),
                "split the product",
            ),
            Self::Overflow(Overflow::Length) => (
                format!("is past the limit of {} MiB of LaTeX", limits::RESULT_BYTES >> 20),
                "split the expression",
            ),
        };
        Diagnostic::error(Span::NOWHERE, format!("the reduction {what}"), hint)
    }
}

pub type Evaluated<T> = Result<T, Failure>;

pub struct Evaluator<'a> {
    pub conventions: Conventions,
    pub kinematics: Kinematics,
    pub budget: &'a Budget,
    pub problem: &'a Problem,
    pub names: Names,
}

impl<'a> Evaluator<'a> {
    pub fn new(problem: &'a Problem, budget: &'a Budget) -> Evaluated<Self> {
        let setting = &problem.setting;
        let conventions = Conventions {
            epsilon_0123: setting.epsilon0123.unwrap_or(setting.signature.default_epsilon()),
            anticommuting: setting.fields.iter().any(|field| field.anticommutes),
        };
        let mut evaluator = Self {
            conventions,
            kinematics: Kinematics::default(),
            budget,
            problem,
            names: problem.names.clone(),
        };
        for Replacement { sides: [left, right], span } in &setting.replacements {
            let (left, right) = (evaluator.value(left)?, evaluator.value(right)?);
            let is_plain = [&left, &right]
                .iter()
                .all(|side| !side.has_fields() && side.parts.iter().all(|(_, poly)| !poly.has_matrix()));
            let done = if is_plain {
                evaluator.kinematics.equate(left.into_poly(), right.into_poly(), budget)
            } else {
                Err(ScalarFault::NotScalar)
            };
            done.map_err(|fault| match fault {
                ScalarFault::NotScalar => Diagnostic::error(
                    *span,
                    "`where` replaces scalars, scalar products and vectors only",
                    r"abbreviate a matrix with \newcommand",
                )
                .into(),
                fault => Failure::scalar(fault, *span),
            })?;
        }
        Ok(evaluator)
    }

    pub fn value(&mut self, expr: &Expr) -> Evaluated<Value> {
        let budget = self.budget;
        let product = |factors| Value::combine(factors, algebra::product, budget);
        Ok(match expr {
            Expr::Number(number) => Poly::number(number.clone()).into(),
            Expr::Symbol(number) => Poly::atom(Atom::derived_symbol(*number)).into(),
            Expr::Metric([a, b], _) => Poly::metric(*a, *b).into(),
            Expr::Gamma5 => Poly::matrix(Basis::Pseudo, &[]).into(),
            Expr::Projector(chirality) => {
                let sign = if *chirality == Chirality::Left { -1 } else { 1 };
                let parts = [Poly::one(), Poly::matrix(Basis::Pseudo, &[]).scaled(&Number::integer(sign))];
                Poly::sum(parts, budget)?.scaled(&Number::new(1, 0, 2)).into()
            }
            Expr::Sigma(slots) => Poly::matrix(Basis::Tensor, slots).into(),
            Expr::Gamma(slots, _) if slots.len() == 1 => Poly::matrix(Basis::Vector, slots).into(),
            Expr::Gamma(slots, _) if slots.len() > 4 => Value::default(),
            Expr::Gamma(slots, _) => {
                let orders = algebra::permutations(slots.len());
                let term = |(order, sign): &(Vec<usize>, i32)| {
                    let weight = Expr::Number(Number::new((*sign).into(), 0, orders.len() as i64));
                    Expr::Product(order.iter().map(|&at| Expr::gamma(slots[at])).chain([weight]).collect())
                };
                self.value(&Expr::Sum(orders.iter().map(term).collect()))?
            }
            Expr::Product(factors)
                if let [Expr::Spinor(row), inner @ .., Expr::Spinor(column)] = &factors[..] =>
            {
                let inner = product(self.values(inner)?)?;
                let fields = &self.problem.setting.fields;
                let barred = number_in(&mut self.names.barred, &fields[row.field].labels[1]);
                let field = number_in(&mut self.names.fields, &fields[column.field].labels[0]);
                inner.closed(Bilinear { barred, field }, budget)?
            }
            Expr::Epsilon(slots) => {
                Poly::epsilon(Number::integer(self.conventions.epsilon_factor()), *slots).into()
            }
            Expr::Negated(inner) => self.value(inner)?.negated(),
            Expr::Sum(terms) => Value::sum(terms.iter().map(|term| self.value(term)), budget)?,
            Expr::Product(factors) => product(self.values(factors)?)?,
            Expr::Trace(inner) => match inner.as_ref() {
                Expr::Product(factors) if !matches!(factors.first(), Some(Expr::Spinor(_))) => {
                    Value::combine(self.values(factors)?, algebra::trace, budget)?
                }
                Expr::Sum(terms) => Value::sum(
                    terms.iter().map(|term| self.value(&Expr::Trace(Box::new(term.clone())))),
                    budget,
                )?,
                Expr::Negated(term) => self.value(&Expr::Trace(term.clone()))?.negated(),
                other => Value::combine(vec![self.value(other)?], algebra::trace, budget)?,
            },
            Expr::Commutator(pair, sign) => {
                let forward = self.values(&pair[..])?;
                let backward = product(forward.iter().rev().cloned().collect())?;
                Value::sum(
                    [product(forward), Ok(if *sign < 0 { backward.negated() } else { backward })],
                    budget,
                )?
            }
            Expr::Square(vector) => {
                let vector = self.value(vector)?;
                product(vec![vector.clone(), vector])?
            }
            Expr::Power(base, exponent @ 0.., _) => {
                let base = self.value(base)?;
                self.power(base, exponent.unsigned_abs())?
            }
            Expr::Power(base, exponent, span) => {
                let mut inverses = Vec::new();
                for (factor, times) in self.denominator_factors(base)? {
                    let inverse = self.invert(factor).map_err(|fault| Failure::scalar(fault, *span))?;
                    inverses.push(self.power(inverse.into(), times.saturating_mul(exponent.unsigned_abs()))?);
                }
                product(inverses)?
            }
            _ => {
                return Err(Diagnostic::error(Span::NOWHERE, "this cannot be computed", "write it out").into());
            }
        })
    }

    fn values(&mut self, exprs: &[Expr]) -> Evaluated<Vec<Value>> {
        let mut held = 0;
        let within_budget = |expr| {
            let value = self.value(expr)?;
            held += value.term_count();
            self.budget.allow_terms(held / 2)?;
            Ok(value)
        };
        exprs.iter().map(within_budget).collect()
    }

    fn power(&self, base: Value, exponent: u32) -> Result<Value, Overflow> {
        if exponent == 1 {
            return Ok(base);
        }
        if u64::from(base.highest_power().max(1)) * u64::from(exponent) > limits::EXPONENT.into() {
            return Err(Overflow::Exponent);
        }
        if base.has_fields() {
            return (0..exponent).try_fold(Poly::one().into(), |result, _| {
                Value::combine(vec![result, base.clone()], algebra::product, self.budget)
            });
        }
        Ok(algebra::power(&base.into_poly(), exponent, self.budget)?.into())
    }

    /// Keeps a denominator in the factors that the author wrote, each with its multiplicity,
    /// as long as each is a scalar by itself.
    fn denominator_factors(&mut self, expr: &Expr) -> Evaluated<Vec<(Value, u32)>> {
        let (factors, times) = match expr {
            Expr::Product(factors) => (factors.as_slice(), 1),
            Expr::Power(base, exponent @ 1.., _) => (std::slice::from_ref(&**base), exponent.unsigned_abs()),
            _ => return Ok(vec![(self.value(expr)?, 1)]),
        };
        let mut found = Vec::new();
        for factor in factors {
            found.extend(self.denominator_factors(factor)?);
        }
        if !found
            .iter()
            .all(|(value, _)| !value.has_fields() && value.parts.iter().all(|(_, poly)| poly.is_scalar()))
        {
            let powers =
                found.into_iter().map(|(value, times)| self.power(value, times)).collect::<Result<_, _>>()?;
            return Ok(vec![(self.power(Value::combine(powers, algebra::product, self.budget)?, times)?, 1)]);
        }
        Ok(found.into_iter().map(|(value, own)| (value, own.saturating_mul(times))).collect())
    }

    fn invert(&mut self, value: Value) -> Result<Poly, ScalarFault> {
        if value.has_fields() {
            return Err(ScalarFault::NotScalar);
        }
        let poly = Relations::new(&[], &self.kinematics, self.budget).drop_zeros(value.into_poly())?;
        let poly = self.kinematics.substitute(poly, self.budget)?;
        let poly =
            Relations::new(&[], &self.kinematics, self.budget).after_substitution().drop_zeros(poly)?;
        self.kinematics.invert(poly, self.budget)
    }
}
