//! Rule queries laid out as tables: their tableaux, and how a target maps into an unfolded source.

mod cover;

use itertools::Itertools;

pub(crate) use self::cover::covers;
use super::steps::Table;
use crate::relational::{Unfolded, choices, unfold};
use crate::support::{counted, list};
use crate::syntax::{Atom, BLANK, Query, Rule, Schema, Term, Union};
use crate::synthesis::rules::union;
use crate::synthesis::{Mapping, Tables, Views};

/// Unions multiply as they unfold, and nobody turns more pages than this.
const MOST_UNFOLDED: usize = 24;

/// One page. Its texts are set like sentences: backticks mark queries.
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    /// A word or two for the row of pages.
    pub label: String,
    pub text: String,
    pub tables: Vec<Table>,
}

/// The source, the target, each view that there is, and the source unfolded if there are all.
pub(crate) fn tableaux(
    mapping: &Mapping,
    views: &Views,
    has_all_views: bool,
    tables: &Tables,
) -> Vec<Sheet> {
    let sheet = |label: &str, title: &str, rules: &[Rule]| Sheet {
        label: label.to_owned(),
        text: match rules {
            [] => format!("{title} has no rule, and so no answers."),
            [rule] if has_declared_atom(rule, tables) => {
                format!("{title} as a tableau: its answer, and the columns that each atom uses.")
            }
            [_] => format!("{title} as a tableau: its answer, and a row for each atom."),
            _ => format!(
                "{title} is a union of {}, with a tableau for each.",
                counted(rules.len(), "rule")
            ),
        },
        tables: rules.iter().map(|rule| tableau(rule, tables)).collect(),
    };
    let sides =
        [("source", "The source", &mapping.source), ("target", "The target", &mapping.target)];
    let sides = sides.map(|(label, title, query)| sheet(label, title, &union(query).rules));
    let own = views.iter().map(|(symbol, view)| {
        sheet(&format!("`{symbol}`"), &format!("The view of `{symbol}`"), &union(view).rules)
    });
    let unfolded = (has_all_views && !views.is_empty()).then(|| {
        let rules = unfoldings(&mapping.source, views).map(|(_, own)| own.rule).collect_vec();
        let title = if rules.len() == MOST_UNFOLDED {
            "The start of the unfolded source"
        } else {
            "The unfolded source"
        };
        sheet("unfolded", title, &rules)
    });
    sides.into_iter().chain(own).chain(unfolded).collect()
}

fn has_declared_atom(rule: &Rule, tables: &Tables) -> bool {
    rule.body.iter().any(|atom| tables.get(&atom.relation).is_some())
}

fn tableau(rule: &Rule, tables: &Tables) -> Table {
    if has_declared_atom(rule, tables) {
        return tableau_by_column(&rule.tidied().with_blanks(), tables);
    }
    let rule = rule.tidied();
    let width = rule.body.iter().map(|atom| atom.terms.len()).fold(rule.head.len(), usize::max);
    let row = |label: String, terms: &[Term], last: String| {
        let terms = terms
            .iter()
            .map(|term| format!("`{}`", rule.spell(term)))
            .pad_using(width, |_| String::new());
        [label].into_iter().chain(terms).chain([last]).collect_vec()
    };
    let holders = rule
        .body
        .iter()
        .zip(1..)
        .flat_map(|(atom, number)| atom.variables().unique().map(move |own| (own, number)));
    let holders = holders.into_group_map();
    let atoms = rule.body.iter().zip(1..).map(|(atom, number): (&Atom, usize)| {
        let joins = atom.variables().unique().filter(|own| holders[own].len() > 1).map(|own| {
            let others = holders[&own].iter().filter(|other| **other != number);
            format!("{} on `{}`", list(others, "and"), rule.names[own.index()])
        });
        row(format!("{number} `{}`", atom.relation), &atom.terms, joins.collect_vec().join(";  "))
    });
    let header = [String::new()]
        .into_iter()
        .chain((1..=width).map(|column| column.to_string()))
        .chain(["joins row".to_owned()]);
    let rows = [row("answer".to_owned(), &rule.head, String::new())].into_iter().chain(atoms);
    Table { header: header.collect(), rows: rows.collect(), change: None }
}

/// Each table has columns of its own, and may have many, so they go down the page.
fn tableau_by_column(rule: &Rule, tables: &Tables) -> Table {
    let answer = rule.head.iter().map(|term| rule.spell(term)).join(", ");
    let mut rows = vec![vec!["answer".to_owned(), String::new(), format!("`{answer}`")]];
    for (atom, number) in rule.body.iter().zip(1_usize..) {
        let mut label = Some(format!("{number} `{}`", atom.relation));
        for (position, term) in atom.terms.iter().enumerate() {
            if term.variable().is_some() && rule.spell(term) == BLANK {
                continue;
            }
            let column = tables.get(&atom.relation).and_then(|table| table.columns.get(position));
            let is_joined = |(other, own): &(&Atom, usize)| {
                *own != number && term.variable().is_some() && other.terms.contains(term)
            };
            rows.push(vec![
                label.take().unwrap_or_default(),
                column.map_or((position + 1).to_string(), |column| column.name.to_string()),
                format!("`{}`", rule.spell(term)),
                list(rule.body.iter().zip(1..).filter(is_joined).map(|(_, own)| own), "and"),
            ]);
        }
        rows.extend(label.map(|label| vec![label]));
    }
    let header = ["", "column", "holds", "joins atom"].map(str::to_owned).into();
    Table { header, rows, change: None }
}

/// With the atoms of wide tables by column name.
fn spelled(rule: &Rule, schema: &Schema) -> String {
    schema.spell_query(&Union::of(rule.head.len(), [rule.clone()]).into())
}

/// The first rules of the unfolded source, as they stand in a sentence.
pub(crate) fn unfolded(source: &Query, views: &Views, schema: &Schema) -> String {
    const MOST: usize = 4;
    let rules = unfoldings(source, views)
        .map(|(_, own)| spelled(&own.rule.tidied(), schema))
        .take(MOST + 1)
        .collect_vec();
    format!(
        "`{}`{}",
        rules.iter().take(MOST).format(" ; "),
        if rules.len() > MOST { " ; …" } else { "" }
    )
}

/// Each with the rule of the source that it comes from.
fn unfoldings<'a>(
    source: &'a Query,
    views: &'a Views,
) -> impl Iterator<Item = (&'a Rule, Unfolded)> {
    let view = |atom: &Atom| views.get(&atom.relation).map(|view| &union(view).rules[..]);
    let of_rule = move |rule| {
        // Constants may kill most choices, and the screen should not wait for the few that live.
        let choices = choices(rule, view).take(MOST_UNFOLDED * MOST_UNFOLDED);
        choices.filter_map(move |choice| Some((rule, unfold(rule, &choice)?)))
    };
    union(source).rules.iter().flat_map(of_rule).take(MOST_UNFOLDED)
}
