//! Runs the workbench in a pseudo-terminal, and writes its screen to `docs/workbench.svg`.

#[allow(dead_code, reason = "the tests use the rest of it")]
#[path = "../tests/support/terminal.rs"]
mod terminal;

use std::process::ExitCode;

use itertools::Itertools;
use portable_pty::CommandBuilder;
use terminal::Terminal;
use vt100::{Cell, Color, Screen};

/// Set for the copy of this program that plays the workbench.
const INSIDE: &str = "VIEWSMITH_SCREENSHOT_INSIDE";
const SIZE: (u16, u16) = (120, 32);
const CELL: (u16, u16) = (9, 18);

fn main() -> std::io::Result<ExitCode> {
    if std::env::var_os(INSIDE).is_some() {
        return Ok(viewsmith::run());
    }
    let root = env!("CARGO_MANIFEST_DIR");
    let mut command = CommandBuilder::new(std::env::current_exe()?);
    command.args([&format!("{root}/sample-sessions/03-two-solutions.ron"), "--theme", "dark"]);
    let state = tempfile::tempdir()?;
    command.env(INSIDE, "1");
    command.env("XDG_STATE_HOME", state.path());
    let mut terminal = Terminal::start(command, SIZE.0, SIZE.1);
    terminal
        .wait_for("Solution 1 of 2 ")
        .send("3")
        .wait_for("in target")
        .send("jjl ")
        .wait_for("which the target");
    terminal.wait_for("[1] = 1").wait_for("q quit");
    std::fs::write(format!("{root}/docs/workbench.svg"), svg(terminal.parser.screen()))?;
    Ok(ExitCode::SUCCESS)
}

fn svg(screen: &Screen) -> String {
    let colour = |colour| match colour {
        Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        _ => "#000".to_owned(),
    };
    let look = |cell: &Cell| {
        let [ink, paper] = if cell.inverse() {
            [cell.bgcolor(), cell.fgcolor()]
        } else {
            [cell.fgcolor(), cell.bgcolor()]
        };
        (colour(ink), colour(paper), cell.bold())
    };
    let background = screen.cell(0, 0).map(|cell| look(cell).1).unwrap_or_default();
    let mut papers = format!(r#"<rect width="100%" height="100%" fill="{background}"/>"#);
    let mut inks = String::new();
    for row in 0..SIZE.1 {
        let cells =
            (0..SIZE.0).filter_map(|column| Some((column * CELL.0, screen.cell(row, column)?)));
        // Some viewers place only the first character of a text, so each word is a text of its own.
        let runs = cells.chunk_by(|(_, cell)| (look(cell), cell.contents().trim().is_empty()));
        for (((ink, paper, is_bold), _), run) in &runs {
            let (run, y) = (run.collect_vec(), row * CELL.1);
            let is_plain = paper == background;
            papers.extend((!is_plain).then(|| {
                format!(
                    r#"<rect x="{}" y="{y}" width="{}" height="{}" fill="{paper}"/>"#,
                    run[0].0,
                    run.len() * usize::from(CELL.0),
                    CELL.1
                )
            }));
            // Each character is placed by itself, so that the columns line up in any font.
            let (places, text): (Vec<u16>, String) = run
                .iter()
                .filter(|(_, cell)| !cell.contents().trim().is_empty())
                .map(|(x, cell)| (*x, cell.contents()))
                .unzip();
            let text = text.replace('&', "&amp;").replace('<', "&lt;");
            if !text.is_empty() {
                let weight = if is_bold { r#" font-weight="bold""# } else { "" };
                inks += &format!(
                    "<text x=\"{}\" y=\"{}\" fill=\"{ink}\"{weight}>{text}</text>\n",
                    places.iter().format(" "),
                    y + 14
                );
            }
        }
    }
    let (width, height) = (SIZE.0 * CELL.0, SIZE.1 * CELL.1);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n<g \
         shape-rendering=\"crispEdges\">{papers}</g>\n{inks}</svg>\n"
    )
}
