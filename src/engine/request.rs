//! One macro's work, with nothing left to look up in its document.

use std::borrow::Cow;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::program::Program;
use super::{Options, Outcome, Reduced, check};
use crate::algebra::Number;
use crate::compute;
use crate::diagnostic::Diagnostic;
use crate::render::{Names, Typeset, echo};
use crate::source::Span;
use crate::syntax::{Definitions, Gap, Token, expand, lex, parse_equation, vocabulary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Simplify,
    Check,
    Fierz,
}

pub type Key = [u8; 32];

/// The values of `where`, `vectors` and `scalars`, and then the expression.
pub(super) type Tokens = [Vec<Token>; 4];

#[derive(Clone, Debug)]
pub struct Request {
    pub command: Command,
    pub options: Arc<Options>,
    /// The whole macro, and the expression in it.
    pub span: Span,
    pub body: Span,
    text: Box<[u8]>,
    /// Kept only if the author's macros changed them. Tokens take many times the memory of
    /// their text, and on a warm build touching that memory costs more than reading them again.
    expanded: Option<Box<Tokens>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// `0` for a check that holds.
    pub result: Typeset,
    /// The input as LaTeX, if the option `lhs` asks for it.
    pub input: String,
    /// Whether the other sign of ε would give another answer.
    pub depends_on_epsilon: bool,
    pub warnings: Vec<Warning>,
}

/// A reading that the author may not have meant. It holds no span, so that it can be cached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// What it is about. A document shows one warning for each subject.
    pub subject: String,
    pub message: String,
    pub hint: String,
    /// The first and the last token that it points at, counted through all of the request's.
    pub tokens: [u32; 2],
}

impl Request {
    /// `text` is the expression, which stands at `body` within the macro at `span`.
    pub fn new(command: Command, text: &[u8], [span, body]: [Span; 2], options: Arc<Options>) -> Self {
        Self { command, options, span, body, text: text.into(), expanded: None }
    }

