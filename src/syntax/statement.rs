//! One statement's text, cut into the parts that can be edited on their own.

use std::ops::Range;

use super::lexer::is_bare_name;
use super::{Keyword, TokenKind, tokens};
use crate::support::id;

id! {
    /// Follows a statement through edits to its document.
    StatementId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StatementKind {
    Mapping,
    /// All of a directive is its [`Part::Source`].
    Directive,
}

/// The parts of a statement, in order. Together they are its text, byte for byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Part {
    /// Blank lines, comment lines and indentation.
    Before,
    /// `off name: `.
    Head,
    Source,
    /// `~>` and the space around it.
    Arrow,
    Target,
    /// A comment on the last line, and the line end.
    After,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    pub id: StatementId,
    pub kind: StatementKind,
    pub(super) text: String,
    /// Where each part ends.
    pub(super) ends: [usize; 6],
}

/// What stands before a mapping's source query.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Head<'a> {
    pub is_off: bool,
    pub name: Option<&'a str>,
}

impl Head<'_> {
    pub(crate) fn is_valid_name(name: &str) -> bool {
        is_bare_name(name)
    }

    pub(crate) fn text(self) -> String {
        match self.name {
            Some(name) if self.is_off => format!("off {name}: "),
            Some(name) => format!("{name}: "),
            None => String::new(),
        }
    }
}

impl Statement {
    pub(crate) fn range(&self, part: Part) -> Range<usize> {
        let index = part as usize;
        index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]
    }

    pub(crate) fn part(&self, part: Part) -> &str {
        &self.text[self.range(part)]
    }

    /// The statement without the comments and line ends around it.
    pub(crate) fn body(&self) -> &str {
        &self.text[self.range(Part::Head).start..self.range(Part::Target).end]
    }

    pub(super) fn set(&mut self, part: Part, text: &str) {
        let range = self.range(part);
        for end in &mut self.ends[part as usize..] {
            *end = *end - range.len() + text.len();
        }
        self.text.replace_range(range, text);
    }

    pub(crate) fn head(&self) -> Head<'_> {
        let text = self.part(Part::Head);
        let label = tokens(text).enumerate().find(|(_, token)| token.kind == TokenKind::Label);
        label.map_or(Head::default(), |(position, label)| Head {
            is_off: position > 0,
            name: Some(label.span.of(text).trim_end_matches(':')),
        })
    }

    pub(crate) fn is_mapping(&self) -> bool {
        self.kind == StatementKind::Mapping
    }

    pub(crate) fn keyword(&self) -> Option<Keyword> {
        (!self.is_mapping()).then(|| Keyword::of(self.part(Part::Source))).flatten()
    }

    /// Whether it is a `table`, `key` or `foreign` line.
    pub(crate) fn declares_schema(&self) -> bool {
        self.keyword().is_some_and(Keyword::declares_schema)
    }

    /// Nothing has been typed into it yet.
    pub(crate) fn is_blank(&self) -> bool {
        [Part::Head, Part::Source, Part::Target]
            .iter()
            .all(|part| self.part(*part).trim().is_empty())
    }
}
