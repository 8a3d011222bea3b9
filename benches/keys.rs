//! From a key to the screen, with the real program in a pseudo-terminal.

#[path = "../tests/support/hard.rs"]
mod hard;
mod support;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/support/terminal.rs"]
mod terminal;

use std::fs;
use std::time::{Duration, Instant};

use itertools::Itertools;
use portable_pty::CommandBuilder;
use serde::Deserialize;
use tempfile::TempDir;
use terminal::Terminal;

/// Between keys, so that a late frame for one is not taken for the next one's.
const PAUSE: Duration = Duration::from_millis(25);
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Deserialize)]
struct Session {
    document: String,
}

fn main() {
    let many = support::mappings(1000, |own, _| 1000 + own).join("\n");
    let (mut terminal, _folder) = open(&(hard::pigeonhole() + &many));
    // The first edit waits for the thousand, as a user would have.
    terminal.wait_for("ctrl-c stops");
    let keys = " eps\x7f\x7f\x7f\x7f".chars().cycle().take(800);
    let times = keys.map(|key| press(&mut terminal, key, |_| true)).collect();
    report("key to screen, 1,000 mappings and a hard solve", times);
    drop(terminal);

    let samples = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sample-sessions")).unwrap();
    let mut times = Vec::new();
    for sample in samples.map(|entry| entry.unwrap().path()).sorted() {
        let session: Session = ron::from_str(&fs::read_to_string(sample).unwrap()).unwrap();
        let lines = session.document.lines().map(|line| line.split(" #").next().unwrap().trim());
        let text = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).join("\r");
        let (mut terminal, _folder) = open("");
        times.extend(
            text.chars().map(|key| press(&mut terminal, key, |top| !top.contains("solving"))),
        );
    }
    report("key to verdict, typing each sample", times);
}

fn open(text: &str) -> (Terminal, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("typed.map"), text).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_viewsmith"));
    command.arg(folder.path().join("typed.map"));
    command.env("XDG_CONFIG_HOME", folder.path());
    command.env("XDG_STATE_HOME", folder.path());
    let mut terminal = Terminal::start(command, 120, 36);
    terminal.wait_for("Source");
    (terminal, folder)
}

/// The time until a frame whose top line `is_done`.
fn press(terminal: &mut Terminal, key: char, is_done: fn(&str) -> bool) -> Duration {
    while terminal.next_frame(PAUSE) {}
    let started = Instant::now();
    terminal.send(&key.to_string());
    loop {
        assert!(terminal.next_frame(PATIENCE));
        let time = started.elapsed();
        if terminal.parser.screen().rows(0, 120).take(1).all(|top| is_done(&top)) {
            return time;
        }
    }
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, high, most] =
        [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!(
        "{what}: {} keys, median {median:.1?}, 99th percentile {high:.1?}, most {most:.1?}",
        times.len()
    );
}
