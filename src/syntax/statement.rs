//! One statement's text, cut into the parts that can be edited on their own.

use std::ops::Range;

use super::directive::misspelt_keyword;
use super::lexer::is_bare_name;
use super::split::split;
use super::{Diagnostic, Keyword, Span, TokenKind, tokens};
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

    /// Whether it is a new mapping whose source is so far what a file would read as a directive.
    pub(crate) fn is_directive_so_far(&self) -> bool {
        self.is_only_a_source()
            && split(self.part(Part::Source)).0.first().is_some_and(|line| !line.is_mapping())
    }

    /// The same, or a comment. Its arrow is then only what the workbench has put there.
    pub(super) fn is_no_mapping_so_far(&self) -> bool {
        self.is_directive_so_far()
            || (self.is_only_a_source() && self.part(Part::Source).starts_with('#'))
    }

    fn is_only_a_source(&self) -> bool {
        self.is_mapping() && self.part(Part::Target).is_empty() && self.part(Part::Head).is_empty()
    }

    /// Whether it would go on into `next`, if that stood right behind it.
    pub(super) fn swallows(&self, next: &Self) -> bool {
        let is_one_line_mapping = |own: &Self| {
            !own.part(Part::Arrow).is_empty()
                && !own.body().contains('\n')
                && !own.body().contains('\r')
        };
        if is_one_line_mapping(self) && is_one_line_mapping(next) {
            return false;
        }
        let [alone, together] =
            [&self.text, &format!("{}{}", self.text, next.text)].map(|text| split(text).0);
        alone.iter().zip(&together).any(|(one, other)| one.body() != other.body())
    }

    pub(crate) fn keyword(&self) -> Option<Keyword> {
        (!self.is_mapping()).then(|| Keyword::of(self.part(Part::Source))).flatten()
    }

    /// Nothing has been typed into it yet.
    pub(crate) fn is_blank(&self) -> bool {
        [Part::Head, Part::Source, Part::Target]
            .iter()
            .all(|part| self.part(*part).trim().is_empty())
    }

    /// An error in how the statement is laid out, which would make its parts mean something else
    /// once they stand together in a file.
    pub(crate) fn layout_error(&self) -> Option<(Part, Diagnostic)> {
        if self.is_mapping() && self.part(Part::Arrow).is_empty() {
            return Some((Part::Source, self.missing_arrow()));
        }
        let source = self.part(Part::Source);
        if self.is_mapping()
            && source.contains('#')
            && let Some(comment) =
                tokens(source).last().filter(|last| last.kind == TokenKind::Comment)
        {
            let help = "move the comment behind the target";
            return Some((
                Part::Source,
                Diagnostic::error(comment.span, "this comment would hide the arrow", help),
            ));
        }
        let body = self.body();
        if !body.contains('\n') && !body.contains('\r') {
            return None;
        }
        let (statements, _) = split(body);
        let [first, _, ..] = &statements[..] else { return None };
        let end = self.range(Part::Head).start + first.range(Part::Target).end;
        let part = if end <= self.range(Part::Arrow).start { Part::Source } else { Part::Target };
        let span = Span::at(end.saturating_sub(self.range(part).start).min(self.part(part).len()));
        let help = "break lines after `|` or inside brackets, and leave none blank";
        Some((part, Diagnostic::error(span, "the line break here would end the statement", help)))
    }

    fn missing_arrow(&self) -> Diagnostic {
        let text = self.part(Part::Source);
        let first_word = self.body().split_whitespace().next().unwrap_or("");
        let keyword = Keyword::named(first_word.trim_end_matches(':'))
            .map(|_| first_word.trim_end_matches(':'));
        let lookalike = ["->", "=>", "→", "~ >"]
            .into_iter()
            .find_map(|arrow| text.find(arrow).map(|start| Span::new(start, start + arrow.len())));
        if let Some(error) = tokens(text).find_map(|token| token.unclosed()) {
            return error;
        }
        let help = match (lookalike, keyword, misspelt_keyword(first_word)) {
            (Some(span), ..) => {
                return Diagnostic::error(span, "this is not the arrow", "did you mean `~>`?");
            }
            (_, Some(keyword), _) => format!("a directive is `{keyword}`, a space and its value"),
            (_, _, Some(keyword)) => format!("did you mean the directive `{keyword}`?"),
            _ => "write a mapping as `source ~> target`".to_owned(),
        };
        Diagnostic::error(Span::new(0, text.len()), "this statement has no `~>`", help)
    }
}
