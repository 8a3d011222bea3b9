//! The search for placements: ways to make a source contain a rule of its target.
//!
//! Each atom of the target lands on a fact of the frame, or goes to a source atom that can name all
//! its terms. Arc consistency looks ahead, so on a target without cycles only the judge causes dead
//! ends. Placements that another one dominates are skipped, and so is a state that was met before.

use itertools::Itertools;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::judge::Judge;
use super::{DeadEnd, Frame, Name, Placed, Placement, Target};
use crate::relational::{Network, Value};
use crate::support::{Budget, Stopped, deeper, try_any};
use crate::syntax::{BLANK, Term, Variable};

/// Offers the judge each placement until it has had enough. Returns whether it has.
pub(super) fn place(
    frame: &Frame,
    target: &Target,
    judge: &mut dyn Judge,
    budget: &Budget,
) -> Result<bool, Stopped> {
    let mut network = Network::new(&target.rule, &frame.database, budget)?;
    if !network.start()? {
        return Ok(false);
    }
    let mut occurrences = vec![Vec::new(); target.rule.names.len()];
    for (position, &atom) in target.order.iter().enumerate() {
        for (column, term) in target.rule.body[atom].terms.iter().enumerate() {
            let hidden = term.variable().filter(|own| !target.rule.is_in_head(*own));
            hidden.into_iter().for_each(|own| occurrences[own.index()].push((position, column)));
        }
    }
    let placement = Placement { frame, target, placed: Vec::new() };
    Search { placement, network, occurrences, met: FxHashSet::default(), bytes: 0, judge, budget }
        .next_atom()
}

struct Search<'a> {
    placement: Placement<'a>,
    network: Network<'a>,
    /// For each variable outside the target's head: the positions in the order, and the columns.
    occurrences: Vec<Vec<(usize, usize)>>,
    met: FxHashSet<State>,
    bytes: usize,
    judge: &'a mut dyn Judge,
    budget: &'a Budget,
}

/// An owner, and its name for a value.
type SoleName = (usize, Name);

/// All that the rest of a search depends on.
#[derive(PartialEq, Eq, Hash)]
struct State {
    position: usize,
    /// For each variable that is half dealt with: its value, and its [`Search::sole_name`].
    frontier: Vec<(Option<Value>, Option<SoleName>)>,
    owned: Vec<Placed>,
}

/// The order in which values are tried for a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// The private value, when views are to grow.
    Largest,
    /// The source's variable of the same name, which is most likely what was meant.
    Namesake,
    Unused,
    Private,
    /// A variable of the source that another of the target has, or is named like.
    Taken,
    Constant,
}

