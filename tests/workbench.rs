//! The real program in a pseudo-terminal.
#![cfg(unix)]

mod support;

use std::fs;
use std::path::Path;
use std::time::Duration;

use portable_pty::CommandBuilder;
use support::terminal::Terminal;
use vt100::{Color, MouseProtocolMode, Screen};

const CTRL_C: &str = "\x03";
const CTRL_Q: &str = "\x11";
const CTRL_S: &str = "\x13";
const CTRL_Z: &str = "\x1a";

fn command(folder: &Path, file: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_viewsmith"));
    command.args(Some(file).filter(|file| !file.is_empty()));
    command.cwd(folder);
    command.env("XDG_CONFIG_HOME", folder);
    command.env("XDG_STATE_HOME", folder);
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

    terminal.send("?").send(CTRL_Q).wait_for("unsaved changes").send("y").wait_until(is_restored);
    assert!(terminal.child.wait().unwrap().success());
    assert_eq!(fs::read_to_string(folder.path().join("new.map")).unwrap(), "a a ~> b b b?\n");
}

#[test]
fn a_change_by_another_program_is_loaded_or_asked_about() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.map");
    fs::write(&file, "a ~> first\n").unwrap();
    let mut terminal = Terminal::start(command(folder.path(), "a.map"), 120, 36);
    terminal.wait_for("a = first");
    fs::write(&file, "a ~> second\n").unwrap();
    terminal.wait_for("Reloaded a.map").wait_for("a = second").send("b").wait_for("ab = second");

    fs::write(&file, "a ~> third\n").unwrap();
    terminal
        .wait_for("and so have you")
        .send("y")
        .wait_for("a = third")
        .send(CTRL_Z)
        .wait_for("ab = second");
    fs::write(&file, "a ~> fourth\n").unwrap();
    terminal.wait_for("and so have you").send("n").send(CTRL_S).wait_for("Replace its");
    terminal.send("y").wait_for("Saved a.map");
    assert_eq!(fs::read_to_string(&file).unwrap(), "ab ~> second\n");
    fs::remove_file(&file).unwrap();
    terminal.wait_for("has been removed").wait_for("a.map •");
}

fn drafts(folder: &Path) -> String {
    let files = fs::read_dir(folder.join("viewsmith/drafts")).into_iter().flatten().flatten();
    let files = files
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|own| own == "ron"));
    files.filter_map(|path| fs::read_to_string(path).ok()).collect()
}

fn signal(terminal: &Terminal, name: &str) {
    let command = format!("kill -{name} {}", terminal.child.process_id().unwrap());
    assert!(std::process::Command::new("sh").args(["-c", &command]).status().unwrap().success());
}

#[test]
fn unsaved_work_outlives_a_kill_and_a_closed_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let start = |file| Terminal::start(command(folder.path(), file), 120, 36);
    fs::write(folder.path().join("a.map"), "a ~> b\nview a = b\n").unwrap();
    let mut first = start("a.map");
    first.wait_for("Source · m1").send("\t (half |").wait_for("(half |");
    assert!((0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        drafts(folder.path()).contains("(half |")
    }));
    // The draft of a workbench that is still running is nobody else's.
    start("a.map")
        .wait_for("views exist")
        .send("\t c")
        .wait_for("b c")
        .send(CTRL_Q)
        .send("n")
        .child
        .wait()
        .unwrap();
    signal(&first, "KILL");
    first.child.wait().unwrap();

    start("b.map").wait_for("Unsaved work on a.map is kept");
    let mut second = start("");
    second.wait_for("There is unsaved work on");
    signal(&second, "HUP");
    second.child.wait().unwrap();

    let mut third = start("a.map");
    third
        .wait_for("on a.map from")
        .send("y")
        .wait_for("Restored")
        .send(" typed")
        .send(CTRL_S)
        .wait_for("Saved");
    assert!(third.send(CTRL_Q).child.wait().unwrap().success());
    assert_eq!(
        fs::read_to_string(folder.path().join("a.map")).unwrap(),
        "a ~> b (half | typed\n\nview a = b\n"
    );
    assert_eq!(drafts(folder.path()), "");
}

#[test]
fn a_save_that_fails_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let old = format!("a ~> b\n{}", "# a long file\n".repeat(200));
    fs::write(folder.path().join("a.map"), &old).unwrap();
    // A limit on the size of files fails a write as a full disk does.
    let mut limited = command(folder.path(), "a.map");
    let shell = ["sh", "-c", r#"trap "" XFSZ; ulimit -f 1; exec "$0" "$@""#];
    limited.get_argv_mut().splice(..0, shell.map(Into::into));
    let mut terminal = Terminal::start(limited, 120, 36);
    terminal
        .wait_for("a = b")
        .send("x")
        .wait_for("would not survive")
        .send(CTRL_S)
        .wait_for("not saved");
    assert_eq!(fs::read_to_string(folder.path().join("a.map")).unwrap(), old);
}

#[test]
fn a_newer_session_is_refused_and_left_as_it_is() {
    let (folder, newer) = (tempfile::tempdir().unwrap(), "Session(version: 99, parts: [])");
    fs::write(folder.path().join("a.ron"), newer).unwrap();
    let mut terminal = Terminal::start(command(folder.path(), "a.ron"), 200, 36);
    assert_eq!(terminal.wait_for("needs a newer viewsmith").child.wait().unwrap().exit_code(), 2);
    assert_eq!(fs::read_to_string(folder.path().join("a.ron")).unwrap(), newer);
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

    signal(&terminal, "TERM");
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

    let mappings = fs::read(saved.join("mappings-1.map")).unwrap();
    fs::write(folder.path().join("a.map"), &mappings).unwrap();
    let mut terminal = Terminal::start(self::command(folder.path(), "a.map"), 120, 36);
    terminal
        .wait_for("✓ views exist · 2 groups")
        .wait_for("b = 0 | 1")
        .send(CTRL_S)
        .wait_for("Saved");
    assert_eq!(fs::read(folder.path().join("a.map")).unwrap(), mappings);

    let with_tables = saved.join("session-1-tables.ron");
    Terminal::start(self::command(folder.path(), with_tables.to_str().unwrap()), 120, 36)
        .wait_for("exact · cases · typed · maximal")
        .wait_for("old · source table")
        .wait_for("T people(id*, <home town>");

    fs::create_dir_all(folder.path().join("viewsmith/drafts")).unwrap();
    fs::copy(saved.join("draft-1.ron"), folder.path().join("viewsmith/drafts/old.ron")).unwrap();
    let mut terminal = Terminal::start(self::command(folder.path(), ""), 120, 36);
    terminal.wait_for("on lost.map").send("y").wait_for("a = typed").wait_for("Typed notes.");
}
