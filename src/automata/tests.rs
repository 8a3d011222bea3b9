use fastrand::Rng;

use super::*;
use crate::support::Budget;
use crate::syntax::Path;
use crate::testing::{matches, nfa, path, random_path, symbols, words_up_to};

fn random_paths(count: usize) -> impl Iterator<Item = Path> {
    let mut rng = Rng::with_seed(1);
    (0..count).map(move |round| random_path(&mut rng, &symbols("a b c"), 2 + round % 11))
}

fn expressed(nfa: &Nfa, hints: &[&Path]) -> Path {
    let budget = Budget::default();
    express(&Dfa::minimal(nfa, &[], &budget).unwrap(), hints, &budget).unwrap()
}

#[test]
fn automata_hold_the_words_of_their_path() {
    let (budget, words) = (Budget::default(), words_up_to(4, &symbols("a b c")));
    for path in random_paths(400) {
        let nfa = Nfa::compile(&path, &budget).unwrap();
        let minimal = Dfa::minimal(&nfa, &[], &budget).unwrap().to_nfa(&budget).unwrap();
        for word in &words {
            assert_eq!(nfa.accepts(word), matches(&path, word), "{word} in {path}");
            assert_eq!(minimal.accepts(word), matches(&path, word), "{word} in {path}");
        }
        let first = nfa.first_words(3);
        assert!(first.iter().all(|word| matches(&path, word)));
        let shortest = words.iter().filter(|word| matches(&path, word)).take(3);
        assert!(
            shortest.enumerate().all(|(index, word)| word.len() == first[index].len()),
            "{path}"
        );
    }
}

#[test]
fn the_minimal_automaton_is_as_small_as_reversing_twice_makes_it() {
    let budget = Budget::default();
    for path in random_paths(400) {
        let nfa = Nfa::compile(&path, &budget).unwrap();
        let minimal = Dfa::minimal(&nfa, &[], &budget).unwrap();
        let backwards = Dfa::of_subsets(&nfa.reversed(&budget).unwrap(), &[], &budget).unwrap().0;
        let next = |set: &Vec<bool>, letter| {
            let letter = backwards.columns().letter(minimal.columns().first(letter)).unwrap();
            backwards.states().map(|state| set[backwards.next(state, letter).index()]).collect()
        };
        let accepting = backwards.states().map(|state| backwards.is_accepting(state)).collect();
        let (twice, _) =
            Dfa::explore(minimal.columns().clone(), accepting, next, |set| set[0], |_| 0, &budget)
                .unwrap();
        assert_eq!(minimal, twice, "{path}");
    }
}

#[test]
fn inclusion_finds_a_shortest_counterexample() {
    let (budget, words) = (Budget::default(), words_up_to(4, &symbols("a b c")));
    let paths: Vec<_> = random_paths(400).collect();
    for pair in paths.windows(2) {
        let [left, right] = [&pair[0], &pair[1]].map(|path| Nfa::compile(path, &budget).unwrap());
        let separates =
            |word: &&crate::syntax::Word| matches(&pair[0], word) && !matches(&pair[1], word);
        let found = word_outside(&left, &right, &budget).unwrap();
        assert!(found.iter().all(|word| separates(&word)));
        let short = found.map(|word| word.len()).filter(|length| *length <= 4);
        assert_eq!(short, words.iter().find(separates).map(|word| word.len()));
    }
}

#[test]
fn expressions_keep_the_language_and_are_no_longer_than_their_hint() {
    let budget = Budget::default();
    for original in random_paths(1500) {
        let before = Nfa::compile(&original, &budget).unwrap();
        for hints in [&[][..], &[&original]] {
            let written = expressed(&before, hints);
            let after = nfa(&written.to_string());
            assert_eq!(
                word_outside(&before, &after, &budget),
                Ok(None),
                "{original} became {written}"
            );
            assert_eq!(
                word_outside(&after, &before, &budget),
                Ok(None),
                "{original} became {written}"
            );
            let is_usable = !hints.is_empty() && !original.to_string().contains("empty");
            assert!(
                !is_usable || written.occurrences() <= original.occurrences(),
                "{original} became {written}"
            );
        }
    }
}

#[test]
fn expressions_read_as_a_person_would_write_them() {
    for (text, expected) in [
        ("b b*", "b+"),
        ("eps | b", "b?"),
        ("a b | a c", "a (b | c)"),
        ("d{6} (d{6})*", "(d{6})+"),
        ("b (b b)*", "b (b b)*"),
        ("a* b* c*", "a* b* c*"),
        ("(a | b c*)*", "(a | b c*)*"),
        ("a b? b? b?", "a b{0,3}"),
        ("a (b a)* b", "(a b)+"),
        ("a b a b a b", "(a b){3}"),
        ("(a | b)* a (a | b){4}", "(a | b)* a (a | b){4}"),
        ("(r{30030})+", "(r{30030})+"),
        (
            "automaton { start 0; accept 0; 0 a 1; 1 a 0; 2 a 3; 3 a 2; 0 b 2; 2 b 0; 1 b 3; 3 b \
             1 }",
            "(a a | b b | (a b | b a) (a a | b b)* (a b | b a))*",
        ),
    ] {
        assert_eq!(expressed(&nfa(text), &[]).to_string(), expected);
    }
}

#[test]
fn a_language_with_no_short_path_is_listed_as_an_automaton() {
    let moves = (0..8).flat_map(|from| (0..8).map(move |to| format!("{from} s{from}{to} {to}")));
    let text = format!("automaton {{ start 0; accept 0; {} }}", itertools::join(moves, "; "));
    assert!(matches!(expressed(&nfa(&text), &[&path(&text)]), Path::Automaton(_)));
}
