//! Runs the solver for rule views, and words its events.

use itertools::Itertools;

use super::log::{Kind, Log};
use super::{Change, Phase, Picture, Step, Table, cells, table_of_mappings};
use crate::explain::Names;
use crate::explain::why::rules::{Shortfall, equalities};
use crate::support::{Budget, counted};
use crate::syntax::{Mode, Rule, Symbol, Term};
use crate::synthesis::rules::{
    self, Addition, Cache, DeadEnd, DisjunctId, Drafts, Event, Head, Name, Observer, Placed,
    Placement, Space, Stage,
};
use crate::synthesis::{Degeneracy, Fit, Goal, Group, Solution, Style, SymbolId};

/// Searches for the group's maximal views, and tells how. `shown` is the style of the views that
/// the reader has beside the steps.
pub(crate) fn record(group: &Group, names: &Names, shown: Style, budget: &Budget) -> Vec<Step> {
    let mut recorder =
        Recorder { names, log: Log::default(), stage: Stage::Heads, solved: 0, budget };
    recorder.log.milestone(
        Phase::Queries,
        introduction(group, shown),
        vec![table_of_mappings(group, names)],
    );
    let goal = Goal { solutions: Log::MOST_SOLUTIONS, ..Goal::ONE };
    let outcome = rules::solve(group, goal, &mut Cache::default(), &mut recorder, budget);
    recorder.log.conclude(outcome, group.symbols.is_empty())
}

struct Recorder<'a> {
    names: &'a Names,
    log: Log,
    stage: Stage,
    solved: usize,
    budget: &'a Budget,
}

impl Observer for Recorder<'_> {
    fn see(&mut self, space: &Space<'_>, event: Event<'_>) {
        let name = |id: DisjunctId| self.names.of(space.disjunct(id).mapping);
        let symbol = |id: SymbolId| space.group.symbol(id);
        let phase = self.phase();
        match event {
            Event::Searching(stage, degeneracy) => {
                self.stage = stage;
                self.log.milestone(
                    self.phase(),
                    searching(stage, degeneracy, space.group),
                    Vec::new(),
                );
            }
            Event::Exhausted => {
                let text = match (self.stage, self.solved) {
                    (Stage::Heads | Stage::UnionsOfHeads, _) => {
                        "No choice of heads is left, so no such views are sound."
                    }
                    (_, 0) => "No choice is left to take back, so no such views are exact.",
                    _ => "No choice is left to take back, so this search has no other solution.",
                };
                self.log.milestone(phase, text.to_owned(), Vec::new());
            }
            Event::Needed(mapping) if space.disjuncts_of(mapping).len() == 0 => {
                let text = format!(
                    "Dead end: the source of {} has no answers, whatever the views are.",
                    self.names.of(mapping)
                );
                self.log.add(phase, Kind::Other, || (text, Vec::new()));
            }
            Event::Needed(_) | Event::Retracted => {}
            Event::Tried(id, views) => self.log.add(phase, Kind::Headed, || {
                let rule = space.disjunct(id).rule.tidied();
                let text = format!(
                    "The source of {} must have answers. Give `{}` the least views that have rows.",
                    name(id),
                    rule.spell_body()
                );
                (
                    text,
                    vec![table_of_views(space, views, space.disjunct(id).symbols.first().copied())],
                )
            }),
            Event::Unsound(id, views) => self.log.add(phase, Kind::Other, || {
                let cause = Shortfall::of(space, id, views, self.budget)
                    .ok()
                    .flatten()
                    .map(|found| found.gist());
                (
                    format!("Dead end in {}. {}", name(id), cause.unwrap_or_default()),
                    vec![table_of_views(space, views, None)],
                )
            }),
            Event::Headed(id, views) => self.log.add(phase, Kind::Headed, || {
                let text = match views[id].first().map(|top| equalities(&Head::of(&top.head))) {
                    None => format!("Try the empty view for `{}`.", symbol(id)),
                    Some(None) => format!("Give `{}` a head whose columns all differ.", symbol(id)),
                    Some(Some(equal)) => {
                        format!("Give `{}` a head that equates {equal}.", symbol(id))
                    }
                };
                (text, vec![table_of_views(space, views, Some(id))])
            }),
            Event::Starved(mapping) => self.log.add(phase, Kind::Other, || {
                let lack = if space.group.setting.mode == Mode::Exact {
                    "miss answers of its target"
                } else {
                    "have no answers"
                };
                (
                    format!(
                        "Dead end: the source of {} would {lack}, however the views go on.",
                        self.names.of(mapping)
                    ),
                    Vec::new(),
                )
            }),
            Event::Outnumbered(mapping) => {
                let text = format!(
                    "The target of {} has more rules than its source, and views of one rule add \
                     none.",
                    self.names.of(mapping)
                );
                self.log.milestone(phase, text, Vec::new());
            }
            Event::Placing(frame, target) => self.log.add(Phase::Placement, Kind::Other, || {
                let text = format!(
                    "In {}, each atom of `{}` needs a place in `{}`: an atom that is there \
                     already, or a source atom whose view takes it on.",
                    name(frame.disjunct),
                    target.rule,
                    frame.rule.frozen()
                );
                (
                    text,
                    vec![table_of_places(&Placement { frame, target, placed: Vec::new() }, None)],
                )
            }),
            Event::Placed(placement) => self.log.add(Phase::Placement, Kind::Placed, || {
                (format!("Place {}.", last_move(placement)), vec![table_of_places(placement, None)])
            }),
            Event::DeadEnd(placement, dead_end) => {
                self.log.add(Phase::Placement, Kind::DeadEnd, || {
                    let cause = match dead_end {
                        DeadEnd::Strands(atom) => {
                            let rule = &placement.target.rule;
                            format!(
                                "then no source atom sees all the terms of `{}`",
                                rule.spell_atom(&rule.body[atom])
                            )
                        }
                        DeadEnd::Misses(mapping) => format!(
                            "then the source of {} misses answers of its target",
                            self.names.of(mapping)
                        ),
                    };
                    (
                        format!("Try {}. Dead end: {cause}.", last_move(placement)),
                        vec![table_of_places(placement, Some(dead_end))],
                    )
                })
            }
            Event::Subsumed => self.log.add(phase, Kind::DeadEnd, || {
                (
                    "Dead end: these views lie within an earlier solution, and can only shrink."
                        .to_owned(),
                    Vec::new(),
                )
            }),
            Event::Covering(mapping, target) => self.log.add(phase, Kind::Other, || {
                (
                    format!(
                        "The source of {} does not yet give the answers of `{}`. Map it onto that \
                         rule's atoms.",
                        self.names.of(mapping),
                        target.rule
                    ),
                    Vec::new(),
                )
            }),
            Event::Added(Addition { symbol: id, rule, unsound, .. }) => self.log.add(
                phase,
                if unsound.is_some() { Kind::DeadEnd } else { Kind::Other },
                || {
                    let rule = rule.tidied().named(symbol(id));
                    let text = match unsound {
                        Some(frame) => format!(
                            "Try the rule `{rule}`. Dead end: with it, {} has answers that its \
                             target lacks.",
                            name(frame.disjunct)
                        ),
                        None => format!(
                            "Add `{rule}`, the least rule that returns the row which is needed."
                        ),
                    };
                    (text, Vec::new())
                },
            ),
            Event::Grown(id, views) => self.log.add(Phase::Growth, Kind::Other, || {
                let text =
                    format!("Another placement asks less of `{}`, so its view grows.", symbol(id));
                (text, vec![table_of_views(space, views, Some(id))])
            }),
            Event::Solved(solution) => self.solved(solution),
        }
    }
}

