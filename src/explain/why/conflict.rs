//! The mappings that clash, what else is to blame, and the kind of argument that fits.

use itertools::Itertools;

use super::inexact::Inexact;
use super::near::{NearMiss, no_alignment};
use super::shrink::Shrinker;
use super::{Sentence, paths, rules};
use crate::explain::Names;
use crate::support::{Budget, Stopped};
use crate::syntax::{Symbol, ViewLanguage};
use crate::synthesis::{Group, MappingId, Mistyping, Solvers};

const MOST_OTHER_CONFLICTS: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub mappings: Vec<MappingId>,
    pub causes: Vec<Cause>,
    /// For rules, where tables make it the first thing to show.
    pub near_miss: Option<NearMiss>,
    pub argument: Argument,
    /// Further conflicts in the group, which share no mapping with this one or with each other.
    pub others: Vec<Vec<MappingId>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Paths(Vec<paths::Reason>),
    Rules(rules::Reason),
    /// Sound views do exist.
    Inexact(Inexact),
    InexactUnions(rules::Trials),
    /// Under keys, `typed` or `views cases` the near miss is all that is shown. Without one, this is.
    Exhausted(String),
    Unfound(Stopped),
}

/// Something besides the mappings, without which they would have views.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Exact,
    Proper,
    /// `views cq`.
    OneRule,
    /// A language other than `views cases`.
    NoCases,
    Typed,
    Keys,
    Pin(Symbol),
}

impl Conflict {
    /// The near miss if there is one, and then the argument, which tables let it fold away.
    pub(crate) fn sentences(&self, names: &Names) -> Vec<Sentence> {
        let argument = self.argument.sentences(names);
        let Some(near_miss) = &self.near_miss else { return argument };
        let others = match self.argument {
            Argument::Exhausted(_) | Argument::Unfound(_) => Vec::new(),
            _ if !near_miss.has_tables() => argument,
            _ => {
                let others = Sentence::plain("others", "No other views do better.").over(argument);
                vec![Sentence { is_open: false, ..others }]
            }
        };
        near_miss.sentences(names).into_iter().chain(others).collect()
    }
}

impl Argument {
    fn sentences(&self, names: &Names) -> Vec<Sentence> {
        match self {
            Self::Paths(reasons) => paths::sentences(reasons, names),
            Self::Rules(reason) => rules::sentences(reason, names),
            Self::InexactUnions(trials) => trials.sentences(names),
            Self::Inexact(inexact) => inexact.sentences(names),
            Self::Exhausted(obstacle) => vec![Sentence::plain("no-alignment", obstacle)],
            Self::Unfound(stopped) => vec![Sentence::plain(
                "unfound",
                format!("The reason was not found, because {stopped}."),
            )],
        }
    }
}

impl Cause {
    pub(crate) fn sentence(&self, language: ViewLanguage) -> Sentence {
        let (kind, cause, without) = match self {
            Self::Exact => ("exact", "Exact mode", "in sound mode"),
            Self::Proper if language.is_relational() => {
                ("proper", "The option proper", "with views that equate columns")
            }
            Self::Proper => ("proper", "The option proper", "with the empty word"),
            Self::OneRule => ("one-rule", "The limit of one rule a view", "with unions"),
            Self::NoCases => {
                ("no-cases", "The limit to heads without constants", "with `views cases`")
            }
            Self::Typed => ("typed", "The option typed", "with mistyped views"),
            Self::Keys => ("keys", "A key", "where two constants may share it"),
            Self::Pin(symbol) => {
                let mut sentence = Sentence::plain(
                    "pin",
                    format!("The pinned view of `{symbol}` is part of the cause."),
                );
                sentence.witness.symbol = Some(symbol.clone());
                return sentence;
            }
        };
        Sentence::plain(
            kind,
            format!("{cause} is part of the cause: {without} this conflict is gone."),
        )
    }
}

