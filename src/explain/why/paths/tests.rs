//! Replays arguments by brute force over short words. The checker knows no automata and no classes.

use std::collections::{BTreeMap, BTreeSet};

use std::panic::catch_unwind;

use fastrand::Rng;
use itertools::Itertools;

use super::Reason;
use super::argument::{Allowance, Language, Rejection, SourceWord, Tally};
use crate::engine::{Engine, Options, plans};
use crate::explain::why::inexact::{Attempt, Inexact};
use crate::explain::why::{Argument, find_conflict};
use crate::support::Budget;
use crate::syntax::{Path, Symbol, Word};
use crate::synthesis::paths::Group;
use crate::synthesis::{Degeneracy, MappingId, Solvers, Unfolding};
use crate::testing::{matches, random_path, symbols, transcript, words_up_to};

/// For each symbol, the short words that it may still have, and whether it must have one.
#[derive(Clone)]
struct Facts(BTreeMap<Symbol, (Vec<Word>, bool)>);

struct Checker<'a> {
    group: &'a Group,
    alphabet: &'a [Symbol],
}

impl Checker<'_> {
    fn source(&self, mapping: MappingId) -> &Path {
        &self.group.mapping(mapping).source.path
    }

    fn target(&self, mapping: MappingId) -> &Path {
        &self.group.mapping(mapping).target.path
    }

    /// Whether the source has a word, when only these of its unpinned symbols may be used.
    fn has_word(&self, path: &Path, is_usable: &dyn Fn(&Symbol) -> bool) -> bool {
        match path {
            Path::Empty => false,
            Path::Eps => true,
            Path::Symbol(symbol) => self
                .group
                .pins
                .get(symbol)
                .map_or_else(|| is_usable(symbol), |pin| self.has_word(&pin.path, &|_| true)),
            Path::Sequence(parts) => parts.iter().all(|part| self.has_word(part, is_usable)),
            Path::Union(parts) => parts.iter().any(|part| self.has_word(part, is_usable)),
            Path::Repeat(base, bounds) => bounds.min == 0 || self.has_word(base, is_usable),
            Path::Automaton(_) => unimplemented!("no source in these tests is an automaton"),
        }
    }

    /// The parts are a source word, and each that is no free symbol stands with a word of its own.
    fn check_parts(&self, mapping: MappingId, unfolding: &Unfolding) {
        assert!(matches(self.source(mapping), &unfolding.source_word()));
        for (symbol, word) in
            unfolding.parts.iter().filter(|(symbol, _)| self.group.symbol_id(symbol).is_none())
        {
            assert!(matches(
                self.group.pins.get(symbol).map_or(&Path::Symbol(symbol.clone()), |pin| &pin.path),
                word
            ));
        }
    }

    fn check_rejection(
        &self,
        mapping: MappingId,
        Rejection { unfolding, stuck_at, .. }: &Rejection,
    ) {
        self.check_parts(mapping, unfolding);
        let word = unfolding.target_word();
        assert!(!matches(self.target(mapping), &word));
        for ending in stuck_at.iter().flat_map(|_| words_up_to(3, self.alphabet)) {
            assert!(!matches(
                self.target(mapping),
                &[&word[..=stuck_at.unwrap()], &ending[..]].concat()
            ));
        }
    }

    /// The words that the source word unfolds to with `word` for `symbol` and any short words for
    /// the others.
    fn unfoldings(
        &self,
        source: &SourceWord,
        chosen: Option<(&Symbol, &Word)>,
        facts: &Facts,
    ) -> Vec<Word> {
        self.check_parts(source.mapping, &source.pinned);
        let free = source
            .pinned
            .parts
            .iter()
            .map(|(symbol, _)| symbol)
            .filter(|symbol| facts.0.contains_key(symbol))
            .unique()
            .collect_vec();
        let options = free.iter().map(|&symbol| match (chosen, &facts.0[symbol]) {
            (Some((own, word)), _) if own == symbol => vec![word],
            (_, (words, has_word)) => {
                assert!(has_word, "{symbol} is taken to have a word");
                words.iter().take(8).collect()
            }
        });
        let unfold = |words: Vec<&Word>| {
            let part = |(symbol, own): &(Symbol, Word)| {
                free.iter()
                    .position(|free| *free == symbol)
                    .map_or(own, |index| words[index])
                    .0
                    .clone()
            };
            source.pinned.parts.iter().flat_map(part).collect()
        };
        options.multi_cartesian_product().map(unfold).collect()
    }

    fn fits(&self, source: &SourceWord, symbol: &Symbol, word: &Word, facts: &Facts) -> bool {
        self.unfoldings(source, Some((symbol, word)), facts)
            .iter()
            .any(|word| matches(self.target(source.mapping), word))
    }

    /// Every reason must follow, and the last must end in a contradiction.
    fn check(&self, reasons: &[Reason], mut facts: Facts, mut empty: BTreeSet<Symbol>) {
        let holds = |language: &Language, word: &Word| matches(&language.path, word);
        for (position, reason) in reasons.iter().enumerate() {
            let mut emptied = None;
            let is_contradiction = match reason {
                Reason::EmptyTarget(mapping) => !self.has_word(self.target(*mapping), &|_| true),
                Reason::Fixed(mapping, rejection) => {
                    self.check_rejection(*mapping, rejection);
                    rejection
                        .unfolding
                        .parts
                        .iter()
                        .all(|(symbol, _)| !facts.0.contains_key(symbol))
                }
                Reason::NoGraph(_) => false,
                Reason::NoWord(mapping, _) => {
                    !self.has_word(self.source(*mapping), &|symbol| !empty.contains(symbol))
                }
                Reason::Needed(mapping, symbol) => {
                    assert!(!self.has_word(self.source(*mapping), &|other| other != symbol
                        && !empty.contains(other)));
                    facts.0.get_mut(symbol).unwrap().1 = true;
                    false
                }
                Reason::Allows(Allowance { word, symbol, allowed, left, .. }) => {
                    let (kept, dropped): (Vec<_>, Vec<_>) =
                        facts.0[symbol].0.iter().cloned().partition(|own| holds(allowed, own));
                    assert!(!dropped.iter().any(|own| self.fits(word, symbol, own, &facts)));
                    assert!(
                        kept.iter().all(|own| left.as_ref().is_some_and(|left| holds(left, own)))
                    );
                    facts.0.get_mut(symbol).unwrap().0 = kept;
                    emptied = left.is_none().then_some(symbol);
                    false
                }
                Reason::Fails { word, symbol, cases, .. } => {
                    cases.iter().for_each(|case| self.check_rejection(word.mapping, &case.example));
                    for own in &facts.0[symbol].0 {
                        assert!(
                            !self.fits(word, symbol, own, &facts)
                                && cases.iter().any(|case| holds(&case.words, own))
                        );
                    }
                    emptied = Some(symbol);
                    false
                }
                Reason::Counts { word, tally, emptied: symbol } => {
                    let mut supposed = facts.clone();
                    symbol.iter().for_each(|symbol| supposed.0.get_mut(symbol).unwrap().1 = true);
                    let fits = |word: &Word| match tally {
                        Tally::TooLong { least, .. } => word.len() >= *least,
                        Tally::Residue { letter, modulus, residue } => {
                            word.iter()
                                .filter(|own| letter.as_ref().is_none_or(|letter| letter == *own))
                                .count()
                                % modulus
                                == *residue
                        }
                    };
                    assert!(self.unfoldings(word, None, &supposed).iter().all(fits));
                    assert!(
                        !words_up_to(6, self.alphabet)
                            .iter()
                            .any(|own| fits(own) && matches(self.target(word.mapping), own))
                    );
                    emptied = symbol.as_ref();
                    emptied.is_none()
                }
                Reason::Split(symbol, cases) => {
                    let (words, has_word) = &facts.0[symbol];
                    assert!(words.iter().all(|word| {
                        cases
                            .iter()
                            .any(|(case, _)| case.as_ref().is_some_and(|case| holds(case, word)))
                    }));
                    assert!(*has_word || cases.iter().any(|(case, _)| case.is_none()));
                    for (case, reasons) in cases {
                        let (mut facts, mut empty) = (facts.clone(), empty.clone());
                        let kept = words
                            .iter()
                            .filter(|word| case.as_ref().is_some_and(|case| holds(case, word)));
                        facts.0.insert(symbol.clone(), (kept.cloned().collect(), case.is_some()));
                        empty.extend(case.is_none().then(|| symbol.clone()));
                        self.check(reasons, facts, empty);
                    }
                    true
                }
                Reason::Unfinished | Reason::Unmet(_) => false,
            };
            let is_contradiction =
                is_contradiction || emptied.is_some_and(|symbol| facts.0[symbol].1);
            empty.extend(emptied.cloned());
            assert_eq!(is_contradiction, position + 1 == reasons.len(), "{reason:?}");
        }
        assert!(!reasons.is_empty());
    }

    fn misses(&self, Attempt { views, mapping, missed }: &Attempt) -> bool {
        let missed = missed.word().unwrap();
        let pinned =
            |symbol: &Symbol| self.group.pins.get(symbol).map(|pin| Path::clone(&pin.path));
        let view = |symbol: &Symbol| {
            views
                .iter()
                .find(|(own, _)| own == symbol)
                .map(|(_, view)| Path::clone(view.path().unwrap()))
                .or_else(|| pinned(symbol))
        };
        matches(self.target(*mapping), missed)
            && !matches(&self.source(*mapping).unfolded(&view).unwrap(), missed)
    }
}

