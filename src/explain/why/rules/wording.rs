//! Reasons about rules as sentences.

use itertools::Itertools;

use super::cases::Case;
use super::obstacle::Narrowing;
use super::{Obstacle, Reason, Shortfall};
use crate::explain::Names;
use crate::explain::phrases::{lower_first, quoted};
use crate::explain::why::Sentence;
use crate::explain::why::sentence::shorten;
use crate::support::{list, ordinal};
use crate::syntax::{Atom, Rule, Term};
use crate::synthesis::rules::Head;
use crate::synthesis::{Example, MappingId};

/// A larger counterexample is described, and listed only in JSON.
const MOST_LISTED_FACTS: usize = 64;
const MOST_OPEN_FACTS: usize = 8;

pub(crate) fn sentences(reason: &Reason, names: &Names) -> Vec<Sentence> {
    let mut sentences = write(reason, names, &mut Vec::new());
    shorten(&mut sentences);
    sentences
}

/// `told` holds the shortfalls that have been worded already.
fn write<'a>(
    mut reason: &'a Reason,
    names: &Names,
    told: &mut Vec<&'a Shortfall>,
) -> Vec<Sentence> {
    let mut sentences = Vec::new();
    while let Reason::Needs(mapping, cases) = reason
        && let [only] = &cases[..]
    {
        if !only.heads.is_empty() {
            let text = format!(
                "The source of {} must have answers, so {}",
                names.of(*mapping),
                consequence(only)
            );
            sentences.push(Sentence::plain("needed", text).about(*mapping, None));
        }
        reason = &only.failure;
    }
    match reason {
        Reason::Needs(mapping, cases) => sentences.push(by_cases(*mapping, cases, names, told)),
        Reason::Unsound(own)
            if told.iter().any(|old| (old.mapping, &old.source) == (own.mapping, &own.source)) =>
        {
            let text = format!(
                "Then `{}` is unsound in {}, as above.",
                own.source.spell_body(),
                names.of(own.mapping)
            );
            sentences.push(Sentence::plain("again", text).about(own.mapping, None));
        }
        Reason::Unsound(shortfall) => {
            told.push(shortfall);
            sentences.extend(shortfall.sentences(names));
        }
        Reason::Unfinished => sentences.push(Sentence::unfinished()),
    }
    sentences
}

fn by_cases<'a>(
    mapping: MappingId,
    cases: &'a [Case],
    names: &Names,
    told: &mut Vec<&'a Shortfall>,
) -> Sentence {
    let name = names.of(mapping);
    if cases.is_empty() {
        let text = format!(
            "The source of {name} has no answers, whatever the views are: each of its rules meets \
             `false`, or makes two constants equal."
        );
        return Sentence::plain("empty", text).about(mapping, None);
    }
    let case = |case: &'a Case| {
        let text =
            format!("If they come from `{}`, then {}", case.rule.spell_body(), consequence(case));
        Sentence::plain("case", text).over(write(&case.failure, names, told))
    };
    let text = format!("The source of {name} must have answers, and each way to get them fails.");
    Sentence::plain("cases", text).about(mapping, None).over(cases.iter().map(case).collect())
}

fn consequence(Case { heads, has_constants, .. }: &Case) -> String {
    let symbols = heads.iter().map(|(symbol, _)| symbol).collect_vec();
    let are_not_empty = match &symbols[..] {
        [] => return "no view has a part in them.".to_owned(),
        [only] => format!("`{only}` is not empty."),
        _ => format!("{} are not empty.", quoted(&symbols, "and")),
    };
    if *has_constants {
        let equal = |head| equalities(head).unwrap_or("no columns".to_owned());
        let wide = heads.iter().filter(|(_, heads)| heads[0].firsts().len() > 1);
        let own = wide.map(|(symbol, heads)| {
            format!("`{symbol}` equates {}", heads.iter().map(equal).join(" in one rule, and "))
        });
        format!("{are_not_empty} To keep constants apart, at best {}.", own.format("; "))
    } else if heads.iter().any(|(_, heads)| equalities(&heads[0]).is_some()) {
        format!("{are_not_empty} At best, all the columns of a view are equal.")
    } else {
        are_not_empty
    }
}

/// `columns 1 and 2`; `None` for a head that equates nothing.
pub(crate) fn equalities(head: &Head) -> Option<String> {
    let sets =
        head.firsts().iter().zip(1..).into_group_map().into_values().filter(|set| set.len() > 1);
    let text = sets.sorted().map(|set| format!("columns {}", list(set, "and"))).join(", and ");
    (!text.is_empty()).then_some(text)
}

impl Shortfall {
    pub(crate) fn sentences(&self, names: &Names) -> Vec<Sentence> {
        let (name, mapping) = (names.of(self.mapping), self.mapping);
        let opening =
            format!("The target of {name} has to hold every answer of `{}`.", self.source);
        let mut sentences = vec![Sentence::plain("source", opening).about(mapping, None)];
        if self.obstacles.is_empty() {
            sentences.push(Sentence::plain("empty-target", "But that target is `false`."));
        }
        for (target, obstacle) in &self.obstacles {
            let mut sentence = self.obstacle(target, obstacle).about(mapping, None);
            if self.obstacles.len() > 1 {
                sentence.text =
                    format!("By its rule `{}`, {}", target.tidied(), lower_first(&sentence.text));
            }
            sentences.push(sentence);
        }
        sentences.push(self.counterexample().about(mapping, None));
        sentences
    }

    /// What stands in the way of the target's first rule.
    pub(crate) fn gist(&self) -> String {
        let first =
            self.obstacles.first().map(|(target, obstacle)| self.obstacle(target, obstacle).text);
        let others = if self.obstacles.len() > 1 { " Its other rules fail too." } else { "" };
        first.map_or("The target is `false`.".to_owned(), |text| text + others)
    }