/// `group` must have no views. `alphabet` is its file's target symbols.
pub(crate) fn find_conflict(
    group: &Group,
    alphabet: &[Symbol],
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Conflict, Stopped> {
    let mut rest: Vec<_> = group.mapping_ids().collect();
    let mappings = Shrinker { group, solvers, budget }.simplest(&rest)?;
    let mut others: Vec<Vec<_>> = Vec::new();
    // Looking further is a courtesy, so it gets only part of the time.
    let mut shrinker = Shrinker { group, solvers, budget: &budget.at_most(budget.time_left() / 4) };
    while others.len() < MOST_OTHER_CONFLICTS {
        rest.retain(|id| !others.last().unwrap_or(&mappings).contains(id));
        let Ok(false) = shrinker.has_views(&rest) else { break };
        let Ok(other) = shrinker.simplest(&rest) else { break };
        others.push(other);
    }

    let written = solvers.within(&group.part(&mappings), alphabet, budget)?;
    // The conflict is worth showing even without its reasons, and the repairs need time too.
    let (causes, argument) = match reasons(
        &written,
        &mappings,
        alphabet,
        solvers,
        &budget.at_most(budget.time_left() / 2),
    ) {
        Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
        found => found.unwrap_or_else(|stopped| (Vec::new(), Argument::Unfound(stopped))),
    };
    let is_about_tables = !written.is_unconstrained() || written.tables.all().next().is_some();
    // Without tables, a missing key is worth a thought only where nothing simpler is to blame.
    let may_lack_a_key = causes == [Cause::Exact];
    let mut near_miss = None;
    if group.setting.language.is_relational() && (is_about_tables || may_lack_a_key) {
        let found =
            NearMiss::of(&written, &mappings, solvers, &budget.at_most(budget.time_left() / 2));
        near_miss = found.ok().flatten().filter(|own| is_about_tables || !own.remedies.is_empty());
    }
    Ok(Conflict { mappings, causes, near_miss, argument, others })
}

/// `mappings` are those of `written` in the whole group.
fn reasons(
    written: &Group,
    mappings: &[MappingId],
    alphabet: &[Symbol],
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<(Vec<Cause>, Argument), Stopped> {
    let (mut part, mut causes) = (written.clone(), Vec::new());
    for (cause, relaxed) in [
        (Cause::Exact, Group::sound as fn(&Group) -> Group),
        (Cause::Proper, Group::with_degenerate_views),
        (Cause::OneRule, Group::with_unions),
        (Cause::Typed, |own| own.with_mistyping(Mistyping::Allowed)),
    ] {
        let relaxed = relaxed(&part);
        if relaxed.setting != part.setting && solvers.verdict(&relaxed, budget)? == Some(true) {
            causes.push(cause);
        } else {
            part = relaxed;
        }
    }
    for (cause, other) in
        [(Cause::NoCases, written.with_cases()), (Cause::Keys, written.without_keys())]
    {
        let is_new = other != *written && !causes.contains(&Cause::OneRule);
        causes.extend((is_new && solvers.verdict(&other, budget)? == Some(true)).then_some(cause));
    }
    causes.extend(pins_to_blame(&part, solvers, budget)?.into_iter().map(Cause::Pin));
    let has_unions = written.setting.language == ViewLanguage::Ucq && !written.symbols.is_empty();
    let argument = if written.setting.language.is_relational() && !written.is_unconstrained() {
        Argument::Exhausted(no_alignment(written))
    } else if causes.contains(&Cause::Exact) && has_unions {
        Argument::InexactUnions(rules::Trials::of(written, mappings, &mut solvers.rules, budget)?)
    } else if causes.contains(&Cause::Exact) {
        Argument::Inexact(Inexact::of(written, mappings, alphabet, solvers, budget)?)
    } else if written.setting.language.is_relational() {
        Argument::Rules(rules::argue(written, mappings, &mut solvers.rules, budget)?)
    } else {
        // Where proper is no part of the cause, the argument does without it if that makes it
        // shorter.
        let (cache, mut arguments) = (&mut solvers.paths, Vec::new());
        // A pin is blamed without proper, and then the argument has to do without too.
        let is_pin_blamed = causes.iter().any(|cause| matches!(cause, Cause::Pin(_)));
        for group in [written.sound(), part]
            .iter()
            .skip(is_pin_blamed.into())
            .dedup_by(|one, other| one.setting == other.setting)
        {
            arguments.push(paths::argue(
                &cache.group(group, budget)?,
                mappings,
                None,
                alphabet,
                cache,
                budget,
            )?);
        }
        let size = |reasons: &Vec<_>| reasons.iter().map(paths::Reason::size).sum::<usize>();
        Argument::Paths(arguments.into_iter().min_by_key(size).unwrap_or_default())
    };
    Ok((causes, argument))
}

/// The pins that the group has views without: each that is enough alone, or else the fewest
/// together.
fn pins_to_blame(
    group: &Group,
    solvers: &mut Solvers,
    budget: &Budget,
) -> Result<Vec<Symbol>, Stopped> {
    let mut has_views_without = |pins: &[Symbol]| {
        let unpinned = pins.iter().fold(group.clone(), |group, pin| group.unpinned(pin));
        Ok(solvers.verdict(&unpinned, budget)? == Some(true))
    };
    let mut blamed: Vec<_> = group.pins.keys().cloned().collect();
    if blamed.is_empty() || !has_views_without(&blamed)? {
        return Ok(Vec::new());
    }
    let mut alone = Vec::new();
    for pin in group.pins.keys() {
        alone.extend(has_views_without(std::slice::from_ref(pin))?.then(|| pin.clone()));
        let others: Vec<_> = blamed.iter().filter(|other| *other != pin).cloned().collect();
        if has_views_without(&others)? {
            blamed = others;
        }
    }
    Ok(if alone.is_empty() { blamed } else { alone })
}
