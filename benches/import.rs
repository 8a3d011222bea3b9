//! Imports large dumps; then imports and solves each ChaseBench scenario in the folder that
//! `VIEWSMITH_REAL_DATA` names.

mod support;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use support::{median, peak_megabytes};
use viewsmith::{Budget, Engine, ImportLanguage, Options, import};

const ROUNDS: usize = 5;

const TABLE: &str = "CREATE TABLE t (id int NOT NULL, name text, price numeric);\n";
/// It has a warning, whose place is after all the rows.
const ENDING: &str =
    "ALTER TABLE t ADD PRIMARY KEY (id); CREATE VIEW v AS SELECT max(id) FROM t;\n";

/// A kind of dump: its name, and what stands before, in and after its rows.
type Kind = (&'static str, [&'static str; 3]);

const KINDS: [Kind; 6] = [
    ("COPY", ["COPY t FROM stdin;\n", "1234567\tAnn's café; shop\t19.99\n", "\\.\n"]),
    ("COPY, short rows", ["COPY t (id) FROM stdin;\n", "1234567\n", "\\.\n"]),
    ("an INSERT a row", ["", "INSERT INTO t VALUES(1234567,'Ann''s café; shop',19.99);\n", ""]),
    (
        "one INSERT",
        ["INSERT INTO `t` VALUES ", "(1234567,'Ann\\'s café; shop',19.99),", "(1,'',1);\n"],
    ),
    (
        "SQL Server",
        ["GO\r\n", "INSERT [dbo].[t] VALUES (1234567, N'Ann''s café', 19.99)\r\nGO\r\n", ""],
    ),
    (
        "SQL Server, UTF-16",
        ["GO\r\n", "INSERT [dbo].[t] VALUES (1234567, N'Ann''s café', 19.99)\r\nGO\r\n", ""],
    ),
];

fn main() {
    if std::env::args().nth(1).is_some_and(|argument| argument == "import") {
        _ = viewsmith::run();
        return println!("{:.0} MB", peak_megabytes().unwrap_or(f64::NAN));
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dump.sql");
    for kind in KINDS {
        for megabytes in [10, 100] {
            write_dump(&path, kind, megabytes);
            println!("{:20} {megabytes:4} MB of rows: {}", kind.0, measured(&path, "key t(id)"));
        }
    }
    for count in [1_000, 10_000] {
        let table = |number: usize| {
            format!(
                "CREATE TABLE t{number} (id int NOT NULL, name text, parent int);
                 ALTER TABLE t{number}_id_seq OWNER TO admin; ALTER TABLE t{number} ADD PRIMARY KEY (id);
                 ALTER TABLE t{number} ADD FOREIGN KEY (parent) REFERENCES t{};
                 CREATE VIEW v{number} AS SELECT id FROM t{number} WHERE parent = 1;\n",
                number / 2
            )
        };
        std::fs::write(&path, (0..count).map(table).collect::<String>()).unwrap();
        println!("{count} tables and as many views: {}", measured(&path, "key t999(id)"));
    }
    chasebench();
}

fn write_dump(path: &Path, (name, [before, row, after]): Kind, megabytes: usize) {
    let encoded = |text: &str| match name.ends_with("UTF-16") {
        true => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        false => text.as_bytes().to_vec(),
    };
    let (mut file, row) = (BufWriter::new(File::create(path).unwrap()), encoded(row));
    file.write_all(&encoded(&format!("{TABLE}{before}"))).unwrap();
    (0..megabytes * 1_000_000 / row.len()).for_each(|_| file.write_all(&row).unwrap());
    file.write_all(&encoded(&format!("{after}{ENDING}"))).unwrap();
}

/// Each import is a process of its own, so that the peak memory is its own.
fn measured(dump: &Path, expected_line: &str) -> String {
    let mut output = String::new();
    let time = median(|| {
        let mut program = Command::new(std::env::current_exe().unwrap());
        output =
            String::from_utf8(program.arg("import").arg(dump).output().unwrap().stdout).unwrap();
    });
    assert!(output.contains(expected_line), "{output}");
    format!("{time:.2?}, {}", output.lines().last().unwrap())
}

fn chasebench() {
    let Ok(folder) = std::env::var("VIEWSMITH_REAL_DATA") else {
        return println!("VIEWSMITH_REAL_DATA is not set, so ChaseBench is left out");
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
