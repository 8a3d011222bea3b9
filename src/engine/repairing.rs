//! A repair as edits to the document, and as a file of its own.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::signature::default_language;
use super::{Diagnosis, Entry, Options, Reader};
use crate::explain::repair::{Edit, Repair};
use crate::syntax::{
    Directive, Document, Keyword, Mode, Part, Query, Schema, Statement, Table, TokenKind,
    ViewLanguage, tokens,
};
use crate::synthesis::{Degeneracy, Group, MappingId, Mistyping};

impl Diagnosis {
    /// Makes the repair's edits. A mapping is dropped by switching it off, so that its text stays.
    pub(crate) fn apply(&self, repair: &Repair, document: &mut Document) {
        let statement =
            |mapping: &MappingId| self.problem.entry(self.entries[mapping.index()]).statement;
        let schema: Schema =
            self.problem.schema.tables().chain(repair.repaired.tables.all()).cloned().collect();
        for edit in &repair.edits {
            match edit {
                Edit::Source(mapping, query) => {
                    document.set(statement(mapping), Part::Source, &schema.spell_query(query))
                }
                Edit::Target(mapping, query) => {
                    let written =
                        document.get(statement(mapping)).map_or("", |line| line.part(Part::Target));
                    let text = rewritten(written, &self.group.mapping(*mapping).target, query);
                    let text = text.unwrap_or_else(|| schema.spell_query(query));
                    document.set(statement(mapping), Part::Target, &text);
                }
                Edit::Pin(symbol, query) => document.set(
                    self.problem.pins[symbol].statement,
                    Part::Source,
                    &format!("view {}", schema.spell_pin(symbol, query)),
                ),
                Edit::NewSourceSymbol(symbol) if self.problem.is_source(symbol) => {}
                Edit::NewSourceSymbol(symbol) => {
                    let line =
                        document.statements().rfind(|line| line.keyword() == Some(Keyword::Source));
                    if let Some((id, text)) =
                        line.map(|line| (line.id, format!("{} {symbol}", line.body())))
                    {
                        document.set(id, Part::Source, &text.replace("\r\n", "\n"));
                    }
                }
                Edit::Unpin(symbol) => document.remove(self.problem.pins[symbol].statement),
                Edit::AllowDegenerate => document.set_proper(false),
                Edit::Table(table) => self.declare(table, &schema, document),
                Edit::AllowMistyped => document.set_typed(false),
                Edit::AllowCases => document.set_views(ViewLanguage::Cases),
                Edit::AllowUnions => document.set_views(ViewLanguage::Ucq),
                Edit::SettleForSound => document.set_mode(Mode::Sound),
                Edit::Drop(mapping) => document.switch(statement(mapping), true),
            }
        }
        self.keep_language(repair.repaired.setting.language, document);
    }

    /// Adds the lines for what the table has, and the document lacks. They go behind its other lines.
    fn declare(&self, table: &Table, schema: &Schema, document: &mut Document) {
        let is_its_line = |line: &&Statement| {
            let text = line.part(Part::Source);
            let name = match Directive::parse(text).ok().filter(|_| !line.is_mapping()) {
                Some(
                    Directive::Table(own)
                    | Directive::Key(own)
                    | Directive::Foreign { child: own, .. },
                ) => own.table,
                _ => return false,
            };
            self.problem.vocabulary.symbol(name, text).is_ok_and(|own| own == table.name)
        };
        let lines = document
            .statements()
            .filter(is_its_line)
            .map(|own| (own.id, own.keyword()))
            .collect_vec();
        let old = self.problem.schema.table(&table.name);
        let keys = table.keys.iter().filter(|key| old.is_none_or(|old| !old.keys.contains(key)));
        let references = table
            .foreign_keys
            .iter()
            .filter(|key| old.is_none_or(|old| !old.foreign_keys.contains(key)));
        let added = old
            .is_none()
            .then(|| table.to_string())
            .into_iter()
            .chain(keys.map(|key| table.key_line(key)));
        let added = added.chain(references.map(|key| schema.foreign_line(table, key))).join("\n");
        if old.is_some_and(|old| old.columns != table.columns) {
            for (id, _) in lines.iter().filter(|own| own.1 == Some(Keyword::Table)) {
                document.set(*id, Part::Source, &table.to_string());
            }
        }
        if !added.is_empty() {
            let behind = lines.last().and_then(|own| Some(document.position(own.0)? + 1));
            document.insert(behind.unwrap_or(document.place_for(Keyword::Table)), &added);
        }
    }

