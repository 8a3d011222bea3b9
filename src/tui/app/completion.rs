//! Completes the name before the cursor from the file's symbols.

use std::collections::BTreeSet;

use super::App;
use crate::files::Pane;
use crate::syntax::{Symbol, TokenKind, tokens};

pub(in crate::tui) struct Completions {
    /// How many characters have been typed.
    typed: usize,
    pub symbols: Vec<Symbol>,
    pub chosen: Option<usize>,
    pub is_at_end: bool,
}

/// What the user has made of the completions. They change the text only when asked to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Completing {
    #[default]
    No,
    Offered,
    Chosen(usize),
}

impl App {
    pub(in crate::tui) fn completions(&self) -> Option<Completions> {
        const MOST: usize = 6;
        let editor = self.editor().filter(|_| self.completing != Completing::No)?;
        let (text, cursor) = (editor.text(), editor.cursor());
        let name = tokens(&text).find(|token| token.span.end == cursor)?;
        matches!(name.kind, TokenKind::Name | TokenKind::Label | TokenKind::UnclosedQuote)
            .then_some(())?;
        let typed = name.span.of(&text);

        // The half-typed name is itself a symbol by now, so this editor's mention of it is left
        // out.
        let problem = &self.problem;
        let queries = problem
            .entries
            .iter()
            .flat_map(|entry| [(entry.statement, &entry.source), (entry.statement, &entry.target)]);
        let mentions = queries.flat_map(|(statement, query)| {
            query.mentions.iter().map(move |mention| (statement, mention))
        });
        let others = mentions.filter(|(statement, mention)| {
            *statement != self.selected || mention.span != name.span
        });
        let declared =
            problem.vocabulary.sources.iter().chain(&problem.vocabulary.targets).flatten();
        let known = others.map(|(_, mention)| &mention.symbol).chain(declared);
        let wanted: Vec<_> = typed.chars().flat_map(char::to_lowercase).collect();
        let fits = |symbol: &&Symbol| {
            // This runs for each mention in the file, and most fail at once.
            let (first, typed) = (symbol.as_str().as_bytes()[0], typed.as_bytes()[0]);
            if first.is_ascii() && typed.is_ascii() && !first.eq_ignore_ascii_case(&typed) {
                return false;
            }
            let mut own = symbol.as_str().chars().flat_map(char::to_lowercase);
            wanted.iter().all(|letter| own.next() == Some(*letter))
                && (self.focus == Pane::Source || !problem.is_source(symbol))
        };
        let symbols: BTreeSet<_> = known.filter(fits).collect();
        if symbols.is_empty() || symbols.iter().any(|symbol| symbol.as_str() == typed) {
            return None;
        }
        let symbols: Vec<_> = symbols.into_iter().take(MOST).cloned().collect();
        let chosen = if let Completing::Chosen(index) = self.completing {
            Some(index % symbols.len())
        } else {
            None
        };
        Some(Completions {
            typed: typed.chars().count(),
            chosen,
            is_at_end: cursor == text.len(),
            symbols,
        })
    }

    pub(super) fn complete(&mut self, completions: &Completions) {
        self.type_with(None, |editor| {
            editor.replace_last(
                completions.typed,
                completions.symbols[completions.chosen.unwrap_or(0)].as_str(),
            )
        });
    }
}
