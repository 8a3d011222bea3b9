//! Repairs that come from the queries' text alone: typos, trimmed sources and split symbols.

use std::cmp::Reverse;

use itertools::Itertools;

use super::{Edit, Idea, Kind, MOST_IDEAS, Mender, paths, rules};
use crate::syntax::{Query, Symbol, closest};
use crate::synthesis::MappingId;

impl Mender<'_> {
    fn source(&self, mapping: MappingId) -> &Query {
        &self.group.mapping(mapping).source
    }

    /// Target symbols of the conflict that nearly spell a better known symbol, changed wherever
    /// they stand.
    pub(super) fn typos(&self) -> Vec<Idea> {
        let part = self.group.part(&self.conflict.mappings);
        let sides = part
            .mappings
            .iter()
            .flat_map(|mapping| [&mapping.source, &mapping.target])
            .chain(part.pins.values());
        let suspects = sides.flat_map(Query::symbols).unique();
        let suspects = suspects.filter(|symbol| {
            symbol.as_str().len() > 2 && self.file.alphabet.binary_search(symbol).is_ok()
        });
        let slips = suspects
            .take_while(|_| self.budget.check().is_ok())
            .filter_map(|suspect| Some((self.meant(&suspect)?, suspect)));
        let slips =
            slips.sorted_by_key(|(meant, _)| Reverse(self.familiarity(meant))).take(MOST_IDEAS);
        let idea = |(meant, suspect): (Symbol, Symbol)| {
            let fixed = |view: &Query| {
                view.symbols().contains(&suspect).then(|| {
                    view.renamed(&mut |symbol| {
                        if *symbol == suspect { meant.clone() } else { symbol.clone() }
                    })
                })
            };
            let queries = self.group.mapping_ids().flat_map(|id| {
                let mapping = self.group.mapping(id);
                [
                    fixed(&mapping.source).map(|path| Edit::Source(id, path)),
                    fixed(&mapping.target).map(|path| Edit::Target(id, path)),
                ]
            });
            let pins = self
                .group
                .pins
                .iter()
                .map(|(symbol, view)| fixed(view).map(|path| Edit::Pin(symbol.clone(), path)));
            let role = self
                .file
                .alphabet
                .binary_search(&meant)
                .is_err()
                .then(|| Edit::NewSourceSymbol(meant.clone()));
            let text = format!("Fix a probable typo: change `{suspect}` to `{meant}`");
            Idea {
                kind: Kind::Typo,
                text,
                edits: queries.chain(pins).chain([role]).flatten().collect(),
            }
        };
        slips.map(idea).collect()
    }

    /// A declared symbol is better known than any other, and then one that is written more often.
    fn familiarity(&self, symbol: &Symbol) -> (bool, usize) {
        (
            self.file.vocabulary.role(symbol).is_some(),
            self.file.mentions.get(symbol).copied().unwrap_or(0),
        )
    }

    fn meant(&self, suspect: &Symbol) -> Option<Symbol> {
        let own @ (_, mentions) = self.familiarity(suspect);
        // `p10` beside `p11` is a numbering, not a slip.
        let stem = |symbol: &'_ Symbol| {
            symbol
                .as_str()
                .trim_end_matches(|character: char| character.is_ascii_digit())
                .to_owned()
        };
        let is_likelier = |other: &&Symbol| match self.familiarity(other) {
            (true, _) if !own.0 => true,
            theirs => {
                mentions == 1 && (theirs > own || (theirs == own && stem(other) != stem(suspect)))
            }
        };
        // A source symbol can be meant only in source queries, and only if it brings no other
        // mappings along.
        let is_in_sources_only = self
            .group
            .mappings
            .iter()
            .map(|mapping| &mapping.target)
            .chain(self.group.pins.values())
            .all(|query| !query.symbols().contains(suspect));
        let arity = |symbol: &Symbol| self.file.arities.get(symbol);
        let fits = |other: &&Symbol| arity(other).is_none_or(|own| Some(own) == arity(suspect));
        let unused = self.file.vocabulary.sources.iter().flatten().filter(|symbol| {
            self.familiarity(symbol).1 == 0 && !self.group.pins.contains_key(symbol)
        });
        let sources = self.group.symbols.iter().chain(unused).filter(|_| is_in_sources_only);
        closest(
            suspect.as_str(),
            self.file
                .alphabet
                .iter()
                .chain(sources)
                .filter(fits)
                .filter(is_likelier)
                .map(Symbol::as_str),
        )
        .map(Symbol::new)
    }

    pub(super) fn trims(&self) -> Vec<Idea> {
        let ideas = self.conflict.mappings.iter().flat_map(|&mapping| {
            let name = self.file.names.of(mapping);
            let idea = move |(change, trimmed): (String, Query)| Idea {
                kind: Kind::Trim,
                text: format!("{change} in the source of {name}"),
                edits: vec![Edit::Source(mapping, trimmed)],
            };
            let variants = match self.source(mapping) {
                Query::Path(path) => paths::trimmed(path)
                    .into_iter()
                    .map(|(change, path)| (change, path.into()))
                    .collect(),
                Query::Rules(union) => rules::trimmed(union),
                Query::PathRules(union) => {
                    [rules::trimmed(union), paths::trimmed_atoms(union)].concat()
                }
            };
            variants.into_iter().unique_by(|(_, query)| query.clone()).map(idea)
        });
        ideas.take(MOST_IDEAS).collect()
    }

    /// A new symbol for one mapping's use of a shared symbol, or for one of its occurrences there.
    pub(super) fn splits(&self) -> Vec<Idea> {
        let mappings = &self.conflict.mappings;
        let mut ideas = Vec::new();
        for mapping in self
            .file
            .names
            .in_order()
            .filter(|id| mappings.contains(id))
            .collect_vec()
            .into_iter()
            .rev()
        {
            let (source, name) = (self.source(mapping), self.file.names.of(mapping));
            let symbols = source.symbols().into_iter().take_while(|_| self.budget.check().is_ok());
            for symbol in symbols.filter(|symbol| self.group.symbol_id(symbol).is_some()) {
                let new = self.unused_symbol(&symbol);
                let mut count = 0;
                source.renamed(&mut |other| {
                    count += usize::from(*other == symbol);
                    other.clone()
                });
                let is_shared = mappings.iter().any(|&other| {
                    other != mapping && self.source(other).symbols().contains(&symbol)
                });
                let choices = is_shared
                    .then_some(None)
                    .into_iter()
                    .chain((0..count).rev().filter(|_| count > 1).take(2).map(Some));
                ideas.extend(choices.map(|only| {
                    let mut occurrences = 0..;
                    let mut is_renamed = |other: &Symbol| {
                        *other == symbol && only.is_none_or(|only| occurrences.next() == Some(only))
                    };
                    let split = source.renamed(&mut |other| {
                        if is_renamed(other) { new.clone() } else { other.clone() }
                    });
                    let text =
                        format!("Split `{symbol}` in two: write `{split}` as the source of {name}");
                    (
                        only.is_some(),
                        Idea {
                            kind: Kind::Split,
                            text,
                            edits: vec![
                                Edit::Source(mapping, split),
                                Edit::NewSourceSymbol(new.clone()),
                            ],
                        },
                    )
                }));
            }
        }
        ideas
            .into_iter()
            .sorted_by_key(|(is_partial, _)| *is_partial)
            .map(|(_, idea)| idea)
            .take(MOST_IDEAS)
            .collect()
    }

    fn unused_symbol(&self, like: &Symbol) -> Symbol {
        let (name, closing) = like
            .as_str()
            .split_at(like.as_str().len() - usize::from(like.as_str().starts_with('<')));
        let separator = if name.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        let mut symbols =
            (2..).map(|number| Symbol::new(&format!("{name}{separator}{number}{closing}")));
        symbols
            .find(|symbol| !self.file.mentions.contains_key(symbol))
            .unwrap_or_else(|| like.clone())
    }
}