#[test]
fn with_too_many_classes_the_source_words_are_the_argument() {
    let (problem, _, group) =
        crate::testing::first_group("x x ~> (r | s)* r (r | s){10} t (r | s)* s (r | s){10} t");
    let conflict =
        find_conflict(&group, problem.letters(), &mut Solvers::default(), &Budget::default());
    let Argument::Paths(reasons) = conflict.unwrap().argument else {
        panic!("there is no argument")
    };
    assert!(
        matches!(&reasons[..], [Reason::Unmet(words)] if words[0].1.to_string() == "x x"),
        "{reasons:?}"
    );
}

/// Checks the argument for each group without views, and returns those about soundness.
fn check_file(text: &str) -> Vec<Vec<Reason>> {
    let (mut solvers, budget) = (Solvers::default(), Budget::default());
    let problem = Engine::new().read(text, &Options::default()).unwrap();
    let mut arguments = Vec::new();
    for plan in plans(&problem) {
        if solvers.has_views(&plan.content, &budget).unwrap() {
            continue;
        }
        let group = solvers.paths.group(&plan.content, &budget).unwrap();
        let checker = Checker { group: &group, alphabet: problem.letters() };
        let argument = match find_conflict(&plan.content, problem.letters(), &mut solvers, &budget)
            .unwrap()
            .argument
        {
            Argument::Paths(reasons) => reasons,
            Argument::Inexact(Inexact { attempts, .. }) => {
                assert!(
                    !attempts.is_empty() && attempts.iter().all(|attempt| checker.misses(attempt)),
                    "{text}"
                );
                arguments.push(Vec::new());
                continue;
            }
            other => panic!("{text}{other:?}"),
        };
        let mut words = words_up_to(4, problem.letters());
        words.retain(|word| !word.is_empty() || group.setting.degeneracy == Degeneracy::Allowed);
        let facts = Facts(
            group.symbols.iter().map(|symbol| (symbol.clone(), (words.clone(), false))).collect(),
        );
        assert!(
            catch_unwind(|| checker.check(&argument, facts, BTreeSet::new())).is_ok(),
            "{text}{argument:?}"
        );
        arguments.push(argument);
    }
    arguments
}