    fn obstacle(&self, target: &Rule, obstacle: &Obstacle) -> Sentence {
        let answer = |column: usize| self.source.spell(&self.source.head[column]);
        let (atoms, anchors, narrowing, stranded) = match obstacle {
            Obstacle::Equal(one, other) => {
                let text = format!(
                    "The target's answers are equal in their {} and {} columns, but `{}` and `{}` \
                     need not be.",
                    ordinal(*one),
                    ordinal(*other),
                    answer(*one),
                    answer(*other)
                );
                return Sentence::plain("head", text);
            }
            Obstacle::Fixed(column) => {
                let text = format!(
                    "The target's answers have `{}` in their {} column, where the source has `{}`.",
                    target.spell(&target.head[*column]),
                    ordinal(*column),
                    answer(*column)
                );
                return Sentence::plain("head", text);
            }
            Obstacle::Atoms { atoms, anchors, narrowing, stranded } => {
                (atoms, anchors, narrowing, stranded)
            }
        };
        let anchor = |variable| {
            let (term, column) = (Term::Variable(variable), |term| {
                self.source.head.iter().position(|own| *own == term)
            });
            let own = self.source.spell(&term).to_owned();
            match column(term).map(|column| target.spell(&target.head[column])) {
                Some(theirs) if theirs != own => format!("`{own}` (the target's `{theirs}`)"),
                _ => format!("`{own}`"),
            }
        };
        let anchors = anchors.iter().copied().map(anchor).collect_vec();
        let has_facts = self.given().next().is_some();
        let lack = match (&anchors[..], has_facts) {
            _ if self.open.is_empty() => {
                "the source has nothing like that, and no view to supply it".to_owned()
            }
            ([only], _) => format!("no source atom with a view to find sees {only}"),
            ([_, _], false) => format!("no source atom sees both {}", list(anchors, "and")),
            ([_, _], true) => {
                format!("no source atom with a view to find sees both {}", list(anchors, "and"))
            }
            (_, false) => format!("no source atom sees all of {}", list(anchors, "and")),
            (_, true) => {
                format!("no source atom with a view to find sees all of {}", list(anchors, "and"))
            }
        };
        if let [only] = &atoms[..] {
            return Sentence::plain(
                "atom",
                format!("The target needs `{}`, but {lack}.", target.spell_atom(only)),
            );
        }
        let joins = atoms.iter().flat_map(|atom| atom.variables().unique()).duplicates();
        let joins =
            joins.filter(|own| !target.is_in_head(*own)).map(|own| &target.names[own.index()]);
        let joined = if atoms.iter().map(|atom| &atom.relation).all_unique() {
            atoms.iter().map(|atom| atom.relation.to_string()).collect_vec()
        } else {
            atoms.iter().map(|atom| target.spell_atom(atom)).collect()
        };
        let text = format!(
            "The target joins {} on {}, but {lack}.",
            quoted(&joined, "and"),
            quoted(&joins.collect_vec(), "and")
        );
        let steps = narrowing.iter().map(|step| self.narrowing(target, step));
        Sentence::plain("join", text)
            .over(steps.chain([self.dead_end(target, stranded.as_ref())]).collect())
    }

    fn narrowing(
        &self,
        target: &Rule,
        Narrowing { atom, variable, images }: &Narrowing,
    ) -> Sentence {
        let images = images.iter().map(|image| self.source.spell(image)).collect_vec();
        let text = format!(
            "For `{}` to hold, the target's `{}` must be the source's {}.",
            target.spell_atom(atom),
            target.names[variable.index()],
            quoted(&images, "or")
        );
        Sentence::plain("narrowing", text)
    }

    fn dead_end(&self, target: &Rule, stranded: Option<&Atom>) -> Sentence {
        let facts = if self.given().next().is_some() {
            ", and the source has no such atom itself"
        } else {
            ""
        };
        Sentence::plain(
            "stranded",
            match stranded {
                Some(atom) => format!(
                    "Then no view sees all the terms of `{}`{facts}.",
                    target.spell_atom(atom)
                ),
                None => "No choice of values suits all these atoms at once.".to_owned(),
            },
        )
    }

    fn counterexample(&self) -> Sentence {
        let rooms = self.rooms().map(|room| {
            format!("`{{{}}}`", room.iter().map(|term| self.source.spell(term)).format(", "))
        });
        let rooms = list(rooms.map(|room| format!("over {room}")), "and");
        let given = self.source.with_body(self.given().cloned());
        let database = match (given.body.is_empty(), rooms.is_empty()) {
            (true, true) => "a database without facts".to_owned(),
            (true, false) => format!("every fact {rooms}"),
            (false, true) => format!("the database `{}`", given.spell_body()),
            (false, false) => format!("`{}`, with every fact {rooms}", given.spell_body()),
        };
        let text = format!(
            "A counterexample is {database}: there the source answers `{}`, and the target does \
             not.",
            self.source.spell_row(&self.source.head)
        );
        let listed = self
            .counterexample
            .iter()
            .filter(|all| !rooms.is_empty() && (1..=MOST_LISTED_FACTS).contains(&all.body.len()));
        let listed = listed.map(|all| {
            Sentence::plain(
                "facts",
                format!("In the target's relations, that is `{}`.", all.spell_body()),
            )
        });
        let mut sentence = Sentence::plain("counterexample", text).over(listed.collect());
        sentence.is_open =
            self.counterexample.as_ref().is_some_and(|all| all.body.len() <= MOST_OPEN_FACTS);
        sentence.witness.example = self.counterexample.clone().map(Example::Database);
        sentence
    }
}
