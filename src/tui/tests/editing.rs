use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEventKind,
};
use ratatui::style::Modifier;

use super::Bench;
use crate::files::{Pane, Tab};
use crate::tui::app::Opened;

#[test]
fn views_follow_each_key_and_the_work_is_shown() {
    let mut bench = Bench::file("a ~> r\nb ~> s\n");
    bench
        .press("tab")
        .type_in("+")
        .shows("a = r+")
        .shows("↻ 1 of 2 mappings recompiled, 1 group solved");
    bench.type_in(" ").shows("↻ 0 of 2 mappings recompiled, 0 groups solved");
}

#[test]
fn an_error_is_explained_while_the_last_result_stays_dimmed() {
    let mut bench = Bench::file("a ~> r\n");
    bench
        .press("tab")
        .type_in(" (")
        .shows("1 error")
        .shows("a = r")
        .shows("( needs a path after it");
    let buffer = bench.buffer();
    let has = |symbol: &str, modifier| {
        buffer
            .content
            .iter()
            .any(|cell| cell.symbol() == symbol && cell.modifier.contains(modifier))
    };
    assert!(has("(", Modifier::UNDERLINED) && has("=", Modifier::DIM));
}

#[test]
fn mappings_can_be_typed_as_in_a_file() {
    let mut bench = Bench::file("");
    bench
        .type_in("a b ~>r (s |")
        .press("enter")
        .type_in("t)")
        .press("enter")
        .type_in("a⇝r")
        .press("enter");
    bench
        .type_in("proper")
        .press("enter")
        .type_in("last: c ~> s")
        .press("enter")
        .type_in("view c = s");
    bench.holds("a b ~> r (s |\nt)\na ~> r\nproper\nlast: c ~> s\nview c = s\n");
}

#[test]
fn the_list_adds_names_copies_switches_and_deletes() {
    let mut bench = Bench::file("# top\r\na ~> r  # why\r\n");
    bench
        .press("esc r")
        .type_in("one")
        .press("enter c space")
        .holds("# top\r\none: a ~> r  # why\r\noff one2: a ~> r\r\n");
    bench
        .press("r ctrl-u")
        .type_in("one")
        .press("enter")
        .shows("another mapping has this name")
        .press("esc");
    bench.press("up x").holds("# top\r\noff one2: a ~> r\r\n");
    bench.press("ctrl-z ctrl-z ctrl-z ctrl-z").holds("# top\r\na ~> r  # why\r\n").lacks("•");
    bench.press("ctrl-y").holds("# top\r\none: a ~> r  # why\r\n").shows("•");
}

#[test]
fn undo_takes_back_a_word_at_a_time() {
    let mut bench = Bench::file("a ~> r\n");
    bench
        .press("tab")
        .type_in(" one two")
        .press("ctrl-z")
        .holds("a ~> r one \n")
        .press("ctrl-z")
        .holds("a ~> r \n");
}

#[test]
fn names_are_completed_from_the_symbols_that_may_stand_there() {
    let mut bench = Bench::file("flight ~> flies | floats\nb ~> r\n");
    bench
        .press("down tab")
        .type_in(" fl")
        .shows(" flies  floats ")
        .press("down down enter")
        .holds("flight ~> flies | floats\nb ~> r floats\n");
    bench
        .type_in(" fli")
        .press("right")
        .type_in(" f")
        .press("enter")
        .holds("flight ~> flies | floats\nb ~> r floats flies f\n");
}

#[test]
fn a_paste_is_one_edit_and_runs_no_command() {
    let mut bench = Bench::file("");
    bench.event(Event::Paste("proper\r\nq ~> r\rx ~> s".into())).holds("proper\nq ~> r\nx ~> s\n");
    bench
        .event(Event::Paste(" q q".into()))
        .holds("proper\nq q q ~> r\nx ~> s\n")
        .press("ctrl-z ctrl-z")
        .holds("");
    assert!(!bench.press("esc").event(Event::Paste("q".into())).has_quit);
}

#[test]
fn windows_keys_type_once_and_altgr_types_its_character() {
    let mut bench = Bench::file("a ~> r\n");
    bench.event(Event::Key(KeyEvent::new(
        KeyCode::Char('|'),
        KeyModifiers::CONTROL | KeyModifiers::ALT,
    )));
    bench.event(Event::Key(KeyEvent::new_with_kind(
        KeyCode::Char('b'),
        KeyModifiers::NONE,
        KeyEventKind::Release,
    )));
    bench.holds("a| ~> r\n");
}

#[test]
fn options_declarations_and_pins_are_edits() {
    let mut bench = Bench::file("a b ~> r+ s\n");
    bench
        .press("ctrl-e ctrl-r ctrl-p")
        .type_in("declare target")
        .press("enter")
        .type_in(" t")
        .press("esc 1 p");
    bench
        .holds("mode exact\nproper\ntarget r s t\na b ~> r+ s\nview a = r+\n")
        .shows("exact and maximal");
    bench.press("enter backspace").shows("b = r* s").shows("The view of a could also hold r r");
    bench.press("esc 1 p ctrl-e ctrl-r").holds("mode sound\ntarget r s t\na b ~> r+ s\n");
}

