//! A group's conflict and its repairs, in terms of the document.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::signature::default_language;
use super::{Entry, EntryId, Options, Plan, Problem, Reader, Solver};
use crate::explain::Names;
use crate::explain::repair::{self, Edit, Repair, Surroundings};
use crate::explain::why::paths::Reason;
use crate::explain::why::{Argument, Cause, Conflict, Sentence, find_conflict};
use crate::support::{Budget, Shared, Stopped, counted, list};
use crate::syntax::{
    Document, Keyword, Mode, Part, Path, Query, Span, Statement, StatementId, Symbol, TokenKind,
    ViewLanguage, Word, tokens,
};
use crate::synthesis::paths::{View, Views};
use crate::synthesis::{Degeneracy, Group, MappingId, Unfolding};

/// Why a group has no views, or only degenerate ones.
#[derive(Debug)]
pub(crate) struct Diagnosis {
    pub problem: Arc<Problem>,
    pub names: Names,
    /// The group has views, and the conflict is what `proper` would make of it.
    pub is_about_degeneracy: bool,
    entries: Vec<EntryId>,
    group: Group,
    conflict: Conflict,
}

impl Solver {
    /// The group must have no views; or, if it `is_about_degeneracy`, no proper ones.
    pub(crate) fn diagnose(
        &mut self,
        problem: &Arc<Problem>,
        plan: &Plan,
        is_about_degeneracy: bool,
        budget: &Budget,
    ) -> Result<Diagnosis, Stopped> {
        let mut group = Group::clone(&plan.content);
        if is_about_degeneracy {
            group.setting.degeneracy = Degeneracy::Forbidden;
        }
        let mut conflict = find_conflict(&group, problem.letters(), &mut self.solvers, budget)?;
        conflict.causes.retain(|cause| !(is_about_degeneracy && *cause == Cause::Proper));
        let (entries, names) = (plan.entries.clone(), problem.names(&plan.entries));
        Ok(Diagnosis {
            problem: Arc::clone(problem),
            names,
            is_about_degeneracy,
            entries,
            group,
            conflict,
        })
    }

    pub(crate) fn repairs(&mut self, diagnosis: &Diagnosis, budget: &Budget) -> Vec<Repair> {
        let problem = &diagnosis.problem;
        let declared = problem
            .vocabulary
            .sources
            .iter()
            .chain(&problem.vocabulary.targets)
            .flatten()
            .chain(problem.pins.keys())
            .chain(problem.alphabet().iter());
        let mut mentions: BTreeMap<_, _> = declared.map(|symbol| (symbol, 0)).collect();
        let pinned: Vec<_> = problem.pins.values().flat_map(|pin| pin.query.symbols()).collect();
        pinned.iter().for_each(|symbol| *mentions.entry(symbol).or_default() += 1);
        for mention in problem
            .entries
            .iter()
            .flat_map(|entry| entry.source.mentions.iter().chain(&entry.target.mentions))
        {
            *mentions.entry(&mention.symbol).or_default() += 1;
        }
        let file = Surroundings {
            names: &diagnosis.names,
            alphabet: problem.letters(),
            vocabulary: &problem.vocabulary,
            mentions,
            arities: &problem.arities,
            is_proper: !diagnosis.is_about_degeneracy,
        };
        repair::repairs(&diagnosis.group, &diagnosis.conflict, &file, &mut self.solvers, budget)
    }
}

impl Diagnosis {
    fn in_order(&self, mappings: &[MappingId]) -> Vec<EntryId> {
        mappings.iter().map(|mapping| self.entries[mapping.index()]).sorted().collect()
    }

    fn path_reasons(&self) -> &[Reason] {
        if let Argument::Paths(reasons) = &self.conflict.argument { reasons } else { &[] }
    }

    /// The mappings that clash, in the order of the file.
    pub(crate) fn conflict(&self) -> Vec<EntryId> {
        self.in_order(&self.conflict.mappings)
    }

    /// The line on which each of them starts, counted from 1.
    pub(crate) fn lines(&self) -> Vec<usize> {
        let lines: BTreeMap<_, _> = self.problem.document.first_lines().collect();
        self.conflict().into_iter().map(|id| lines[&self.problem.entry(id).statement]).collect()
    }

    pub(crate) fn other_conflicts(&self) -> Vec<Vec<&str>> {
        let names = |mappings: &Vec<_>| {
            self.in_order(mappings)
                .into_iter()
                .map(|id| self.problem.entry(id).name.as_str())
                .collect()
        };
        self.conflict.others.iter().map(names).collect()
    }