    /// A repair may take away all that gave a file its language, such as its only inverse.
    fn keep_language(&self, language: ViewLanguage, document: &mut Document) {
        let is_unchanged = |entry: &&Entry| {
            document.get(entry.statement).map(Statement::body)
                == self.problem.document.get(entry.statement).map(Statement::body)
        };
        let unchanged =
            self.problem.active().map(|(_, entry)| entry).filter(is_unchanged).collect_vec();
        let sides = unchanged.iter().flat_map(|entry| [&*entry.source, &*entry.target]);
        // Reading the whole file again is slow, and seldom needed.
        if unchanged.is_empty() || default_language(sides, [].into_iter()) != language {
            let problem = Reader::default().read(document.clone(), &Options::default());
            if problem.setting.language != language && problem.active().next().is_some() {
                document.set_views(language);
            }
        }
    }

    /// The statements that the repair takes away, and those that it puts in.
    pub(crate) fn diff(&self, repair: &Repair) -> [Vec<String>; 2] {
        let (before, mut after) = (&self.problem.document, self.problem.document.clone());
        self.apply(repair, &mut after);
        let lines = |document: &Document| {
            document
                .statements()
                .map(|statement| (statement.id, on_one_line(statement.body())))
                .collect::<BTreeSet<_>>()
        };
        let [before, after] = [lines(before), lines(&after)];
        [before.difference(&after), after.difference(&before)]
            .map(|lines| lines.map(|(_, line)| line.clone()).collect())
    }

    /// The conflict, repaired, as a file of its own with the setting of the whole.
    pub(crate) fn repaired_file(&self, repair: &Repair) -> String {
        let Group { mappings, symbols, pins, setting, tables, .. } = &repair.repaired;
        let escaped = |iri: &str| iri.replace('\\', "\\\\").replace('>', "\\>");
        let prefixes = self
            .problem
            .vocabulary
            .prefixes
            .iter()
            .map(|(prefix, iri)| format!("prefix {prefix}: <{}>", escaped(iri)));
        let lists = [
            (
                "source",
                symbols
                    .iter()
                    .chain(pins.keys())
                    .chain(tables.source.tables().map(|own| &own.name))
                    .sorted()
                    .dedup()
                    .join(" "),
            ),
            ("target", self.problem.alphabet().iter().join(" ")),
        ];
        let lists = lists
            .into_iter()
            .filter(|(_, symbols)| !symbols.is_empty())
            .map(|(keyword, symbols)| format!("{keyword} {symbols}"));
        let proper = (setting.degeneracy == Degeneracy::Forbidden).then(|| "proper".to_owned());
        let options = [format!("mode {}", setting.mode), format!("views {}", setting.language)]
            .into_iter()
            .chain(proper)
            .chain((setting.mistyping == Mistyping::Forbidden).then(|| "typed".to_owned()));
        let schema = tables.all().cloned().collect::<Schema>().to_string();
        let mappings =
            repair.kept.iter().zip(mappings).sorted_by_key(|(id, _)| self.entries[id.index()]);
        let mappings = mappings.map(|(id, mapping)| {
            format!("{}: {} ~> {}", self.names.of(*id), mapping.source, mapping.target)
        });
        let pins = pins.iter().map(|(symbol, view)| format!("view {}", view.as_pin(symbol)));
        prefixes
            .chain(lists)
            .chain(options)
            .chain(schema.lines().map(str::to_owned))
            .chain(mappings)
            .chain(pins)
            .map(|line| line + "\n")
            .collect()
    }
}

/// The text for a path that only adds alternatives: the user's own stays, comments and all.
fn rewritten(written: &str, old: &Query, new: &Query) -> Option<String> {
    let (old, new) = old.path().zip(new.path())?;
    // Beside a `|`, the textbook's `a+b` would become ambiguous.
    let is_textbook = !written.contains('|')
        && tokens(written)
            .tuple_windows()
            .any(|(plus, next)| plus.kind == TokenKind::Plus && plus.span.end == next.span.start);
    let added = new.alternatives().strip_prefix(old.alternatives()).filter(|_| !is_textbook)?;
    Some(format!("{} | {}", written.replace("\r\n", "\n"), added.iter().format(" | ")))
}

/// A statement without its comments and line breaks.
fn on_one_line(text: &str) -> String {
    let mut plain = text.to_owned();
    let comments = tokens(text).filter(|token| token.kind == TokenKind::Comment).collect_vec();
    comments.iter().rev().for_each(|comment| plain.replace_range(comment.span.range(), ""));
    plain.split_whitespace().join(" ")
}
