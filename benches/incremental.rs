//! How much faster the engine answers after one edit than from cold. Each time is a median, and
//! runs from the text to the verdict, or on to the whole answer: maximal views, written and checked.

use std::time::{Duration, Instant};

use fastrand::Rng;
use viewsmith::{Budget, Engine, Options, Verdict};

const ROUNDS: usize = 21;

/// A short path, such as people write.
fn random_view(rng: &mut Rng) -> String {
    let mut symbol = || format!("p{}", rng.usize(..12));
    let [a, b, c] = [symbol(), symbol(), symbol()];
    match rng.usize(..5) {
        0 => format!("({a} {b})"),
        1 => format!("({a} {b}* {c})"),
        2 => format!("({a} ({b} | {c})+)"),
        3 => format!("({a} {b}? {c})"),
        _ => format!("(({a} | {b}) {c})"),
    }
}

/// Mappings with planted views. `partner` says which other symbol each one's own is paired with.
fn mappings(count: usize, partner: impl Fn(usize, &mut Rng) -> usize) -> Vec<String> {
    let mut rng = Rng::with_seed(7);
    let views: Vec<_> = (0..=2 * count).map(|_| random_view(&mut rng)).collect();
    let mapping = |own: usize| {
        let other = partner(own, &mut rng);
        let repeat = ["", "", "*", "+"][rng.usize(..4)];
        format!("a{own} a{other}{repeat} ~> {} {}{repeat}", views[own], views[other])
    };
    (1..=count).map(mapping).collect()
}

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