    pub(crate) fn headline(&self) -> String {
        let (count, all) = (self.conflict.mappings.len(), self.problem.active().count());
        let these = match count {
            1 => "This mapping".to_owned(),
            _ if count == all => format!("Your {count} mappings"),
            _ => format!("These {count} of your {}", counted(all, "mapping")),
        };
        let degenerate =
            if self.problem.is_relational() { "equates columns" } else { "holds the empty word" };
        match (self.is_about_degeneracy, count) {
            (true, 1) => format!("{these} has views only if one {degenerate}."),
            (true, _) => format!("{these} have views together only if one {degenerate}."),
            (false, 1) => {
                format!("{these} has no views{}.", if all > 1 { ", even by itself" } else { "" })
            }
            (false, 2) => {
                format!("{these} clash: each has views alone, but together they have none.")
            }
            (false, _) => format!(
                "{these} clash: any {} of them have views, but together they have none.",
                count - 1
            ),
        }
    }

    /// Why a symbol that no view can change is a target symbol, where the user may not have meant
    /// it to be.
    fn role_note(&self) -> Option<Sentence> {
        let (mapping, suspects) =
            match (&self.conflict.argument, self.path_reasons(), &self.conflict.mappings[..]) {
                (_, [Reason::Fixed(mapping, rejection)], _) => (
                    mapping,
                    rejection.unfolding.source_word().iter().map(Symbol::base).collect_vec(),
                ),
                (Argument::Rules(_), _, [mapping]) => {
                    (mapping, self.group.mapping(*mapping).source.symbols().into_iter().collect())
                }
                _ => return None,
            };
        let (problem, own) = (&self.problem, self.group.mapping(*mapping).target.symbols());
        let is_unexpected = |symbol: &&Symbol| {
            !problem.is_source(symbol)
                && problem.vocabulary.role(symbol).is_none()
                && !own.contains(*symbol)
        };
        let symbol = suspects.iter().find(is_unexpected)?;
        let mut users = problem.active().filter(|(_, entry)| {
            entry.target.mentions.iter().any(|mention| mention.symbol == *symbol)
        });
        let cause = match users.next() {
            _ if problem.vocabulary.sources.is_some() => {
                "the source line does not list it".to_owned()
            }
            Some((_, entry)) => format!("the target of {} has it", entry.name),
            None => "a pinned view has it".to_owned(),
        };
        Some(Sentence::plain(
            "role",
            format!("`{symbol}` counts as a target symbol because {cause}."),
        ))
    }

    /// The argument, then what else is part of the cause, and then whether there is more to mend.
    pub(crate) fn sentences(&self) -> Vec<Sentence> {
        let others = self.other_conflicts();
        let others = (!others.is_empty()).then(|| {
            let clashes = others.iter().map(|names| list(names, "and")).join("; ");
            let count = if others.len() == 1 {
                "One more conflict waits".to_owned()
            } else {
                format!("{} more conflicts wait", others.len())
            };
            Sentence::plain(
                "other-conflicts",
                format!("{count} behind this one, among other mappings: {clashes}."),
            )
        });
        let causes =
            self.conflict.causes.iter().map(|cause| cause.sentence(self.group.setting.language));
        self.conflict
            .argument
            .sentences(&self.names)
            .into_iter()
            .chain(self.role_note())
            .chain(causes)
            .chain(others)
            .collect()
    }

    /// The symbols in each source query that spell the words which the argument rests on.
    pub(crate) fn underlined(&self, budget: &Budget) -> Vec<(StatementId, Span)> {
        let words: BTreeSet<_> =
            self.path_reasons().iter().flat_map(Reason::source_words).collect();
        let spans = words.into_iter().flat_map(|(mapping, word)| {
            let entry = self.problem.entry(self.entries[mapping.index()]);
            let places = self
                .group
                .mapping(mapping)
                .source
                .path()
                .and_then(|source| occurrences(source, &word, budget))
                .unwrap_or_default();
            places.into_iter().map(|place| (entry.statement, entry.source.mentions[place].span))
        });
        spans.collect()
    }

