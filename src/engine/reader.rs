//! Works out what a document means, parsing only the queries that it has not seen before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::declarations::Declarations;
use super::remarks::Remarks;
use super::signature::{Signature, default_language};
use super::tables::idle_references;
use super::{Entry, Options, Pin, Place, Problem, Standing};
use crate::support::Memo;
use crate::syntax::{
    Diagnostic, Directive, Document, Keyword, Mention, ParsedQuery, Part, Role, Span, Statement,
    StatementId, Symbol, Usage, ViewLanguage, closest, parse_query,
};
use crate::synthesis::{Degeneracy, Mistyping, Setting};

#[derive(Debug, Default)]
pub(crate) struct Reader {
    /// The directives that `declarations` came from.
    directives: Vec<Statement>,
    declarations: Declarations,
    /// By text: sources, targets and pinned views. They hold for one vocabulary.
    queries: [Memo<Box<str>, Arc<ParsedQuery>>; 3],
}

/// A `view` line, before it is known whether its symbols are in their right roles.
struct PinLine {
    statement: StatementId,
    name: Mention,
    body: Arc<ParsedQuery>,
    body_place: Place,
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
        // Otherwise the source symbols are by their making in no target.
        let may_stray = self.declarations.vocabulary.sources.is_some() || !pin_lines.is_empty();
        for entry in entries.iter_mut().filter(|entry| may_stray && entry.standing != Standing::Off)
        {
            if !remarks.only_targets(
                &entry.target,
                &sources,
                Place::new(entry.statement, Part::Target),
            ) {
                entry.standing = Standing::Broken;
            }
        }
        let language = options.views.or(self.declarations.views).unwrap_or_else(|| {
            let active = entries.iter().filter(|entry| entry.standing == Standing::Active);
            let sides = active.flat_map(|entry| [&*entry.source, &*entry.target]);
            let has_only_tables = sides.clone().next().is_none()
                && pin_lines.is_empty()
                && !self.declarations.schema.is_empty();
            let written = default_language(sides, pin_lines.iter().map(|line| &*line.body));
            if has_only_tables { ViewLanguage::Cq } else { written }
        });
        let mut signature = Signature::new(language);
        let misfits = misfits(&entries, &mut signature, &mut remarks);
        let pins = checked_pins(&pin_lines, &sources, &mut signature, &mut remarks);
        let mut arities = signature.arities();
        let tables = self.declarations.schema.tables().filter(|_| language.is_relational());
        arities.extend(tables.map(|table| (table.name.clone(), table.columns.len())));
        misfits.into_iter().for_each(|index| entries[index].standing = Standing::Broken);
        let names = pin_lines.iter().map(|line| (line.statement, line.name.clone()));
        let names = if self.declarations.vocabulary.sources.is_some()
            || !self.declarations.schema.is_empty()
        {
            Vec::new()
        } else {
            names.collect()
        };
        // A dump declares many more tables and views than anyone maps.
        let declared = self.declarations.sources.iter();
        let declared =
            declared.filter(|(_, own)| self.declarations.schema.table(&own.symbol).is_none());
        remarks.unused(declared.chain(&names), &entries);

        let is_proper = options.proper || self.declarations.is_proper;
        let is_typed = (options.typed || self.declarations.is_typed) && language.is_relational();
        let mut problem = Problem {
            document,
            vocabulary: Arc::clone(&self.declarations.vocabulary),
            schema: Arc::clone(&self.declarations.schema),
            setting: Setting {
                mode: options.mode.or(self.declarations.mode).unwrap_or_default(),
                degeneracy: if is_proper { Degeneracy::Forbidden } else { Degeneracy::Allowed },
                mistyping: if is_typed { Mistyping::Forbidden } else { Mistyping::Allowed },
                language,
            },
            arities,
            entries,
            pins,
            remarks: remarks.0,
            sources,
            alphabet: OnceLock::new(),
            letters: OnceLock::new(),
        };
        problem.remarks.extend(idle_references(&self.declarations.references, &problem));
        problem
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

    fn query(&mut self, text: &str, usage: Usage) -> Arc<ParsedQuery> {
        let queries =
            &mut self.queries[if let Usage::Side(side) = usage { side as usize } else { 2 }];
        queries.get(text).unwrap_or_else(|| {
            let query = parse_query(text, &self.declarations.vocabulary, usage);
            queries.insert(text.into(), Arc::new(query), 40 * text.len())
        })
    }

