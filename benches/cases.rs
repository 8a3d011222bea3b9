//! Answers each case of some files in `tests/cases`, from text to written views or a
//! counterexample, in a fresh engine.
//!
//! Each runs in a process of its own, so that the peak memory is that case's.

mod support;

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;
use support::peak_megabytes;
use viewsmith::{Budget, Containment, Engine, Options, Verdict, contains_under};

const FILES: [&str; 9] = [
    "rpq-large",
    "relational-large",
    "2rpq",
    "2rpq-containment",
    "conjunctive",
    "conjunctive-containment",
    "tables",
    "tables-planted",
    "tables-containment",
];
const ROUNDS: usize = 5;
const LIMIT: Duration = Duration::from_secs(10);

fn main() {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [file, index] = &arguments[..] {
        return measure(&cases(file)[index.parse::<usize>().unwrap()]);
    }
    for file in FILES.into_iter().filter(|file| arguments.iter().all(|wanted| wanted == file)) {
        let mut times = Vec::new();
        for (index, case) in cases(file).iter().enumerate() {
            let output = Command::new(std::env::current_exe().unwrap())
                .args([file, &index.to_string()])
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let (millis, megabytes): (f64, Option<f64>) =
                serde_json::from_slice(&output.stdout).unwrap();
            let memory = megabytes.map_or(String::new(), |megabytes| format!("{megabytes:6.1} MB"));
            println!("{:48} {millis:9.2} ms {memory}", case["name"].as_str().unwrap());
            times.push(millis);
        }
        times.sort_by(f64::total_cmp);
        println!(
            "{file}: median {:.2} ms, slowest {:.2} ms\n",
            times[times.len() / 2],
            times[times.len() - 1]
        );
    }
}

fn cases(file: &str) -> Vec<Value> {
    let text =
        std::fs::read_to_string(format!("{}/tests/cases/{file}.jsonl", env!("CARGO_MANIFEST_DIR")));
    text.unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Prints the median time in milliseconds, and the peak memory in megabytes.
fn measure(case: &Value) {
    let round = |_| {
        let started = Instant::now();
        if case["problem"].is_string() {
            solve(case)
        } else {
            compare(case)
        }
        started.elapsed()
    };
    let mut times: Vec<_> = (0..ROUNDS).map(round).collect();
    times.sort();
    println!("{}", serde_json::json!([times[ROUNDS / 2].as_secs_f64() * 1e3, peak_megabytes()]));
}

fn solve(case: &Value) {
    let problem = case["problem"].as_str().unwrap();
    let report = Engine::new().solve(problem, &Options::default(), &Budget::new(LIMIT)).unwrap();
    report.groups().iter().for_each(|group| _ = std::hint::black_box(group.solutions()));
    assert_eq!(
        report.verdict(),
        if case["verdict"] == "exists" { Verdict::Exists } else { Verdict::None }
    );
    assert!(report.groups().iter().all(|group| group.stopped().is_none()));
}

fn compare(case: &Value) {
    let [left, right] = ["left", "right"].map(|side| case[side].as_str().unwrap());
    let schema = case["schema"].as_str().unwrap_or("");
    let answer = contains_under(schema, left, right, &Budget::new(LIMIT)).unwrap();
    assert!(!matches!(answer, Containment::Unknown(_)));
    assert_eq!(matches!(answer, Containment::Contained { .. }), case["contained"]);
}
