//! How much faster the engine answers after one edit than from cold. Both times run from the text
//! to written, checked, maximal views; each is a median.

use std::time::Duration;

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

fn time(engine: &mut Engine, mappings: &[String]) -> Duration {
    let report =
        engine.solve(&mappings.join("\n"), &Options::default(), &Budget::default()).unwrap();
    assert_eq!(report.verdict(), Verdict::Exists);
    report.work().time
}

fn median(times: impl Iterator<Item = Duration>) -> Duration {
    let mut times: Vec<_> = times.collect();
    times.sort();
    times[times.len() / 2]
}

fn compare(title: &str, mut mappings: Vec<String>) {
    let cold = median((0..ROUNDS).map(|_| time(&mut Engine::new(), &mappings)));
    let mut engine = Engine::new();
    time(&mut engine, &mappings);
    let edit = median((0..ROUNDS).map(|round| {
        let index = round * mappings.len() / ROUNDS;
        mappings[index] += &format!(" | p{} p{}", round % 12, round % 5);
        time(&mut engine, &mappings)
    }));
    println!(
        "{title}: cold {cold:.1?}, after one edit {edit:.2?}, {:.0} times faster",
        cold.div_duration_f64(edit)
    );
}

fn main() {
    compare("1,000 separate mappings", mappings(1000, |own, _| 1000 + own));
    compare("one group of 200 mappings", mappings(200, |own, rng| rng.usize(..own)));
}
