//! What the user can do, and which key does it where.

mod bindings;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use itertools::Itertools;

pub(super) use self::bindings::{BINDINGS, Binding, EDITOR_KEYS};
use crate::files::{Pane, Prose, Tab};
use crate::interchange::export::Format;
use crate::syntax::Keyword;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Palette,
    Help,
    Save,
    SaveAs,
    Open,
    NewFile,
    Export(Format),
    Samples,
    NextSample,
    Quit,
    Interrupt,
    Suspend,
    Undo,
    Redo,
    NextPane,
    PreviousPane,
    Escape,
    Zoom,
    Show(Tab),
    Move(Motion),
    AddMapping,
    Edit,
    Rename,
    Duplicate,
    Delete,
    Switch,
    ToggleExact,
    ToggleProper,
    ToggleTyped,
    ToggleCases,
    SwitchStyle,
    SwitchNotation,
    ShowSchema,
    /// The previous or next line about the selected table.
    SchemaLine(Way),
    SwitchLanguage,
    Declare(Keyword),
    SwitchMethod,
    SolveLonger,
    Solution(Way),
    ReadNotes,
    EditProse(Prose),
    RestoreDiscarded,
    Reveal,
    ChooseTheme,
    ToggleMouse,
    /// What follows means something only in one tab.
    InTab(TabAction),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TabAction {
    /// The next automaton, symbol or step.
    Turn(Way),
    Phase(Way),
    Letter(Way),
    Pan(i32, i32),
    Choose,
    Pin,
    Toggle,
    Table,
    Word,
    Basis,
    Reset,
    Repairs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Back,
    On,
}

impl Way {
    /// The neighbour of `index` among `count`, going round at the ends.
    pub(super) fn cycle(self, index: usize, count: usize) -> usize {
        let count = count.max(1);
        (index + if self == Self::On { 1 } else { count - 1 }) % count
    }

    pub(super) fn motion(self) -> Motion {
        if self == Self::On { Motion::Down } else { Motion::Up }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Up,
    Down,
    PageUp,
    PageDown,
    First,
    Last,
}

impl Motion {
    /// Where it leads from `index` in a list of `count`.
    pub(super) fn from(self, index: usize, count: usize) -> usize {
        const PAGE: usize = 10;
        let last = count.saturating_sub(1);
        let index = index.min(last);
        match self {
            Self::Up => index.saturating_sub(1),
            Self::Down => index + 1,
            Self::PageUp => index.saturating_sub(PAGE),
            Self::PageDown => index + PAGE,
            Self::First => 0,
            Self::Last => last,
        }
        .min(last)
    }
}

/// Where a key works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Everywhere,
    OutsideEditors,
    In(Pane),
    InTab(Tab),
}

impl Scope {
    pub(super) fn title(self) -> String {
        match self {
            Self::Everywhere => "Everywhere".to_owned(),
            Self::OutsideEditors => "Outside the editors".to_owned(),
            Self::In(pane) => format!("In the {pane:?} pane"),
            Self::InTab(tab) => format!("In the {tab:?} tab"),
        }
    }

    /// The scopes that apply, the narrowest first.
    pub(super) fn around(focus: Pane, tab: Tab) -> Vec<Self> {
        match focus {
            Pane::Source | Pane::Target => vec![Self::Everywhere],
            Pane::Tab => vec![Self::InTab(tab), Self::OutsideEditors, Self::Everywhere],
            pane => vec![Self::In(pane), Self::OutsideEditors, Self::Everywhere],
        }
    }
}

pub(super) fn bindings_in(scope: Scope) -> impl Iterator<Item = &'static Binding> {
    BINDINGS.iter().filter(move |(own, _)| *own == scope).flat_map(|(_, bindings)| *bindings)
}

pub(super) fn action_for(key: KeyEvent, scopes: &[Scope]) -> Option<Action> {
    let name = key_name(key)?;
    let mut bindings = scopes.iter().flat_map(|scope| bindings_in(*scope));
    bindings
        .find(|binding| binding.keys.split(' ').contains(&name.as_str()))
        .map(|binding| binding.action)
}

