//! How a target maps into an unfolded source, once keys and foreign keys have been applied to it.

use itertools::Itertools;

use super::{Sheet, spelled, tableau, unfoldings};
use crate::explain::phrases::quoted;
use crate::explain::steps::Table;
use crate::relational::{Comparison, Constraints, Cover, Inclusion, Unfolded, compare, cover};
use crate::support::{Budget, Stopped, list};
use crate::syntax::{Atom, BLANK, Rule, Term};
use crate::synthesis::rules::union;
use crate::synthesis::{Example, Mapping, Tables, Views};

/// A rule after the chase.
struct Chased {
    rule: Rule,
    /// Each variable of the rule as it was, and the term that it has become.
    images: Vec<(Term, Term)>,
}

enum Standing {
    /// The keys would make two constants equal.
    Empty,
    Covered(Chased, Cover),
    Uncovered,
}

/// For each rule of the unfolded source: which view covers which atom of the target, and the
/// containment mapping; or else a counterexample. `views` must cover the source symbols.
pub(crate) fn covers(
    mapping: &Mapping,
    views: &Views,
    tables: &Tables,
    budget: &Budget,
) -> Result<Vec<Sheet>, Stopped> {
    let constraints = &tables.target;
    let targets = union(&mapping.target).rules.iter().map(|own| named(own, tables)).collect_vec();
    let mut sheets = Vec::new();
    for (number, (source, mut unfolded)) in (1..).zip(unfoldings(&mapping.source, views)) {
        unfolded.rule = named(&unfolded.rule, tables);
        let written = spelled(&unfolded.rule, constraints.schema());
        let (text, tables) = match standing(&unfolded.rule, &targets, constraints, budget)? {
            Standing::Empty => {
                let text =
                    format!("`{written}` has no answers: the keys would make two constants equal.");
                (text, Vec::new())
            }
            Standing::Covered(mut chased, cover) => {
                chased.rule = named(&chased.rule, tables);
                let page = Page { source, unfolded: &unfolded, chased: &chased, views, tables };
                page.covered(&targets[cover.rule], &cover)
            }
            Standing::Uncovered => {
                let rules = std::slice::from_ref(&unfolded.rule);
                let Comparison::Uncovered(rows) = compare(rules, &targets, constraints, budget)?
                else {
                    return Err(Stopped::Fault);
                };
                let keys = if constraints.is_empty() { "" } else { ", even under the keys" };
                let answer = Example::Database(rows).quoted();
                let text = format!(
                    "The target does not map into `{written}`{keys}. Only the source has the answer {answer}."
                );
                (text, vec![tableau(&unfolded.rule, tables)])
            }
        };
        sheets.push(Sheet { label: format!("rule {number}"), text, tables });
    }
    Ok(sheets)
}

/// With a name for every variable; or over declared tables, which may be wide, for those that
/// matter. The variables keep their numbers.
fn named(rule: &Rule, tables: &Tables) -> Rule {
    match super::has_declared_atom(rule, tables) {
        true => tables.target.with_column_names(rule.clone()).with_blanks(),
        false => rule.frozen(),
    }
}

fn standing(
    rule: &Rule,
    targets: &[Rule],
    constraints: &Constraints,
    budget: &Budget,
) -> Result<Standing, Stopped> {
    // The variables ride along in the head, which is how the chase tells what becomes of them.
    let (arity, mut tracked, mut found) = (rule.head.len(), rule.clone(), None);
    let variables =
        rule.terms().filter(|term| term.variable().is_some()).unique().cloned().collect_vec();
    tracked.head.extend(variables.iter().cloned());
    let answers = |chased: &Rule| {
        let head = chased.head[..arity].to_vec();
        found = cover(&Rule { head, ..chased.clone() }, targets, budget)?;
        Ok(found.is_some())
    };
    let (inclusion, mut rule) =
        constraints.settle(tracked, &constraints.relevant_to(targets), answers, budget)?;
    let images = variables.into_iter().zip(rule.head.split_off(arity)).collect();
    Ok(match (inclusion, found) {
        (Inclusion::Empty, _) => Standing::Empty,
        (Inclusion::Within, Some(cover)) => Standing::Covered(Chased { rule, images }, cover),
        _ => Standing::Uncovered,
    })
}

impl Chased {
    fn image(&self, atom: &Atom) -> Atom {
        atom.mapped(|variable| {
            let term = Term::Variable(variable);
            self.images
                .iter()
                .find(|(own, _)| *own == term)
                .map_or(term, |(_, image)| image.clone())
        })
    }
}

