//! The steps of the tree method.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;

use super::Recorder;
use crate::automata::{Graph, State, Trace};
use crate::explain::steps::log::Kind;
use crate::explain::steps::{Phase, Picture, Table, cells};
use crate::support::{counted, list};
use crate::syntax::{Symbol, Word};
use crate::synthesis::SymbolId;
use crate::synthesis::paths::Direction;
use crate::synthesis::paths::tree::{
    Annotation, Guess, Track, Transducer, TreeEvent, Triple, Witness,
};

/// Deeper nodes of the view tree are not drawn.
const DEEPEST: usize = 24;

impl Recorder<'_> {
    pub(super) fn tree_event(&mut self, event: TreeEvent<'_>) {
        match event {
            TreeEvent::Listed(space) if self.class_words.is_empty() => {
                let words = |symbol| {
                    let table = &space.classes(symbol).table;
                    table.classes().map(|class| table.word(class)).collect()
                };
                self.class_words = space.symbols().map(words).collect();
                self.list_all_classes(space);
            }
            TreeEvent::Listed(_) => {}
            TreeEvent::Accepted(annotation, witnesses) => self.accepted(annotation, witnesses),
            TreeEvent::Read(transducer) => self.read(transducer),
            TreeEvent::Guessed(_, annotation)
            | TreeEvent::Rejected(_, _, annotation)
            | TreeEvent::Emptied(_, annotation)
            | TreeEvent::Unmet(_, _, annotation) => {
                let mut log = std::mem::take(&mut self.log);
                log.add(Phase::Annotation, Kind::Other, || {
                    (self.describe_guessing(event), self.annotation(annotation))
                });
                self.log = log;
            }
        }
    }

    fn symbol(&self, symbol: SymbolId) -> String {
        format!("`{}`", self.group.symbol(symbol))
    }

    fn state(&self, triple: &Triple, state: State) -> String {
        match triple.track {
            Track::Target(mapping, _) => self.targets[mapping.index()].name_of(state),
            Track::Classes => {
                format!("[`{}`]", self.class_words[triple.symbol.index()][state.index()])
            }
        }
    }

    fn track(&self, triple: &Triple) -> String {
        match triple.track {
            Track::Target(mapping, Direction::Forward) => self.names.of(mapping).to_owned(),
            Track::Target(mapping, Direction::Backward) => {
                format!("{}, inverted", self.names.of(mapping))
            }
            Track::Classes => "the classes".to_owned(),
        }
    }

    fn describe_guessing(&self, event: TreeEvent<'_>) -> String {
        match event {
            TreeEvent::Guessed(Guess::Leads(triple), _) => format!(
                "Guess that in {}, the view of {} leads from state {} to {}. Some word of the \
                 view must then do so: an obligation.",
                self.track(&triple),
                self.symbol(triple.symbol),
                self.state(&triple, triple.from),
                self.state(&triple, triple.to),
            ),
            TreeEvent::Guessed(Guess::IsEmpty(symbol), _) => {
                format!("Guess that the view of {} is empty.", self.symbol(symbol))
            }
            TreeEvent::Rejected(mapping, graph, _) if graph.shape.is_some() => format!(
                "By this annotation, the {} unfolds to `{}`, where the target of {} does not give \
                 the answer. Guess again.",
                graph.named(),
                graph.target_text(),
                self.names.of(mapping)
            ),
            TreeEvent::Rejected(mapping, word, _) => format!(
                "By this annotation, the {} leaves the target of {} in a state that rejects. \
                 Every run must accept, so guess again.",
                word.named(),
                self.names.of(mapping)
            ),
            TreeEvent::Emptied(mapping, _) => format!(
                "This leaves the source of {} without a word. Guess again.",
                self.names.of(mapping)
            ),
            TreeEvent::Unmet(symbol, states, _) => format!(
                "No word meets all the obligations of {}: of the tree automaton's {}, the fixed \
                 point keeps none that has any. Guess again.",
                self.symbol(symbol),
                counted(states, "state")
            ),
            TreeEvent::Listed(_) | TreeEvent::Accepted(..) | TreeEvent::Read(_) => String::new(),
        }
    }

    /// The guesses with the last one marked, and that one's states on its target.
    fn annotation(&self, annotation: &Annotation) -> Vec<Picture> {
        let row = |index: usize| match annotation.0[index] {
            Guess::IsEmpty(symbol) => {
                vec![self.symbol(symbol), String::new(), "is empty".to_owned()]
            }
            Guess::Leads(triple) => {
                let leads = format!(
                    "{} → {}",
                    self.state(&triple, triple.from),
                    self.state(&triple, triple.to)
                );
                vec![self.symbol(triple.symbol), self.track(&triple), leads]
            }
        };
        let count = annotation.0.len();
        let mut pictures = vec![Picture::Table(Table::around(
            count.checked_sub(1),
            count,
            cells(["view of", "in", "leads"]),
            row,
        ))];
        if let Some(Guess::Leads(triple)) = annotation.0.last()
            && let Track::Target(mapping, _) = triple.track
        {
            let target = &self.targets[mapping.index()];
            let nodes = [triple.from, triple.to]
                .into_iter()
                .filter_map(|state| target.node_of(state))
                .collect();
            pictures
                .push(Picture::Automaton(Arc::clone(target), Trace { nodes, ..Trace::default() }));
        }
        pictures
    }

    fn accepted(&mut self, annotation: &Annotation, witnesses: &[Witness]) {
        let text = "Every source has a word and every run accepts, so this annotation captures \
                    the mappings. It is a start state of the tree automaton.";
        self.log.milestone(Phase::Annotation, text.to_owned(), self.annotation(annotation));
        let text = format!(
            "The tree has a node for each target word, labelled with the views that hold the \
             word. The fixed point over {} has found a tree that is accepted; follow its \
             obligations from the root.",
            counted(witnesses.iter().map(|witness| witness.state_count).sum(), "state")
        );
        self.log.milestone(Phase::ViewTree, text, vec![self.view_tree(&[], &[])]);
        let mut log = std::mem::take(&mut self.log);
        for (index, witness) in witnesses.iter().enumerate() {
            for depth in 0..witness.runs.len() {
                log.add(Phase::ViewTree, Kind::Other, || {
                    let (symbol, node) =
                        (self.symbol(witness.symbol), Word(witness.word[..depth].to_vec()));
                    let text = match witness.word.get(depth) {
                        Some(next) => format!(
                            "At the node `{node}`, the obligations of {symbol} are not met. They \
                             pass to the child `{next}`."
                        ),
                        None => format!(
                            "At the node `{node}`, every run is where it has to be. Label the \
                             node {symbol}: its obligations are met."
                        ),
                    };
                    let labelled = &witnesses[..index + usize::from(depth == witness.word.len())];
                    (text, vec![self.view_tree(labelled, &node), self.obligations(witness, depth)])
                });
            }
        }
        self.log = log;
    }

    /// The nodes on the way to each label and to `current`, with their children.
    fn view_tree(&self, labelled: &[Witness], current: &[Symbol]) -> Picture {
        let words = labelled.iter().map(|witness| &witness.word[..]).chain([current]);
        let mut nodes: BTreeSet<Vec<Symbol>> = words
            .flat_map(|word| (0..=word.len().min(DEEPEST)).map(|depth| word[..depth].to_vec()))
            .collect();
        let letters = self
            .group
            .setting
            .language
            .letters(&self.group.target_symbols().into_iter().collect_vec());
        if letters.len() <= 3 {
            let parents: BTreeSet<_> =
                nodes.iter().map(|node| node[..node.len().saturating_sub(1)].to_vec()).collect();
            nodes.extend(
                parents
                    .iter()
                    .cartesian_product(&letters)
                    .map(|(parent, letter)| [&parent[..], std::slice::from_ref(letter)].concat()),
            );
        }
        let nodes: Vec<_> = nodes.into_iter().collect();
        let row = |index: usize| {
            let node = &nodes[index];
            let has_later_sibling = |depth: usize| {
                nodes[index..].iter().any(|later| {
                    later.len() == depth
                        && later[..depth - 1] == node[..depth - 1]
                        && later[..] != node[..depth]
                })
            };
            let branches = (1..=node.len()).map(|depth| {
                match (depth == node.len(), has_later_sibling(depth)) {
                    (true, true) => "├─",
                    (true, false) => "└─",
                    (false, true) => "│ ",
                    (false, false) => "  ",
                }
            });
            let labels = labelled
                .iter()
                .filter(|witness| witness.word.0 == *node)
                .map(|witness| self.symbol(witness.symbol))
                .join(" ");
            vec![
                format!("{}`{}`", branches.collect::<String>(), Word(node.clone())),
                if labels.is_empty() { "·".to_owned() } else { labels },
            ]
        };
        Picture::Table(Table::around(
            nodes.iter().position(|node| node == current),
            nodes.len(),
            cells(["node", "label"]),
            row,
        ))
    }

    fn obligations(&self, witness: &Witness, depth: usize) -> Picture {
        let row = |index: usize| {
            let (triple, at) = (&witness.triples[index], witness.runs[depth][index]);
            let mark = if at == triple.to { "✓" } else { "" };
            let [from, at, to] =
                [triple.from, at, triple.to].map(|state| self.state(triple, state));
            vec![self.track(triple), from, at, to, mark.to_owned()]
        };
        Picture::Table(Table::around(
            None,
            witness.triples.len(),
            cells(["run in", "from", "now at", "must reach", ""]),
            row,
        ))
    }

    fn read(&mut self, transducer: &Transducer) {
        let output = |state: State| {
            list(transducer.outputs[state.index()].iter().map(|&symbol| self.symbol(symbol)), "and")
        };
        let graph = Graph::of_dfa(&transducer.moves, output);
        let labelled: Vec<_> = transducer
            .moves
            .states()
            .filter(|&state| transducer.moves.is_accepting(state))
            .collect();
        let row = |index: usize| {
            let state = labelled[index];
            vec![
                graph.name_of(state),
                format!("`{}`", transducer.moves.word_to(state)),
                output(state),
            ]
        };
        let table =
            Table::around(None, labelled.len(), cells(["state", "reached by", "output"]), row);
        let text = "Nodes with the same state have the same subtree, so the tree folds into a \
                    finite transducer. A view holds the words on which it outputs that symbol.";
        self.log.milestone(
            Phase::Transducer,
            text.to_owned(),
            vec![Picture::Table(table), Picture::Automaton(Arc::new(graph), Trace::default())],
        );
    }
}
