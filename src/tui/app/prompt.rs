//! One line to type, at the bottom of the screen.

use std::path::PathBuf;

use super::App;
use super::file::Overwrite;
use super::overlay::Overlay;
use crate::files;
use crate::interchange::export::Format;
use crate::tui::editor::Editor;

pub(in crate::tui) struct Prompt {
    pub purpose: Purpose,
    pub editor: Editor,
    pub error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::tui) enum Purpose {
    SaveAs,
    Name,
    /// The open tab follows it as it is typed.
    Word,
    /// The Rewrite tab follows it as it is typed.
    Query,
    Export(Format),
}

impl Purpose {
    pub(in crate::tui) fn title(self) -> &'static str {
        match self {
            Self::SaveAs => "Save as (.map or .ron)",
            Self::Name => "Name",
            Self::Word => "Word",
            Self::Query => "Query",
            Self::Export(_) => "Export to",
        }
    }
}

impl App {
    pub(in crate::tui) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.overlay = Some(Overlay::Prompt(Prompt {
            purpose,
            editor: Editor::single_line(text),
            error: None,
        }));
    }

    pub(super) fn submit(&mut self, prompt: Prompt) {
        let text = prompt.editor.text();
        let result = match (prompt.purpose, text.trim()) {
            (Purpose::SaveAs | Purpose::Export(_), "") => Err("type a file name".to_owned()),
            (Purpose::Export(format), name) => {
                self.export(format, name.into()).map_err(str::to_owned)
            }
            (Purpose::Query, _) => Ok(()),
            (Purpose::SaveAs, name) if files::language(name.as_ref()).is_some() => {
                Err("a file of this name would be imported; end it in .map or .ron, or use an \
                     export"
                    .to_owned())
            }
            (Purpose::SaveAs, name) => {
                let path = PathBuf::from(name);
                self.save_to(
                    if path.extension().is_none() { path.with_extension("map") } else { path },
                    Overwrite::Ask,
                );
                Ok(())
            }
            (Purpose::Name, name) => self.rename(name).map_err(str::to_owned),
            (Purpose::Word, word) => self.follow_word(word),
        };
        if let Err(error) = result {
            self.overlay = Some(Overlay::Prompt(Prompt { error: Some(error), ..prompt }));
        }
    }
}
