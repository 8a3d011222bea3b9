//! What the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses only some of this")]

use std::time::{Duration, Instant};

use fastrand::Rng;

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
pub fn mappings(count: usize, partner: impl Fn(usize, &mut Rng) -> usize) -> Vec<String> {
    let mut rng = Rng::with_seed(7);
    let views: Vec<_> = (0..=2 * count).map(|_| random_view(&mut rng)).collect();
    let mapping = |own: usize| {
        let other = partner(own, &mut rng);
        let repeat = ["", "", "*", "+"][rng.usize(..4)];
        format!("a{own} a{other}{repeat} ~> {} {}{repeat}", views[own], views[other])
    };
    (1..=count).map(mapping).collect()
}

/// Only Linux tells.
pub fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"))?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// Of five rounds.
pub fn median(mut work: impl FnMut()) -> Duration {
    let round = |_| {
        let started = Instant::now();
        work();
        started.elapsed()
    };
    let mut times: Vec<_> = (0..5).map(round).collect();
    times.sort();
    times[2]
}
