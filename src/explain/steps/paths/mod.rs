//! Runs a solver and watches it. The steps that both methods share are worded here.

mod classes;
mod tree;

use std::sync::Arc;

use itertools::Itertools;

use crate::automata::{Graph, Trace};
use crate::explain::Names;
use crate::explain::steps::log::{Kind, Log};
use crate::explain::steps::{Phase, Picture, Step, Table, cells};
use crate::support::{Budget, Stopped, counted};
use crate::syntax::{Mode, Path, Symbol, Word};
use crate::synthesis::paths::{self, Cache, Event, Group, Observer};
use crate::synthesis::{Degeneracy, Example, Fit, Goal, MappingId, Method, Solution};

/// Solves the group by `method`, and tells how. `alphabet` is the file's target symbols.
pub(crate) fn record(
    group: &Group,
    names: &Names,
    alphabet: &[Symbol],
    method: Method,
    budget: &Budget,
) -> Vec<Step> {
    // The factor method shows no work, so another stands in: the tree method if the classes are too
    // many.
    let mut cache = Cache::default();
    let is_huge = |cache| {
        group.setting.mode == Mode::Sound
            && paths::prefers_factors(group, Method::Auto, cache, budget) == Ok(true)
    };
    let method =
        if method == Method::Tree || is_huge(&mut cache) { Method::Tree } else { Method::Classes };
    let is_tree = method == Method::Tree && group.setting.mode == Mode::Sound;
    let mut recorder = Recorder {
        group,
        names,
        alphabet,
        budget,
        targets: Vec::new(),
        log: Log::default(),
        is_tree,
        solved: 0,
        class_words: Vec::new(),
        attempt: None,
    };
    let outcome = recorder.introduce(method, &mut cache).and_then(|()| {
        let goal =
            Goal { method, solutions: if is_tree { 1 } else { Log::MOST_SOLUTIONS }, ..Goal::ONE };
        paths::solve(group, goal, &mut cache, &mut recorder, budget)
    });
    recorder.log.conclude(outcome, group.symbols.is_empty())
}

pub(super) struct Recorder<'a> {
    pub group: &'a Group,
    pub names: &'a Names,
    pub budget: &'a Budget,
    /// Each mapping's target as shown: its minimal DFA, or its rules.
    pub targets: Vec<Arc<Graph>>,
    pub log: Log,
    pub is_tree: bool,
    pub solved: usize,
    /// For each symbol, a word of each class, where the tree method runs on classes.
    pub class_words: Vec<Vec<Word>>,
    alphabet: &'a [Symbol],
    attempt: Option<Degeneracy>,
}

impl Observer for Recorder<'_> {
    fn see(&mut self, event: Event<'_>) {
        match event {
            Event::Listed(space) => self.listed(space),
            Event::Searching(degeneracy) => self.searching(degeneracy),
            Event::Moved(change, space, board) => self.moved(change, space, board),
            Event::Tree(event) => self.tree_event(event),
            Event::Exhausted => self.exhausted(),
            Event::Decided => {}
            Event::Compared(mapping, fit) => self.compared(mapping, fit),
            Event::Solved(solution) => self.solved(solution),
        }
    }
}

