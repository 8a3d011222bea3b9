//! Containment of paths, from text to answer: a family whose DFAs explode, and the W3C content
//! models in the folder that `VIEWSMITH_REAL_DATA` names. Each line is JSON, for `peers.py`.

mod support;

use serde_json::{Value, json};
use viewsmith::{Budget, Containment, contains};

fn main() {
    let family = [10, 12, 14, 16, 18].map(|length| {
        let [left, other] = ["a", "b"].map(|letter| format!("(a|b)* {letter} (a|b){{{length}}}"));
        let right = format!("{left} | {other}");
        json!({"name": format!("n = {length}"), "left": left, "right": right, "contained": true})
    });
    let models = std::env::var("VIEWSMITH_REAL_DATA").map_or(String::new(), |folder| {
        std::fs::read_to_string(folder + "/dtd/pairs.jsonl").unwrap()
    });
    let models = models.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    for mut case in family.into_iter().chain(models) {
        let [left, right] = ["left", "right"].map(|side| case[side].as_str().unwrap());
        let time = support::median(|| {
            let answer = contains(left, right, &Budget::default()).unwrap();
            assert_eq!(matches!(answer, Containment::Contained { .. }), case["contained"]);
        });
        case["millis"] = (time.as_secs_f64() * 1e3).into();
        println!("{case}");
    }
}
