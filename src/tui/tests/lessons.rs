//! Each lesson is opened, and what its notes say is tried.

use super::Bench;
use crate::files::SAMPLES;

#[test]
fn every_lesson_has_a_title_notes_and_no_remarks() {
    for (number, sample) in (1..).zip(SAMPLES) {
        let (session, bench) = (sample.session(), Bench::lesson(number));
        assert!(session.title.starts_with(&format!("{number} · ")) && !session.notes.is_empty());
        assert!(bench.app.problem.remarks.is_empty(), "{}", sample.file_name);
    }
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sample-sessions")).unwrap();
    assert_eq!(files.count(), SAMPLES.len());
}

#[test]
fn views_as_you_type() {
    let mut bench = Bench::lesson(1);
    bench
        .shows("views exist")
        .press("tab")
        .type_in(" gate")
        .shows("no views")
        .type_in("?")
        .shows("views exist");
    bench.shows("↻ 1 of 4 mappings recompiled");
}

#[test]
fn an_empty_view() {
    let mut bench = Bench::lesson(2);
    bench.shows("a3 = empty").shows("Solution 1 of 1 ").press("ctrl-r ]").shows("Solution 2 of 3 ");
    bench.press("ctrl-z shift-tab ctrl-u").type_in("(b1 | b2) (b1 | b2)").shows("a3 = b1 | b2");
}

#[test]
fn no_best_solution() {
    let mut bench = Bench::lesson(3);
    bench
        .shows("Solution 1 of 2   ✓ sound, misses 0 1")
        .press("right")
        .shows("Solution 2 of 2   ✓ sound, misses 1 0");
    bench
        .press("ctrl-e")
        .shows("no views")
        .press("ctrl-r")
        .shows("Solution 1 of 2   ✓ exact · degenerate only");
}

#[test]
fn congruence_classes() {
    let mut bench = Bench::lesson(4);
    bench.shows("6 classes").press("w").type_in("b c b").press("enter").shows("b c b is in [b]");
    bench.press("right space").shows("unsound").press("t").shows("followed by");
}

#[test]
fn when_no_views_exist() {
    Bench::lesson(5)
        .press("5")
        .shows("direct leaves flight only one word: leg.")
        .press("enter")
        .shows("✓ views exist");
    Bench::lesson(5)
        .shows("no views")
        .shows("Search · step")
        .press("end")
        .shows("No views capture");
    Bench::lesson(5).press("esc space").shows("✓ views exist");
    Bench::lesson(5).press("esc down space").shows("✓ views exist");
    Bench::lesson(5).press("shift-tab").type_in(" stop?").shows("flight = leg stop");
}

#[test]
fn the_tree_method() {
    let mut bench = Bench::lesson(6);
    bench.shows("Transducer").shows("a = b c").press("space");
    assert!(bench.app.is_playing());
    bench.press("m").lacks("Transducer").shows("a = b c").shows("Views · 1 of 1 ");
}

#[test]
fn the_exercise_on_growing_views() {
    for (boss, team, grade) in [
        ("manages+", "manages* leads member*", "exact and maximal"),
        ("manages+ leads member*", "member+", "sound and maximal"),
    ] {
        let mut bench = Bench::lesson(7);
        bench.shows("sound, but able to grow").lacks("One answer");
        bench.press("enter ctrl-u").type_in(boss).press("enter down enter ctrl-u").type_in(team);
        assert_eq!(
            bench.shows(grade).screen().contains("the target word manages leads."),
            boss != "manages+"
        );
    }
}

#[test]
fn the_exercise_on_exact_views() {
    let mut bench = Bench::lesson(8);
    for tab in ["2", "3", "4", "1"] {
        bench.press(tab).lacks("x = r s").lacks("●");
    }
    bench
        .press("enter")
        .type_in("r s")
        .shows("not graded")
        .lacks("y = r")
        .press("enter down enter")
        .type_in("r s* t")
        .shows("exact and maximal");
    Bench::lesson(8).press("v").shows("Answer").shows("y = r s* t").shows("Solution 1 of 1 ");
}

