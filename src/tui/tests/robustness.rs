use crossterm::event::{Event, MouseButton, MouseEventKind};
use fastrand::Rng;

use super::Bench;
use crate::files::SAMPLES;
use crate::tui::action::BINDINGS;

#[test]
fn every_pane_and_overlay_draws_at_any_size() {
    for keys in [
        "esc",
        "tab",
        "1",
        "2",
        "2 t",
        "3",
        "3 down space",
        "3 t",
        "4 down down right",
        "tab tab",
        "5",
        "6 enter 0 enter",
        "ctrl-e 5",
        "i",
        "?",
        ":",
        "ctrl-l",
        "ctrl-s",
        "ctrl-e ctrl-q",
    ] {
        let mut bench = Bench::lesson(3);
        bench.press(keys);
        for width in [0, 1, 2, 3, 5, 9, 20, 69, 70, 300] {
            for height in [0, 1, 2, 3, 4, 5, 8, 17, 18, 90] {
                bench.size = (width, height);
                assert_eq!(bench.buffer().content.len(), usize::from(width) * usize::from(height));
            }
        }
    }
}

#[test]
fn the_pictures_of_inverses_graphs_and_tables_draw_at_any_size() {
    for (lesson, keys) in [
        (13, "3 down"),
        (14, "2"),
        (14, "3"),
        (14, "u 5 down down"),
        (16, "5"),
        (16, "s"),
        (17, "T end"),
        (17, "T K"),
    ] {
        let mut bench = Bench::lesson(lesson);
        bench.press(keys);
        for (width, height) in [(0, 0), (3, 30), (9, 12), (20, 9), (40, 4), (70, 18), (200, 60)] {
            bench.size = (width, height);
            assert_eq!(bench.buffer().content.len(), usize::from(width) * usize::from(height));
        }
    }
}

#[test]
fn control_characters_never_reach_the_screen() {
    let mut bench = Bench::file("a\u{1b}[2J ~> <b\u{9b}\u{7}>\n");
    assert!(!bench.shows("error").screen().replace('\n', "").contains(char::is_control));
}

#[test]
fn a_query_too_long_for_the_editor_is_kept_whole() {
    let mapping = format!("a ~> {}\n", "b".repeat(60_000));
    let mut bench = Bench::file(&mapping);
    bench.press("tab").type_in("c").shows("too long to edit here").holds(&mapping);
    bench.event(Event::Paste("c".into())).press("backspace").holds(&mapping);
    bench.press("esc c").holds(&mapping.repeat(2));
}

/// Set `VIEWSMITH_FUZZ_ROUNDS` for a longer run.
#[test]
fn random_keys_clicks_and_sizes_can_all_be_undone() {
    let rounds = std::env::var("VIEWSMITH_FUZZ_ROUNDS")
        .map_or(SAMPLES.len() as u64, |rounds| rounds.parse().unwrap());
    let bound = BINDINGS
        .iter()
        .flat_map(|(_, bindings)| *bindings)
        .flat_map(|binding| binding.keys.split_whitespace());
    let leaves = |key: &&str| ["n", "ctrl-l", "ctrl-o", "ctrl-p", ":"].contains(key);
    let keys: Vec<_> = bound
        .filter(|key| !leaves(key))
        .chain(["backspace", "backspace", "enter", "ctrl-u", "ctrl-w"])
        .collect();
    let texts = [
        "a", "b ", "(", ")", "|", "*", "0", "知", "e\u{301}", "ε", "~>", "#", "<", ": ", "{2}",
        "\t",
    ];
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let mut bench = Bench::lesson(1 + seed as usize % SAMPLES.len());
        let original = bench.app.text();
        for _ in 0..150 {
            let (column, row) = (rng.u16(..130), rng.u16(..40));
            match rng.usize(..20) {
                0 => bench.size = (column, row),
                1 | 2 => _ = bench.mouse(MouseEventKind::Down(MouseButton::Left), column, row),
                3 => _ = bench.mouse(MouseEventKind::ScrollDown, column, row),
                4 => {
                    _ = bench.event(Event::Paste(
                        rng.choice([
                            "a\r\nb",
                            "x ~> y\nview x = (",
                            "proper",
                            "key t(a)",
                            "SELECT id FROM staff",
                        ])
                        .unwrap()
                        .into(),
                    ))
                }
                5..9 if bench.app.editor().is_some() => {
                    _ = bench.type_in(rng.choice(texts).unwrap())
                }
                _ => _ = bench.press(rng.choice(&keys).unwrap()),
            }
        }
        bench.press("esc esc");
        while bench.press("ctrl-z").app.notice.is_none() {}
        assert_eq!(bench.app.text(), original, "seed {seed}");
    }
}
