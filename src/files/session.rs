//! The `.ron` session format. Every later release must open what this one saves, so a field may be
//! added with a default, and anything more needs a new version and a migration.

use std::path::Path;

use anyhow::bail;
use ron::ser::PrettyConfig;
use serde::{Deserialize, Serialize};

use super::{from_ron, is_session};

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Session {
    pub version: u32,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub title: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub notes: String,
    /// Makes the session an exercise: this, and the views found, stay hidden until asked for.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub answer: String,
    /// The text of a mapping file.
    pub document: String,
    #[serde(default)]
    pub place: Place,
}

/// A text of a session besides its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prose {
    Title,
    Notes,
    Answer,
}

/// Where the user was.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Place {
    /// The selected statement, counted from 0.
    pub statement: usize,
    pub focus: Pane,
    pub tab: Tab,
    /// In the focused editor, in bytes.
    pub cursor: Option<usize>,
    pub solution: usize,
    pub step: usize,
    pub tree_method: bool,
    /// Rule views are maximal, and not plain.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub maximal: bool,
    /// What the Rewrite tab rewrites.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub query: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Pane {
    Mappings,
    #[default]
    Source,
    Target,
    Tab,
    Notes,
    Views,
    Schema,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Tab {
    #[default]
    Views,
    Automata,
    Classes,
    Steps,
    Why,
    Rewrite,
    /// For rules, in the place of `Automata`.
    Tableaux,
    /// For rules, in the place of `Classes`.
    Cover,
}

impl Tab {
    /// The tab that stands in this one's place, for rules or for paths.
    pub(crate) fn fitted(self, is_relational: bool) -> Self {
        match (self, is_relational) {
            (Self::Automata, true) => Self::Tableaux,
            (Self::Classes, true) => Self::Cover,
            (Self::Tableaux, false) => Self::Automata,
            (Self::Cover, false) => Self::Classes,
            _ => self,
        }
    }
}

impl Session {
    pub(crate) fn of(document: String) -> Self {
        Self { version: VERSION, document, ..Self::default() }
    }

    pub(crate) fn prose_mut(&mut self, prose: Prose) -> &mut String {
        match prose {
            Prose::Title => &mut self.title,
            Prose::Notes => &mut self.notes,
            Prose::Answer => &mut self.answer,
        }
    }

    pub(crate) fn has_prose_of(&self, other: &Self) -> bool {
        (&self.title, &self.notes, &self.answer) == (&other.title, &other.notes, &other.answer)
    }

    /// Whether `found` is what a file of this name would hold of it, wherever its user was.
    pub(crate) fn is_stored_as(&self, found: &Self, path: &Path) -> bool {
        self.document == found.document && (!is_session(path) || self.has_prose_of(found))
    }

    pub(super) fn from_ron(text: &str) -> anyhow::Result<Self> {
        /// Read first, since a newer format may differ in all the rest.
        #[derive(Deserialize)]
        #[serde(rename = "Session")]
        struct Versioned {
            version: u32,
        }
        let Versioned { version } = from_ron(text)?;
        if version > VERSION {
            bail!(
                "it has format {version}, and needs a newer viewsmith than this one, which reads \
                 format {VERSION}"
            );
        }
        Ok(Self { version: VERSION, ..from_ron(text)? })
    }

    pub(super) fn to_ron(&self) -> anyhow::Result<String> {
        let layout = PrettyConfig::new().struct_names(true).escape_strings(false).new_line("\n");
        Ok(ron::ser::to_string_pretty(self, layout)? + "\n")
    }
}
