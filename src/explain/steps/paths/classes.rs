//! The steps of the class method.

use std::sync::Arc;

use itertools::Itertools;

use super::Recorder;
use crate::automata::{Graph, Trace};
use crate::congruence::Class;
use crate::explain::steps::log::Kind;
use crate::explain::steps::{Change, Phase, Picture, Table, cells};
use crate::support::{counted, list};
use crate::syntax::Word;
use crate::synthesis::paths::Direction;
use crate::synthesis::paths::classes::{Board, Demand, Move, Pick, Space, Status};
use crate::synthesis::{Example, MappingId, SymbolId, Unfolding};

/// The most symbols, or targets, that a table has columns for.
const MOST_COLUMNS: usize = 6;

impl Recorder<'_> {
    pub(super) fn listed(&mut self, space: &Space) {
        if self.is_tree {
            let text = "These views capture the mappings. To make them maximal, take the \
                        congruence class of each word, and add classes while the views stay sound.";
            return self.log.milestone(Phase::Growth, text.to_owned(), Vec::new());
        }
        self.list_all_classes(space);
    }

    pub(super) fn list_all_classes(&mut self, space: &Space) {
        let sharing =
            space.symbols().into_group_map_by(|symbol| Arc::as_ptr(space.classes(*symbol)));
        for symbols in sharing.into_values().sorted() {
            self.list_classes(&symbols, space);
        }
    }

    fn list_classes(&mut self, symbols: &[SymbolId], space: &Space) {
        let table = &space.classes(symbols[0]).table;
        let is_by_type = space.classes(symbols[0]).is_ordered();
        let readings = space
            .mappings_of(symbols[0])
            .cartesian_product([Direction::Forward, Direction::Backward]);
        let readings = readings.filter_map(|(mapping, direction)| {
            Some((
                mapping,
                direction,
                space.target(mapping)?,
                space.leader((symbols[0], direction), mapping)?,
            ))
        });
        let readings: Vec<_> = readings.take(MOST_COLUMNS).collect();
        let (alike, anew) = match is_by_type {
            true => (
                "no target can tell them apart, wherever in a graph they stand",
                "is seen by a target in a new way",
            ),
            false => ("they move the target's states alike", "moves the states in a new way"),
        };
        let (group, names, targets) = (self.group, self.names, &self.targets);
        let picture = |found: Class| {
            let headers = readings.iter().map(|(mapping, direction, ..)| {
                let whose = if *direction == Direction::Forward { "" } else { "inverse's " };
                format!("{whose}moves in {}", names.of(*mapping))
            });
            let row = |index| {
                let class = Class::new(index);
                let moves = readings.iter().map(|(mapping, _, dfa, lead)| {
                    let target = &targets[mapping.index()];
                    target
                        .describe(&target.shown(dfa.states().map(|from| (from, lead(from, class)))))
                });
                [format!("[`{}`]", table.word(class))].into_iter().chain(moves).collect()
            };
            let header = cells(["class"]).into_iter().chain(headers).collect();
            let mut pictures = vec![Picture::Table(Table::around(
                Some(found.index()),
                found.index() + 1,
                header,
                row,
            ))];
            if let [(only, Direction::Forward, ..)] = readings[..] {
                let target = &targets[only.index()];
                pictures.push(Picture::Automaton(
                    Arc::clone(target),
                    target.runs_anywhere(&table.word(found)),
                ));
            }
            pictures
        };
        for class in table.classes() {
            self.log.add(
                Phase::Classes,
                if class == Class::EMPTY_WORD { Kind::Other } else { Kind::Class },
                || {
                    let word = table.word(class);
                    let text = match word.split_last() {
                        None => format!(
                            "List the classes for {}: two words are in one class if {alike}. The \
                             first class is the empty word's.",
                            list(
                                symbols.iter().map(|&symbol| format!("`{}`", group.symbol(symbol))),
                                "and"
                            )
                        ),
                        Some((last, before)) => {
                            let total = counted(table.count(), "class");
                            let end = if class.index() + 1 == table.count() {
                                format!(" No letter leads to another, so there are {total}.")
                            } else {
                                String::new()
                            };
                            format!(
                                "[`{}`] followed by `{last}` {anew}, so [`{word}`] is a new \
                                 class.{end}",
                                Word(before.to_vec())
                            )
                        }
                    };
                    (text, picture(class))
                },
            );
        }
    }

    pub(super) fn moved(&mut self, change: Move<'_>, space: &Space, board: &Board) {
        let (phase, kind) = match change {
            Move::Refuted(..) | Move::Hopeless(..) | Move::Mirrored(..) => {
                (Phase::Search, Kind::RuledOut)
            }
            Move::Blocked(..) => (Phase::Growth, Kind::RuledOut),
            Move::Grown(_) => (Phase::Growth, Kind::Added),
            _ => (Phase::Search, Kind::Other),
        };
        // The log is lent out while the step is worded.
        let mut log = std::mem::take(&mut self.log);
        log.add(phase, kind, || self.describe_move(change, space, board));
        self.log = log;
    }

    fn describe_move(
        &self,
        change: Move<'_>,
        space: &Space,
        board: &Board,
    ) -> (String, Vec<Picture>) {
        let symbol = |pick: Pick| format!("`{}`", self.group.symbol(pick.symbol));
        let class = |pick: Pick| format!("[`{}`]", space.word(pick));
        let name = |mapping| self.names.of(mapping);
        let mut unfolding = None;
        let mut refutation = |pick, mapping| {
            unfolding = space.refutation(mapping, Some(pick), board, self.budget).ok().flatten();
            let place = if self.group.mappings.len() > 1 {
                format!("In {}, the", name(mapping))
            } else {
                "The".to_owned()
            };
            unfolding.as_ref().map_or(
                format!("{place} source unfolds to a word that the target rejects."),
                |unfolding| {
                    format!(
                        "{place} {} unfolds to `{}`, which the target rejects.",
                        unfolding.named(),
                        unfolding.target_text()
                    )
                },
            )
        };
        let (text, pick, mapping) = match change {
            Move::Tried(pick, demand) => {
                let reason = match demand {
                    Demand::NonEmpty(mapping) => {
                        format!("The source of {} has no word yet.", name(mapping))
                    }
                    Demand::Covers(mapping, word) => {
                        format!("The source of {} must unfold to `{word}`.", name(mapping))
                    }
                    Demand::Differs(solution) => {
                        format!("The views still lie within solution {}.", solution + 1)
                    }
                };
                (
                    format!(
                        "{reason} Try {} in {}: the views stay sound.",
                        class(pick),
                        symbol(pick)
                    ),
                    Some(pick),
                    None,
                )
            }
            Move::Refuted(pick, mapping) => (
                format!(
                    "Try {} in {}. {} Give it up.",
                    class(pick),
                    symbol(pick),
                    refutation(pick, mapping)
                ),
                Some(pick),
                Some(mapping),
            ),
            Move::Blocked(pick, mapping) => (
                format!(
                    "Can {} take {}? No. {}",
                    symbol(pick),
                    class(pick),
                    refutation(pick, mapping)
                ),
                Some(pick),
                Some(mapping),
            ),
            Move::Hopeless(pick, mapping) => (
                format!(
                    "With {} in {}, the target of {} rejects, whatever the other views hold. Give \
                     it up.",
                    class(pick),
                    symbol(pick),
                    name(mapping)
                ),
                Some(pick),
                Some(mapping),
            ),
            Move::Grown(pick) => (
                format!(
                    "Can {} take {}? Yes: every unfolded word is still accepted.",
                    symbol(pick),
                    class(pick)
                ),
                Some(pick),
                None,
            ),
            Move::Retracted(pick) => (
                format!(
                    "Take back {} in {}, and all that followed from it. That class is now ruled \
                     out.",
                    class(pick),
                    symbol(pick)
                ),
                Some(pick),
                None,
            ),
            Move::Mirrored(pick, failed) => (
                format!(
                    "{} is {} with two symbols swapped, which changes no target and no held \
                     class. Give it up too.",
                    class(pick),
                    class(failed)
                ),
                Some(pick),
                None,
            ),
            Move::Stuck(Demand::NonEmpty(mapping)) => (
                format!(
                    "A dead end: no class that is left gives the source of {} a word.",
                    name(mapping)
                ),
                None,
                Some(mapping),
            ),
            Move::Stuck(Demand::Covers(mapping, word)) => (
                format!(
                    "A dead end: with the classes that are left, the source of {} cannot unfold \
                     to `{word}`.",
                    name(mapping)
                ),
                None,
                Some(mapping),
            ),
            Move::Stuck(Demand::Differs(solution)) => (
                format!(
                    "A dead end: every class that is left lies within solution {}.",
                    solution + 1
                ),
                None,
                None,
            ),
            Move::Unsound(mapping) => (
                format!(
                    "The source of {} has a word that its target rejects, and no view has a part \
                     in that word.",
                    name(mapping)
                ),
                None,
                Some(mapping),
            ),
            Move::Restarted => (
                "Take back every choice and start over, keeping what has been learnt.".to_owned(),
                None,
                None,
            ),
            Move::Captured => (
                "Every source has the words that it needs, and each target accepts them. Now grow \
                 the views."
                    .to_owned(),
                None,
                None,
            ),
        };
        let board = Picture::Table(self.board(space, board, pick, mapping));
        (text, [board].into_iter().chain(unfolding.as_ref().map(unfolded)).collect())
    }

    /// The classes of one symbol down the side, and the symbols near it along the top.
    fn board(
        &self,
        space: &Space,
        board: &Board,
        changed: Option<Pick>,
        mapping: Option<MappingId>,
    ) -> Table {
        let symbols: Vec<_> = if self.group.symbols.len() <= MOST_COLUMNS {
            space.symbols().collect()
        } else {
            let mappings = mapping
                .into_iter()
                .chain(changed.into_iter().flat_map(|pick| space.mappings_of(pick.symbol)));
            let near = changed
                .map(|pick| pick.symbol)
                .into_iter()
                .chain(mappings.flat_map(|mapping| space.symbols_of(mapping)));
            near.chain(space.symbols()).unique().take(MOST_COLUMNS).sorted().collect()
        };
        let mark = |pick| match board.status(pick) {
            Status::Held => "●",
            Status::Open => "·",
            Status::Closed => "✗",
        };
        let count = |symbol| space.classes(symbol).table.count();
        let name = |symbol: &SymbolId| format!("`{}`", self.group.symbol(*symbol));
        let is_shared =
            symbols.iter().map(|&symbol| Arc::as_ptr(space.classes(symbol))).all_equal();
        let side = is_shared.then(|| "class".to_owned());
        let row = |index| {
            let pick = |symbol| Pick { symbol, class: Class::new(index) };
            let cell = |&symbol: &SymbolId| match index < count(symbol) {
                false => String::new(),
                true if is_shared => mark(pick(symbol)).to_owned(),
                true => format!("{} [`{}`]", mark(pick(symbol)), space.word(pick(symbol))),
            };
            is_shared
                .then(|| format!("[`{}`]", space.word(pick(symbols[0]))))
                .into_iter()
                .chain(symbols.iter().map(cell))
                .collect()
        };
        let rows = symbols.iter().map(|&symbol| count(symbol)).max().unwrap_or(0);
        let header = side.into_iter().chain(symbols.iter().map(name)).collect();
        let table = Table::around(changed.map(|pick| pick.class.index()), rows, header, row);
        let column =
            changed.and_then(|pick| symbols.iter().position(|symbol| *symbol == pick.symbol));
        let column = column.map(|column| column + usize::from(is_shared));
        Table { change: table.change.map(|change| Change { column, ..change }), ..table }
    }
}

/// Each symbol of a source word above the word that it unfolds to; or the graph that it comes to.
pub(super) fn unfolded(unfolding: &Unfolding) -> Picture {
    if let Example::Database(graph) = unfolding.example() {
        return Picture::Automaton(Arc::new(Graph::of_rule(&graph)), Trace::default());
    }
    let parts = unfolding.parts.iter().take(2 * MOST_COLUMNS);
    let source = parts.clone().map(|(symbol, _)| format!("`{symbol}`"));
    let words = parts.map(|(_, word)| format!("`{word}`")).chain(cells(["✗ rejected"]));
    let rows = vec![
        cells(["source word"]).into_iter().chain(source).collect(),
        cells(["unfolds to"]).into_iter().chain(words).collect(),
    ];
    Picture::Table(Table { rows, ..Table::default() })
}
