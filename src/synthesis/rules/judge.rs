//! A placement, whole or in part, and whoever asks for one.

use itertools::Itertools;

use super::{Frame, Target};
use crate::support::Stopped;
use crate::syntax::{Atom, Rule, Term};
use crate::synthesis::MappingId;

/// Atoms of a target, each beside what answers for it in an unfolded source.
pub(crate) struct Placement<'a> {
    pub frame: &'a Frame,
    pub target: &'a Target,
    /// In the order of [`Target::order`].
    pub placed: Vec<Placed>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Placed {
    /// An index into the target's body.
    pub atom: usize,
    /// The source atom whose view takes it on; `None` if the frame has it as a fact.
    pub owner: Option<usize>,
    /// For each column, what the owner's view calls the term there.
    pub names: Vec<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    Column(usize),
    Constant(Term),
    /// The target's variable stays hidden in the view.
    Private,
}

impl Placement<'_> {
    /// Adds the owner's *piece*, the atoms that it has taken on, to a view with the owner's head.
    pub(crate) fn add_piece(&self, owner: usize, view: &mut Rule) {
        let (target, mut hidden) = (&self.target.rule, Vec::<(&Term, Term)>::new());
        let piece = self.placed.iter().filter(|placed| placed.owner == Some(owner));
        for placed in piece.sorted_by_key(|placed| placed.atom) {
            let Atom { relation, terms } = &target.body[placed.atom];
            let terms = terms.iter().zip(&placed.names).map(|(term, name)| match name {
                Name::Column(column) => view.head[*column].clone(),
                Name::Constant(constant) => constant.clone(),
                Name::Private => {
                    if let Some((_, copy)) = hidden.iter().find(|(own, _)| *own == term) {
                        return copy.clone();
                    }
                    let copy = view.add_variable(target.spell(term).into());
                    hidden.push((term, copy.clone()));
                    copy
                }
            });
            let atom = Atom { relation: relation.clone(), terms: terms.collect() };
            view.body.push(atom);
        }
    }

    /// Who owns the last atom.
    pub(super) fn last_owner(&self) -> Option<usize> {
        self.placed.last()?.owner
    }
}

/// Why a placement cannot be finished.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DeadEnd {
    /// Its last atom leaves this other one nowhere to go.
    Strands(usize),
    /// With its last atom, this mapping's unfolded source would miss answers of the target.
    Misses(MappingId),
}

pub(super) trait Judge {
    /// Whether it judges each block of a piece by itself. The search then forgets finished blocks.
    fn is_local(&self) -> bool;

    /// Whether the placement is worth going on with, now that it has one more atom.
    fn admits(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped>;

    /// Takes a whole placement, and returns whether the search is over.
    fn accept(&mut self, placement: &Placement<'_>) -> Result<bool, Stopped>;

    fn note(&mut self, _: &Placement<'_>, _: DeadEnd) {}
}