#[test]
fn a_tried_class_is_judged_at_once_and_can_be_pinned() {
    let mut bench = Bench::lesson(3);
    bench.press("3 down down right space").shows("unsound").shows("a1 a2 unfolds to 1 1");
    bench.press("left space").shows("sound and maximal").press("p");
    assert!(bench.app.text().ends_with("view a1 = 0\nview a2 = 0 | 1\n"));
}

#[test]
fn the_steps_keep_the_readers_place_through_an_edit() {
    let mut bench = Bench::lesson(3);
    bench
        .press("4 down down right")
        .shows("Search · step 9 of")
        .press("shift-tab")
        .type_in(" + 111")
        .shows("Search · step 10 of");
}

#[test]
fn a_conflict_is_marked_explained_and_repaired() {
    let mut bench = Bench::file(
        "source a b c\none: c | a b ~> r s\nfine: c ~> r s?\ntwo: a ~> s\nview b = s\n",
    );
    bench.shows("one  clashes").shows("two  clashes").lacks("fine  clashes");
    let buffer = bench.buffer();
    let underlined =
        buffer.content.iter().filter(|cell| cell.modifier.contains(Modifier::UNDERLINED));
    assert_eq!(underlined.map(|cell| cell.symbol()).collect::<String>(), "ab");
    let before = bench.app.text();
    bench
        .press("esc 5")
        .shows("These 2 of your 3 mappings")
        .shows("+ ")
        .press("enter")
        .shows("✓ views exist");
    bench.press("ctrl-z").holds(&before).shows("Split a in two");
    bench.click("Split a in two").press("enter").shows("✓ views exist");
    assert!(bench.app.text().starts_with("source a b c a2\n"));
}

#[test]
fn beside_views_the_why_tab_answers_questions() {
    let mut bench = Bench::lesson(2);
    bench.press("5").shows("Why is the view of a3 empty?").shows("It is empty in every solution");
    bench
        .press("w")
        .type_in("b2")
        .press("enter")
        .shows("Why is b2 not in the view of a1?")
        .shows("would then unfold to b2 b2");
    Bench::file("a b ~> r")
        .press("esc 5")
        .shows("only if one holds the empty word")
        .shows("at least 2 letters");
    Bench::file("proper\n(a | b)+ c ~> r+ s | t s")
        .press("esc 5 w")
        .type_in("t")
        .shows("would then unfold to r t s");
}

#[test]
fn quitting_asks_only_when_something_is_unsaved() {
    assert!(Bench::file("a ~> r").press("ctrl-n ctrl-z ctrl-q").has_quit);
    let mut bench = Bench::lesson(1);
    assert!(!bench.type_in("?").press("ctrl-q").shows("unsaved changes").press("esc").has_quit);
    assert!(bench.press("ctrl-q y").shows("Save as").press("enter").has_quit);
    assert!(bench.saved[0].1.document.contains("flight)*?"));
}

#[test]
fn a_session_reopens_where_it_was_left() {
    let mut bench = Bench::lesson(3);
    bench
        .press("right 4 down down ctrl-p")
        .type_in("edit the notes")
        .press("enter")
        .type_in(" More.")
        .press("esc ctrl-s enter");
    let (path, session) = bench.saved.remove(0);
    let mut again = Bench::open(Opened { path: Some(path), session, sample: None });
    assert_eq!(
        (again.app.focus, again.app.tab, again.app.results.solution),
        (Pane::Tab, Tab::Steps, 1)
    );
    assert!(again.shows("Search · step 8 of").app.file.session.notes.ends_with(" More."));
}

#[test]
fn the_mouse_focuses_selects_and_scrolls() {
    let mut bench = Bench::file("one: a ~> r s t\ntwo: b ~> r\n");
    bench
        .click("two")
        .shows("Source · two")
        .mouse(MouseEventKind::ScrollUp, 5, 5)
        .shows("Source · one");
    bench.click("3 Classes").shows("in target");
    bench
        .press("esc enter tab")
        .mouse(MouseEventKind::Down(MouseButton::Left), 71, 2)
        .type_in("u ")
        .holds("one: a ~> r u s t\ntwo: b ~> r\n");
}

#[test]
fn a_table_of_many_classes_reaches_its_last_row() {
    let moves = (0..6).map(|state| {
        format!(
            "{state} r {}; {state} s {}; {state} t {}",
            (state + 1) % 6,
            [1, 0, 2, 3, 4, 5][state],
            state.max(1)
        )
    });
    let mut bench = Bench::file(&format!(
        "u ~> automaton {{ start 0; accept 0; {} }}",
        itertools::join(moves, "; ")
    ));
    bench.press("esc 3 end").shows("46,657 classes").shows("46,657 of 46,657");
}

#[test]
fn a_repair_keeps_the_language_of_the_views() {
    let mut bench = Bench::file("q(x) :- [a](x, y) ~> q(x) :- b(y, x), [^c](x, x)\n");
    bench
        .press("esc 5")
        .shows("Drop [^c](x, x)")
        .press("enter")
        .shows("2rpq")
        .shows("✓ views exist");
}

#[test]
fn the_views_stay_beside_a_new_line_and_a_conflict_elsewhere_is_named() {
    Bench::file("").type_in("a ~> r+").press("enter").shows("Source · m2").shows("a = r+");
    Bench::file("a b ~> r s\nb ~> s\nb ~> t\n").shows("The conflict is in m");
}
