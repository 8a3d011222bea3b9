//! Imports and solves each ChaseBench scenario in the folder that `VIEWSMITH_REAL_DATA` names.

use std::time::Instant;

use serde_json::Value;
use viewsmith::{Budget, Engine, ImportLanguage, Options, import};

const ROUNDS: usize = 5;

fn main() {
    let Ok(folder) = std::env::var("VIEWSMITH_REAL_DATA") else {
        return println!("VIEWSMITH_REAL_DATA is not set, so there is nothing to import");
    };
    for line in
        std::fs::read_to_string(format!("{folder}/chasebench/scenarios.jsonl")).unwrap().lines()
    {
        let scenario: Value = serde_json::from_str(line).unwrap();
        let round = |_| {
            let started = Instant::now();
            let problem = import(scenario["st_tgds"].as_str().unwrap(), ImportLanguage::Tgd, None)
                .unwrap()
                .text;
            let report =
                Engine::new().solve(&problem, &Options::default(), &Budget::default()).unwrap();
            (started.elapsed(), problem.lines().count(), report.verdict())
        };
        let mut rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        rounds.sort_by_key(|(time, ..)| *time);
        let (time, count, verdict) = rounds[ROUNDS / 2];
        println!("{:28} {count:5} tgds {time:9.1?}  {verdict}", scenario["name"].as_str().unwrap());
    }
}
