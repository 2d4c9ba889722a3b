//! Faults, as the library reports them.

use std::fmt;

use crate::diagnostic::{Diagnostic, Message, MessageFormat};
use crate::source::Span;

/// One or more faults in the input. It displays as the program would print them.
#[derive(Clone, Debug)]
pub struct Error(Vec<Fault>);

/// One fault in the input.
#[derive(Clone, Debug)]
pub struct Fault(Message);

impl Error {
    pub(super) fn new(message: impl Into<String>, hint: &str) -> Self {
        Self::unplaced(Diagnostic::error(Span::NOWHERE, message, hint))
    }

    pub(super) fn unplaced(diagnostic: Diagnostic) -> Self {
        Self::placed(vec![Message { diagnostic, place: None }])
    }

    pub(super) fn placed(messages: Vec<Message>) -> Self {
        Self(messages.into_iter().filter(Message::is_error).map(Fault).collect())
    }

    /// The faults in the order of the input. There is at least one.
    pub fn faults(&self) -> &[Fault] {
        &self.0
    }
}

impl Fault {
    /// What is wrong. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.diagnostic.message
    }

    /// What to do about it.
    pub fn hint(&self) -> &str {
        &self.0.diagnostic.hint
    }

    /// The line and the column in characters, both from 1, if the fault is in a text.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: String = self.0.iter().map(|fault| fault.0.render(MessageFormat::Full)).collect();
        formatter.write_str(text.trim_end())
    }
}

impl std::error::Error for Error {}