    /// Makes the repair's edits. A mapping is dropped by switching it off, so that its text stays.
    pub(crate) fn apply(&self, repair: &Repair, document: &mut Document) {
        let statement =
            |mapping: &MappingId| self.problem.entry(self.entries[mapping.index()]).statement;
        for edit in &repair.edits {
            match edit {
                Edit::Source(mapping, query) => {
                    document.set(statement(mapping), Part::Source, &query.to_string())
                }
                Edit::Target(mapping, query) => {
                    let written =
                        document.get(statement(mapping)).map_or("", |line| line.part(Part::Target));
                    let text = rewritten(written, &self.group.mapping(*mapping).target, query);
                    document.set(statement(mapping), Part::Target, &text);
                }
                Edit::Pin(symbol, query) => document.set(
                    self.problem.pins[symbol].statement,
                    Part::Source,
                    &format!("view {}", query.as_pin(symbol)),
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
                Edit::AllowUnions => document.set_views(ViewLanguage::Ucq),
                Edit::SettleForSound => document.set_mode(Mode::Sound),
                Edit::Drop(mapping) => document.switch(statement(mapping), true),
            }
        }
        self.keep_language(repair.repaired.setting.language, document);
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
        let Group { mappings, symbols, pins, setting, .. } = &repair.repaired;
        let escaped = |iri: &str| iri.replace('\\', "\\\\").replace('>', "\\>");
        let prefixes = self
            .problem
            .vocabulary
            .prefixes
            .iter()
            .map(|(prefix, iri)| format!("prefix {prefix}: <{}>", escaped(iri)));
        let lists = [
            ("source", symbols.iter().chain(pins.keys()).sorted().join(" ")),
            ("target", self.problem.alphabet().iter().join(" ")),
        ];
        let lists = lists
            .into_iter()
            .filter(|(_, symbols)| !symbols.is_empty())
            .map(|(keyword, symbols)| format!("{keyword} {symbols}"));
        let proper = (setting.degeneracy == Degeneracy::Forbidden).then(|| "proper".to_owned());
        let options = [format!("mode {}", setting.mode), format!("views {}", setting.language)]
            .into_iter()
            .chain(proper);
        let mappings =
            repair.kept.iter().zip(mappings).sorted_by_key(|(id, _)| self.entries[id.index()]);
        let mappings = mappings.map(|(id, mapping)| {
            format!("{}: {} ~> {}", self.names.of(*id), mapping.source, mapping.target)
        });
        let pins = pins.iter().map(|(symbol, view)| format!("view {}", view.as_pin(symbol)));
        prefixes
            .chain(lists)
            .chain(options)
            .chain(mappings)
            .chain(pins)
            .map(|line| line + "\n")
            .collect()
    }
}

/// The text for `new`. Where it only adds alternatives, the user's own text stays, comments and
/// all.
fn rewritten(written: &str, old: &Query, new: &Query) -> String {
    let Some((old, new)) = old.path().zip(new.path()) else { return new.to_string() };
    // Beside a `|`, the textbook's `a+b` would become ambiguous.
    let is_textbook = !written.contains('|')
        && tokens(written)
            .tuple_windows()
            .any(|(plus, next)| plus.kind == TokenKind::Plus && plus.span.end == next.span.start);
    match new.alternatives().strip_prefix(old.alternatives()) {
        Some(added) if !is_textbook => {
            format!("{} | {}", written.replace("\r\n", "\n"), added.iter().format(" | "))
        }
        _ => new.to_string(),
    }
}

/// A statement without its comments and line breaks.
fn on_one_line(text: &str) -> String {
    let mut plain = text.to_owned();
    let comments = tokens(text).filter(|token| token.kind == TokenKind::Comment).collect_vec();
    comments.iter().rev().for_each(|comment| plain.replace_range(comment.span.range(), ""));
    plain.split_whitespace().join(" ")
}

/// Which occurrences of symbols in `source` spell `word`, counted in the order of the text.
fn occurrences(source: &Path, word: &Word, budget: &Budget) -> Option<Vec<usize>> {
    // Each occurrence becomes a symbol of its own, whose view is the symbol that was there.
    let mut originals = Vec::new();
    let numbered = source.renamed(&mut |symbol| {
        originals.push(symbol.clone());
        Symbol::new(&(originals.len() - 1).to_string())
    });
    let view = |(place, symbol): (usize, Symbol)| {
        Some((
            Symbol::new(&place.to_string()),
            View::compile(Shared::new(Path::Symbol(symbol)), budget).ok()?,
        ))
    };
    let views: Views = originals.into_iter().enumerate().map(view).collect::<Option<_>>()?;
    Unfolding::of(word, &View::compile(Shared::new(numbered), budget).ok()?.nfa, &views, budget)
        .source_word()
        .iter()
        .map(|place| place.as_str().parse().ok().filter(|place| *place < views.len()))
        .collect()
}
