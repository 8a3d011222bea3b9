//! The two editors, and the line under them that explains an error or offers completions.

use itertools::Itertools;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::footer;
use crate::engine::{Remark, Standing, Trouble};
use crate::files::{Pane, Tab};
use crate::syntax::{Keyword, Part, Span, tokens};
use crate::tui::app::Notation;
use crate::tui::canvas::Canvas;
use crate::tui::layout::{Target, cells, columns, rows};
use crate::tui::text::{fit, join, wrap};
use crate::tui::theme::Ink;

const MOST_MESSAGE_ROWS: usize = 3;

/// The editors grow with their text, up to a third of the room.
pub(super) fn height(canvas: &Canvas<'_>, room: Rect) -> u16 {
    let text_rows = areas(canvas, room).into_iter().zip(&canvas.app.editors).enumerate().map(
        |(side, (area, editor))| {
            let width = usize::from(area.width.saturating_sub(4));
            if let Some(lines) = as_sql(canvas, side, width) {
                return lines.len();
            }
            editor
                .text()
                .split('\n')
                .map(|line| wrap(format!("{line}_").into(), width, 0).len())
                .sum::<usize>()
        },
    );
    cells(text_rows.max().unwrap_or(1)).min(room.height / 3).max(1)
        + 2
        + cells(message(canvas, room.width).len())
}