impl Recorder<'_> {
    fn phase(&self) -> Phase {
        match self.stage {
            Stage::Heads | Stage::UnionsOfHeads => Phase::Heads,
            Stage::Exact | Stage::Others => Phase::Placement,
            Stage::ExactUnions => Phase::Unions,
        }
    }

    fn solved(&mut self, solution: &Solution) {
        self.solved += 1;
        let views = solution
            .views
            .iter()
            .map(|(symbol, view)| format!("`{}`", view.as_pin(symbol)))
            .collect_vec();
        let fit = match solution.misses().next() {
            Some((mapping, missed)) => {
                format!("It is sound, and {} misses {}.", self.names.of(mapping), missed.quoted())
            }
            None if solution.fits.contains(&Fit::Undecided) => "It is sound.".to_owned(),
            None => "It is exact.".to_owned(),
        };
        let kind = if solution.is_maximal == Some(true) {
            "No view can grow, so this is maximal"
        } else {
            "This is"
        };
        let table = Table::around(None, views.len(), Vec::new(), |row| vec![views[row].clone()]);
        let typing = if solution.is_typed() { "" } else { " Its views are mistyped." };
        let text = format!("{kind} solution {}. {fit}{typing}", self.solved);
        self.log.milestone(Phase::Result, text, vec![Picture::Table(table)]);
    }
}

fn introduction(group: &Group, shown: Style) -> String {
    let aim = match shown {
        Style::Plain => " These steps find maximal views, which may differ from the plain ones.",
        Style::Maximal => "",
    };
    format!(
        "The group has {} and {} to find. A source lies within its target just when the \
         target's atoms map into the unfolded source, head to head.{aim}",
        counted(group.mappings.len(), "mapping"),
        counted(group.symbols.len(), "view")
    )
}

