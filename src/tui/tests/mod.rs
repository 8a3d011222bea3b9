//! The workbench without a terminal: keys go in, the jobs run at once, and the screen comes out.

mod editing;
mod files;
mod interchange;
mod lessons;
mod robustness;
mod schema;
mod screens;
mod sql;
mod styles;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use itertools::Itertools;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;

use super::app::{App, Disk, Effect, Input, Opened};
use super::jobs::{Desk, Finished};
use super::theme::Themes;
use crate::files::{SAMPLES, Session};
use crate::support::Budget;

struct Bench {
    app: App,
    desk: Desk,
    size: (u16, u16),
    saved: Vec<(PathBuf, Session)>,
    exported: Vec<String>,
    has_quit: bool,
}

impl Bench {
    fn open(opened: Opened) -> Self {
        let app = App::new(opened, Themes::built_in());
        let mut bench = Self {
            app,
            desk: Desk::default(),
            size: (120, 36),
            saved: Vec::new(),
            exported: Vec::new(),
            has_quit: false,
        };
        bench.feed(Input::Start);
        bench
    }

    fn file(text: &str) -> Self {
        Self::open(Opened {
            path: Some("test.map".into()),
            session: Session::of(text.to_owned()),
            sample: None,
        })
    }

    fn lesson(number: usize) -> Self {
        Self::open(Opened::sample(&SAMPLES[number - 1]))
    }

    fn feed(&mut self, input: Input) {
        let mut inputs = VecDeque::from([input]);
        while let Some(input) = inputs.pop_front() {
            for effect in self.app.update(input) {
                match effect {
                    Effect::Start(job) => {
                        // No screen may depend on how fast the machine is.
                        let budget = Budget::new(Duration::MAX);
                        self.desk.run(*job, &budget, &mut |finished| {
                            inputs.push_back(Input::Finished(Box::new(timeless(finished))))
                        });
                    }
                    Effect::Save(path, session, _) => {
                        self.saved.push((path.clone(), *session));
                        inputs.push_back(Input::Disk(Disk::Saved(path)));
                    }
                    Effect::ListFiles => {
                        inputs.push_back(Input::Disk(Disk::Listed(vec!["other.map".into()])))
                    }
                    Effect::Export(_, text, _) => self.exported.push(text),
                    Effect::Quit => self.has_quit = true,
                    _ => {}
                }
            }
        }
    }

    /// As in the real program, a frame is drawn before the user can act on it.
    fn event(&mut self, event: Event) -> &mut Self {
        self.buffer();
        self.feed(Input::Terminal(event));
        self
    }

    /// Keys by the names that the help gives them.
    fn press(&mut self, keys: &str) -> &mut Self {
        keys.split(' ').for_each(|name| _ = self.event(Event::Key(key(name))));
        self
    }

    fn type_in(&mut self, text: &str) -> &mut Self {
        text.chars()
            .for_each(|character| _ = self.event(Event::Key(KeyCode::Char(character).into())));
        self
    }

    fn paste(&mut self, text: &str) -> &mut Self {
        self.event(Event::Paste(text.to_owned()))
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.event(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }))
    }

    /// Clicks the first cell of `text` where it is last on the screen.
    #[track_caller]
    fn click(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let place = screen
            .lines()
            .enumerate()
            .filter_map(|(row, line)| Some((line[..line.find(text)?].chars().count(), row)))
            .last();
        let (column, row) = place.unwrap_or_else(|| panic!("{text:?} is not on\n{screen}"));
        self.mouse(MouseEventKind::Down(MouseButton::Left), column as u16, row as u16)
    }

    fn buffer(&mut self) -> Buffer {
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal
            .draw(|frame| self.app.layout = super::draw::draw(&self.app, frame))
            .unwrap()
            .buffer
            .clone()
    }

    fn screen(&mut self) -> String {
        let buffer = self.buffer();
        buffer
            .area
            .rows()
            .map(|row| {
                row.positions().map(|cell| buffer[cell].symbol()).join("").trim_end().to_owned()
            })
            .join("\n")
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "{text:?} is not on\n{screen}");
        self
    }

    #[track_caller]
    fn lacks(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(!screen.contains(text), "{text:?} is on\n{screen}");
        self
    }

    #[track_caller]
    fn holds(&mut self, text: &str) -> &mut Self {
        assert_eq!(self.app.text(), text);
        self
    }
}

/// Keeps the clock out of the screens.
fn timeless(finished: Finished) -> Finished {
    let Finished::Solved(mut report) = finished else { return finished };
    Arc::make_mut(&mut report).work.time = Duration::ZERO;
    Finished::Solved(report)
}

fn key(name: &str) -> KeyEvent {
    if let Some(rest) = name.strip_prefix("ctrl-") {
        return KeyEvent::new(key(rest).code, KeyModifiers::CONTROL);
    }
    KeyEvent::from(match name {
        "tab" => KeyCode::Tab,
        "shift-tab" => KeyCode::BackTab,
        "shift-home" => return KeyEvent::new(KeyCode::Home, KeyModifiers::SHIFT),
        "esc" => KeyCode::Esc,
        "enter" => KeyCode::Enter,
        "backspace" => KeyCode::Backspace,
        "delete" => KeyCode::Delete,
        "up" => KeyCode::Up,
        "down" => KeyCode::Down,
        "left" => KeyCode::Left,
        "right" => KeyCode::Right,
        "pgup" => KeyCode::PageUp,
        "pgdn" => KeyCode::PageDown,
        "home" => KeyCode::Home,
        "end" => KeyCode::End,
        "f1" => KeyCode::F(1),
        "space" => KeyCode::Char(' '),
        _ => KeyCode::Char(
            name.chars().exactly_one().unwrap_or_else(|_| panic!("no key is named {name}")),
        ),
    })
}
