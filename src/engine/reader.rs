//! Works out what a document means, parsing only the queries that it has not seen before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::declarations::Declarations;
use super::{Entry, Options, Pin, Problem, Remark, Standing};
use crate::support::Memo;
use crate::syntax::{
    Diagnostic, Directive, Document, Keyword, Mention, Part, Query, Role, Span, Statement,
    StatementId, Symbol, closest, parse_query,
};
use crate::synthesis::{EmptyWord, Setting};

#[derive(Debug, Default)]
pub(crate) struct Reader {
    /// The directives that `declarations` came from.
    directives: Vec<Statement>,
    declarations: Declarations,
    /// By text, for each side. They hold for one vocabulary.
    queries: [Memo<Box<str>, Arc<Query>>; 2],
}

/// A `view` line, before it is known whether its symbols are in their right roles.
struct PinLine {
    statement: StatementId,
    name: Mention,
    body: Arc<Query>,
    body_start: usize,
}

impl Reader {
    pub(crate) fn read(&mut self, document: Document, options: &Options) -> Problem {
        let directives = document
            .statements()
            .filter(|statement| !statement.is_mapping() && !statement.is_blank());
        // A line that an option overrides is not read, so it may name a language that we lack.
        let directives = directives.filter(|statement| {
            options.views.is_none() || statement.keyword() != Some(Keyword::Views)
        });
        let (pins, directives): (Vec<_>, Vec<_>) =
            directives.partition(|statement| statement.keyword() == Some(Keyword::View));
        self.declare(&directives);
        let mut remarks = Remarks(self.declarations.remarks.clone());
        let pin_lines: Vec<_> = pins
            .into_iter()
            .filter_map(|statement| self.pin_line(statement, &mut remarks))
            .collect();
        let mut entries = self.entries(&document, &mut remarks);
        self.queries.iter_mut().for_each(Memo::next_revision);

        let sources = self.sources(&entries, &pin_lines);
        for entry in entries.iter_mut().filter(|entry| entry.standing != Standing::Off) {
            if !remarks.only_targets(&entry.target, &sources, (entry.statement, Part::Target, 0)) {
                entry.standing = Standing::Broken;
            }
        }
        let pins = checked_pins(&pin_lines, &sources, &mut remarks);
        let names = pin_lines.iter().map(|line| (line.statement, line.name.clone()));
        let names = if self.declarations.vocabulary.sources.is_some() {
            Vec::new()
        } else {
            names.collect()
        };
        remarks.unused(self.declarations.sources.iter().chain(&names), &entries);

        let is_proper = options.proper || self.declarations.is_proper;
        Problem {
            document,
            vocabulary: Arc::clone(&self.declarations.vocabulary),
            setting: Setting {
                mode: options.mode.or(self.declarations.mode).unwrap_or_default(),
                empty_word: if is_proper { EmptyWord::Forbidden } else { EmptyWord::Allowed },
            },
            views: options.views.or(self.declarations.views).unwrap_or_default(),
            entries,
            pins,
            remarks: remarks.0,
            sources,
            alphabet: OnceLock::new(),
        }
    }

    fn declare(&mut self, directives: &[&Statement]) {
        if self.directives.iter().eq(directives.iter().copied()) {
            return;
        }
        let declarations = Declarations::of(directives);
        if declarations.vocabulary != self.declarations.vocabulary {
            self.queries = Default::default();
        }
        self.declarations = declarations;
        self.directives = directives.iter().copied().cloned().collect();
    }

    fn query(&mut self, text: &str, side: Role) -> Arc<Query> {
        let queries = &mut self.queries[side as usize];
        queries.get(text).unwrap_or_else(|| {
            let query = parse_query(text, &self.declarations.vocabulary, side);
            queries.insert(text.into(), Arc::new(query), 40 * text.len())
        })
    }

    fn pin_line(&mut self, statement: &Statement, remarks: &mut Remarks) -> Option<PinLine> {
        let text = statement.part(Part::Source);
        let place = (statement.id, Part::Source, 0);
        let directive = statement
            .layout_error()
            .map_or_else(|| Directive::parse(text), |(_, error)| Err(error));
        let Directive::Pin { name, body_start } =
            directive.map_err(|error| remarks.add(place, error)).ok()?
        else {
            return None;
        };
        let symbol = self
            .declarations
            .vocabulary
            .symbol(name, text)
            .map_err(|error| remarks.add(place, error))
            .ok()?;
        let body = self.query(&text[body_start..], Role::Target);
        remarks.of_query(&body, (statement.id, Part::Source, body_start));
        Some(PinLine {
            statement: statement.id,
            name: Mention { symbol, span: name.span },
            body,
            body_start,
        })
    }

