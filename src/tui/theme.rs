//! Styles named by their role, read from RON files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::Context;
use ratatui::style::{Color, Modifier, Style};
use serde::Deserialize;

use crate::files::{self, config_folder, from_ron};
use crate::support::list;

/// In the config folder: the name of the theme that was last chosen.
const CHOSEN_THEME: &str = "theme";

const BUILT_IN: [(&str, &str); 5] = [
    ("terminal", include_str!("../../themes/terminal.ron")),
    ("dark", include_str!("../../themes/dark.ron")),
    ("light", include_str!("../../themes/light.ron")),
    ("high-contrast", include_str!("../../themes/high-contrast.ron")),
    ("no-colour", include_str!("../../themes/no-colour.ron")),
];

/// What a style is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ink {
    Text,
    Faint,
    Heading,
    Border,
    Focus,
    Selection,
    Source,
    Target,
    Keyword,
    Key,
    Good,
    Bad,
    Warning,
    /// Live states, and what a step has changed.
    Lit,
}

#[derive(Clone, Debug)]
pub(super) struct Theme {
    pub name: String,
    styles: BTreeMap<Ink, Look>,
}

#[derive(Deserialize)]
#[serde(rename = "Theme", deny_unknown_fields)]
struct ThemeFile {
    styles: BTreeMap<Ink, Look>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Look {
    fg: Option<Color>,
    bg: Option<Color>,
    bold: bool,
    dim: bool,
    italic: bool,
    underline: bool,
    reverse: bool,
}

impl Theme {
    /// A theme lists only what it changes in the first built-in one.
    fn parse(name: &str, text: &str) -> anyhow::Result<Self> {
        let mut styles = from_ron::<ThemeFile>(BUILT_IN[0].1)?.styles;
        styles.extend(from_ron::<ThemeFile>(text)?.styles);
        Ok(Self { name: name.to_owned(), styles })
    }

    pub(super) fn style(&self, ink: Ink) -> Style {
        let look = self.styles.get(&ink).copied().unwrap_or_default();
        let flags = [
            (look.bold, Modifier::BOLD),
            (look.dim, Modifier::DIM),
            (look.italic, Modifier::ITALIC),
            (look.underline, Modifier::UNDERLINED),
            (look.reverse, Modifier::REVERSED),
        ];
        let modifiers =
            flags.into_iter().filter_map(|(is_set, modifier)| is_set.then_some(modifier)).collect();
        Style { fg: look.fg, bg: look.bg, add_modifier: modifiers, ..Style::default() }
    }
}

/// The themes on offer, and the one in use.
#[derive(Clone, Debug)]
pub(super) struct Themes {
    pub all: Vec<Theme>,
    pub current: usize,
}

impl Themes {
    pub(super) fn built_in() -> Self {
        let all = BUILT_IN.map(|(name, text)| {
            Theme::parse(name, text).expect("a test reads each built-in theme")
        });
        Self { all: all.into(), current: 0 }
    }

    pub(super) fn current(&self) -> &Theme {
        &self.all[self.current]
    }

    /// Whether there is a theme of this name.
    pub(super) fn choose(&mut self, name: &str) -> bool {
        self.all
            .iter()
            .position(|theme| theme.name == name)
            .map(|index| self.current = index)
            .is_some()
    }

    /// Adds the `.ron` files of a folder, and returns what is wrong with those that cannot be read.
    pub(super) fn add_folder(&mut self, folder: &Path) -> Vec<anyhow::Error> {
        let files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut files: Vec<_> = files
            .filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
            .collect();
        files.sort();
        let add = |path: &PathBuf| {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let read = || Theme::parse(&name, &files::decode(fs::File::open(path)?)?.0);
            let theme =
                read().with_context(|| format!("cannot read the theme {}", path.display()))?;
            match self.all.iter_mut().find(|known| known.name == theme.name) {
                Some(known) => *known = theme,
                None => self.all.push(theme),
            }
            Ok(())
        };
        files.iter().map(add).filter_map(Result::err).collect()
    }
}

/// The themes with one chosen, and the first theme file that could not be read.
pub(super) fn load_themes(asked: Option<&str>) -> anyhow::Result<(Themes, Option<anyhow::Error>)> {
    let (mut themes, folder) = (Themes::built_in(), config_folder());
    let complaints =
        folder.as_ref().map(|folder| themes.add_folder(&folder.join("themes"))).unwrap_or_default();
    match asked {
        Some(name) if themes.choose(name) => {}
        Some(name) => {
            let names = list(themes.all.iter().map(|theme| &theme.name), "and");
            let is_its =
                |error: &anyhow::Error| error.to_string().ends_with(&format!("{name}.ron"));
            let its_own = complaints.into_iter().find(is_its);
            return Err(its_own.unwrap_or_else(|| {
                anyhow::anyhow!("no theme is named {name}: there are {names}")
            }));
        }
        None if env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) => {
            _ = themes.choose("no-colour")
        }
        None => {
            _ = folder
                .and_then(|folder| fs::read_to_string(folder.join(CHOSEN_THEME)).ok())
                .map(|name| themes.choose(name.trim()))
        }
    }
    // From here on the theme decides: under NO_COLOR crossterm would also wipe bold and reverse.
    crossterm::style::force_color_output(true);
    Ok((themes, complaints.into_iter().next()))
}

pub(super) fn remember_theme(name: &str) -> io::Result<()> {
    let folder = config_folder().ok_or(io::ErrorKind::NotFound)?;
    fs::create_dir_all(&folder)?;
    fs::write(folder.join(CHOSEN_THEME), format!("{name}\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_themes_that_are_picked_use_rgb_and_one_has_no_colour() {
        let mut themes = Themes::built_in();
        let colours = |themes: &Themes| {
            themes
                .current()
                .styles
                .values()
                .flat_map(|look| [look.fg, look.bg])
                .flatten()
                .collect::<Vec<_>>()
        };
        assert!(
            !colours(&themes)
                .iter()
                .any(|colour| matches!(colour, Color::Rgb(..) | Color::DarkGray))
        );
        assert!(themes.choose("no-colour"));
        assert_eq!(colours(&themes), []);
    }

    #[test]
    fn a_users_theme_lists_only_what_it_changes() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("mine.ron"), r##"(styles: { source: (fg: "#102030") })"##)
            .unwrap();
        fs::write(folder.path().join("broken.ron"), "(styles: { sauce: () })").unwrap();
        let mut themes = Themes::built_in();
        let errors = themes.add_folder(folder.path());
        assert!(format!("{:#}", errors[0]).contains("broken.ron: 1:"), "{errors:?}");
        assert!(themes.choose("mine"));
        assert_eq!(themes.current().style(Ink::Source).fg, Some(Color::Rgb(16, 32, 48)));
        assert_eq!(themes.current().style(Ink::Good).fg, Some(Color::Green));
    }
}
