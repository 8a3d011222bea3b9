//! Questions that take a yes or a no.

use std::path::PathBuf;
use std::time::Duration;

use super::file::Overwrite;
use super::interchange::Load;
use super::open_file::Departure;
use super::overlay::Overlay;
use super::prompt::Purpose;
use super::{App, Effect};
use crate::files::{Orphan, Session};
use crate::interchange::ImportLanguage;
use crate::support::counted;

pub(in crate::tui) struct Question {
    pub confirm: Confirm,
    /// The last letter that was no answer. Someone may be typing who has not seen the question, so
    /// from then on an answer counts only when it is given twice.
    pub stray: Option<char>,
}

pub(in crate::tui) enum Confirm {
    Unsaved(Departure),
    SaveOver(PathBuf),
    Changed(PathBuf),
    /// What another program has made of the file, while there are edits here.
    Reload(Box<Session>),
    Recover {
        orphan: Box<Orphan>,
        others: usize,
    },
    /// Pasted text, and what it looks like.
    Convert(String, ImportLanguage),
    /// An `INSERT ... SELECT` that has just been imported as it is written.
    Reverse(Load),
    /// A file that exists, and the export for it.
    ExportOver(PathBuf, String),
}

impl Confirm {
    /// The question, and its answers as keys and their meanings.
    pub(in crate::tui) fn wording(
        &self,
        file_name: &str,
    ) -> (String, &'static [(&'static str, &'static str)]) {
        match self {
            Self::Unsaved(_) => (
                format!("{file_name} has unsaved changes. Save them first?"),
                &[("y", "save"), ("n", "discard"), ("esc", "stay")],
            ),
            Self::Changed(_) => (
                format!(
                    "Another program has changed {file_name} since it was read. Replace its \
                     changes?"
                ),
                &[("y", "replace"), ("n", "choose another name")],
            ),
            Self::Reload(_) => (
                format!(
                    "Another program has changed {file_name}, and so have you. Load its version? \
                     Undo brings yours back."
                ),
                &[("y", "load it"), ("n", "keep mine")],
            ),
            Self::Recover { orphan, others } => {
                let Orphan { draft, is_own, age, .. } = &**orphan;
                let name = draft
                    .path
                    .as_ref()
                    .filter(|_| !is_own)
                    .map_or(draft.name.clone(), |path| path.display().to_string());
                let more = if *others == 0 {
                    String::new()
                } else {
                    format!(" A later start offers {}.", counted(*others, "other draft"))
                };
                (
                    format!(
                        "There is unsaved work on {name} from {} ago. Restore it?{more}",
                        ago(*age)
                    ),
                    &[("y", "restore"), ("n", "discard"), ("esc", "ask next time")],
                )
            }
            Self::Convert(_, language) => (
                format!("This looks like {language}. Convert it?"),
                &[("y", "convert"), ("n", "paste it as it is")],
            ),
            Self::Reverse(_) => (
                "The query of each INSERT … SELECT has become a source, so the views define the old \
                 tables over the new. Reverse this, to define the new tables over the old?"
                    .to_owned(),
                &[("y", "reverse"), ("n", "keep it")],
            ),
            Self::ExportOver(path, _) => (
                format!("{} exists already. Replace it?", path.display()),
                &[("y", "replace"), ("n", "keep it")],
            ),
            Self::SaveOver(path) => (
                format!("{} exists already. Replace it?", path.display()),
                &[("y", "replace"), ("n", "choose another name")],
            ),
        }
    }
}

fn ago(age: Duration) -> String {
    match age.as_secs() as usize / 60 {
        0 => "a moment".to_owned(),
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted(minutes / 60, "hour"),
        minutes => counted(minutes / 1440, "day"),
    }
}

impl App {
    pub(super) fn confirm(&mut self, confirm: Confirm) {
        self.overlay = Some(Overlay::Question(Question { confirm, stray: None }));
    }

    pub(super) fn answer(&mut self, Question { confirm, stray }: Question, typed: Option<char>) {
        let typed = typed.map(|letter| letter.to_ascii_lowercase());
        match typed.filter(|_| stray.is_none() || stray == typed) {
            Some('y') => self.agree(confirm),
            Some('n') => self.decline(confirm),
            _ => {
                let stray = typed
                    .filter(|_| matches!(confirm, Confirm::Reload(_) | Confirm::Recover { .. }))
                    .or(stray);
                self.overlay = Some(Overlay::Question(Question { confirm, stray }));
            }
        }
    }

    fn agree(&mut self, confirm: Confirm) {
        match confirm {
            Confirm::Unsaved(departure) => {
                self.file.after_saving = Some(departure);
                self.save();
            }
            Confirm::SaveOver(path) | Confirm::Changed(path) => self.save_to(path, Overwrite::Yes),
            Confirm::Reload(session) => self.reload(*session),
            Confirm::Recover { orphan, .. } => self.recover(orphan),
            Confirm::Convert(text, language) => self.paste_converted(&text, language),
            Confirm::Reverse(load) => self.reverse(load),
            Confirm::ExportOver(path, text) => {
                self.effects.push(Effect::Export(path, text, Overwrite::Yes))
            }
        }
    }

    fn decline(&mut self, confirm: Confirm) {
        match confirm {
            Confirm::Unsaved(departure) => self.leave_now(departure),
            Confirm::SaveOver(path) | Confirm::Changed(path) => {
                self.prompt(Purpose::SaveAs, &path.display().to_string())
            }
            Confirm::Reload(_) => {
                self.say("Your text stays. Saving will ask before it replaces the other.")
            }
            Confirm::Recover { orphan, .. } => self.discard(orphan),
            Confirm::Convert(text, _) => self.paste_as_written(&text),
            Confirm::Reverse(_) => {}
            Confirm::ExportOver(..) => self.say("Nothing was exported."),
        }
    }
}
