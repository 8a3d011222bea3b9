//! What keeps a target from being mapped into a source, whatever the bodies of the views are.

use itertools::Itertools;

use crate::relational::{Network, maps_into};
use crate::support::{Budget, Stopped};
use crate::syntax::{Atom, Constant, Rule, Term, Variable};
use crate::synthesis::MappingId;
use crate::synthesis::rules::{DisjunctId, Drafts, Frame, Space};

/// A longer counterexample is only described.
const MOST_FACTS: usize = 5000;

/// A source that is not contained in its target even under the least views that its heads allow.
#[derive(Clone, Debug)]
pub(crate) struct Shortfall {
    pub mapping: MappingId,
    /// With its pins unfolded and its heads applied. Every variable has a name of its own.
    pub source: Rule,
    /// The indices of its atoms that need a view.
    pub open: Vec<usize>,
    pub constants: Vec<Constant>,
    /// One for each rule of the target.
    pub obstacles: Vec<(Rule, Obstacle)>,
    /// The source's own facts, and each fact of the target's relations over the values of an open
    /// atom.
    pub counterexample: Option<Rule>,
}

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    /// The target's answers are equal in these two columns.
    Equal(usize, usize),
    /// The target's answers have a constant in this column.
    Fixed(usize),
    /// These atoms of the target cannot all be placed, and any fewer can.
    Atoms {
        atoms: Vec<Atom>,
        /// The source's variables that they must reach, because the heads say so.
        anchors: Vec<Variable>,
        narrowing: Vec<Narrowing>,
        /// The atom that is then left with nowhere to go, if looking ahead finds one.
        stranded: Option<Atom>,
    },
}

/// For the atom to be placed, this variable of it must be one of these terms of the source.
#[derive(Clone, Debug)]
pub(crate) struct Narrowing {
    pub atom: Atom,
    pub variable: Variable,
    pub images: Vec<Term>,
}

impl Shortfall {
    /// `None` if the disjunct is sound or dead under these views.
    pub(crate) fn of(
        space: &Space<'_>,
        id: DisjunctId,
        views: &Drafts,
        budget: &Budget,
    ) -> Result<Option<Self>, Stopped> {
        for frame in space.frames(id, views, budget) {
            let frame = frame?;
            if space.is_sound(&frame, budget)? {
                continue;
            }
            let targets = space.targets_of(&frame).iter().map(|target| target.rule.frozen());
            let obstacles = targets
                .map(|target| Obstacle::of(&target, &frame, budget).map(|found| (target, found)));
            let mut shortfall = Self {
                mapping: space.disjunct(id).mapping,
                source: frame.rule.frozen(),
                open: frame.owners.iter().map(|owner| owner.atom).collect(),
                constants: space.group.constants.clone(),
                obstacles: obstacles.collect::<Result<_, _>>()?,
                counterexample: None,
            };
            shortfall.counterexample =
                shortfall.facts().map(|facts| shortfall.source.with_body(facts));
            return Ok(Some(shortfall));
        }
        Ok(None)
    }

    /// The atoms of the source that need no view.
    pub(super) fn given(&self) -> impl Iterator<Item = &Atom> {
        let atoms = self.source.body.iter().enumerate();
        atoms.filter(|(index, _)| !self.open.contains(index)).map(|(_, atom)| atom)
    }

    /// For each open atom, all that its view can speak of.
    pub(super) fn rooms(&self) -> impl Iterator<Item = Vec<Term>> {
        let constants = self.constants.iter().cloned().map(Term::Constant);
        let room = move |&index: &usize| {
            self.source.body[index]
                .terms
                .iter()
                .cloned()
                .chain(constants.clone())
                .unique()
                .collect_vec()
        };
        self.open.iter().map(room).unique_by(|room| room.iter().cloned().sorted().collect_vec())
    }

    fn facts(&self) -> Option<Vec<Atom>> {
        let atoms = self.obstacles.iter().flat_map(|(target, _)| &target.body);
        let patterns = atoms.unique_by(|atom| &atom.relation).collect_vec();
        let in_rooms = self.rooms().cartesian_product(patterns).flat_map(|(room, pattern)| {
            let rows = pattern.terms.iter().map(|_| room.clone()).collect_vec().into_iter();
            rows.multi_cartesian_product()
                .map(|terms| Atom { relation: pattern.relation.clone(), terms })
        });
        let facts = self.given().cloned().chain(in_rooms).take(MOST_FACTS + 1).collect_vec();
        (facts.len() <= MOST_FACTS).then(|| facts.into_iter().unique().collect())
    }
}

impl Obstacle {
    fn of(target: &Rule, frame: &Frame, budget: &Budget) -> Result<Self, Stopped> {
        let answer = &frame.rule.head;
        for (column, term) in target.head.iter().enumerate() {
            let first = target.head.iter().position(|other| other == term).unwrap_or(column);
            if term.constant().is_some() && answer[column] != *term {
                return Ok(Self::Fixed(column));
            } else if answer[first] != answer[column] {
                return Ok(Self::Equal(first, column));
            }
        }
        let mut core = target.clone();
        for index in (0..target.body.len()).rev() {
            let fewer = core.without_atom(index);
            if !maps_into(&fewer, &frame.database, budget)? {
                core = fewer;
            }
        }
        let is_used = |term: &Term| core.body.iter().any(|atom| atom.terms.contains(term));
        let anchors = core.head.iter().zip(answer).filter(|(term, _)| is_used(term));
        let anchors = anchors.filter_map(|(_, image)| image.variable()).unique().collect();
        let (narrowing, stranded) = narrow(&core, frame, budget)?;
        Ok(Self::Atoms { atoms: core.body, anchors, narrowing, stranded })
    }
}

/// Goes over the atoms in turn, and notes what each leaves to the variables that it shares.
fn narrow(
    target: &Rule,
    frame: &Frame,
    budget: &Budget,
) -> Result<(Vec<Narrowing>, Option<Atom>), Stopped> {
    let mut network = Network::new(target, &frame.database, budget)?;
    let images = |network: &Network<'_>, variable| {
        network.values(variable).filter_map(|value| frame.database.term(value)).collect_vec()
    };
    let shares = target.body.iter().flat_map(|atom| atom.variables().unique()).counts();
    let mut narrowing = Vec::new();
    loop {
        budget.check()?;
        let known = narrowing.len();
        for (index, atom) in target.body.iter().enumerate() {
            let shared = atom.variables().unique().filter(|own| shares[own] > 1);
            let before = shared.map(|own| (own, images(&network, own))).collect_vec();
            if !network.revise(index) {
                return Ok((narrowing, Some(atom.clone())));
            }
            for (variable, old) in before {
                let images = images(&network, variable);
                narrowing.extend((images != old).then(|| Narrowing {
                    atom: atom.clone(),
                    variable,
                    images,
                }));
            }
        }
        if narrowing.len() == known {
            return Ok((narrowing, None));
        }
    }
}
