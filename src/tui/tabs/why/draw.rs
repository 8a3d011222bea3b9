//! Draws the Why tab.

use itertools::Itertools;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Item, items};
use crate::automata::{Graph, Trace};
use crate::engine::{Diagnosis, EntryId, Verdict};
use crate::explain::repair::Repair;
use crate::explain::why::Sentence;
use crate::syntax::Rule;
use crate::synthesis::Example;
use crate::tui::canvas::Canvas;
use crate::tui::diagram::Diagram;
use crate::tui::layout::cells;
use crate::tui::paint::Paint;
use crate::tui::tabs::items::{self as list, Painted};
use crate::tui::tabs::{summary, table};
use crate::tui::text::{fit, join, wrap};
use crate::tui::theme::Ink;

pub(in crate::tui::tabs) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    let tab = &app.tabs.why;
    let headline = match (&tab.found, &app.results.subject) {
        (Some(Ok(found)), _) => Line::from(paint.ink(Ink::Heading, found.diagnosis.headline())),
        (Some(Err(stopped)), _) => paint.marked(
            Ink::Warning,
            "?",
            &format!("The reason was not found, because {stopped}."),
        ),
        (None, _) if tab.is_diagnosing => {
            paint.ink(Ink::Faint, "Looking for the mappings that clash…").into()
        }
        (None, Some(subject)) => summary::status(app, paint, subject),
        (None, None) => paint.ink(Ink::Faint, summary::without_subject(app)).into(),
    };
    let failing = tab
        .asked
        .iter()
        .flat_map(|(report, _)| &report.groups)
        .filter(|group| group.verdict() == Verdict::None)
        .count();
    let others = match failing {
        0 | 1 => String::new(),
        2 => "One more group fails; it is next.".to_owned(),
        _ => format!("{} more groups fail; they are next.", failing - 1),
    };
    let rest = canvas.paragraph(area, headline);
    let rest =
        canvas.lines(rest, (!others.is_empty()).then(|| paint.ink(Ink::Faint, others).into()));
    let items = items(app);
    let entries = app.problem.entries.iter().filter(|entry| app.is_clashing(entry.statement));
    let names = &entries.map(|entry| entry.name.as_str()).collect_vec();
    let counterexample = |item| counterexample(item).filter(|_| !app.problem.is_relational());
    // Where there is little room, only the selected sentence has its graph drawn.
    let first_graph =
        items.iter().position(|item| counterexample(item).is_some()).filter(|_| rest.height > 20);
    let paint_item = |index: usize, is_selected: bool, width: usize| {
        let is_first = |is_alike: fn(&Item<'_>) -> bool| index == 0 || !is_alike(&items[index - 1]);
        let gap = |title: &str| {
            [Line::default()]
                .into_iter()
                .chain((!title.is_empty()).then(|| paint.ink(Ink::Heading, title).into()))
                .collect()
        };
        let (heading, body) = match (&items[index], tab.diagnosed()) {
            (Item::Mapping(entry), Some(found)) => {
                (Vec::new(), mapping(paint, &found.diagnosis, *entry, is_selected, width))
            }
            (Item::Sentence(sentence, place, is_open), _) => {
                let starts = is_first(|item| matches!(item, Item::Sentence(..) | Item::Tables(..)))
                    || (place.len() == 1 && sentence.witness.kind == "question");
                let mut body =
                    self::sentence(paint, sentence, names, place.len() - 1, *is_open, width);
                if let Some(graph) = counterexample(&items[index])
                    .filter(|_| is_selected || first_graph == Some(index))
                {
                    let (graph, lit) = (&Graph::of_rule(graph), &Trace::default());
                    body.extend(
                        Diagram { graph, lit, selected: None, pan: (0, 0), paint }
                            .lines(cells(width)),
                    );
                }
                (if starts { gap("") } else { Vec::new() }, body)
            }
            (Item::Tables(tables, depth), _) => {
                let indent = (2 * depth).min(width / 3);
                let lines = table::side_by_side(paint, tables, width - indent).into_iter();
                (Vec::new(), lines.map(|line| join([" ".repeat(indent).into(), line])).collect())
            }
            (Item::Repair(repair), Some(found)) => {
                let heading = if is_first(|item| matches!(item, Item::Repair(_))) {
                    gap("Repairs, smallest first")
                } else {
                    Vec::new()
                };
                (heading, self::repair(paint, &found.diagnosis, repair, is_selected, width))
            }
            (Item::Ask(symbol), _) => {
                let keys = paint.ink(Ink::Faint, "  enter types a word; ←→ picks the symbol");
                (
                    gap(""),
                    wrap(
                        paint.prose(&format!("Ask why a word is not in the view of `{symbol}`."))
                            + keys,
                        width,
                        2,
                    ),
                )
            }
            _ => Default::default(),
        };
        Painted { heading, body }
    };
    let is_in_view = |repair: &usize| {
        let painted = (0..=*repair).take(rest.height.into()).map(|index| {
            paint_item(index, index == *repair, usize::from(rest.width).saturating_sub(2))
        });
        *repair < rest.height.into()
            && painted.map(|item| item.heading.len() + item.body.len()).sum::<usize>()
                <= rest.height.into()
    };
    canvas.layout.first_repair =
        items.iter().position(|item| matches!(item, Item::Repair(_))).filter(is_in_view);
    let selected =
        tab.selected.or(canvas.layout.first_repair).unwrap_or(0).min(items.len().saturating_sub(1));
    list::draw(canvas, rest, items.len(), selected, |index, width| {
        paint_item(index, index == selected, width)
    });
    if tab.diagnosed().is_some() && tab.repairs.as_ref().is_none_or(Vec::is_empty) {
        canvas.footnote(
            area,
            if tab.repairs.is_none() {
                "looking for repairs…"
            } else {
                "no repair was found in time"
            },
        );
    }
    let is_before_repairs =
        items.iter().position(|item| matches!(item, Item::Repair(_))) > Some(selected);
    if is_before_repairs && canvas.layout.first_repair.is_none() {
        canvas.footnote(area, "↓ more · r goes to the repairs");
    }
    if tab.diagnosed().is_some() && app.current_diagnosis().is_none() {
        canvas.dim(area);
    }
}

