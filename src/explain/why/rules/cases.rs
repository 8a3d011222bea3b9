//! The search over heads, written down as an argument by cases.

use super::{Shortfall, sentences};
use crate::explain::Names;
use crate::explain::why::Sentence;
use crate::support::{Budget, Stopped};
use crate::syntax::{Rule, Symbol, ViewLanguage};
use crate::synthesis::rules::{Cache, Drafts, Event, Head, Observer, Space, Stage, Tops};
use crate::synthesis::{Group, MappingId, Views};

const MOST_CASES: usize = 300;

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// The mapping's source must have answers, and these are all the ways. Each fails.
    Needs(MappingId, Vec<Case>),
    Unsound(Box<Shortfall>),
    /// The cases were too many to write out.
    Unfinished,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The rule of the source that has answers, with its pins unfolded.
    pub rule: Rule,
    /// For each of its symbols, the coarsest heads that its view then has.
    pub heads: Vec<(Symbol, Vec<Head>)>,
    /// Those heads are finer than they would be if no constants had to stay apart.
    pub has_constants: bool,
    pub failure: Reason,
}

/// `part` must have no sound views. `ids` are its mappings in the whole group.
pub(in crate::explain::why) fn argue(
    part: &Group,
    ids: &[MappingId],
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Reason, Stopped> {
    let space = Space::new(part, cache, budget)?;
    let stage = if part.setting.language == ViewLanguage::Ucq {
        Stage::UnionsOfHeads
    } else {
        Stage::Heads
    };
    let mut notes =
        Notes { ids, open: Vec::new(), last: Reason::Unfinished, cases: 0, skipped: 0, budget };
    if Tops::new(&space, stage, part.setting.degeneracy, budget).search(&mut notes)? {
        return Err(Stopped::Fault);
    }
    Ok(notes.last)
}

struct Notes<'a> {
    ids: &'a [MappingId],
    /// For each case that is being tried: the need that it is a case of, so far, and itself.
    open: Vec<(Reason, Case)>,
    /// Why the innermost of them fails, so far.
    last: Reason,
    cases: usize,
    /// How deep the search is in cases that are not written down.
    skipped: usize,
    budget: &'a Budget,
}

impl Observer for Notes<'_> {
    fn see(&mut self, space: &Space<'_>, event: Event<'_>) {
        match event {
            Event::Tried(..) if self.skipped > 0 => self.skipped += 1,
            Event::Retracted if self.skipped > 1 => self.skipped -= 1,
            Event::Needed(_) | Event::Unsound(..) if self.skipped > 0 => {}
            Event::Needed(mapping) => {
                self.last = Reason::Needs(self.ids[mapping.index()], Vec::new())
            }
            Event::Tried(id, views) => {
                let disjunct = space.disjunct(id);
                let heads = disjunct.symbols.iter().map(|&symbol| {
                    (
                        space.group.symbol(symbol).clone(),
                        views[symbol].iter().map(|top| Head::of(&top.head)).collect(),
                    )
                });
                let heads: Vec<(_, Vec<Head>)> = heads.collect();
                let is_finer = |head: &Head| {
                    *head != Head::coarsest(head.firsts().len(), space.group.setting.degeneracy)
                };
                let has_constants = heads.iter().flat_map(|(_, heads)| heads).any(is_finer);
                let case = Case {
                    rule: disjunct.rule.tidied(),
                    heads,
                    has_constants,
                    failure: Reason::Unfinished,
                };
                self.open.push((std::mem::replace(&mut self.last, Reason::Unfinished), case));
                self.cases += 1;
                self.skipped = usize::from(self.cases > MOST_CASES);
            }
            Event::Unsound(id, views) => {
                if let Ok(Some(found)) = Shortfall::of(space, id, views, self.budget) {
                    self.last = Reason::Unsound(Box::new(Shortfall {
                        mapping: self.ids[found.mapping.index()],
                        ..found
                    }));
                }
            }
            Event::Retracted => {
                let Some((need, case)) = self.open.pop() else { return };
                let failure = std::mem::replace(&mut self.last, need);
                let is_unfinished = |case: &Case| matches!(case.failure, Reason::Unfinished);
                if let Reason::Needs(_, cases) = &mut self.last
                    && !cases.last().is_some_and(is_unfinished)
                {
                    cases.push(Case { failure, ..case });
                }
                self.skipped = 0;
            }
            _ => {}
        }
    }
}

/// Why the symbol's view is empty, beside these other views of a maximal solution.
pub(crate) fn why_empty(
    group: &Group,
    names: &Names,
    views: &Views,
    symbol: &Symbol,
    cache: &mut Cache,
    budget: &Budget,
) -> Result<Vec<Sentence>, Stopped> {
    let space = Space::new(group, cache, budget)?;
    let Some(id) = group.symbol_id(symbol) else { return Ok(Vec::new()) };
    let mut views: Drafts = space.drafts(views);
    views[id] = vec![space.least_view(id, group.setting.degeneracy)];
    for &disjunct in space.uses(id) {
        if let Some(shortfall) = Shortfall::of(&space, disjunct, &views, budget)? {
            let opening = Sentence::plain(
                "answer",
                format!("Suppose that `{symbol}` had a row, beside the other views."),
            );
            return Ok(
                [vec![opening], sentences(&Reason::Unsound(Box::new(shortfall)), names)].concat()
            );
        }
    }
    Ok(Vec::new())
}
