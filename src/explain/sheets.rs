//! Rule queries laid out as tables: their tableaux, and how a target maps into an unfolded source.

use itertools::Itertools;

use super::phrases::quoted;
use super::steps::Table;
use crate::relational::{Unfolded, choices, counterexample, cover, unfold};
use crate::support::{Budget, Stopped, counted, list};
use crate::syntax::{Atom, Query, Rule, Term};
use crate::synthesis::rules::union;
use crate::synthesis::{Example, Mapping, Views};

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
pub(crate) fn tableaux(mapping: &Mapping, views: &Views, has_all_views: bool) -> Vec<Sheet> {
    let sheet = |label: &str, title: &str, rules: &[Rule]| Sheet {
        label: label.to_owned(),
        text: match rules {
            [] => format!("{title} has no rule, and so no answers."),
            [_] => format!("{title} as a tableau: its answer, and a row for each atom."),
            _ => format!(
                "{title} is a union of {}, with a tableau for each.",
                counted(rules.len(), "rule")
            ),
        },
        tables: rules.iter().map(tableau).collect(),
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

fn tableau(rule: &Rule) -> Table {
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

/// The first rules of the unfolded source, as they stand in a sentence.
pub(crate) fn unfolded(source: &Query, views: &Views) -> String {
    const MOST: usize = 4;
    let rules =
        unfoldings(source, views).map(|(_, own)| own.rule.tidied()).take(MOST + 1).collect_vec();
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

/// For each rule of the unfolded source: which view covers which atom of the target, and the
/// containment mapping; or else a counterexample. `views` must cover the source symbols.
pub(crate) fn covers(
    mapping: &Mapping,
    views: &Views,
    budget: &Budget,
) -> Result<Vec<Sheet>, Stopped> {
    let targets = union(&mapping.target).rules.iter().map(Rule::frozen).collect_vec();
    let mut sheets = Vec::new();
    for (number, (source, mut unfolded)) in (1..).zip(unfoldings(&mapping.source, views)) {
        unfolded.rule = unfolded.rule.frozen();
        let (rule, label) = (&unfolded.rule, format!("rule {number}"));
        let Some(cover) = cover(rule, &targets, budget)? else {
            let answer = Example::Database(counterexample(rule, budget)).quoted();
            let text = format!(
                "The target does not map into `{rule}`. Only the source has the answer {answer}."
            );
            sheets.push(Sheet { label, text, tables: vec![tableau(rule)] });
            continue;
        };
        let target = &targets[cover.rule];
        let landings = target.body.iter().map(|atom| cover.landing(atom)).collect_vec();
        let origins =
            landings.iter().filter_map(|fact| Some(unfolded.origin_of(fact)?.0)).collect_vec();
        let rows =
            target.body.iter().zip(&landings).zip(&origins).map(|((atom, landing), &origin)| {
                let own = &source.body[origin];
                let by = if views.contains_key(&own.relation) {
                    "the view of"
                } else {
                    "the source's own"
                };
                vec![
                    format!("`{}`", target.spell_atom(atom)),
                    format!("`{}`", rule.spell_atom(landing)),
                    format!("{by} `{}`", source.spell_atom(own)),
                ]
            });
        let variables = target.terms().filter(|term| term.variable().is_some()).unique();
        let images = variables
            .map(|term| format!("`{}` ↦ `{}`", target.spell(term), rule.spell(&cover.image(term))));
        let idle = (0..source.body.len())
            .filter(|atom| !origins.contains(atom))
            .map(|atom| source.spell_atom(&source.body[atom]));
        let idle = quoted(&idle.collect_vec(), "or");
        let text = format!(
            "`{target}` maps into the unfolded source, `{rule}`.\nThe containment mapping: {}.{}",
            Some(images.collect_vec().join(",  "))
                .filter(|text| !text.is_empty())
                .unwrap_or("it has no variables".to_owned()),
            if idle.is_empty() { String::new() } else { format!("\nNo atom lands in {idle}.") }
        );
        let header = ["target atom", "lands on", "covered by"].map(str::to_owned).into();
        sheets.push(Sheet {
            label,
            text,
            tables: vec![Table { header, rows: rows.collect(), change: None }],
        });
    }
    Ok(sheets)
}
