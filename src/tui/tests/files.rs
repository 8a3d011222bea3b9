//! The open file against what other programs and earlier runs have left on the disk.

use std::time::Duration;

use super::Bench;
use crate::files::{Draft, Orphan, Session};
use crate::tui::app::{Disk, Input, Opened};

fn session(document: &str, notes: &str) -> Session {
    Session { notes: notes.to_owned(), ..Session::of(document.to_owned()) }
}

impl Bench {
    fn finds(&mut self, session: Session) -> &mut Self {
        self.feed(Input::Disk(Disk::Reread(Some(Box::new(session)))));
        self
    }

    fn command(&mut self, title: &str) -> &mut Self {
        self.press("ctrl-p").type_in(title).press("enter")
    }
}

#[test]
fn a_reload_takes_the_notes_too_and_undo_brings_all_back() {
    let mut bench = Bench::open(Opened {
        path: Some("a.ron".into()),
        session: session("a ~> r\n", "old"),
        sample: None,
    });
    bench.command("edit the notes").type_in(" mine").press("esc");
    bench
        .finds(session("a ~> s\n", "theirs"))
        .press("y")
        .shows("theirs")
        .holds("a ~> s\n")
        .lacks("a.ron •");
    bench.press("ctrl-z").shows("old mine").holds("a ~> r\n").shows("a.ron •");
}

#[test]
fn a_change_to_the_prose_alone_is_a_change_to_a_session() {
    let (old, new) = (session("a ~> r", "old"), session("a ~> r", "new"));
    assert!(!old.is_stored_as(&new, "a.ron".as_ref()) && old.is_stored_as(&new, "a.map".as_ref()));
}

#[test]
fn a_reload_stays_at_the_same_mapping() {
    let mut bench = Bench::file("one: a ~> r\n");
    bench.finds(session("zero: z ~> r\none: a ~> s\n", "")).shows("Source · one");
}

#[test]
fn running_text_does_not_answer_a_question_that_came_unasked() {
    let mut bench = Bench::file("a ~> r\n");
    bench
        .type_in("b")
        .finds(session("a ~> s\n", ""))
        .type_in(" city then ")
        .shows("press the key twice");
    bench.holds("ab ~> r\n").press("y y").holds("a ~> s\n");
}

#[test]
fn the_question_goes_when_the_file_changes_back() {
    let mut bench = Bench::file("a ~> r\n");
    bench.type_in("b").finds(session("a ~> s\n", "")).shows("Another program");
    bench.finds(session("a ~> r\n", "")).lacks("Another program").holds("ab ~> r\n");
}

#[test]
fn a_discarded_draft_can_be_had_back() {
    let draft = Draft {
        path: Some("test.map".into()),
        name: "test.map".into(),
        session: session("a ~> typed\n", ""),
        baseline: session("a ~> r\n", ""),
    };
    let orphan =
        Orphan { draft, is_own: true, age: Duration::from_secs(300), file: "draft.ron".into() };
    let mut bench = Bench::file("a ~> r\n");
    bench.feed(Input::Disk(Disk::Orphans(vec![orphan])));
    bench.shows("5 minutes ago").press("n").holds("a ~> r\n");
    bench.command("restore the unsaved").holds("a ~> typed\n").press("ctrl-z").holds("a ~> r\n");
}

#[test]
fn an_exercise_can_be_written_in_the_workbench() {
    let mut bench = Bench::file("a ~> r\n");
    bench.command("edit the title").type_in("Roots").press("enter");
    bench
        .command("edit the answer")
        .type_in("oops")
        .press("ctrl-z")
        .type_in("Just `r`.")
        .press("esc");
    bench
        .command("save as")
        .press("ctrl-u")
        .type_in("a.sql")
        .press("enter")
        .shows("would be imported");
    bench.press("ctrl-u").type_in("a.ron").press("enter");
    let (_, saved) = &bench.saved[0];
    assert_eq!((&saved.title[..], &saved.answer[..]), ("Roots", "Just `r`."));
}
