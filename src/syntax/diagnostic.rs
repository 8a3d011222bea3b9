use std::ops::Range;

/// A range of bytes in some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    /// The gap before `offset`, where something is missing.
    pub(crate) fn at(offset: usize) -> Self {
        Self::new(offset, offset)
    }

    pub(crate) fn to(self, last: Self) -> Self {
        Self::new(self.start, last.end)
    }

    pub(crate) fn shifted(self, bytes: usize) -> Self {
        Self::new(self.start + bytes, self.end + bytes)
    }

    pub(crate) fn range(self) -> Range<usize> {
        self.start..self.end
    }

    pub(crate) fn of(self, text: &str) -> &str {
        &text[self.range()]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// Something wrong at a place in the text, and the way out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    pub help: String,
    /// A second place that is part of the fault, and what is there.
    pub other: Option<(Span, &'static str)>,
}

impl Diagnostic {
    pub(crate) fn error(span: Span, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            span,
            message: message.into(),
            help: help.into(),
            other: None,
        }
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message, help) }
    }

    pub(crate) fn beside(self, span: Span, label: &'static str) -> Self {
        Self { other: Some((span, label)), ..self }
    }

    pub(crate) fn shifted(self, bytes: usize) -> Self {
        self.shifted_apart(bytes, bytes)
    }

    pub(crate) fn shifted_apart(self, bytes: usize, other_bytes: usize) -> Self {
        let other = self.other.map(|(span, label)| (span.shifted(other_bytes), label));
        Self { span: self.span.shifted(bytes), other, ..self }
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
