//! How much faster the engine answers after one edit than from cold. Each time is a median, and
//! runs from the text to the verdict, or on to the whole answer: maximal views, written and
//! checked.

mod support;

use std::time::{Duration, Instant};

use support::mappings;
use viewsmith::{Budget, Engine, Options, Verdict};

const ROUNDS: usize = 21;

/// The time to the verdict, and to the whole answer.
fn times(engine: &mut Engine, mappings: &[String]) -> [Duration; 2] {
    let text = mappings.join("\n");
    let started = Instant::now();
    let report = engine.solve(&text, &Options::default(), &Budget::default()).unwrap();
    let whole = started.elapsed();
    assert_ne!(report.verdict(), Verdict::Unknown);
    [report.work().time, whole]
}

fn medians(rounds: impl Iterator<Item = [Duration; 2]>) -> [Duration; 2] {
    let rounds: Vec<_> = rounds.collect();
    [0, 1].map(|which| {
        let mut times: Vec<_> = rounds.iter().map(|round| round[which]).collect();
        times.sort();
        times[times.len() / 2]
    })
}

/// Each round edits another mapping, and puts it back afterwards.
fn compare(title: &str, mappings: &[String]) {
    let cold = medians((0..ROUNDS).map(|_| times(&mut Engine::new(), mappings)));
    println!("{title}: cold {:.1?}", cold[1]);
    let widen: fn(&str) -> String = |mapping| format!("{mapping} | p1 p2");
    let narrow: fn(&str) -> String = |mapping| mapping.replace("~> ", "~> p3 ");
    for (kind, edit) in [("that keeps the views sound", widen), ("that breaks the views", narrow)] {
        let mut engine = Engine::new();
        let warm = medians((0..ROUNDS).map(|round| {
            times(&mut engine, mappings);
            let (mut edited, index) = (mappings.to_vec(), round * mappings.len() / ROUNDS);
            edited[index] = edit(&edited[index]);
            times(&mut engine, &edited)
        }));
        let [verdict, whole] = [0, 1].map(|which| {
            format!("{:.2?} ({:.0}x)", warm[which], cold[which].div_duration_f64(warm[which]))
        });
        println!("  after an edit {kind}: verdict {verdict}, whole answer {whole}");
    }
}

fn main() {
    compare("1,000 separate mappings", &mappings(1000, |own, _| 1000 + own));
    compare("one group of 200 mappings", &mappings(200, |own, rng| rng.usize(..own)));
}