fn counterexample<'a>(item: &Item<'a>) -> Option<&'a Rule> {
    let Item::Sentence(sentence, ..) = item else { return None };
    let Example::Database(graph) = sentence.witness.example.as_ref()? else { return None };
    graph.body.iter().all(|atom| atom.terms.len() == 2).then_some(graph)
}

fn mapping(
    paint: Paint<'_>,
    diagnosis: &Diagnosis,
    id: EntryId,
    is_selected: bool,
    width: usize,
) -> Vec<Line<'static>> {
    let entry = diagnosis.problem.entry(id);
    let Some((source, target)) = entry.queries() else { return Vec::new() };
    let [source, target] = [source, target].map(|side| diagnosis.problem.schema.spell_query(side));
    let mut lines =
        wrap(paint.prose(&format!("{}: `{source}` ~> `{target}`", entry.name)), width, 4);
    let most = if is_selected { 4 } else { 2 };
    if lines.len() > most {
        // The rest goes on the last line that stays, which is then cut with an ellipsis.
        let rest = join(lines.split_off(most - 1).into_iter().take(2));
        lines.push(fit(rest, width));
    }
    lines
}

fn sentence(
    paint: Paint<'_>,
    sentence: &Sentence,
    names: &[&str],
    depth: usize,
    is_open: bool,
    width: usize,
) -> Vec<Line<'static>> {
    let indent = (2 * depth).min(width / 3);
    let style = if sentence.witness.kind == "question" {
        paint.theme.style(Ink::Heading)
    } else {
        Default::default()
    };
    let more =
        paint.ink(Ink::Focus, if !is_open && sentence.hides_cases() { " → shows how" } else { "" });
    // A mapping's name may be an everyday word, so it is set off from the sentence around it.
    let set_off = |span: &Span<'_>| {
        let word = |word: &str| {
            let is_name = span.style == Style::default()
                && names.contains(&word.trim_end_matches([' ', ',', '.']));
            Span::styled(
                word.to_owned(),
                if is_name { span.style.italic().bold() } else { span.style },
            )
        };
        span.content.split_inclusive(' ').map(word).collect_vec()
    };
    let text: Line<'_> = paint.prose(&sentence.text).spans.iter().flat_map(set_off).collect();
    wrap(join([" ".repeat(indent).into(), text.style(style), more.into()]), width, indent + 2)
}

/// The selected repair also shows its diff, and the views that it leads to.
fn repair(
    paint: Paint<'_>,
    diagnosis: &Diagnosis,
    repair: &Repair,
    is_selected: bool,
    width: usize,
) -> Vec<Line<'static>> {
    let caution = paint.ink(
        Ink::Warning,
        if repair.mends_group == Some(false) { " (others then still clash)" } else { "" },
    );
    let title = paint.prose(&repair.text) + caution;
    if !is_selected {
        return wrap(title, width, 4).into_iter().take(2).collect();
    }
    let [removed, added] = diagnosis.diff(repair);
    let change = |ink, mark, line: &String| Line::from(paint.ink(ink, format!("  {mark} {line}")));
    let changes = removed
        .iter()
        .map(|line| change(Ink::Bad, '-', line))
        .chain(added.iter().map(|line| change(Ink::Good, '+', line)));
    let spelled =
        |(symbol, view): &(_, _)| format!("`{}`", diagnosis.problem.schema.spell_pin(symbol, view));
    let views = repair.views.iter().map(spelled).join(";  ");
    let views = (!views.is_empty())
        .then(|| join([paint.ink(Ink::Faint, "  gives  ").into(), paint.prose(&views)]));
    [title]
        .into_iter()
        .chain(changes)
        .chain(views)
        .flat_map(|line| wrap(line, width, 4).into_iter().take(3))
        .collect()
}
