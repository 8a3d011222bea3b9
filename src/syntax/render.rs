//! Diagnostics as a terminal shows them: the line, a caret, and the way out.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use itertools::Itertools;

use super::{Diagnostic, Severity};
use crate::support::{counted, printable};

/// What is wrong with some text. Displaying it shows each place, with a caret and a way out.
///
/// ```
/// let errors = viewsmith::contains("a (b", "a", &Default::default()).unwrap_err();
/// let first = errors.messages().next().unwrap();
/// assert_eq!((first.line, first.column, &first.help[..]), (1, 3, "add a `)`"));
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostics {
    text: String,
    list: Vec<Diagnostic>,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// A warning does not keep the text from being read.
    pub is_error: bool,
    /// The line where it starts, counted from 1.
    pub line: usize,
    /// The character in that line, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub text: String,
    /// The way out.
    pub help: String,
}

impl Diagnostics {
    const MOST_SHOWN: usize = 20;

    pub(crate) fn new(text: &str, list: Vec<Diagnostic>) -> Self {
        // Spans count bytes, so each stand-in is as long as the control character it hides.
        let stand_in = |(offset, character): (usize, char)| match character {
            '\r' if !text[offset..].starts_with("\r\n") => '\n',
            '\r' | '\n' | '\t' => character,
            _ if character.is_ascii_control() => '?',
            _ if character.is_control() => '¿',
            _ => character,
        };
        Self { text: text.char_indices().map(stand_in).collect(), list }
    }

    /// The errors, and then the warnings.
    pub fn messages(&self) -> impl Iterator<Item = Message> {
        self.list.iter().map(|own| {
            let before = &self.text[..own.span.start];
            Message {
                is_error: own.is_error(),
                line: 1 + before.matches('\n').count(),
                column: 1 + before.chars().rev().take_while(|own| *own != '\n').count(),
                text: printable(&own.message),
                help: printable(&own.help),
            }
        })
    }

    pub(crate) fn first(&self) -> Option<&Diagnostic> {
        self.list.first()
    }

    /// The first, on one line.
    pub(crate) fn summary(&self) -> String {
        self.messages()
            .take(1)
            .map(|own| format!("line {}: {}; {}", own.line, own.text, own.help))
            .collect()
    }

    /// `origin` names the text: a file, or an argument.
    pub(crate) fn render(&self, origin: &str, renderer: &Renderer) -> String {
        let render = |diagnostic: &Diagnostic| {
            let level =
                if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
            let place = AnnotationKind::Primary.span(diagnostic.span.range());
            let other = diagnostic
                .other
                .map(|(span, label)| AnnotationKind::Context.span(span.range()).label(label));
            let group = level
                .primary_title(printable(&diagnostic.message))
                .element(
                    Snippet::source(&self.text)
                        .path(printable(origin))
                        .annotation(place)
                        .annotations(other),
                )
                .element(Level::HELP.message(printable(&diagnostic.help)));
            renderer.render(&[group])
        };
        let hidden = self.list.len().saturating_sub(Self::MOST_SHOWN);
        let rest = (hidden > 0).then(|| format!("and {}", counted(hidden, "more message")));
        self.list.iter().take(Self::MOST_SHOWN).map(render).chain(rest).join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render("input", &Renderer::plain()))
    }
}

impl std::error::Error for Diagnostics {}
