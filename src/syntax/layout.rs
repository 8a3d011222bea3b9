//! Whether a statement, edited part by part, would be read from a file as the same statement.

use super::directive::misspelt_keyword;
use super::split::split;
use super::{Diagnostic, Keyword, Part, Span, Statement, TokenKind, tokens};

impl Statement {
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
