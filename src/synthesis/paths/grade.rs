//! Finds words that sound path views could take.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::classes::{Board, Pick, Space, Status, grow_one};
use super::{Cache, Group, JointClasses, View, Views};
use crate::automata::{Dfa, Nfa, State, word_outside};
use crate::congruence::Class;
use crate::support::{Budget, Stopped};
use crate::syntax::{Bounds, Path, Symbol, ViewLanguage};
use crate::synthesis::{Degeneracy, Example, Finding, SymbolId};

/// For each sound view that could grow by itself, a word that it could take.
pub(in crate::synthesis) fn room_to_grow(
    group: Group,
    views: &Views,
    alphabet: &[Symbol],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Finding>, Stopped> {
    let group = group.within(alphabet);
    // A pin is taken as written, so its words may have inverses that no other view could.
    let mut wider = group.clone();
    if views.values().any(|view| view.query.has_inverses()) {
        wider.setting.language = ViewLanguage::TwoWayRpq;
    }
    let allowed =
        Dfa::minimal(&Nfa::compile(&any_word(alphabet, Bounds::STAR), budget)?, &[], budget)?;
    let space = Space::new(&wider, cache, budget)?;
    let mut board = space.board();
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
        let room = room_for(symbol, &space, &board, group.setting.degeneracy, alphabet, budget)?;
        let room = Dfa::minimal(&room, &[], budget)?
            .combined(&allowed, |own, allowed| own && allowed, budget)?
            .to_nfa(budget)?;
        let word = word_outside(&room, &views[name].nfa, budget)?;
        findings.extend(word.map(|word| Finding::CanGrow(name.clone(), Example::Word(word))));
    }
    Ok(findings)
}

/// Words that the symbol's view may take while the others stay as they are, its own included.
fn room_for(
    symbol: SymbolId,
    space: &Space,
    board: &Board,
    degeneracy: Degeneracy,
    alphabet: &[Symbol],
    budget: &Budget,
) -> Result<Nfa, Stopped> {
    let mut board = board.clone();
    grow_one(space, symbol, &mut board, degeneracy, budget)?;
    let mut held = board.held(symbol).clone();
    if degeneracy == Degeneracy::Forbidden {
        held.remove(Class::EMPTY_WORD.index());
    }
    if space.is_idle(symbol, &board) {
        let bounds = if held[Class::EMPTY_WORD.index()] { Bounds::STAR } else { Bounds::PLUS };
        return Nfa::compile(&any_word(alphabet, bounds), budget);
    }
    space.classes(symbol).table.language(&held, budget)?.to_nfa(budget)
}

fn any_word(alphabet: &[Symbol], bounds: Bounds) -> Path {
    Path::union(alphabet.iter().cloned().map(Path::Symbol)).repeat(bounds)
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
            pending
                .push((to, classes.after(class, view.nfa.symbol(letter)).ok_or(Stopped::Fault)?));
        }
    }
    Ok(met)
}
