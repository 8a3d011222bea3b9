//! How long `viewsmith explain` takes, as a whole process, on a conflict of three among 200 linked
//! mappings.

mod support;

use std::time::Instant;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};

const ROUNDS: usize = 11;

fn main() {
    let mut lines = support::mappings(196, |own, rng| rng.usize(..own));
    // An odd ring of symbols that must differ from their neighbours, tied to the rest by one
    // mapping.
    for (place, line) in [
        (20, "ring1: x y ~> p0 p1 | p1 p0"),
        (90, "ring2: y z ~> p0 p1 | p1 p0"),
        (
            140,
            "tie: x a7? ~> (p0 | p1) (p0 | p1 | p2 | p3 | p4 | p5 | p6 | p7 | p8 | p9 | p10 | \
             p11)*",
        ),
        (170, "ring3: z x ~> p0 p1 | p1 p0"),
    ] {
        lines.insert(place, line.to_owned());
    }
    let text = format!("proper\n{}", lines.join("\n"));
    let mut repairs = 0;
    let time = |_| {
        let started = Instant::now();
        let output = cargo_bin_cmd!("viewsmith")
            .args(["explain", "-", "--json"])
            .write_stdin(text.clone())
            .output()
            .unwrap();
        let time = started.elapsed();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        let group = &answer["groups"][0];
        assert_eq!(
            (group["mappings"].as_array().unwrap().len(), &group["conflict"]),
            (200, &json!(["ring1", "ring2", "ring3"]))
        );
        repairs = group["repairs"].as_array().unwrap().len();
        time
    };
    let mut times: Vec<_> = (0..ROUNDS).map(time).collect();
    times.sort();
    println!(
        "a conflict of three among 200 mappings, with {repairs} repairs: {:.0?}",
        times[ROUNDS / 2]
    );
}