    fn pin_line(&mut self, statement: &Statement, remarks: &mut Remarks) -> Option<PinLine> {
        let text = statement.part(Part::Source);
        let place = Place::new(statement.id, Part::Source);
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
        let (body, body_place) =
            (self.query(&text[body_start..], Usage::View), Place { offset: body_start, ..place });
        remarks.of_query(&body, body_place);
        Some(PinLine {
            statement: statement.id,
            name: Mention { symbol, span: name.span },
            body,
            body_place,
        })
    }

    fn entries(&mut self, document: &Document, remarks: &mut Remarks) -> Vec<Entry> {
        let written: FxHashSet<_> =
            document.statements().filter_map(|statement| statement.head().name).collect();
        let mut written_names = FxHashSet::default();
        let entry = |(statement, name): (_, String)| {
            let statement: &Statement = statement;
            let source = self.query(statement.part(Part::Source), Usage::Side(Role::Source));
            let target = self.query(statement.part(Part::Target), Usage::Side(Role::Target));
            let head = statement.head();
            let before = remarks.0.len();
            if let Some((part, error)) = statement.layout_error() {
                remarks.add(Place::new(statement.id, part), error);
            } else if !head.is_off && !statement.is_blank() {
                remarks.of_query(&source, Place::new(statement.id, Part::Source));
                remarks.of_query(&target, Place::new(statement.id, Part::Target));
                remarks.nameless_off(statement, &source);
                remarks.unequal_heads(statement.id, &source, &target);
            }
            if statement.is_blank() {
                let error = Diagnostic::error(
                    Span::at(0),
                    "this mapping has no queries",
                    "write it as `source ~> target`",
                );
                remarks.add(Place::new(statement.id, Part::Source), error);
            }
            if head.name.is_none() && written.contains(name.as_str()) {
                let message =
                    format!("this mapping is `{name}` by its position, and another has that name");
                remarks.add(
                    Place::new(statement.id, Part::Source),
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
                remarks.add(Place::new(statement.id, Part::Head), error);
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

/// The indices of the mappings that do not fit in with the rest.
fn misfits<'a>(
    entries: &'a [Entry],
    signature: &mut Signature<'a>,
    remarks: &mut Remarks,
) -> Vec<usize> {
    let is_misfit = |entry: &'a Entry| {
        let mut sides = [(&entry.source, Part::Source), (&entry.target, Part::Target)].into_iter();
        entry.standing == Standing::Active
            && !sides.all(|(query, part)| {
                signature.admit(query, Place::new(entry.statement, part), &entry.name, remarks)
            })
    };
    entries.iter().positions(is_misfit).collect()
}

fn checked_pins<'a>(
    lines: &'a [PinLine],
    sources: &FxHashSet<Symbol>,
    signature: &mut Signature<'a>,
    remarks: &mut Remarks,
) -> BTreeMap<Symbol, Pin> {
    let mut pins = BTreeMap::new();
    for PinLine { statement, name: Mention { symbol, span }, body, body_place } in lines {
        let place = Place::new(*statement, Part::Source);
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
            let help = "keep one `view` line; it may join paths with `|`, or rules with `;`";
            remarks.add(
                place,
                Diagnostic::error(*span, format!("`{symbol}` is pinned already"), help),
            );
        } else if remarks.only_targets(body, sources, *body_place)
            && let Some(query) = body.query.clone()
            && signature.admit_pin(body, *body_place, remarks)
            && body.arity.is_none_or(|head| {
                signature.agrees(symbol, head, *body_place, "its pinned view", remarks)
            })
        {
            pins.insert(symbol.clone(), Pin { statement: *statement, query });
        }
    }
    pins
}

impl Remarks {
    /// Whether the query is free of source symbols, as a target or a view must be.
    fn only_targets(
        &mut self,
        query: &ParsedQuery,
        sources: &FxHashSet<Symbol>,
        place: Place,
    ) -> bool {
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

    fn unequal_heads(
        &mut self,
        statement: StatementId,
        source: &ParsedQuery,
        target: &ParsedQuery,
    ) {
        if let Some((first, second)) = source.head().zip(target.head())
            && let Err(error) = second.agree(first, "the target's head", "in the source")
        {
            self.add_beside(
                Place::new(statement, Part::Target),
                error,
                Place::new(statement, Part::Source),
            );
        }
    }

    fn nameless_off(&mut self, statement: &Statement, source: &ParsedQuery) {
        if let [first, _, ..] = &source.mentions[..]
            && statement.head().name.is_none()
            && statement.part(Part::Source).starts_with("off ")
        {
            let help = "to switch the mapping off, name it: `off spare: …`";
            self.add(
                Place::new(statement.id, Part::Source),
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
            self.add(Place::new(*statement, Part::Source), warning);
        }
    }
}
