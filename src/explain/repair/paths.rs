//! Repairs for path mappings. Most change a target to fit views which the other mappings allow.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Edit, Idea, Kind, MOST_IDEAS, Mender};
use crate::automata::{Dfa, express};
use crate::explain::phrases::upper_first;
use crate::support::{Shared, Stopped, list};
use crate::syntax::{Bounds, Mode, Path, Query, Symbol, Union, Word};
use crate::synthesis::paths::{Mapping, View, Views, rejected};
use crate::synthesis::{Check, Fit, MappingId, Solution};

/// How many of each view's words are tried, in how many combinations, and how many of those are
/// solved.
const WORDS: usize = 3;
const COMBINATIONS: usize = 32;
const BEST: usize = 4;

impl Mender<'_> {
    /// Targets for `mapping` with the fewest words added: those that one word for each symbol
    /// unfolds to.
    pub(super) fn widenings(&mut self, id: MappingId) -> Result<Vec<Idea>, Stopped> {
        let anything =
            Path::union(self.file.alphabet.iter().cloned().map(Path::Symbol)).repeat(Bounds::STAR);
        let written = self.group.mapping(id);
        // Rules have no target that accepts anything, so they stand aside as one path of all their
        // symbols.
        let symbols = Path::sequence(
            written
                .source
                .symbols()
                .into_iter()
                .filter(|own| self.group.symbol_id(own).is_some())
                .map(Path::Symbol),
        );
        let source =
            if written.is_between_paths() { written.source.clone() } else { symbols.into() };
        let accept_anything =
            [Edit::Source(id, source), Edit::Target(id, anything.into()), Edit::SettleForSound];
        let mut solutions = self.solutions(&self.edited(&self.context, &accept_anything))?;
        if solutions.is_empty() {
            solutions = self.solutions(&self.edited(&self.conflict.mappings, &accept_anything))?;
        }
        let mapping = &self.mapping(id)?;
        let symbols = mapping.source.query.symbols();
        let symbols =
            symbols.iter().filter(|symbol| self.group.symbol_id(symbol).is_some()).collect_vec();
        // The words that the mapping would give its symbols by itself keep a widening close to what
        // was written.
        let alone = self.solutions(&self.group.part(&[id]).sound())?;
        let alone =
            alone.first().map(|solution| self.views(solution)).transpose()?.unwrap_or_default();
        let (group, context) = (self.group, self.context.clone());
        let others = context.iter().filter(|other| **other != id);
        let shared: FxHashSet<_> =
            others.flat_map(|&other| group.mapping(other).source.symbols()).collect();
        let is_shared = |symbol: &&Symbol| shared.contains(*symbol);
        let mut choices = Vec::new();
        for solution in &solutions {
            let views = self.views(solution)?;
            let words = |symbol: &&Symbol| {
                let words = alone
                    .get(*symbol)
                    .into_iter()
                    .chain([&views[*symbol]])
                    .flat_map(|view| view.nfa.first_words(WORDS));
                let words = words
                    .filter(|word| views[*symbol].nfa.accepts(word))
                    .unique()
                    .sorted_by_key(|word| word.is_empty())
                    .take(WORDS);
                words.map(|word| Path::word(&word)).chain([Path::Empty]).collect_vec()
            };
            choices.extend(symbols.iter().map(words).multi_cartesian_product().take(COMBINATIONS));
            // The other mappings may need every word of the views, to stay exact.
            if self.group.setting.mode == Mode::Exact && symbols.iter().all(is_shared) {
                choices
                    .push(symbols.iter().map(|symbol| Path::clone(&views[*symbol].path)).collect());
            }
        }

        let mut targets = Vec::new();
        for paths in choices.into_iter().unique() {
            // Degenerate views add least, but are seldom what anyone wants; nor are empty ones, on
            // a tie.
            let [degenerate, empty] = [Path::Eps, Path::Empty]
                .map(|odd| paths.iter().filter(|path| **path == odd).count());
            let mut views = self.pins()?;
            for (symbol, path) in symbols.iter().zip(paths) {
                views.insert((*symbol).clone(), View::compile(Shared::new(path), self.budget)?);
            }
            targets.extend(
                self.widened(mapping, &views)?.map(|(target, added)| {
                    ((degenerate, added.len(), empty, added[0].len()), target)
                }),
            );
        }
        let name = self.file.names.of(id);
        let best =
            targets.into_iter().sorted_by_key(|(cost, _)| *cost).map(|(_, target)| target).unique();
        let most = if self.context.len() > 16 { BEST } else { BEST * BEST };
        Ok(best
            .take(most)
            .map(|target| Idea {
                kind: Kind::Widen,
                text: format!("Widen the target of {name} to `{target}`"),
                edits: vec![Edit::Target(id, target)],
            })
            .collect())
    }

    /// The target with the unfolded source's words added, and the first few of those.
    /// `None` if it has them all.
    fn widened(
        &self,
        mapping: &Mapping,
        views: &Views,
    ) -> Result<Option<(Query, Vec<Word>)>, Stopped> {
        let (old, budget) = (&*mapping.target.path, self.budget);
        if mapping.patterns().is_some() {
            let Some(rejected) = rejected(mapping, views, budget)? else { return Ok(None) };
            let mut wider = mapping.target.query.path_rules();
            wider
                .rules
                .extend(unfolded_rules(mapping, views).ok_or(Stopped::Fault)?.path_rules().rules);
            return Ok(Some((wider.into(), vec![rejected.target_word()])));
        }
        let [unfolded, target] = [&*mapping.unfolded(views, budget)?, &*mapping.target.nfa]
            .map(|nfa| Dfa::minimal(nfa, &[], budget));
        let (unfolded, target) = (unfolded?, target?);
        let held = Dfa::of_query(&mapping.target.nfa, &[], budget)?;
        let added = unfolded.combined(&held, |unfolded, held| unfolded && !held, budget)?;
        let words = added.to_nfa(budget)?.first_words(8);
        if words.is_empty() {
            return Ok(None);
        }
        let (added, whole) =
            (express(&added, &[old], budget)?, express(&unfolded, &[old], budget)?);
        let appended = Path::union([
            old.clone(),
            if whole.occurrences() < added.occurrences() { whole } else { added },
        ]);
        // The user's own spelling stays, unless one path for all the words is hardly longer than it
        // was.
        let merged = express(
            &unfolded.combined(&target, |unfolded, target| unfolded || target, budget)?,
            &[old],
            budget,
        )?;
        let slack = usize::from(old.alternatives().len() == 1);
        let is_neat = merged.occurrences() <= old.occurrences() + slack && merged.depth() <= 3;
        Ok(Some((if is_neat { merged } else { appended }.into(), words)))
    }

    /// Each target of rules with one atom fewer.
    pub(super) fn lighter_targets(&self) -> Vec<Idea> {
        let mut ideas = Vec::new();
        for &id in &self.conflict.mappings {
            let (name, target) =
                (self.file.names.of(id), self.group.mapping(id).target.path_rules());
            for (index, rule) in
                target.rules.iter().enumerate().filter(|(_, rule)| rule.body.len() > 1)
            {
                for (place, atom) in rule
                    .body
                    .iter()
                    .enumerate()
                    .rev()
                    .filter(|(place, _)| rule.without_atom(*place).is_safe())
                {
                    let mut fewer = target.clone();
                    fewer.rules[index] = rule.without_atom(place);
                    let text =
                        format!("Drop `{}` from the target of {name}", rule.spell_atom(atom));
                    ideas.push(Idea {
                        kind: Kind::DropAtom,
                        text,
                        edits: vec![Edit::Target(id, fewer.into())],
                    });
                }
            }
        }
        ideas.into_iter().take(MOST_IDEAS).collect()
    }

    /// Changes every target that does not fit: the best sound views if there are any, or else any
    /// views.
    pub(super) fn retargetings(&mut self) -> Result<Vec<Idea>, Stopped> {
        let mut candidates = Vec::new();
        for mappings in [self.context.clone(), self.conflict.mappings.clone()] {
            let solutions = self.solutions(&self.edited(&mappings, &[Edit::SettleForSound]))?;
            for solution in solutions
                .iter()
                .sorted_by_key(|solution| (solution.is_degenerate, solution.misses().count()))
            {
                candidates.push(self.views(solution)?);
            }
        }
        let word = View::compile(
            Shared::new(self.file.alphabet.first().cloned().map_or(Path::Eps, Path::Symbol)),
            self.budget,
        )?;
        candidates.push(
            self.group
                .symbols
                .iter()
                .map(|symbol| (symbol.clone(), word.clone()))
                .chain(self.pins()?)
                .collect(),
        );
        candidates.iter().map(|views| self.retargeting(views)).flatten_ok().collect()
    }

    fn retargeting(&mut self, views: &Views) -> Result<Option<Idea>, Stopped> {
        let is_exact = self.group.setting.mode == Mode::Exact;
        let (mut edits, mut changes) = (Vec::new(), Vec::new());
        for id in self.file.names.in_order().filter(|id| self.conflict.mappings.contains(id)) {
            let mapping = &self.mapping(id)?;
            let unfolded = || {
                if mapping.patterns().is_some() {
                    return unfolded_rules(mapping, views).ok_or(Stopped::Fault);
                }
                let dfa = Dfa::minimal(&*mapping.unfolded(views, self.budget)?, &[], self.budget)?;
                express(&dfa, &[&mapping.target.path], self.budget).map(Query::from)
            };
            let (verb, target) = match self.solvers.paths.check(mapping, views, self.budget)? {
                Check::Sound(fit) if fit == Fit::Exact || !is_exact => continue,
                Check::Empty => return Ok(None),
                Check::Sound(_) => ("narrow", unfolded()?),
                Check::Unsound(_) if is_exact => ("change", unfolded()?),
                Check::Unsound(_) => {
                    ("widen", self.widened(mapping, views)?.ok_or(Stopped::Fault)?.0)
                }
            };
            changes.push(format!("{verb} the target of {} to `{target}`", self.file.names.of(id)));
            edits.push(Edit::Target(id, target));
        }
        let text = list(changes, "and");
        Ok((!edits.is_empty()).then(|| Idea {
            kind: Kind::Retarget,
            text: upper_first(&text),
            edits,
        }))
    }

    fn mapping(&mut self, id: MappingId) -> Result<Mapping, Stopped> {
        self.solvers.paths.mapping(self.group.mapping(id), self.budget)
    }

    fn pins(&mut self) -> Result<Views, Stopped> {
        self.solvers.paths.views(&self.group.pins, self.budget)
    }

    /// The solution's views over the file's alphabet, and the pins.
    fn views(&mut self, solution: &Solution) -> Result<Views, Stopped> {
        let mut views = self.pins()?;
        let wanted =
            self.conflict.mappings.iter().flat_map(|&id| self.group.mapping(id).source.symbols());
        for (symbol, view) in wanted.filter_map(|symbol| {
            Some((symbol.clone(), solution.view(&symbol, || self.file.alphabet)?))
        }) {
            views.insert(symbol, View::of(&view, self.budget)?);
        }
        Ok(views)
    }
}

