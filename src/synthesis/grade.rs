//! Grades views that a person wrote.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::classes::{Board, JointClasses, Pick, Space, Status, grow_one};
use super::{
    Cache, Check, EmptyWord, Fit, Group, Mapping, MappingId, Setting, SymbolId, Unfolding, View,
    Views,
};
use crate::automata::{Nfa, State, word_outside};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Mode, Path, Symbol, Word};

/// Each answer is `None` if the budget ended first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Grade {
    pub captures: Option<bool>,
    pub is_maximal: Option<bool>,
    pub is_exact: Option<bool>,
    /// The worst first.
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// The target rejects what this source word unfolds to.
    Unsound(MappingId, Unfolding),
    /// The unfolded source has no word; these of its symbols have empty views.
    Empty(MappingId, Vec<Symbol>),
    /// The views would still be sound with this word in this view.
    CanGrow(Symbol, Word),
    Misses(MappingId, Word),
}

/// `views` must cover the source symbols of `mappings`, and `alphabet` be the file's target symbols.
pub(crate) fn grade(
    mappings: &[Mapping],
    views: &Views,
    setting: Setting,
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Grade {
    let (mut faults, mut misses) = (Vec::new(), Vec::new());
    let (mut is_sound, mut is_exact) = (Some(true), Some(true));
    for (index, mapping) in mappings.iter().enumerate() {
        let id = MappingId::new(index);
        match cache.check(mapping, views, budget) {
            Ok(Check::Unsound(word)) => {
                // Without time to trace it back, the word still shows that the views are unsound.
                let untraced = || {
                    Unfolding(
                        word.iter()
                            .map(|symbol| (symbol.clone(), Word(vec![symbol.clone()])))
                            .collect(),
                    )
                };
                faults.push(Finding::Unsound(
                    id,
                    Unfolding::of(&word, mapping, views, budget).unwrap_or_else(|_| untraced()),
                ));
            }
            Ok(Check::Empty) => {
                let is_empty =
                    |symbol: &&Symbol| views.get(symbol).is_some_and(|view| view.nfa.is_empty());
                faults.push(Finding::Empty(
                    id,
                    mapping.source.nfa.symbols().iter().filter(is_empty).cloned().collect(),
                ));
            }
            Ok(Check::Sound(Fit::Exact)) => {}
            Ok(Check::Sound(Fit::Misses(word))) => misses.push(Finding::Misses(id, word)),
            Ok(Check::Sound(Fit::Undecided)) => is_exact = None,
            Err(_) => (is_sound, is_exact) = (None, None),
        }
    }
    if !faults.is_empty() {
        return Grade {
            captures: Some(false),
            is_maximal: Some(false),
            is_exact: Some(false),
            findings: faults,
        };
    }
    let is_exact = if misses.is_empty() { is_exact } else { Some(false) };
    let captures = if setting.mode == Mode::Exact { is_exact } else { is_sound };
    let growth =
        is_sound.and_then(|_| room_to_grow(mappings, views, setting, alphabet, cache, budget).ok());
    let has_no_room = growth.as_ref().map(Vec::is_empty);
    let is_maximal = if [captures, has_no_room].contains(&Some(false)) {
        Some(false)
    } else {
        captures.and(has_no_room)
    };
    Grade {
        captures,
        is_maximal,
        is_exact,
        findings: growth.into_iter().flatten().chain(misses).collect(),
    }
}

/// For each sound view that could grow by itself, a word that it could take.
fn room_to_grow(
    mappings: &[Mapping],
    views: &Views,
    setting: Setting,
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Finding>, Stopped> {
    let mentioned: BTreeSet<_> =
        mappings.iter().flat_map(|mapping| mapping.source.path.symbols()).collect();
    let symbols = mentioned.into_iter().filter(|symbol| views.contains_key(symbol)).collect();
    let group =
        Group { mappings: mappings.to_vec(), symbols, pins: Views::new(), setting, spare: None }
            .within(alphabet);
    let space = Space::new(&group, cache, budget)?;
    let mut board = Board::new(&space);
    for symbol in space.symbols() {
        for index in
            classes_met(&views[group.symbol(symbol)], space.classes(symbol), budget)?.ones()
        {
            board.set(Pick { symbol, class: Class::new(index) }, Status::Held);
        }
    }
    let mut findings = Vec::new();
    for symbol in space.symbols() {
        let name = group.symbol(symbol);
        let room = room_for(symbol, &space, &board, setting.empty_word, alphabet, budget)?;
        let word = word_outside(&room, &views[name].nfa, budget)?;
        findings.extend(word.map(|word| Finding::CanGrow(name.clone(), word)));
    }
    Ok(findings)
}

/// Words that the symbol's view may take while the others stay as they are, its own included.
fn room_for(
    symbol: SymbolId,
    space: &Space,
    board: &Board,
    empty_word: EmptyWord,
    alphabet: &[Symbol],
    budget: &Budget,
) -> Result<Nfa, Stopped> {
    let mut board = board.clone();
    grow_one(space, symbol, &mut board, empty_word, budget)?;
    let mut held = board.held(symbol).clone();
    if empty_word == EmptyWord::Forbidden {
        held.remove(Class::EMPTY_WORD.index());
    }
    if space.is_idle(symbol, &board) {
        let any = Path::union(alphabet.iter().cloned().map(Path::Symbol));
        let bounds = if held[Class::EMPTY_WORD.index()] { Bounds::STAR } else { Bounds::PLUS };
        return Nfa::compile(&any.repeat(bounds), budget);
    }
    space.classes(symbol).table.language(&held, budget)?.to_nfa(budget)
}

/// The classes that the view has a word in.
fn classes_met(
    view: &View,
    classes: &JointClasses,
    budget: &Budget,
) -> Result<FixedBitSet, Stopped> {
    let mut met = FixedBitSet::with_capacity(classes.table.count());
    let mut seen = FxHashSet::default();
    let mut pending = vec![(State::START, Class::EMPTY_WORD)];
    while let Some(node @ (state, class)) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        budget.fit(16 * seen.len())?;
        met.set(class.index(), met[class.index()] || view.nfa.is_accepting(state));
        for &(letter, to) in view.nfa.moves(state) {
            pending.push((to, classes.after(class, view.nfa.symbol(letter))));
        }
    }
    Ok(met)
}