/// The key that reaches `action` from the narrowest of these scopes.
pub(super) fn key_for(action: Action, scopes: &[Scope]) -> Option<&'static str> {
    let mut bindings = scopes.iter().flat_map(|scope| bindings_in(*scope));
    bindings
        .find(|binding| binding.action == action)?
        .keys
        .split(' ')
        .next()
        .filter(|key| !key.is_empty())
}

/// The character that a key types. AltGr arrives as Ctrl and Alt together on Windows.
pub(super) fn typed(key: KeyEvent) -> Option<char> {
    let is_plain =
        key.modifiers.contains(KeyModifiers::CONTROL) == key.modifiers.contains(KeyModifiers::ALT);
    key.code.as_char().filter(|character| is_plain && !character.is_control())
}

fn key_name(key: KeyEvent) -> Option<String> {
    let name = match (key.code, typed(key)) {
        (_, Some(' ')) => "space",
        (_, Some(character)) => return Some(character.into()),
        (KeyCode::Char(character), _) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            return Some(format!("ctrl-{character}"));
        }
        (KeyCode::F(number), _) => return Some(format!("f{number}")),
        (KeyCode::Tab, _) => "tab",
        (KeyCode::BackTab, _) => "shift-tab",
        (KeyCode::Esc, _) => "esc",
        (KeyCode::Enter, _) => "enter",
        (KeyCode::Delete, _) => "delete",
        (KeyCode::Up, _) => "up",
        (KeyCode::Down, _) => "down",
        (KeyCode::Left, _) => "left",
        (KeyCode::Right, _) => "right",
        (KeyCode::PageUp, _) => "pgup",
        (KeyCode::PageDown, _) => "pgdn",
        (KeyCode::Home, _) => "home",
        (KeyCode::End, _) => "end",
        _ => return None,
    };
    Some(name.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_is_bound_twice_or_is_one_that_terminals_confuse() {
        let keys = |scope| bindings_in(scope).flat_map(|binding| binding.keys.split_whitespace());
        for &(scope, _) in BINDINGS {
            let global = keys(Scope::Everywhere).filter(|_| scope != Scope::Everywhere);
            assert_eq!(keys(scope).chain(global).duplicates().collect_vec(), [""; 0], "{scope:?}");
            assert!(
                !keys(scope)
                    .any(|key| ["ctrl-i", "ctrl-m", "ctrl-[", "ctrl-h", "ctrl-j"].contains(&key))
            );
        }
    }

    #[test]
    fn the_docs_list_every_key() {
        let section = |title: String, rows: Vec<(&str, &str)>| {
            let row = |(keys, title): (&str, &str)| {
                let keys = keys.split_whitespace().map(|key| format!("`{key}`")).join(", ");
                format!("| {} | {title} |\n", if keys.is_empty() { "palette" } else { &keys })
            };
            format!(
                "## {title}\n\n| key | does |\n| --- | --- |\n{}",
                rows.into_iter().map(row).join("")
            )
        };
        let scopes = BINDINGS.iter().map(|(scope, bindings)| {
            section(
                scope.title(),
                bindings.iter().map(|binding| (binding.keys, binding.title)).collect(),
            )
        });
        let tables =
            scopes.chain([section("In an editor".to_owned(), EDITOR_KEYS.into())]).join("\n");
        let introduction = "# Keys\n\nCtrl-P reaches every action, also where a terminal keeps \
                            its key for itself. The mouse focuses, selects and scrolls.";
        let (page, file) = (
            format!("{introduction}\n\n{tables}"),
            concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md"),
        );
        if std::env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            std::fs::write(file, &page).unwrap();
        }
        assert_eq!(
            std::fs::read_to_string(file).unwrap().replace("\r\n", "\n"),
            page,
            "INSTA_UPDATE=always rewrites it"
        );
    }
}