/// The source's rules with the views in place, unless one is not to be written as a path.
fn unfolded_rules(mapping: &Mapping, views: &Views) -> Option<Query> {
    mapping
        .source
        .query
        .unfolded(&|symbol| views.get(symbol).map(|view| Path::clone(&view.path)), u64::MAX)
}

/// Rules over paths with one choice fewer in an atom, in each way, and what was done to them.
pub(super) fn trimmed_atoms(source: &Union<Path>) -> Vec<(String, Query)> {
    let places = source
        .rules
        .iter()
        .enumerate()
        .flat_map(|(rule, own)| (0..own.body.len()).map(move |atom| (rule, atom)));
    let variants = places.flat_map(|(rule, atom)| {
        trimmed(&source.rules[rule].body[atom].relation).into_iter().map(move |(change, path)| {
            let mut changed = source.clone();
            changed.rules[rule].body[atom].relation = path;
            (change, changed.into())
        })
    });
    variants.take(MOST_IDEAS).collect()
}

/// The path with one choice fewer, in each way, and what was done to it.
pub(super) fn trimmed(path: &Path) -> Vec<(String, Path)> {
    let instead = |new: Path| (format!("Change `{path}` to `{new}`"), new);
    let mut variants = match path {
        Path::Empty => vec![instead(Path::Eps)],
        Path::Union(alternatives) => {
            let without = |dropped| {
                (
                    format!("Drop the alternative `{dropped}`"),
                    Path::union(alternatives.iter().filter(|other| *other != dropped).cloned()),
                )
            };
            alternatives
                .iter()
                .unique()
                .map(without)
                .filter(|(_, rest)| *rest != Path::Empty)
                .take(MOST_IDEAS)
                .collect()
        }
        Path::Repeat(base, Bounds::STAR) => vec![
            instead(Path::clone(base).repeat(Bounds::PLUS)),
            instead(Path::clone(base).repeat(Bounds::OPTIONAL)),
        ],
        Path::Repeat(base, Bounds::PLUS | Bounds::OPTIONAL) => vec![instead(Path::clone(base))],
        _ => Vec::new(),
    };
    for (index, child) in path.children().iter().enumerate() {
        if variants.len() >= MOST_IDEAS {
            break;
        }
        for (change, new) in trimmed(child) {
            let children = path
                .children()
                .iter()
                .enumerate()
                .map(|(other, old)| if other == index { new.clone() } else { old.clone() });
            variants.push((change, path.with_children(children)));
        }
    }
    variants
}
