//! Finds where statements begin and end. It looks at tokens only, so it works on broken text.

use super::TokenKind::*;
use super::{Keyword, Statement, StatementId, StatementKind, Token, tokens};

/// The statements of `text`, and the comments after the last.
pub(super) fn split(text: &str) -> (Vec<Statement>, &str) {
    let mut splitter = Splitter { text, done: Vec::new(), consumed: 0, open: None };
    let (mut line, mut has_comment) = (Vec::new(), false);
    for token in tokens(text) {
        match token.kind {
            Comment => has_comment = true,
            LineEnd => {
                if !line.is_empty() {
                    splitter.add_line(&line, token.span.end);
                } else if !has_comment {
                    splitter.close();
                }
                line.clear();
                has_comment = false;
            }
            _ => line.push(token),
        }
    }
    if !line.is_empty() {
        splitter.add_line(&line, text.len());
    }
    splitter.close();
    (splitter.done, &text[splitter.consumed..])
}

struct Splitter<'a> {
    text: &'a str,
    done: Vec<Statement>,
    consumed: usize,
    open: Option<Open>,
}

/// A statement that the next line may still continue.
struct Open {
    kind: StatementKind,
    /// The keyword that it starts with. Without an arrow, that makes it a directive in the end.
    keyword: Option<Keyword>,
    tokens: Vec<Token>,
    has_arrow: bool,
    depth: usize,
    line_end: usize,
}

impl Open {
    fn wants_more(&self) -> bool {
        !self.ends_a_rule()
            && self.tokens.last().is_some_and(|last| {
                matches!(last.kind, Arrow | If | Comma | Semicolon | Bar | Dot | Equals)
            })
    }

    /// After a rule's last `)` a `.` is a full stop, and not a path's sequence.
    fn ends_a_rule(&self) -> bool {
        let mut query = self.tokens.iter().rev().take_while(|token| token.kind != Arrow);
        matches!(&self.tokens[..], [.., Token { kind: CloseParen, .. }, Token { kind: Dot, .. }])
            && query.any(|token| token.kind == If)
    }
}

impl Splitter<'_> {
    fn add_line(&mut self, line: &[Token], line_end: usize) {
        let has_arrow = line.iter().any(|token| token.kind == Arrow);
        let has_rule = |tokens: &[Token]| tokens.iter().any(|token| token.kind == If);
        let keyword = self.keyword(line).filter(|_| !has_arrow);
        let is_directive = keyword.is_some_and(|keyword| {
            let follows_a_rule = self
                .open
                .as_ref()
                .is_some_and(|open| open.depth == 0 && has_rule(&open.tokens) && open.wants_more());
            !keyword.yields_to_symbols() || lists_columns(line, follows_a_rule)
        });
        let continues = self.open.as_ref().is_some_and(|open| {
            let is_column = open.keyword == Some(Keyword::Table)
                && open.depth > 0
                && !(open.has_arrow || has_arrow || has_rule(line));
            let starts_anew = (head_length(line, self.text) > 0 && !is_column)
                || (has_arrow && (open.has_arrow || open.kind == StatementKind::Directive))
                || (is_directive && open.depth == 0);
            let joins = matches!(line[0].kind, Arrow | Semicolon | Bar | Comma);
            !starts_anew && (open.depth > 0 || open.wants_more() || joins)
        });
        if !continues {
            self.close();
        }
        let kind = if is_directive { StatementKind::Directive } else { StatementKind::Mapping };
        let open = self.open.get_or_insert(Open {
            kind,
            keyword,
            tokens: Vec::new(),
            has_arrow,
            depth: 0,
            line_end,
        });
        open.tokens.extend(line);
        open.has_arrow |= has_arrow;
        open.line_end = line_end;
        for token in line {
            match token.kind {
                OpenParen | OpenBrace | OpenBracket => open.depth += 1,
                CloseParen | CloseBrace | CloseBracket => open.depth = open.depth.saturating_sub(1),
                _ => {}
            }
        }
    }

    fn keyword(&self, line: &[Token]) -> Option<Keyword> {
        let first = line[0].span;
        let rest = &self.text[first.end..];
        let space_follows =
            rest.starts_with(|next: char| next.is_whitespace() && !matches!(next, '\r' | '\n'));
        Keyword::named(first.of(self.text)).filter(|keyword| {
            space_follows
                || (matches!(keyword, Keyword::Proper | Keyword::Typed) && line.len() == 1)
        })
    }

    fn close(&mut self) {
        let Some(Open { kind, keyword, tokens, has_arrow, line_end, .. }) = self.open.take() else {
            return;
        };
        let kind = if keyword.is_some() && !has_arrow { StatementKind::Directive } else { kind };
        let (start, end) = (tokens[0].span.start, tokens[tokens.len() - 1].span.end);
        let start_of = |index: usize| tokens.get(index).map_or(end, |token| token.span.start);
        let head = head_length(&tokens, self.text);
        let arrow = tokens.iter().position(|token| token.kind == Arrow);
        let (head_end, source_end, arrow_end) = match arrow {
            Some(arrow) if arrow > head => {
                (start_of(head), tokens[arrow - 1].span.end, start_of(arrow + 1))
            }
            Some(arrow) => (start_of(head), start_of(head), start_of(arrow + 1)),
            None => (start_of(head), end, end),
        };
        // A comment that hides the arrow is an error, but the two queries should reopen as they
        // were typed.
        let hidden = self.text[end..line_end]
            .find(" ~> ")
            .filter(|_| arrow.is_none() && kind == StatementKind::Mapping);
        let (source_end, arrow_end, end) = hidden.map_or((source_end, arrow_end, end), |at| {
            (
                end + at,
                end + at + " ~> ".len(),
                end + self.text[end..line_end].trim_end_matches(['\r', '\n']).len(),
            )
        });
        self.done.push(Statement {
            id: StatementId::new(self.done.len()),
            kind,
            text: self.text[self.consumed..line_end].to_owned(),
            ends: [start, head_end, source_end, arrow_end, end, line_end]
                .map(|at| at - self.consumed),
        });
        self.consumed = line_end;
    }
}

/// Whether the line goes on like `table t(a, b)`, as no query can. With one column and no type, it
/// could be a path, unless it `follows_a_rule`.
fn lists_columns(line: &[Token], follows_a_rule: bool) -> bool {
    let [_, name, Token { kind: OpenParen, .. }, columns @ ..] = line else { return false };
    let after_first = columns.iter().find(|token| !token.is_name());
    name.is_name()
        && (follows_a_rule || after_first.is_some_and(|token| matches!(token.kind, Comma | Label)))
}

/// How many tokens `name:` or `off name:` takes at the start.
fn head_length(tokens: &[Token], text: &str) -> usize {
    let is_label = |token: &Token| token.kind == Label && token.span.of(text) != ":";
    match tokens {
        [label, ..] if is_label(label) => 1,
        [off, label, ..] if is_label(label) && off.span.of(text).eq_ignore_ascii_case("off") => 2,
        _ => 0,
    }
}