impl Search<'_> {
    fn next_atom(&mut self) -> Result<bool, Stopped> {
        let Placement { frame, target, .. } = self.placement;
        let Some(&atom) = target.order.get(self.placement.placed.len()) else {
            return self.judge.accept(&self.placement);
        };
        let state = self.state();
        self.bytes += 128 * (1 + state.frontier.len() + state.owned.len());
        self.budget.fit(self.bytes)?;
        if !self.met.insert(state) {
            return Ok(false);
        }
        let rows = self.network.rows(atom).collect_vec();
        let is_fixed = |own: &Variable| self.network.values(*own).nth(1).is_none();
        // A fact that is there anyway asks less of the views than any owner would.
        let is_free = !rows.is_empty() && self.network.variables(atom).iter().all(is_fixed);
        let owners = (0..frame.owners.len()).filter(|_| !is_free);
        let owners =
            owners.filter(|&owner| self.network.fits(atom, &frame.database.rooms()[owner]));
        let owners =
            owners.sorted_by_cached_key(|&owner| self.reluctance(atom, owner)).collect_vec();
        Ok(try_any(rows, |row| {
            self.trying(atom, None, |search| {
                search.after(|network| network.land(atom, row), Self::judged)
            })
        })? || try_any(owners, |owner| {
            let room = &frame.database.rooms()[owner];
            self.trying(atom, Some(owner), |search| {
                search.after(
                    |network| network.confine(atom, room),
                    |search| search.next_column(atom, owner),
                )
            })
        })?)
    }

    /// Lower goes first: an owner that need not merge two variables, and then one that has nothing
    /// yet. That spreads the target as a person would.
    fn reluctance(&self, atom: usize, owner: usize) -> (bool, bool) {
        let room = &self.placement.frame.database.rooms()[owner];
        let must_merge = |&variable: &Variable| {
            let mut values = self.network.values(variable).filter(|value| room[value.index()]);
            values.all(|value| self.rank(variable, value) >= Rank::Taken)
        };
        let is_open = |own: &&Variable| self.network.values(**own).nth(1).is_some();
        let has_piece = self.placement.placed.iter().any(|placed| placed.owner == Some(owner));
        (
            self.network
                .variables(atom)
                .iter()
                .filter(is_open)
                .take_while(|_| self.budget.check().is_ok())
                .any(must_merge),
            has_piece,
        )
    }

    fn trying(
        &mut self,
        atom: usize,
        owner: Option<usize>,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        self.placement.placed.push(Placed { atom, owner, names: Vec::new() });
        let is_over = deeper(|| go_on(self));
        self.placement.placed.pop();
        is_over
    }

    /// Goes on if `narrow` leaves every atom somewhere to go, and then undoes it.
    fn after(
        &mut self,
        narrow: impl FnOnce(&mut Network<'_>) -> Result<bool, Stopped>,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stopped>,
    ) -> Result<bool, Stopped> {
        let mark = self.network.mark();
        let is_over = if narrow(&mut self.network)? {
            go_on(self)?
        } else {
            let stranded = self.network.stranded().map(DeadEnd::Strands);
            stranded.into_iter().for_each(|dead_end| self.judge.note(&self.placement, dead_end));
            false
        };
        self.network.undo(mark);
        Ok(is_over)
    }

    fn judged(&mut self) -> Result<bool, Stopped> {
        Ok(self.judge.admits(&self.placement)? && self.next_atom()?)
    }

    /// Each occurrence of a term picks its name on its own.
    fn next_column(&mut self, atom: usize, owner: usize) -> Result<bool, Stopped> {
        let position = self.placement.placed.len() - 1;
        let column = self.placement.placed[position].names.len();
        let Some(&variable) = self.network.variables(atom).get(column) else {
            return self.judged();
        };
        self.budget.check()?;
        let values =
            self.network.values(variable).sorted_by_cached_key(|value| self.rank(variable, *value));
        let options = values
            .flat_map(|value| self.names(owner, value).into_iter().map(move |name| (value, name)));
        try_any(options.collect_vec(), |(value, name)| {
            self.placement.placed[position].names.push(name);
            let is_over = !self.is_dominated(variable, (position, column))
                && deeper(|| {
                    self.after(
                        |network| network.assign(variable, value),
                        |search| search.next_column(atom, owner),
                    )
                })?;
            self.placement.placed[position].names.pop();
            Ok(is_over)
        })
    }

    fn rank(&self, variable: Variable, value: Value) -> Rank {
        let Placement { frame, target, .. } = self.placement;
        let is_taken = || {
            let others =
                (0..target.rule.names.len()).map(Variable::new).filter(|other| *other != variable);
            others.into_iter().any(|other| self.network.values(other).eq([value]))
        };
        let name = target.rule.names.get(variable.index()).filter(|name| **name != BLANK);
        let is_reserved = |name: &SmolStr| *name != BLANK && target.rule.names.contains(name);
        match frame.database.term(value) {
            None if self.judge.is_local() => Rank::Largest,
            Some(Term::Variable(own)) if name == Some(&frame.rule.names[own.index()]) => {
                Rank::Namesake
            }
            Some(Term::Variable(own))
                if is_taken() || is_reserved(&frame.rule.names[own.index()]) =>
            {
                Rank::Taken
            }
            Some(Term::Variable(_)) => Rank::Unused,
            None => Rank::Private,
            Some(Term::Constant(_)) => Rank::Constant,
        }
    }

    /// What the owner's view can call the value: each column that holds it, and a constant itself.
    fn names(&self, owner: usize, value: Value) -> Vec<Name> {
        let frame = self.placement.frame;
        let Some(term) = frame.database.term(value) else { return vec![Name::Private] };
        let owner = &frame.owners[owner];
        let columns = owner.head.leaders().filter(|&column| owner.arguments[column] == value);
        columns
            .map(Name::Column)
            .chain(term.constant().is_some().then_some(Name::Constant(term)))
            .collect()
    }

    /// A variable that has one name in one piece, wherever it stands, could as well stay private.
    fn is_dominated(&self, variable: Variable, occurrence: (usize, usize)) -> bool {
        self.occurrences.get(variable.index()).and_then(|all| all.last()) == Some(&occurrence)
            && self.sole_name(variable).is_some_and(|(_, name)| name != Name::Private)
    }

    /// The owner and the name of the variable, if they are the same in each placed occurrence.
    fn sole_name(&self, variable: Variable) -> Option<(usize, Name)> {
        let so_far = self.occurrences[variable.index()].iter().map_while(|&(position, column)| {
            let placed = self.placement.placed.get(position)?;
            Some(placed.owner.zip(placed.names.get(column)))
        });
        let (owner, name) = so_far.into_iter().all_equal_value().ok()??;
        Some((owner, name.clone()))
    }

    fn state(&self) -> State {
        let (placed, position) = (&self.placement.placed, self.placement.placed.len());
        let is_open = |own: &Variable| {
            let all = &self.occurrences[own.index()];
            all.first()
                .zip(all.last())
                .is_some_and(|(first, last)| first.0 < position && position <= last.0)
        };
        let open = (0..self.occurrences.len()).map(Variable::new).filter(is_open).collect_vec();
        let frontier =
            open.iter().map(|&own| (self.network.values(own).next(), self.sole_name(own)));
        let matters =
            if self.judge.is_local() { self.unfinished(&open) } else { vec![true; position] };
        let owned =
            placed.iter().zip(matters).filter(|(own, matters)| *matters && own.owner.is_some());
        State {
            position,
            frontier: frontier.collect(),
            owned: owned.map(|(own, _)| own.clone()).collect(),
        }
    }

    /// For each placed atom, whether private variables connect it with one of the `open` ones.
    fn unfinished(&self, open: &[Variable]) -> Vec<bool> {
        let Placement { target, placed, .. } = &self.placement;
        let (mut is_reached, mut pending) = (vec![false; placed.len()], open.to_vec());
        while let Some(variable) = pending.pop() {
            for &(position, column) in &self.occurrences[variable.index()] {
                let is_private = placed.get(position).and_then(|own| own.names.get(column))
                    == Some(&Name::Private);
                if is_private && !std::mem::replace(&mut is_reached[position], true) {
                    pending.extend(target.rule.body[placed[position].atom].variables());
                }
            }
        }
        is_reached
    }
}
