//! Each reader is fed damaged text. It must answer or refuse, and print no control character.
//!
//! Set `VIEWSMITH_FUZZ_ROUNDS` for a longer run.

mod support;

use std::time::Duration;

use fastrand::Rng;
use support::{cases, text};
use viewsmith::{Budget, Engine, ImportLanguage, Options, contains, import};

const PIECES: [&str; 44] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "\"",
    "'",
    "\\",
    "|",
    "*",
    "+",
    "?",
    "^",
    ".",
    ",",
    ";",
    ":",
    ": ",
    "#",
    "~>",
    ":-",
    "=",
    "_",
    " ",
    "\n",
    "\r",
    "\t",
    "\0",
    "\u{1b}[2J",
    "\u{9b}",
    "\u{feff}",
    "é",
    "\u{301}",
    "知",
    "“",
    "∗",
    "0",
    "{3,}",
    " eps ",
    "--",
    "/*",
];

fn mutated(seed: &str, rng: &mut Rng) -> String {
    let mut text = seed.to_owned();
    for _ in 0..rng.usize(1..4) {
        let mut span = |text: &str| {
            let start = text.floor_char_boundary(rng.usize(..=text.len()));
            start..text.floor_char_boundary(start + rng.usize(..8))
        };
        let (place, copied) = (span(&text), text[span(&text)].to_owned());
        match rng.usize(..4) {
            0 => text.replace_range(place, ""),
            1 => text.insert_str(place.start, &copied),
            2 => text.replace_range(place, rng.choice(PIECES).unwrap()),
            _ => text.insert_str(place.start, rng.choice(PIECES).unwrap()),
        }
    }
    text
}

/// `read` returns what would be printed, as an answer or as a refusal.
#[track_caller]
fn fuzz(seeds: &[String], mut read: impl FnMut(&str, &Budget) -> Result<String, String>) {
    let rounds =
        300 * std::env::var("VIEWSMITH_FUZZ_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    let (mut rng, mut answers) = (Rng::with_seed(9), 0);
    for _ in 0..rounds {
        let text = mutated(rng.choice(seeds).unwrap(), &mut rng);
        let budget = Budget::new(Duration::from_millis(50));
        let result =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&text, &budget)));
        let result = result.unwrap_or_else(|_| panic!("on {text:?}"));
        answers += usize::from(result.is_ok());
        let (Ok(output) | Err(output)) = result;
        assert!(
            !output.contains(|own: char| own.is_control() && !"\n\t".contains(own)),
            "{text:?} gave {output:?}"
        );
    }
    assert!((1..rounds).contains(&answers), "the damage is always or never fatal");
}

fn fields(files: &[&str], field: &str) -> Vec<String> {
    files.iter().flat_map(|file| cases(file)).map(|case| text(&case, field).to_owned()).collect()
}

#[test]
fn mapping_files() {
    let mut seeds =
        fields(&["rpq.jsonl", "2rpq.jsonl", "relational.jsonl", "conjunctive.jsonl"], "problem");
    let rarer = "prefix p: <urn:p>\noff one: a ~> <b c>\ntwo: a b ~> p:x automaton { start p; \
                 accept q; p ^r q }\nview a = p:x{1,2}";
    seeds.extend(vec![rarer.to_owned(); 100]);
    let mut engine = Engine::new();
    fuzz(&seeds, |text, budget| {
        let report =
            engine.solve(text, &Options::default(), budget).map_err(|errors| errors.to_string())?;
        let solutions = report.groups().iter().flat_map(|group| group.solutions());
        let views =
            solutions.flat_map(|solution| solution.views).map(|(symbol, view)| symbol + &view);
        Ok(views.chain(report.warnings().map(|warnings| warnings.to_string())).collect())
    });
}

#[test]
fn queries() {
    let seeds = fields(&["2rpq-containment.jsonl", "conjunctive-containment.jsonl"], "left");
    fuzz(&seeds, |text, budget| {
        let answer = contains(text, text, budget).map_err(|errors| errors.to_string())?;
        assert!(!matches!(answer, viewsmith::Containment::NotContained(_)));
        Ok(String::new())
    });
}

#[test]
fn imports_and_what_they_become() {
    let tables = "CREATE TABLE r (a INT, \"B c\" TEXT); CREATE TABLE s (a INT, d INT);\n";
    let sql = [
        "WITH w AS (SELECT a FROM s) SELECT r.a FROM r JOIN w USING (a) WHERE \"B c\" LIKE 'x%' \
         OR a IN (1, 2)",
        "INSERT INTO s SELECT a, a FROM r WHERE EXISTS (SELECT * FROM r AS t WHERE t.a = r.a AND \
         t.\"B c\" = 'k')",
        "CREATE VIEW v AS SELECT a FROM r UNION SELECT d FROM s NATURAL JOIN r",
    ];
    let sparql = [
        "PREFIX : <urn:x:> SELECT ?x { ?x :p/^:q* ?y ; a [ :r \"k\"@en ] . { ?y :s 7 } UNION { ?y \
         (:s|:t)+ _:b } }",
        "ASK { ?x <urn:p> ?y } ~> ASK { ?x <urn:q>+ ?y }",
    ];
    let tgds = ["r(?x, ?y), s(?y, \"k\") -> t(?x, ?z), u(?z, 7) .\n", "q(?x) <- r(?x, ?y) ."];
    for (language, seeds) in [
        (ImportLanguage::Sql, sql.map(|own| format!("{tables}{own}")).to_vec()),
        (ImportLanguage::Sparql, sparql.map(str::to_owned).to_vec()),
        (ImportLanguage::Tgd, tgds.map(str::to_owned).to_vec()),
    ] {
        fuzz(&seeds, |text, budget| {
            let imported = import(text, language, None).map_err(|error| error.to_string())?;
            if imported.text.starts_with("q(") && !imported.text.contains("~>") {
                imported.text.lines().for_each(|query| _ = contains(query, query, budget).unwrap());
            }
            Ok(imported.text
                + &imported.warnings.map_or(String::new(), |warnings| warnings.to_string()))
        });
    }
}

#[test]
fn sessions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged.ron");
    fuzz(&[include_str!("saved/session-1.ron").to_owned()], |text, _| {
        std::fs::write(&path, text).unwrap();
        match support::program::run(&["export", "--to", "markdown", path.to_str().unwrap()], "") {
            (0, out, err) => Ok(out + &err),
            (2, _, err) => Err(err),
            other => panic!("{other:?}"),
        }
    });
}
