//! Completes the name before the cursor from the file's symbols, or from a table's columns.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::App;
use crate::files::Pane;
use crate::syntax::{Keyword, Span, Symbol, Table, Token, TokenKind, tokens};

pub(in crate::tui) struct Completions {
    /// How many characters have been typed.
    typed: usize,
    pub words: Vec<String>,
    /// What follows the word that is taken.
    suffix: &'static str,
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
        const MOST_SYMBOLS: usize = 6;
        let editor = self.editor().filter(|_| self.completing != Completing::No)?;
        let (text, cursor) = (editor.text(), editor.cursor());
        let mut before = tokens(&text).take_while(|token| token.span.start < cursor).collect_vec();
        let is_name = |token: &mut Token| {
            matches!(token.kind, TokenKind::Name | TokenKind::Label | TokenKind::UnclosedQuote)
                && token.span.end == cursor
        };
        let name = before.pop_if(is_name).map_or(Span::at(cursor), |token| token.span);
        let typed = name.of(&text);
        let mut suffix = "";
        let names_a_table =
            matches!(self.statement().keyword(), Some(Keyword::Key | Keyword::Foreign));
        let words = if self.is_sql(&text) {
            self.names_for_sql(typed, &text, &before)
        } else if let Some((table, list)) = self.open_column_list(&text, &before) {
            let is_atom = !self.statement().declares_schema();
            suffix = if is_atom { " = " } else { "" };
            columns(table, typed, &text, list, is_atom)
        } else if typed.is_empty() && !(names_a_table && before.len() == 1) {
            Vec::new()
        } else {
            self.symbols(typed, name, names_a_table)
                .into_iter()
                .take(MOST_SYMBOLS)
                .map(Symbol::to_string)
                .collect()
        };
        if words.is_empty() || words.iter().any(|word| word == typed) {
            return None;
        }
        let chosen = if let Completing::Chosen(index) = self.completing {
            Some(index % words.len())
        } else {
            None
        };
        let (typed, is_at_end) = (typed.chars().count(), cursor == text.len());
        Some(Completions { typed, words, suffix, chosen, is_at_end })
    }

    /// The declared table whose `(` is open at the end of `before`, and the tokens since.
    fn open_column_list<'t>(
        &self,
        text: &str,
        before: &'t [Token],
    ) -> Option<(&Table, &'t [Token])> {
        let is_bracket =
            |own: &Token| matches!(own.kind, TokenKind::OpenParen | TokenKind::CloseParen);
        let bracket = before.iter().rposition(is_bracket)?;
        let name = before[..bracket].last().filter(|own| own.is_name())?;
        let is_open = before[bracket].kind == TokenKind::OpenParen
            && self.statement().keyword() != Some(Keyword::Table);
        let table =
            self.problem.schema.table(&self.problem.vocabulary.symbol(*name, text).ok()?)?;
        is_open.then_some((table, &before[bracket + 1..]))
    }

    /// After a dot the columns of the tables in the text, or else of all; otherwise tables too.
    fn names_for_sql(&self, typed: &str, text: &str, before: &[Token]) -> Vec<String> {
        const MOST: usize = 12;
        let is_column = before.last().is_some_and(|token| token.kind == TokenKind::Dot);
        let (tables, text) = (self.problem.schema.tables(), text.to_lowercase());
        let is_named = |table: &&Table| text.contains(&table.name.name().to_lowercase());
        let names_none = !tables.clone().any(|table| is_named(&table));
        let columns = tables.clone().filter(|table| names_none || is_named(table));
        let columns =
            columns.flat_map(|table| &table.columns).map(|own| own.name.as_str().to_owned());
        let names = tables.filter(|_| !is_column).map(|table| table.name.name()).chain(columns);
        let fitting =
            names.filter(|name| (is_column || !typed.is_empty()) && starts_like(name, typed));
        fitting.unique().take(MOST).collect()
    }

    fn symbols(&self, typed: &str, place: Span, are_tables: bool) -> BTreeSet<&Symbol> {
        let problem = &self.problem;
        let tables = problem.schema.tables().map(|table| &table.name);
        let fits = |symbol: &&Symbol| {
            starts_like(symbol.as_str(), typed)
                && (self.focus == Pane::Source || !problem.is_source(symbol))
        };
        if are_tables {
            return tables.filter(fits).collect();
        }
        // The half-typed name is itself a symbol by now, so this editor's mention of it is left
        // out.
        let queries = problem
            .entries
            .iter()
            .flat_map(|entry| [(entry.statement, &entry.source), (entry.statement, &entry.target)]);
        let mentions = queries.flat_map(|(statement, query)| {
            query.mentions.iter().map(move |mention| (statement, mention))
        });
        let others = mentions
            .filter(|(statement, mention)| *statement != self.selected || mention.span != place);
        let declared =
            problem.vocabulary.sources.iter().chain(&problem.vocabulary.targets).flatten();
        others
            .map(|(_, mention)| &mention.symbol)
            .chain(declared)
            .chain(tables)
            .filter(fits)
            .collect()
    }

    pub(super) fn complete(&mut self, completions: &Completions) {
        let word = &completions.words[completions.chosen.unwrap_or(0)];
        self.type_with(None, |editor| {
            editor.replace_last(completions.typed, &format!("{word}{}", completions.suffix))
        });
    }
}

/// The columns that can come next in `list`, which is what stands after the table's `(`.
fn columns(table: &Table, typed: &str, text: &str, list: &[Token], is_atom: bool) -> Vec<String> {
    let list = list.iter().filter(|token| !token.is_layout()).collect_vec();
    let is_by_position = is_atom && list.get(1).is_some_and(|own| own.kind != TokenKind::Equals);
    if is_by_position || list.last().is_some_and(|token| token.kind != TokenKind::Comma) {
        return Vec::new();
    }
    let items = list.split(|token| token.kind == TokenKind::Comma);
    let given = items.filter_map(|item| Some(item.first()?.span.of(text))).collect_vec();
    let names = table.columns.iter().map(|column| column.name.to_string());
    names.filter(|name| starts_like(name, typed) && !given.contains(&name.as_str())).collect()
}

/// Whether the name starts with what was typed, in either case. The `<` of a name may be left out.
fn starts_like(name: &str, typed: &str) -> bool {
    let name = if typed.starts_with('<') { name } else { name.trim_start_matches('<') };
    let mut letters = name.chars().flat_map(char::to_lowercase);
    typed.chars().flat_map(char::to_lowercase).all(|letter| letters.next() == Some(letter))
}
