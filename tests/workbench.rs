//! The real program in a pseudo-terminal.
#![cfg(unix)]

mod support;

use std::fs;
use std::path::Path;

use portable_pty::CommandBuilder;
use support::terminal::Terminal;
use vt100::{Color, MouseProtocolMode, Screen};

const CTRL_C: &str = "\x03";
const CTRL_Q: &str = "\x11";
const CTRL_S: &str = "\x13";

fn command(folder: &Path, file: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_viewsmith"));
    command.arg(file);
    command.cwd(folder);
    command.env("XDG_CONFIG_HOME", folder);
    command.env_remove("NO_COLOR");
    command
}

fn is_restored(screen: &Screen) -> bool {
    !screen.alternate_screen()
        && !screen.bracketed_paste()
        && !screen.hide_cursor()
        && screen.mouse_protocol_mode() == MouseProtocolMode::None
}

#[test]
fn type_save_and_quit() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::start(command(folder.path(), "new.map"), 120, 36);
    terminal.wait_for("Source · m1").send("a a\tb b").wait_for("a = b").wait_for("views exist");
    terminal.send(" b").wait_for("no views").resize(80, 24).wait_for("↻ 1 recompiled");
    terminal.send(CTRL_S).wait_for("Saved new.map");
    assert_eq!(fs::read_to_string(folder.path().join("new.map")).unwrap(), "a a ~> b b b\n");

    fs::write(folder.path().join("new.map"), "other ~> edit").unwrap();
    terminal
        .send(CTRL_S)
        .wait_for("Another program has changed")
        .send("y")
        .wait_for("Saved new.map");

    terminal.send("?").send(CTRL_Q).wait_for("unsaved changes").send("y").wait_until(is_restored);
    assert!(terminal.child.wait().unwrap().success());
    assert_eq!(fs::read_to_string(folder.path().join("new.map")).unwrap(), "a a ~> b b b?\n");
}

#[test]
fn keys_work_during_a_hard_solve_and_ctrl_c_makes_it_unknown() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("hard.map"), support::hard::pigeonhole()).unwrap();
    let mut terminal = Terminal::start(command(folder.path(), "hard.map"), 120, 36);
    terminal.wait_for("ctrl-c stops").send(" eps").wait_for("h1 h0 eps").wait_for("ctrl-c stops");
    terminal.send(CTRL_C).wait_for("? unknown");
    assert!(!terminal.parser.screen().contents().contains("no views"));
}

#[test]
fn a_signal_restores_the_terminal_and_no_color_is_obeyed() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = command(folder.path(), "new.map");
    command.env("NO_COLOR", "1");
    let mut terminal = Terminal::start(command, 80, 24);
    terminal.wait_for("Source · m1").send("a\tb").wait_for("views exist");
    let cells = || {
        (0..24)
            .flat_map(|row| (0..80).map(move |column| (row, column)))
            .filter_map(|(row, column)| terminal.parser.screen().cell(row, column))
    };
    assert!(cells().all(|cell| cell.fgcolor() == Color::Default) && cells().any(vt100::Cell::bold));

    let process = terminal.child.process_id().unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -TERM {process}")])
            .status()
            .unwrap()
            .success()
    );
    terminal.wait_until(is_restored);
}

#[test]
fn files_in_each_released_format_open_whole() {
    let saved = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saved");
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("viewsmith/themes")).unwrap();
    fs::copy(saved.join("theme-1.ron"), folder.path().join("viewsmith/themes/mine.ron")).unwrap();
    let mut command = command(folder.path(), saved.join("session-1.ron").to_str().unwrap());
    command.args(["--theme", "mine"]);
    let mut terminal = Terminal::start(command, 120, 36);
    for text in
        ["A title", "Some notes.", "This would give the answer away", "Source · two", "· tree"]
    {
        terminal.wait_for(text);
    }
    assert_eq!(terminal.parser.screen().cell(0, 1).unwrap().fgcolor(), Color::Rgb(1, 2, 3));
    terminal.send("v").wait_for("An answer.").wait_for("step 3 of");
}