/// What stands in an editor that is not being typed in, while queries are shown as SQL.
fn as_sql(canvas: &Canvas<'_>, side: usize, width: usize) -> Option<Vec<Line<'static>>> {
    let app = canvas.app;
    let is_shown = app.notation == Notation::Sql && app.focus != [Pane::Source, Pane::Target][side];
    let entry = app.problem.entry(app.problem.entry_of(app.selected).filter(|_| is_shown)?);
    let rules = [&entry.source, &entry.target][side].query.as_ref()?.rules()?;
    app.problem.is_relational().then(|| canvas.paint.select(rules, None, width))
}

fn areas(canvas: &Canvas<'_>, area: Rect) -> Vec<Rect> {
    if canvas.app.statement().is_mapping() {
        columns(area, [Constraint::Fill(2), Constraint::Fill(3)]).into()
    } else {
        vec![area]
    }
}

pub(super) fn draw(canvas: &mut Canvas<'_>, area: Rect) {
    let app = canvas.app;
    let message = message(canvas, area.width);
    let [editors, under] = rows(
        area,
        [
            Constraint::Fill(1),
            Constraint::Length(cells(message.len()).min(area.height.saturating_sub(3))),
        ],
    );
    canvas.lines(under.inner(Margin::new(1, 0)), message);
    let entry = app.problem.entry_of(app.selected).map(|id| app.problem.entry(id));
    let first_title = match entry {
        Some(entry) if entry.standing == Standing::Off => format!("Source · {} · off", entry.name),
        Some(entry) => format!("Source · {}", entry.name),
        None if app.statement().keyword() == Some(Keyword::View) => "Pinned view".to_owned(),
        None if app.statement().declares_schema() => "Schema".to_owned(),
        None => "Directive".to_owned(),
    };
    let is_relational = app.is_relational();
    let sides = [
        (
            Pane::Source,
            Part::Source,
            first_title.as_str(),
            if is_relational { "such as  q(x) :- a(x, y)" } else { "such as  a b*" },
        ),
        (
            Pane::Target,
            Part::Target,
            "~> Target",
            if is_relational { "such as  q(x) :- r(x, z)" } else { "such as  r s*" },
        ),
    ];
    for (side, (area, (pane, part, title, example))) in
        areas(canvas, editors).into_iter().zip(sides).enumerate()
    {
        let inner = canvas.pane(pane, area, title).inner(Margin::new(1, 0));
        if let Some(lines) = as_sql(canvas, side, inner.width.into()) {
            canvas.scrolled(inner, lines, 0);
            continue;
        }
        let editor = &app.editors[side];
        let text = editor.text();
        let mut by_byte = vec![Style::default(); text.len() + 1];
        for (span, style) in styles(canvas, part, &text) {
            by_byte
                .iter_mut()
                .take(span.end)
                .skip(span.start)
                .for_each(|own| *own = own.patch(style));
        }
        let style_at = |offset: usize| by_byte.get(offset).copied().unwrap_or_default();
        editor.draw(inner, app.focus == pane && app.overlay.is_none(), style_at, canvas.buffer);
        if text.is_empty() && entry.is_some() {
            canvas
                .line(inner.inner(Margin::new(2, 0)), canvas.paint.ink(Ink::Faint, example).into());
        }
        canvas.clickable(inner, Target::Text);
    }
}

/// Later styles lie over earlier ones.
fn styles(canvas: &Canvas<'_>, part: Part, text: &str) -> Vec<(Span, Style)> {
    let (app, paint) = (canvas.app, canvas.paint);
    let statement = app.statement();
    // Spans count bytes of the statement, whose line ends may be longer than the editor's.
    let long_ends: Vec<_> =
        statement.part(part).match_indices("\r\n").map(|(at, _)| at + 2).collect();
    let shown = |span: Span| {
        let [start, end] =
            [span.start, span.end].map(|at| at - long_ends.partition_point(|end| *end <= at));
        Span::new(start, end.max(start + 1))
    };
    let is_sql = app.is_sql(text);
    let has_symbols = !is_sql
        && matches!(
            statement.keyword(),
            None | Some(Keyword::Source | Keyword::Target | Keyword::View)
        );
    let mut styles: Vec<_> = paint
        .token_styles(text)
        .filter(|_| has_symbols)
        .map(|(token, style)| (token.span, style))
        .collect();
    if statement.declares_schema() {
        styles.extend(paint.schema_styles(text));
    }
    if let Some(keyword) = tokens(text).next().filter(|_| statement.keyword().is_some()) {
        styles.retain(|(span, _)| *span != keyword.span);
        styles.push((keyword.span, canvas.style(Ink::Keyword)));
    }
    if is_sql {
        styles.extend(paint.sql_styles(text));
    } else if let Some(entry) = app.problem.entry_of(app.selected).map(|id| app.problem.entry(id)) {
        let query = if part == Part::Source { &entry.source } else { &entry.target };
        styles.extend(
            query
                .mentions
                .iter()
                .map(|mention| (shown(mention.span), paint.symbol_style(&mention.symbol))),
        );
    }
    styles.extend(
        app.underlined()
            .filter(|_| part == Part::Source)
            .map(|span| (shown(span), Style::new().underlined().bold())),
    );
    // What is wrong with SQL as a rule is of no interest.
    let remarks = if is_sql { Vec::from_iter(&app.sql_fault) } else { app.remarks(statement) };
    let is_here = |remark: &&Remark| remark.statement == statement.id && remark.part == part;
    for remark in remarks.into_iter().rev().filter(is_here).filter(|_| !text.is_empty()) {
        let ink = if remark.diagnostic.is_error() { Ink::Bad } else { Ink::Warning };
        styles.push((shown(remark.diagnostic.span), canvas.style(ink).underlined()));
    }
    styles
}

/// Always a row, even an empty one, so that the tab below holds still.
fn message(canvas: &Canvas<'_>, width: u16) -> Vec<Line<'static>> {
    let (app, paint) = (canvas.app, canvas.paint);
    if let Some(completions) = app.completions() {
        let words = completions.words.iter().enumerate().map(|(index, word)| {
            let line = paint.code(&format!(" {word} "));
            if Some(index) == completions.chosen {
                Line::from(paint.ink(Ink::Selection, line.to_string()))
            } else {
                line
            }
        });
        let keys = match completions.chosen {
            Some(_) => vec![footer::hint(paint, "enter", "completes")],
            None => completions
                .is_at_end
                .then(|| footer::hint(paint, "→", "completes"))
                .into_iter()
                .chain([footer::hint(paint, "↓", "chooses")])
                .collect(),
        };
        // The words scroll, so that the chosen one and the keys stay in view.
        let (words, keys) = (words.collect_vec(), join(keys));
        let (room, chosen) =
            (usize::from(width).saturating_sub(keys.width() + 2), completions.chosen.unwrap_or(0));
        let fits =
            |first: &usize| words[*first..=chosen].iter().map(Line::width).sum::<usize>() < room;
        let first = (0..chosen).find(fits).unwrap_or(chosen);
        let words = join(words.into_iter().skip(first));
        let shown = words.width().min(room);
        return vec![join([fit(words, shown), keys])];
    }
    let statement = app.statement();
    let line = match app.remarks(statement).first() {
        _ if app.statement().is_directive_so_far() => {
            paint.ink(Ink::Faint, "Enter makes this a directive.").into()
        }
        _ if app.sql_fault.as_ref().is_none_or(|fault| fault.statement != statement.id)
            && app.editors.iter().any(|own| app.is_sql(&own.text())) =>
        {
            paint.ink(Ink::Faint, "Enter reads this SQL against the file's tables.").into()
        }
        Some(remark) if statement.part(remark.part).trim().is_empty() && statement.is_mapping() => {
            let side = if remark.part == Part::Source { "source" } else { "target" };
            Line::from(paint.ink(
                Ink::Faint,
                format!(
                    "The {side} query is still missing; tab and shift-tab move between the \
                     editors."
                ),
            ))
        }
        Some(remark) => {
            let ink = if remark.diagnostic.is_error() { Ink::Bad } else { Ink::Warning };
            let [message, help] =
                [&remark.diagnostic.message, &remark.diagnostic.help].map(|text| paint.prose(text));
            join([
                paint.ink(ink, "! ").into(),
                message.style(canvas.style(ink)),
                " · ".into(),
                help,
            ])
        }
        None if app.tab != Tab::Why
            && let Some(clashing) = app.clashing_names() =>
        {
            let keys = if app.editor().is_some() { "esc, then 5," } else { "5" };
            let text = match app.is_clashing(statement.id) {
                true => format!("This mapping is in a conflict; {keys} shows why."),
                false if app.marked_trouble() != Some(Trouble::NoViews) => String::new(),
                false => format!("The conflict is in {clashing}; {keys} shows why."),
            };
            paint.ink(Ink::Faint, text).into()
        }
        None => Line::default(),
    };
    wrap(line, usize::from(width).saturating_sub(2), 2)
        .into_iter()
        .take(MOST_MESSAGE_ROWS)
        .collect()
}