struct Page<'a> {
    source: &'a Rule,
    unfolded: &'a Unfolded,
    chased: &'a Chased,
    views: &'a Views,
    tables: &'a Tables,
}

impl Page<'_> {
    fn spell(&self, rule: &Rule, atom: &Atom) -> String {
        let is_source = self.tables.source.table(&atom.relation).is_some();
        let schema = if is_source { &self.tables.source } else { self.tables.target.schema() };
        schema.spell_atom(rule, atom)
    }

    /// The atoms of the source that the fact comes from: several if keys have merged their rows,
    /// and none if a foreign key has added it.
    fn origins(&self, fact: &Atom) -> Vec<usize> {
        let atoms = self.unfolded.rule.body.iter().zip(&self.unfolded.origins);
        let alike = atoms.filter(|(atom, _)| self.chased.image(atom) == *fact);
        alike.unique_by(|(atom, _)| *atom).map(|(_, origin)| *origin).dedup().collect()
    }

    fn covered(&self, target: &Rule, cover: &Cover) -> (String, Vec<Table>) {
        let (source, rule, schema) = (self.source, &self.chased.rule, self.tables.target.schema());
        let (mut rows, mut used, mut added) = (Vec::new(), Vec::new(), Vec::new());
        for atom in &target.body {
            let landing = cover.landing(atom);
            let (origins, landing) = (self.origins(&landing), self.spell(rule, &landing));
            let owners = origins.iter().map(|&origin| {
                let own = &source.body[origin];
                let has_view = self.views.contains_key(&own.relation);
                let by = if has_view { "the view of" } else { "the source's own" };
                format!("{by} `{}`", self.spell(source, own))
            });
            let by =
                if origins.is_empty() { "a foreign key".to_owned() } else { list(owners, "and") };
            rows.push(vec![format!("`{}`", self.spell(target, atom)), format!("`{landing}`"), by]);
            added.extend(origins.is_empty().then_some(landing));
            used.extend(origins);
        }
        let (mut lines, written) = (Vec::new(), spelled(&self.unfolded.rule, schema));
        let has_merged = self.chased.images.iter().any(|(own, image)| own != image);
        if has_merged || !added.is_empty() {
            lines.push(format!("The source unfolds to `{written}`."));
            lines.extend(has_merged.then(|| self.merges()));
            let added = quoted(&added.into_iter().unique().collect_vec(), "and");
            lines.extend((!added.is_empty()).then(|| format!("Foreign keys imply {added}.")));
            lines.push(format!("Then `{}` maps into it.", spelled(target, schema)));
        } else {
            let target = spelled(target, schema);
            lines.push(format!("`{target}` maps into the unfolded source, `{written}`."));
        }
        let variables =
            target.terms().filter(|own| own.variable().is_some() && target.spell(own) != BLANK);
        let images = variables
            .unique()
            .map(|term| format!("`{}` ↦ `{}`", target.spell(term), rule.spell(&cover.image(term))));
        let images = Some(images.collect_vec().join(",  ")).filter(|text| !text.is_empty());
        lines.push(format!(
            "The containment mapping: {}.",
            images.as_deref().unwrap_or("it has no variables")
        ));
        let idle = (0..source.body.len()).filter(|atom| !used.contains(atom));
        let idle =
            quoted(&idle.map(|atom| self.spell(source, &source.body[atom])).collect_vec(), "or");
        lines.extend((!idle.is_empty()).then(|| format!("No atom lands in {idle}.")));
        let header = ["target atom", "lands on", "covered by"].map(str::to_owned).into();
        (lines.join("\n"), vec![Table { header, rows, change: None }])
    }

    /// The rows that keys have made one.
    fn merges(&self) -> String {
        let before = &self.unfolded.rule;
        let sets = before.body.iter().unique().into_group_map_by(|atom| self.chased.image(atom));
        let sets = sets.into_iter().filter(|(_, atoms)| atoms.len() > 1).sorted();
        let merges = sets.map(|(row, atoms)| {
            let atoms =
                quoted(&atoms.iter().map(|atom| self.spell(before, atom)).collect_vec(), "and");
            format!("{atoms} are one row, `{}`", self.spell(&self.chased.rule, &row))
        });
        match merges.collect_vec().join("; ") {
            text if text.is_empty() => "The keys make some of its values equal.".to_owned(),
            text => format!("By a key, {text}."),
        }
    }
}
