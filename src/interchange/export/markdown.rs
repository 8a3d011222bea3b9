//! A Markdown document, in which no text that it is given becomes markup.

use itertools::Itertools;

use crate::support::printable;

#[derive(Default)]
pub(crate) struct Markdown(Vec<String>);

/// A sentence on one line, in which backticks mark code.
fn inline(text: &str) -> String {
    let escaped = |text: &str| {
        text.chars()
            .flat_map(|own| r"\*_[]<>&~#!$".contains(own).then_some('\\').into_iter().chain([own]))
            .collect()
    };
    let text = printable(&text.replace(['\n', '\r'], " "));
    let piece = |(index, piece): (usize, &str)| {
        if index % 2 == 1 && !piece.is_empty() { format!("`{piece}`") } else { escaped(piece) }
    };
    text.split('`').enumerate().map(piece).collect()
}

impl Markdown {
    pub(crate) fn heading(&mut self, level: usize, text: &str) {
        self.0.push(format!("{} {}", "#".repeat(level), inline(text)));
    }

    pub(crate) fn paragraph(&mut self, text: &str) {
        self.0.push(inline(text.trim()));
    }

    /// Each item with its depth.
    pub(crate) fn list(&mut self, items: impl IntoIterator<Item = (usize, String)>) {
        self.0.push(
            items
                .into_iter()
                .map(|(depth, text)| format!("{}- {}", "  ".repeat(depth), inline(&text)))
                .join("\n"),
        );
    }

    pub(crate) fn code(&mut self, text: &str) {
        let fence =
            "`".repeat(text.split(|own| own != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
        self.0.push(format!("{fence}\n{}\n{fence}", text.trim().lines().map(printable).join("\n")));
    }

    pub(crate) fn table(&mut self, header: &[String], rows: &[Vec<String>]) {
        let width = rows.iter().map(Vec::len).fold(header.len(), usize::max);
        let row = |cells: &[String]| {
            format!(
                "| {} |",
                cells
                    .iter()
                    .map(|cell| inline(cell).replace('|', "\\|"))
                    .pad_using(width, |_| String::new())
                    .join(" | ")
            )
        };
        let rule = format!("|{}", " --- |".repeat(width));
        self.0.push(
            [row(header), rule].into_iter().chain(rows.iter().map(|cells| row(cells))).join("\n"),
        );
    }

    pub(crate) fn finish(self) -> String {
        self.0.into_iter().filter(|block| !block.is_empty()).join("\n\n")
    }
}
