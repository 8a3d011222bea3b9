//! A group's conflict, in terms of the document.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use itertools::Itertools;

use super::{EntryId, Plan, Problem, Solver};
use crate::explain::Names;
use crate::explain::repair::{self, Repair, Surroundings};
use crate::explain::why::paths::Reason;
use crate::explain::why::{Argument, Cause, Conflict, Sentence, find_conflict};
use crate::support::{Budget, Shared, Stopped, counted, list};
use crate::syntax::{Path, Span, StatementId, Symbol, Word};
use crate::synthesis::paths::{View, Views};
use crate::synthesis::{Degeneracy, Group, MappingId, Mistyping, Unfolding};

/// What can be explained about a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trouble {
    NoViews,
    /// It has views, and the conflict is what `typed` would make of it.
    MistypedOnly,
    /// The same, but whether it has any views is unknown.
    NoTypedViews,
    /// It has views, and the conflict is what `proper` would make of it.
    DegenerateOnly,
}

/// Why a group has no views, or only mistyped or degenerate ones.
#[derive(Debug)]
pub(crate) struct Diagnosis {
    pub problem: Arc<Problem>,
    pub names: Names,
    pub trouble: Trouble,
    pub(super) entries: Vec<EntryId>,
    pub(super) group: Group,
    conflict: Conflict,
}

impl Solver {
    /// The group must have the trouble.
    pub(crate) fn diagnose(
        &mut self,
        problem: &Arc<Problem>,
        plan: &Plan,
        trouble: Trouble,
        budget: &Budget,
    ) -> Result<Diagnosis, Stopped> {
        let mut group = Group::clone(&plan.content);
        let assumed = match trouble {
            Trouble::NoViews => None,
            Trouble::MistypedOnly | Trouble::NoTypedViews => {
                group.setting.mistyping = Mistyping::Forbidden;
                Some(Cause::Typed)
            }
            Trouble::DegenerateOnly => {
                group.setting.degeneracy = Degeneracy::Forbidden;
                Some(Cause::Proper)
            }
        };
        let mut conflict = find_conflict(&group, problem.letters(), &mut self.solvers, budget)?;
        conflict.causes.retain(|cause| Some(cause) != assumed.as_ref());
        let (entries, names) = (plan.entries.clone(), problem.names(&plan.entries));
        Ok(Diagnosis { problem: Arc::clone(problem), names, trouble, entries, group, conflict })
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
            is_proper: diagnosis.trouble != Trouble::DegenerateOnly,
            is_typed: problem.setting.mistyping == Mistyping::Forbidden,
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
        match (self.trouble, count) {
            (Trouble::MistypedOnly, 1) => format!("{these} has only mistyped views."),
            (Trouble::MistypedOnly, _) => format!("{these} have only mistyped views together."),
            (Trouble::NoTypedViews, 1) => format!("{these} has no typed views."),
            (Trouble::NoTypedViews, _) => format!("{these} have no typed views together."),
            (Trouble::DegenerateOnly, 1) => format!("{these} has views only if one {degenerate}."),
            (Trouble::DegenerateOnly, _) => {
                format!("{these} have views together only if one {degenerate}.")
            }
            (Trouble::NoViews, 1) => {
                format!("{these} has no views{}.", if all > 1 { ", even by itself" } else { "" })
            }
            (Trouble::NoViews, 2) => {
                format!("{these} clash: each has views alone, but together they have none.")
            }
            (Trouble::NoViews, _) => format!(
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