#[test]
fn the_arguments_for_the_known_cases_replay() {
    let cases = include_str!("../../../../tests/cases/rpq.jsonl")
        .lines()
        .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    for case in cases.filter(|case| case["verdict"] == "none") {
        assert!(!check_file(case["problem"].as_str().unwrap()).is_empty());
    }
}

#[test]
fn the_arguments_for_random_problems_replay() {
    let mut rng = Rng::with_seed(1);
    let targets = [
        "r s | s r",
        "r r | s s",
        "r s | s r | r r",
        "r+ s",
        "s* r",
        "(r s)+ | s",
        "r | s s?",
        "(r | s){2}",
        "r s s | s r r",
    ];
    let mut splits = 0;
    for round in 0..400 {
        let mut mapping = |index: usize| {
            let symbols = symbols("a b c");
            let pair = format!("{} {}", symbols[index], symbols[(index + 1) % 3]);
            let source = if rng.usize(..4) == 0 {
                random_path(&mut rng, &symbols, 3).to_string()
            } else {
                pair
            };
            format!("{source} ~> {}\n", targets[rng.usize(..[3, targets.len()][round / 2 % 2])])
        };
        let arguments = check_file(&format!(
            "{}\n{}",
            ["", "proper"][round % 2],
            (0..3).map(&mut mapping).join("")
        ));
        splits +=
            arguments.iter().flatten().filter(|reason| matches!(reason, Reason::Split(..))).count();
    }
    assert!(splits >= 5, "only {splits} arguments needed cases");
}

#[test]
fn each_kind_of_reason_in_words() {
    let problems = [
        "a ~> empty",
        "a* ~> b+",
        "a b ~> r s\nview a = s",
        "view a = r\nview b = r\na | b ~> s",
        "needs: a ~> r+\nforbids: s | a r ~> s",
        "direct: flight ~> leg\nreturn: flight flight ~> leg stop leg stop",
        "x ~> (r r)+\nx ~> r (r r)*",
        "x ~> r (r | s)\nx ~> (r | s) s\nx ~> r r | s s",
        "a a ~> b (b b)*",
        "proper\na b c ~> r s",
        "a a ~> b b c c",
        "a a | b b ~> r s s r",
        "proper\na b ~> r s | s r\nb c ~> r s | s r\nc a ~> r s | s r",
        "mode exact\nproper\na1 a2 ~> 0 0 | 0 1 | 1 0",
    ];
    problems.iter().for_each(|problem| _ = check_file(problem));
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(problems.map(transcript).join("\n\n")) });
}
