//! From Chinook's dumps and a few mappings in SQL, to views that give the rows of their targets.
//!
//! The dumps are in the folder in `VIEWSMITH_REAL_DATA`. They have no rows, so the rows are random.

use std::path::PathBuf;

use fastrand::Rng;
use itertools::Itertools;

use crate::support::databases::Database;
use crate::support::program::{export, run};

const OLD_TABLES: &str = "
    CREATE TABLE old_song (song_id INT PRIMARY KEY, title TEXT, album TEXT, band TEXT, stars INT);
    CREATE TABLE old_sale (till INT, song_id INT, buyer TEXT, sold TIMESTAMP, price NUMERIC(10, 2));
    CREATE TABLE old_staff (surname TEXT, boss TEXT, hired DATE);
    CREATE TABLE old_list (list TEXT, song_id INT);";

const MAPPINGS: [(&str, &str); 4] = [
    (
        "SELECT song_id, title, album, band FROM old_song",
        "SELECT t.track_id, t.name, al.title, ar.name FROM track t
         JOIN album al ON al.album_id = t.album_id JOIN artist ar ON ar.artist_id = al.artist_id",
    ),
    (
        "SELECT s.buyer, s.sold, s.price, g.title
         FROM old_sale s JOIN old_song g ON g.song_id = s.song_id",
        "SELECT c.email, i.invoice_date, l.unit_price, t.name FROM customer c
         JOIN invoice i ON i.customer_id = c.customer_id
         JOIN invoice_line l ON l.invoice_id = i.invoice_id
         JOIN track t ON t.track_id = l.track_id JOIN album al ON al.album_id = t.album_id",
    ),
    (
        "SELECT surname, boss FROM old_staff",
        "SELECT e.last_name, b.last_name FROM employee e
         JOIN employee b ON b.employee_id = e.reports_to WHERE e.country = 'blue'",
    ),
    (
        "SELECT list, song_id FROM old_list",
        "SELECT p.name, t.track_id FROM playlist p
         JOIN playlist_track pt ON pt.playlist_id = p.playlist_id
         JOIN track t ON t.track_id = pt.track_id",
    ),
];

const ROWS: usize = 40;

fn dump(dialect: &str) -> String {
    let folder = std::env::var_os("VIEWSMITH_REAL_DATA").expect("VIEWSMITH_REAL_DATA is not set");
    let path = PathBuf::from(folder).join(format!("chinook/Chinook_{dialect}.schema.sql"));
    std::fs::read_to_string(path).unwrap()
}

/// Rows that obey the keys and foreign keys, with many repeated values and NULLs where they may be.
fn inserts(rng: &mut Rng) -> String {
    let tables = dump("PostgreSql");
    let tables = tables.lines().filter_map(|line| line.strip_prefix("CREATE TABLE ")).collect_vec();
    let columns = tables.iter().map(|table| {
        let table = table.trim().replace('_', "");
        format!("SELECT 100 + cid, type, \"notnull\" FROM pragma_table_info('{table}')")
    });
    let columns = Database::Sqlite.rows(&dump("Sqlite"), &columns.collect_vec());
    let mut inserts = String::new();
    for ((table, columns), id) in tables.iter().zip(&columns).cartesian_product(1..=ROWS) {
        // Each table's key starts at its first column, and each other whole number fits any key.
        let mut others = columns[1..].iter().map(|column| match &column[1][..] {
            _ if column[2] == "0" && rng.usize(..4) == 0 => "NULL".to_owned(),
            "INTEGER" => rng.usize(1..=ROWS).to_string(),
            "DATETIME" => format!("'2020-01-0{} 12:00:00'", rng.usize(1..=9)),
            "NUMERIC(10,2)" => format!("{}.99", rng.usize(..3)),
            _ => format!("'{}'", rng.choice(["red", "green", "blue", "it''s"]).unwrap()),
        });
        inserts += &format!("INSERT INTO {table} VALUES ({id}, {});\n", others.join(", "));
    }
    inserts
}

/// `spelled` turns the names of the PostgreSQL dump into those of this one.
fn views(dump: &str, spelled: impl Fn(&str) -> String) -> String {
    let mut mappings = MAPPINGS.iter().map(|(source, target)| format!("{source} ~> {target};"));
    let script = format!("{dump}\n{}", spelled(&format!("{OLD_TABLES}\n{}", mappings.join("\n"))));
    let (status, problem, errors) = run(&["import", "-", "--from", "sql"], script);
    assert_eq!(status, 0, "{errors}");
    export(&problem, "sql")
}

fn check(database: &Database, setup: &str, spelled: impl Fn(&str) -> String) {
    let sides = MAPPINGS.iter().flat_map(|&(source, target)| [source, target]);
    let results = database.rows(setup, &sides.map(spelled).collect_vec());
    for (source, target) in results.iter().map(|rows| rows.iter().dedup().collect_vec()).tuples() {
        assert!(target.len() > 1);
        assert_eq!(source, target, "{database:?}");
    }
}

#[test]
fn the_sqlite_dump_gives_views_with_the_rows_of_their_targets() {
    // It has `[AlbumId]` for `album_id`, and SQLite ignores case.
    let (dump, spelled) = (dump("Sqlite"), |text: &str| text.replace('_', ""));
    let rows = spelled(&inserts(&mut Rng::with_seed(1)));
    let setup = format!("{dump}\nPRAGMA foreign_keys = OFF;\n{rows}{}", views(&dump, spelled));
    check(&Database::Sqlite, &setup, spelled);
}

#[test]
fn the_postgres_dump_gives_views_with_the_rows_of_their_targets() {
    let dump = dump("PostgreSql");
    let (views, rows) = (views(&dump, str::to_owned), inserts(&mut Rng::with_seed(2)));
    // What comes before the tables would drop a database.
    let tables = &dump[dump.find("CREATE TABLE").unwrap()..];
    let (tables, foreign_keys) = tables.split_at(tables.find("ALTER TABLE").unwrap());
    for database in crate::databases().iter().chain([&Database::Sqlite]) {
        // Only PostgreSQL can add foreign keys to a table, and it then checks the rows.
        let checks = if matches!(database, Database::Postgres(_)) { foreign_keys } else { "" };
        check(database, &format!("{tables}{rows}{checks}{views}"), str::to_owned);
    }
}