#[test]
fn schema_org_on_wikidata() {
    let mut bench = Bench::lesson(9);
    bench.shows("s:parent = wdt:P22 | wdt:P25").press("down down down p").shows("and maximal");
    bench.press("enter ctrl-u").type_in("wdt:P22").shows("could also hold wdt:P25");
}

#[test]
fn debugging_a_large_file() {
    let mut bench = Bench::lesson(10);
    assert!(bench.app.problem.entries.len() >= 30);
    bench
        .shows("no views")
        .press("5")
        .shows("One more")
        .shows("Fix a probable typo")
        .press("enter");
    bench
        .shows("no views")
        .lacks("One more")
        .shows("These 2 of your 32 mappings")
        .press("enter")
        .shows("✓ views exist");
}

#[test]
fn glav_to_lav() {
    let mut bench = Bench::lesson(11);
    bench.shows("✓ views exist").shows("lines(o, p) :- item(o, i), sku(i, p)");
    bench.press("2").shows("Tableaux").shows("2 on o").press("3").shows("the view of lines(o, p)");
    bench.press("4 down down right").shows("Place sale(o, c) in the view of orders(o, c)");
    bench.press("esc down down space 5").shows("no source atom sees both o and r");
    bench.press("enter").shows("✓ views exist");
}

#[test]
fn only_a_union_is_exact() {
    let mut bench = Bench::lesson(12);
    bench.shows("no views").press("5").shows("has 4 rules").press("enter").shows("✓ views exist");
    bench.press("3").shows("rule 4").press("ctrl-z u").shows("✓ views exist");
    bench.press("esc enter tab ctrl-u backspace backspace").shows("no views").lacks("error");
}

#[test]
fn edges_read_backwards() {
    let mut bench = Bench::lesson(13);
    bench.shows("writtenBy = creator ^creator creator");
    bench
        .press("2 w")
        .type_in("creator")
        .press("enter")
        .shows("creator ^creator creator folds onto it");
    bench.press(",").shows("it has read creator ^creator");
    bench.press("3").shows("left → right").shows("right → right");
    bench.press("u").shows("no views").press("5").shows("No word of authorOf");
}

#[test]
fn paths_joined_in_a_graph() {
    let mut bench = Bench::lesson(14);
    bench.shows("colleague = worksAt ^worksAt").shows("mentor = advises+");
    bench.press("2").shows("The target's graph").press("left").shows("The source's graph");
    bench.press("u").shows("no views").press("5").shows("source graph").shows("║ x ");
    bench.shows("from the target of inhouse");
}

#[test]
fn answering_with_the_views() {
    let mut bench = Bench::lesson(15);
    bench
        .shows("(flight layover)* flight")
        .shows("It is exact")
        .press("up")
        .shows("over the views leads");
    bench.press("enter").type_in(" lounge?").shows("misses the word departs arrives lounge");
}

#[test]
fn the_shop() {
    let mut bench = Bench::lesson(16);
    bench.shows("mistyped only").press("5").shows("name1").press("r enter").shows("✓ views exist");
    assert!(bench.app.text().contains("key customers(name)\n"));
    bench
        .press("1")
        .shows("old_client(name, city) :- customers(_, name, city)")
        .press("s")
        .shows("JOIN orders");
    bench.press("T").shows("old_client · source table").press("ctrl-z ctrl-t").shows("no views");
}

#[test]
fn keys_and_foreign_keys() {
    let mut bench = Bench::lesson(17);
    bench.shows("Plain views   ✓ exact").press("3").shows("By a key,");
    bench.press("esc down").shows("Foreign keys imply office(r, _)").shows("a foreign key");
    bench.press("T end right").shows("▸ key staff(id)").press("x").shows("no views");
    bench.press("5 r").shows("+ key staff(id)").press("enter").shows("✓ views exist");
}