impl Recorder<'_> {
    fn introduce(&mut self, method: Method, cache: &mut Cache) -> Result<(), Stopped> {
        if method == Method::Tree && !self.is_tree {
            let text = "The tree method decides only whether sound views exist. These must be \
                        exact, so the class method runs.";
            self.log.milestone(Phase::Automata, text.to_owned(), Vec::new());
        }
        for mapping in &self.group.mappings {
            self.targets.push(Arc::new(match mapping.patterns() {
                Some(_) => Graph::of_query(&mapping.target.query),
                None => {
                    Graph::of_dfa(&*cache.dfa(&mapping.target, self.budget)?, |_| String::new())
                }
            }));
        }
        for id in self.names.in_order() {
            let (name, mapping) = (self.names.of(id), self.group.mapping(id));
            if mapping.patterns().is_some() {
                self.introduce_rules(id);
                continue;
            }
            let source = mapping.unfolded(&self.group.pins, self.budget)?;
            let has_pins = mapping
                .source
                .query
                .symbols()
                .iter()
                .any(|symbol| self.group.pins.contains_key(symbol));
            self.log.add(Phase::Automata, Kind::Automaton, || {
                let pins = if has_pins {
                    " The pinned views are already in place of their symbols."
                } else {
                    ""
                };
                let text = format!(
                    "The source of {name}, `{}`, becomes an automaton with {}.{pins}",
                    *mapping.source.path,
                    counted(source.state_count(), "state")
                );
                (text, vec![Picture::Automaton(Arc::new(Graph::of_nfa(&source)), Trace::default())])
            });
            let target = &self.targets[id.index()];
            self.log.add(Phase::Automata, Kind::Automaton, || {
                let folds = if mapping.target.nfa.is_two_way() {
                    " It accepts each word that a word of the target folds onto, by turning back."
                } else {
                    ""
                };
                let text = format!(
                    "Its target, `{}`, becomes a minimal DFA with {}.{folds} A move that is not \
                     drawn leads to a dead state, which rejects for good.",
                    *mapping.target.path,
                    counted(target.nodes.len(), "state")
                );
                (text, vec![Picture::Automaton(Arc::clone(target), Trace::default())])
            });
        }
        let is_one_way = |mapping: &paths::Mapping| {
            mapping.patterns().is_none() && !mapping.target.nfa.is_two_way()
        };
        if self.group.mappings.len() > 1
            && !self.is_tree
            && self.group.mappings.iter().all(is_one_way)
        {
            self.join();
        }
        Ok(())
    }

    fn introduce_rules(&mut self, id: MappingId) {
        let (name, mapping) = (self.names.of(id), self.group.mapping(id));
        self.log.add(Phase::Automata, Kind::Automaton, || {
            let text = format!(
                "The source of {name}, `{}`, as a graph. A word for each atom makes a database of \
                 it, with the answer in double frames.",
                mapping.source.query
            );
            (
                text,
                vec![Picture::Automaton(
                    Arc::new(Graph::of_query(&mapping.source.query)),
                    Trace::default(),
                )],
            )
        });
        let target = &self.targets[id.index()];
        self.log.add(Phase::Automata, Kind::Automaton, || {
            let text = format!(
                "Its target, `{}`, must give the same answer on each of those databases.",
                mapping.target.query
            );
            (text, vec![Picture::Automaton(Arc::clone(target), Trace::default())])
        });
    }

    fn join(&mut self) {
        let side = |pick: fn(&paths::Mapping) -> &Path| {
            let parts = self.names.in_order().map(|id| match pick(self.group.mapping(id)) {
                union @ Path::Union(_) => format!("`({union})`"),
                path => format!("`{path}`"),
            });
            let rest = (self.group.mappings.len() > 6).then(|| "…".to_owned());
            parts.take(6).chain(rest).join(" # ")
        };
        let rows = vec![
            vec!["source".to_owned(), side(|mapping| &mapping.source.path)],
            vec!["target".to_owned(), side(|mapping| &mapping.target.path)],
        ];
        let text = format!(
            "The paper joins the {} into one with a new symbol #, which no view may use. That is \
             the same as solving them side by side, as this run does.",
            counted(self.group.mappings.len(), "mapping")
        );
        self.log.milestone(
            Phase::Join,
            text,
            vec![Picture::Table(Table { rows, ..Table::default() })],
        );
    }

    fn search_phase(&self) -> Phase {
        if self.is_tree { Phase::Annotation } else { Phase::Search }
    }

    fn searching(&mut self, degeneracy: Degeneracy) {
        let method = if self.is_tree {
            "Guess an annotation: for each view, where its words lead each state of the target \
             that a source word reaches."
        } else {
            "Search for classes that give every source a word, and no source a word that its \
             target rejects."
        };
        let text = match (self.solved, degeneracy, self.group.setting.degeneracy) {
            (1.., ..) => "Look for another solution. It must hold some class that each earlier \
                          one lacks."
                .to_owned(),
            (_, Degeneracy::Allowed, _) => {
                "Start again, and this time let views hold the empty word.".to_owned()
            }
            (_, _, Degeneracy::Allowed) => format!("{method} The empty word is left out at first."),
            _ => format!("{method} Under `proper`, the empty word is left out."),
        };
        self.attempt = Some(degeneracy);
        self.log.milestone(self.search_phase(), text, Vec::new());
    }

    fn exhausted(&mut self) {
        let text = match (self.solved, self.attempt == Some(self.group.setting.degeneracy)) {
            (1.., _) => "No choice is left to take back, so there is no other maximal solution.",
            (_, true) => "No choice is left to take back, so the search has failed.",
            (_, false) => {
                "No choice is left to take back, so there are no views without the empty word."
            }
        };
        self.log.milestone(self.search_phase(), text.to_owned(), Vec::new());
    }

    fn compared(&mut self, mapping: MappingId, fit: &Fit) {
        let (name, target) = (self.names.of(mapping), &self.targets[mapping.index()]);
        let is_required = self.group.setting.mode == Mode::Exact;
        let what = if target.is_automaton() { "word" } else { "answer" };
        let outlook = match (is_required, target.is_automaton()) {
            (true, true) => "From now on the search demands that word.",
            (true, false) => "The search goes on to other views.",
            (false, _) => "The views are sound, but not exact.",
        };
        self.log.add(Phase::Exactness, Kind::Compared, || {
            let (text, trace) = match fit {
                Fit::Exact => (
                    format!(
                        "Every {what} of the target of {name} is in its unfolded source, so the \
                         views are exact there."
                    ),
                    Trace::default(),
                ),
                Fit::Undecided => (
                    format!(
                        "The budget ended before it was known whether the views are exact in \
                         {name}."
                    ),
                    Trace::default(),
                ),
                Fit::Misses(missed @ Example::Database(graph)) => {
                    let text = format!(
                        "The target of {name} has the answer {}, and its unfolded source does \
                         not. {outlook}",
                        missed.quoted()
                    );
                    return (
                        text,
                        vec![Picture::Automaton(Arc::new(Graph::of_rule(graph)), Trace::default())],
                    );
                }
                Fit::Misses(Example::Word(word)) => {
                    let runs = (0..=word.len()).map(|read| target.run(&word[..read]).edges);
                    let edges = if word.len() <= 64 {
                        runs.flatten().collect()
                    } else {
                        Default::default()
                    };
                    (
                        format!(
                            "The target of {name} has the word `{word}`, and its unfolded source \
                             does not. {outlook}"
                        ),
                        Trace { edges, ..target.run(word) },
                    )
                }
            };
            (text, vec![Picture::Automaton(Arc::clone(target), trace)])
        });
    }

    fn solved(&mut self, solution: &Solution) {
        self.solved += 1;
        let views: Vec<_> = solution.written(|| self.alphabet).collect();
        let table = Table::around(None, views.len(), cells(["symbol", "view"]), |row| {
            vec![format!("`{}`", views[row].0), format!("`{}`", views[row].1)]
        });
        let text = match (views.is_empty(), solution.is_maximal == Some(true)) {
            (true, _) => "No view is left to find, and the mapping holds as it stands.".to_owned(),
            (_, true) => format!(
                "No class can be added, so this is maximal solution {}. Unfolding it confirms \
                 that it captures the mappings.",
                self.solved
            ),
            (_, false) => "These views capture the mappings, but the budget ended before they \
                           were maximal."
                .to_owned(),
        };
        self.log.milestone(
            Phase::Result,
            text,
            if views.is_empty() { Vec::new() } else { vec![Picture::Table(table)] },
        );
    }
}
