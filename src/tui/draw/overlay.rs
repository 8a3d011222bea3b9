//! The help, the pickers, the questions and the notes editor.

use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::text::Line;

use super::footer;
use crate::files::Prose;
use crate::tui::action::{BINDINGS, EDITOR_KEYS, Scope};
use crate::tui::app::{Overlay, Picker};
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Target, below, cells};
use crate::tui::text::{first_shown, fit, join, wrap};
use crate::tui::theme::Ink;

const QUERIES: [(&str, &str); 7] = [
    ("a b | c* d?", "A path: sequence, union and repeats (* + ? {2,5}). eps is the empty word."),
    ("q(x) :- r(x, _)", "A rule. ; joins rules in a union, and t(name = x) picks columns by name."),
    (
        "SELECT … FROM …",
        "SQL over the file's tables. Enter turns it into a rule, and s shows rules as SQL.",
    ),
    ("CREATE TABLE …", "Paste it, or open a dump with ctrl-o, to declare tables with their keys."),
    ("table t(a, b)", "A table, declared by hand: type the line as a source, and press Enter."),
    ("key t(a)", "No two rows of t agree on a."),
    ("foreign t(b) -> u(a)", "Each b of t is an a of u."),
];

const SIGNS: [(&str, &str); 12] = [
    ("sound", "The unfolded source is contained in the target. If it is equal, it is exact."),
    ("proper", "No view may hold the empty word. A view that does is degenerate."),
    ("typed", "No rule view may link unrelated columns. A view that does is mistyped."),
    ("plain, maximal", "Rule views as a person would write them, or grown until none can grow."),
    ("┌ │ └", "Mappings that share source symbols, and are solved as one group."),
    ("✓ △ ✗ ?", "The mapping's group has views, mistyped views, none, or is unknown."),
    ("S T", "A source table and a target table."),
    ("* →", "A column in a key, and one in a foreign key."),
    ("!", "The statement has an error or a warning."),
    ("○", "The mapping is off."),
    ("↻", "The last edit recompiled this mapping."),
    ("·", "The last edit solved its group again."),
];

pub(super) fn draw(canvas: &mut Canvas<'_>, screen: Rect) {
    let (app, paint) = (canvas.app, canvas.paint);
    match &app.overlay {
        None | Some(Overlay::Prompt(_)) => {}
        Some(Overlay::Help { scroll }) => draw_help(canvas, screen, *scroll),
        Some(Overlay::Picker(picker)) => draw_picker(canvas, screen, picker),
        Some(Overlay::Question(asked)) => {
            let (question, answers) = asked.confirm.wording(&app.file.name());
            let mut lines =
                wrap(question.into(), usize::from(screen.width.min(60)).saturating_sub(4), 0);
            lines.extend([
                Line::default(),
                join(answers.iter().map(|(key, meaning)| footer::hint(paint, key, meaning))),
            ]);
            lines.extend(asked.stray.map(|_| {
                paint.ink(Ink::Warning, "You were typing, so press the key twice.").into()
            }));
            let inner = popup(canvas, screen, (60, cells(lines.len()) + 2), "");
            canvas.lines(inner.inner(Margin::new(1, 0)), lines);
        }
        Some(Overlay::Prose(prose, editor)) => {
            let (height, hint) = match prose {
                Prose::Title => (3, "enter closes"),
                Prose::Notes | Prose::Answer => (22, "`backticks` colour a query · esc closes"),
            };
            let inner = popup(canvas, screen, (76, height), &format!("{prose:?}"));
            canvas.footnote(inner, hint);
            editor.draw(
                inner.inner(Margin::new(1, 0)),
                true,
                |_| Default::default(),
                canvas.buffer,
            );
        }
    }
}

/// Clears and frames the middle of the screen, and returns the room inside.
fn popup(canvas: &mut Canvas<'_>, screen: Rect, (width, height): (u16, u16), title: &str) -> Rect {
    let area = screen.centered(Constraint::Length(width), Constraint::Length(height));
    canvas.dim(screen);
    canvas.clear(area);
    canvas.clickable(area, Target::Overlay);
    canvas.frame(area, title, true)
}

fn draw_help(canvas: &mut Canvas<'_>, screen: Rect, scroll: usize) {
    const KEYS_WIDTH: usize = 22;
    let (app, paint) = (canvas.app, canvas.paint);
    let inner = popup(canvas, screen, (100, screen.height.saturating_sub(2)), "Help · esc closes");
    let width = usize::from(inner.width).saturating_sub(2);
    let section = |title: String, rows: Vec<(&str, &str)>| {
        let row = |(keys, text): (&str, &str)| {
            let keys = if keys.is_empty() {
                paint.ink(Ink::Faint, "in the palette")
            } else {
                paint.ink(Ink::Key, keys)
            };
            wrap(join([fit(keys.into(), KEYS_WIDTH), text.to_owned().into()]), width, KEYS_WIDTH)
        };
        let heading = Line::from(paint.ink(Ink::Focus, title));
        [heading]
            .into_iter()
            .chain(rows.into_iter().flat_map(row))
            .chain([Line::default()])
            .collect::<Vec<_>>()
    };
    let mut sections = vec![
        section("Writing queries".to_owned(), QUERIES.into()),
        section("Reading the screen".to_owned(), SIGNS.into()),
    ];
    let editor = section("In an editor".to_owned(), EDITOR_KEYS.into());
    // The keys that work where the user is come first.
    let here = Scope::around(app.focus, app.tab);
    let mut scopes: Vec<_> = BINDINGS.iter().collect();
    scopes
        .sort_by_key(|(scope, _)| here.iter().position(|near| near == scope).unwrap_or(usize::MAX));
    sections.extend(scopes.into_iter().map(|(scope, bindings)| {
        section(
            scope.title(),
            bindings.iter().map(|binding| (binding.keys, binding.title)).collect(),
        )
    }));
    sections.insert(if app.editor().is_some() { 3 } else { sections.len() }, editor);
    canvas.layout.help_scrolls =
        canvas.scrolled(inner.inner(Margin::new(1, 0)), sections.concat(), scroll);
}

fn draw_picker(canvas: &mut Canvas<'_>, screen: Rect, picker: &Picker) {
    let paint = canvas.paint;
    let inner = popup(canvas, screen, (84, 20), picker.title);
    canvas.footnote(inner, "type to search · enter chooses · esc closes");
    let text = inner.inner(Margin::new(1, 0));
    canvas.line(text, paint.ink(Ink::Focus, "›").into());
    picker.filter.draw(
        Rect { height: text.height.min(1), ..text.inner(Margin::new(2, 0)) },
        true,
        |_| Default::default(),
        canvas.buffer,
    );
    let (list, items) = (below(inner, 2), picker.matches());
    if items.is_empty() {
        canvas.placeholder(below(text, 2), "Nothing here matches.");
    }
    let first = first_shown(picker.selected, items.len(), list.height.into());
    for (row, (index, item)) in list.rows().zip(items.into_iter().enumerate().skip(first)) {
        let detail = Line::from(paint.ink(Ink::Faint, format!(" {} ", item.detail)));
        canvas.line(
            row,
            join([
                fit(
                    format!(" {}", item.label).into(),
                    usize::from(row.width).saturating_sub(detail.width()),
                ),
                detail,
            ]),
        );
        canvas.clickable(row, Target::Picked(index));
        if index == picker.selected {
            canvas.highlight(row);
        }
    }
}
