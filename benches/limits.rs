//! How the engine behaves at its edges: stopping, many mappings, and many edits.

mod support;

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;
use support::{mappings, median, peak_megabytes};
use viewsmith::{Budget, Engine, Options};

fn main() {
    if let Some(count) = std::env::args().nth(1).and_then(|argument| argument.parse().ok()) {
        return solve_separate(count);
    }
    if std::env::args().nth(1).is_some_and(|argument| argument == "classes") {
        _ = viewsmith::run();
        return println!("classes, listed in {:.1} MB", peak_megabytes().unwrap_or(f64::NAN));
    }
    let maps =
        [("r", [1, 2, 3, 4, 5, 6, 0]), ("s", [1, 0, 2, 3, 4, 5, 6]), ("t", [1, 1, 2, 3, 4, 5, 6])];
    let moves = maps.iter().flat_map(|(symbol, images)| {
        images.iter().enumerate().map(move |(from, to)| format!("; {from} {symbol} {to}"))
    });
    let all_maps = format!("automaton {{ start 0; accept 0{} }}", moves.collect::<String>());
    // Each in a process of its own, so that the peak memory is its own.
    for count in ["1000", "10000"] {
        Command::new(std::env::current_exe().unwrap()).arg(count).status().unwrap();
    }
    Command::new(std::env::current_exe().unwrap())
        .args(["classes", "--count", &all_maps])
        .status()
        .unwrap();
    edit_on_and_on();
    stop();
}

fn solve_separate(count: usize) {
    let text = mappings(count, |own, _| count + own).join("\n");
    let time =
        median(|| _ = Engine::new().solve(&text, &Options::default(), &Budget::default()).unwrap());
    println!(
        "{count} separate mappings: {time:.2?}, {:.0} MB",
        peak_megabytes().unwrap_or(f64::NAN)
    );
}

/// No text comes twice.
fn edit_on_and_on() {
    let (mut engine, mappings) = (Engine::new(), mappings(20, |own, _| 20 + own));
    for edit in 1..=10_000 {
        let mut edited = mappings.clone();
        edited[edit % mappings.len()] += &format!(" | p1 new{edit}");
        engine.solve(&edited.join("\n"), &Options::default(), &Budget::default()).unwrap();
        if edit % 2000 == 0 {
            println!("after {edit} edits: {:.0} MB at most", peak_megabytes().unwrap_or(f64::NAN));
        }
    }
}

/// Gives each large case too little time, and sees how long after that it returns.
fn stop() {
    let mut delays = Vec::new();
    for file in ["rpq-large", "relational-large"] {
        let cases = std::fs::read_to_string(format!(
            "{}/tests/cases/{file}.jsonl",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        for case in cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            for limit in [10, 40, 150].map(Duration::from_millis) {
                let (mut engine, started) = (Engine::new(), Instant::now());
                engine
                    .solve(
                        case["problem"].as_str().unwrap(),
                        &Options::default(),
                        &Budget::new(limit),
                    )
                    .unwrap();
                delays.extend(
                    started
                        .elapsed()
                        .checked_sub(limit)
                        .map(|delay| (delay, case["name"].to_string())),
                );
            }
        }
    }
    delays.sort();
    let (longest, name) = delays.last().unwrap();
    println!(
        "{} solves ran out of time: median {:.2?} late, at most {longest:.1?} ({name})",
        delays.len(),
        delays[delays.len() / 2].0
    );
}