fn searching(stage: Stage, degeneracy: Degeneracy, group: &Group) -> String {
    let goal = match stage {
        Stage::Heads => {
            "First choose heads. For each head there is a least view, which holds every atom over \
             its columns; if that is not sound, none is."
        }
        Stage::UnionsOfHeads => {
            "Let a view have several heads, so that each source can keep its constants apart."
        }
        Stage::Exact => {
            "Sound views exist. Now share out each target's atoms so that no answer is lost."
        }
        Stage::ExactUnions => {
            "Try unions: start from empty views, and add rules until every answer of the targets \
             is given."
        }
        Stage::Others => "Look for other solutions, by trying every head and every placement.",
    };
    let scope = match (degeneracy, group.setting.degeneracy) {
        (Degeneracy::Allowed, _) => "This time a head may equate columns.",
        (_, Degeneracy::Allowed) => "Heads that equate columns are left out at first.",
        _ => "Under proper, no head equates columns.",
    };
    format!("{goal} {scope}")
}

fn table_of_views(space: &Space<'_>, views: &Drafts, changed: Option<SymbolId>) -> Picture {
    let rule = |symbol: &Symbol, rule: &Rule| {
        if !space.is_top(rule) {
            return format!("`{}`", rule.tidied().named(symbol));
        }
        let rule = rule.frozen();
        format!("`{symbol}{}` with every atom", rule.spell_row(&rule.head))
    };
    let symbols = &space.group.symbols;
    Picture::Table(Table::around(
        changed.map(SymbolId::index),
        symbols.len(),
        cells(["symbol", "view so far"]),
        |row| {
            let rules =
                views[SymbolId::new(row)].iter().map(|own| rule(&symbols[row], own)).join(" ; ");
            vec![
                format!("`{}`", symbols[row]),
                if rules.is_empty() { "no rows".to_owned() } else { rules },
            ]
        },
    ))
}

fn owner(placement: &Placement<'_>, placed: &Placed) -> Option<String> {
    let source = placement.frame.rule.frozen();
    Some(source.spell_atom(&source.body[placement.frame.owners[placed.owner?].atom]))
}

/// `` `r(x, z)` in the view of `a(x, y)` ``.
fn last_move(placement: &Placement<'_>) -> String {
    let Some(placed) = placement.placed.last() else { return String::new() };
    let target = &placement.target.rule;
    let atom = target.spell_atom(&target.body[placed.atom]);
    let Some(owner) = owner(placement, placed) else {
        return format!("`{atom}` on an atom that the source has already");
    };
    let terms = terms(placement, placed);
    format!(
        "`{atom}` in the view of `{owner}`{}{terms}",
        if terms.is_empty() { "" } else { ", with " }
    )
}

/// What the owner makes of those of the atom's terms that the heads leave open.
fn terms(placement: &Placement<'_>, placed: &Placed) -> String {
    let (target, source) = (&placement.target.rule, placement.frame.rule.frozen());
    let Some(owner) = placed.owner.map(|owner| &source.body[placement.frame.owners[owner].atom])
    else {
        return String::new();
    };
    let is_open = |term: &Term| term.variable().is_none_or(|own| !target.is_in_head(own));
    let named =
        target.body[placed.atom].terms.iter().zip(&placed.names).filter(|(term, _)| is_open(term));
    let phrases = named.unique().filter_map(|(term, name)| {
        let own = target.spell(term);
        match name {
            Name::Private => Some(format!("`{own}` hidden")),
            Name::Constant(constant) => {
                (constant != term).then(|| format!("`{own}` as `{}`", source.spell(constant)))
            }
            Name::Column(column) => Some(format!(
                "`{own}` as column {} (`{}`)",
                column + 1,
                source.spell(&owner.terms[*column])
            )),
        }
    });
    phrases.collect_vec().join(", ")
}

fn table_of_places(placement: &Placement<'_>, dead_end: Option<DeadEnd>) -> Picture {
    let (target, last) = (placement.target, placement.placed.len().checked_sub(1));
    let mut table =
        Table::around(last, target.order.len(), cells(["target atom", "goes to", "with"]), |row| {
            let atom =
                format!("`{}`", target.rule.spell_atom(&target.rule.body[target.order[row]]));
            match (placement.placed.get(row), dead_end) {
                (Some(placed), _) => {
                    let mark = if dead_end.is_some() && Some(row) == last { '✗' } else { '✓' };
                    let place = owner(placement, placed)
                        .map_or("the source's own".to_owned(), |own| format!("`{own}`"));
                    vec![atom, format!("{mark} {place}"), terms(placement, placed)]
                }
                (None, Some(DeadEnd::Strands(stranded))) if stranded == target.order[row] => {
                    vec![atom, "✗ nowhere".to_owned()]
                }
                (None, _) => vec![atom, "·".to_owned()],
            }
        });
    table.change = table.change.map(|change| Change { column: Some(1), ..change });
    Picture::Table(table)
}