    pub fn tokens(&self) -> Cow<'_, Tokens> {
        let as_written = || {
            let [rules, vectors, scalars] = self.options.lists.each_ref().map(|list| list.to_vec());
            Cow::Owned([rules, vectors, scalars, lex(&self.text, self.body)])
        };
        self.expanded.as_deref().map_or_else(as_written, Cow::Borrowed)
    }

    /// Expands the author's macros, in the expression and in the options.
    pub fn expanded(self, definitions: &Definitions) -> Outcome<Self> {
        let tokens = (!definitions.is_empty()).then(|| self.tokens().into_owned());
        let Some(mut lists) = tokens.filter(|lists| lists.iter().any(|list| definitions.apply_to(list)))
        else {
            return Ok(self);
        };
        for tokens in &mut lists {
            *tokens = expand(std::mem::take(tokens), definitions, self.options.slash.as_deref())
                .map_err(|fault| fault.or_at(self.span))?;
        }
        Ok(Self { expanded: Some(Box::new(lists)), ..self })
    }

    pub fn check_syntax(&self) -> Outcome<()> {
        self.with_enough_stack(|[.., expression]| {
            parse_equation(expression, &self.options.dialect()).map(drop)
        })
    }

    /// For each request, a digest of all that its answer depends on, and of nothing else.
    pub fn keys(requests: &[&Self]) -> Vec<Key> {
        let (mut keys, mut bytes) = (Vec::with_capacity(requests.len()), Vec::new());
        for run in requests.chunk_by(|a, b| Arc::ptr_eq(&a.options, &b.options)) {
            let shared =
                Sha256::new_with_prefix(env!("DIRAC_TEX_ENGINE")).chain_update(run[0].options.fingerprint());
            for request in run {
                bytes.clear();
                request.write_for_key(&mut bytes);
                keys.push(shared.clone().chain_update(&bytes).finalize().into());
            }
        }
        keys
    }

    fn write_for_key(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.command as u8);
        for tokens in self.tokens().iter() {
            // Neither separator can occur in UTF-8.
            bytes.push(0xff);
            for (at, token) in tokens.iter().enumerate() {
                // A blank matters only where it parts digits from what they would join, or T from r.
                let may_join = || vocabulary::is_digit(&token.text) || token.is("r");
                let parted = token.gap != Gap::None
                    && at > 0
                    && may_join()
                    && tokens[at - 1].text.ends_with(|last: char| last.is_alphanumeric() || last == '.');
                bytes.extend([0xfe, u8::from(parted)]);
                bytes.extend(token.text.as_bytes());
            }
        }
    }

    pub fn answer(&self) -> Outcome<Answer> {
        self.with_enough_stack(|tokens| {
            let program = Program::new(self, tokens, Names::default())?;
            if self.command == Command::Check {
                let depends_on_epsilon = check::check(&program)?;
                return Ok(Answer {
                    result: Typeset::zero(),
                    input: String::new(),
                    depends_on_epsilon,
                    warnings: Vec::new(),
                });
            }
            let reduced = program.reduce()?;
            let input = if self.options.lhs {
                echo(&program.trees[0], &program.problem.spelling)
            } else {
                String::new()
            };
            let depends_on_epsilon = self.options.epsilon0123.is_none()
                && compute::depends_on_epsilon(
                    &program.problem,
                    &program.sides[0],
                    program.goal(),
                    &self.options,
                    &reduced,
                )?;
            Ok(Answer {
                result: reduced.typeset(&self.options)?,
                input,
                depends_on_epsilon,
                warnings: Vec::new(),
            })
        })
    }

    /// The value, for callers that go on computing with it.
    pub fn reduce(&self) -> Outcome<Reduced> {
        self.reduce_with_names(&Names::default())
    }

    /// A warning of this request's answer, in its place.
    pub fn diagnostic(&self, warning: &Warning) -> Diagnostic {
        let tokens = self.tokens();
        let [first, last] =
            warning.tokens.map(|at| tokens.iter().flatten().nth(at as usize).map(|token| token.span));
        let span = first.zip(last).map_or(self.span, |(first, last)| first.to(last));
        Diagnostic::warning(span, &warning.message, &warning.hint).or_at(self.span)
    }

    /// What every symbol is taken for and why, and the conventions in force, in whole lines.
    pub fn explain(&self) -> String {
        String::new()
    }

    /// The factor with which the single term that this reduces to occurs in `sum`; `None` if it
    /// reduces to several terms or to none.
    pub fn coefficient_in(&self, sum: &Reduced) -> Outcome<Option<Number>> {
        Ok(sum.coefficient_of(&self.reduce_with_names(sum.names())?))
    }

    /// Keeps the numbers of `names`, so that the value can be compared with another.
    fn reduce_with_names(&self, names: &Names) -> Outcome<Reduced> {
        self.with_enough_stack(|tokens| Program::new(self, tokens, names.clone())?.reduce())
    }

    /// The parser and the lowering recurse once per bracket. A deeply nested expression gets a
    /// thread of its own, so that it is safe on whatever stack the caller has.
    fn with_enough_stack<T: Send>(&self, work: impl Fn(&Tokens) -> Outcome<T> + Sync) -> Outcome<T> {
        const SHALLOW_TOKENS: usize = 100;
        const STACK_BYTES: usize = 64 << 20;
        let nests =
            |token: &&Token| token.text.len() > 1 || matches!(token.text.as_str(), "(" | "[" | "{" | "r");
        let tokens = self.tokens();
        let work = || work(&tokens);
        let is_shallow =
            tokens.iter().all(|tokens| tokens.iter().filter(nests).nth(SHALLOW_TOKENS).is_none());
        let outcome = if is_shallow {
            work()
        } else {
            std::thread::scope(|scope| {
                match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
                    Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
                    Err(error) => Err(Diagnostic::error(
                        self.span,
                        format!("cannot start a thread: {error}"),
                        "free some memory",
                    )),
                }
            })
        };
        outcome.map_err(|fault| fault.or_at(self.span))
    }
}