    fn entries(&mut self, document: &Document, remarks: &mut Remarks) -> Vec<Entry> {
        let written: FxHashSet<_> =
            document.statements().filter_map(|statement| statement.head().name).collect();
        let mut written_names = FxHashSet::default();
        let entry = |(statement, name): (_, String)| {
            let statement: &Statement = statement;
            let source = self.query(statement.part(Part::Source), Role::Source);
            let target = self.query(statement.part(Part::Target), Role::Target);
            let head = statement.head();
            let before = remarks.0.len();
            if let Some((part, error)) = statement.layout_error() {
                remarks.add((statement.id, part, 0), error);
            } else if !head.is_off && !statement.is_blank() {
                remarks.of_query(&source, (statement.id, Part::Source, 0));
                remarks.of_query(&target, (statement.id, Part::Target, 0));
                remarks.nameless_off(statement, &source);
            }
            if statement.is_blank() {
                let error = Diagnostic::error(
                    Span::at(0),
                    "this mapping has no queries",
                    "write it as `source ~> target`",
                );
                remarks.add((statement.id, Part::Source, 0), error);
            }
            if head.name.is_none() && written.contains(name.as_str()) {
                let message =
                    format!("this mapping is `{name}` by its position, and another has that name");
                remarks.add(
                    (statement.id, Part::Source, 0),
                    Diagnostic::warning(Span::at(0), message, "give it a name of its own"),
                );
            }
            if head.name.is_some_and(|name| !written_names.insert(name)) {
                let span = Span::new(0, statement.part(Part::Head).trim_end().len());
                let error = Diagnostic::error(
                    span,
                    format!("an earlier mapping is named `{name}` too"),
                    "rename one of them",
                );
                remarks.add((statement.id, Part::Head, 0), error);
            }
            let standing =
                match remarks.0[before..].iter().any(|remark| remark.diagnostic.is_error()) {
                    _ if head.is_off => Standing::Off,
                    _ if statement.is_blank() => Standing::Blank,
                    true => Standing::Broken,
                    false => Standing::Active,
                };
            Entry { statement: statement.id, name, source, target, standing }
        };
        document.named_mappings().map(entry).collect()
    }

    /// Broken mappings have a say, so that roles stay put while one is half typed.
    fn sources(&self, entries: &[Entry], pins: &[PinLine]) -> FxHashSet<Symbol> {
        let vocabulary = &self.declarations.vocabulary;
        if let Some(declared) = &vocabulary.sources {
            return declared.iter().cloned().collect();
        }
        let entries = entries.iter().filter(|entry| entry.standing != Standing::Off);
        let target_queries =
            entries.clone().map(|entry| &entry.target).chain(pins.iter().map(|pin| &pin.body));
        let targets: FxHashSet<_> = target_queries
            .flat_map(|query| &query.mentions)
            .map(|mention| &mention.symbol)
            .collect();
        let inferred =
            entries.flat_map(Entry::source_symbols).filter(|symbol| !targets.contains(symbol));
        let pinned = pins.iter().map(|pin| &pin.name.symbol);
        inferred.chain(pinned).filter(|symbol| vocabulary.role(symbol).is_none()).cloned().collect()
    }
}

fn checked_pins(
    lines: &[PinLine],
    sources: &FxHashSet<Symbol>,
    remarks: &mut Remarks,
) -> BTreeMap<Symbol, Pin> {
    let mut pins = BTreeMap::new();
    for PinLine { statement, name: Mention { symbol, span }, body, body_start } in lines {
        let place = (*statement, Part::Source, 0);
        if !sources.contains(symbol) {
            let near = closest(
                symbol.as_str(),
                sources.iter().map(Symbol::as_str).collect::<BTreeSet<_>>(),
            );
            let help = near.map_or(
                "only source symbols have views; list it in the `source` line alone".to_owned(),
                |near| format!("did you mean `{near}`?"),
            );
            remarks.add(
                place,
                Diagnostic::error(*span, format!("`{symbol}` is not a source symbol"), help),
            );
        } else if pins.contains_key(symbol) {
            let help = "keep one `view` line, or join their paths with `|`";
            remarks.add(
                place,
                Diagnostic::error(*span, format!("`{symbol}` is pinned already"), help),
            );
        } else if remarks.only_targets(body, sources, (*statement, Part::Source, *body_start))
            && let Some(path) = body.path.clone()
        {
            pins.insert(symbol.clone(), Pin { statement: *statement, path });
        }
    }
    pins
}

/// A part of a statement, and the offset in it from which spans count.
type Place = (StatementId, Part, usize);

struct Remarks(Vec<Remark>);

impl Remarks {
    fn add(&mut self, (statement, part, offset): Place, diagnostic: Diagnostic) {
        self.0.push(Remark { statement, part, diagnostic: diagnostic.shifted(offset) });
    }

    fn of_query(&mut self, query: &Query, place: Place) {
        query.diagnostics.iter().for_each(|diagnostic| self.add(place, diagnostic.clone()));
    }

    /// Whether the query is free of source symbols, as a target or a view must be.
    fn only_targets(&mut self, query: &Query, sources: &FxHashSet<Symbol>, place: Place) -> bool {
        let Some(Mention { symbol, span }) =
            query.mentions.iter().find(|mention| sources.contains(&mention.symbol))
        else {
            return true;
        };
        let message =
            format!("`{symbol}` is a source symbol, and only target symbols can stand here");
        self.add(
            place,
            Diagnostic::error(*span, message, "write its view instead, or make it a target symbol"),
        );
        false
    }

    fn nameless_off(&mut self, statement: &Statement, source: &Query) {
        if let [first, _, ..] = &source.mentions[..]
            && statement.head().name.is_none()
            && statement.part(Part::Source).starts_with("off ")
        {
            let help = "to switch the mapping off, name it: `off spare: …`";
            self.add(
                (statement.id, Part::Source, 0),
                Diagnostic::warning(first.span, "`off` is a symbol here", help),
            );
        }
    }

    fn unused<'a>(
        &mut self,
        sources: impl Iterator<Item = &'a (StatementId, Mention)>,
        entries: &[Entry],
    ) {
        let mut sources = sources.peekable();
        if sources.peek().is_none() {
            return;
        }
        let entries = entries.iter().filter(|entry| entry.standing != Standing::Off);
        let used: FxHashSet<_> = entries.flat_map(Entry::source_symbols).collect();
        for (statement, Mention { symbol, span }) in
            sources.filter(|(_, name)| !used.contains(&name.symbol))
        {
            let warning = Diagnostic::warning(
                *span,
                format!("`{symbol}` is in no mapping, so it gets no view"),
                "use it in a source query, or remove it",
            );
            self.add((*statement, Part::Source, 0), warning);
        }
    }
}
