//! The event loop, and the I/O that the app asks for.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use anyhow::bail;

use super::app::{App, Disk, Effect, Input, Opened, Overwrite};
use super::jobs::Workers;
use super::terminal::{self, Terminal};
use super::theme::{Themes, config_folder};
use crate::files::{self, SAMPLES, Session};
use crate::support::list;

/// Most answers come within this, and drawing only after them keeps the screen from flickering.
const PATIENCE: Duration = Duration::from_millis(4);
/// How long a step stays on screen while the steps play.
const BEAT: Duration = Duration::from_millis(1400);
/// In the config folder: the name of the theme that was last chosen.
const CHOSEN_THEME: &str = "theme";

enum Wake {
    Input(Input),
    Suspend,
    TerminalClosed,
}

pub(crate) fn run(file: Option<PathBuf>, theme: Option<&str>) -> anyhow::Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("the workbench needs a terminal; in a script or a pipe, use `viewsmith solve`");
    }
    let (themes, complaint) = load_themes(theme)?;
    let opened = file.map(open).transpose()?;
    let mut app = App::new(Opened::sample(&SAMPLES[0]), themes);
    opened.into_iter().for_each(|opened| app.disk(opened));
    complaint.into_iter().for_each(|error| app.complain(&error));

    let (sender, wakes) = mpsc::channel();
    let wake = move |wake| _ = sender.send(wake);
    let [on_finish, on_signal, on_event] = [wake.clone(), wake.clone(), wake];
    let workers = Workers::spawn(move |finished| {
        on_finish(Wake::Input(Input::Finished(Box::new(finished))))
    })?;
    terminal::watch_signals(move || on_signal(Wake::Suspend))?;
    terminal::restore_on_panic();
    let result = terminal::take(app.uses_mouse).and_then(|terminal| {
        thread::spawn(move || {
            while let Ok(event) = crossterm::event::read() {
                on_event(Wake::Input(Input::Terminal(event)));
            }
            on_event(Wake::TerminalClosed);
        });
        Runtime { app, terminal, workers, wakes }.run()
    });
    terminal::restore();
    Ok(result?)
}

/// The themes with one chosen, and the first theme file that could not be read.
fn load_themes(asked: Option<&str>) -> anyhow::Result<(Themes, Option<anyhow::Error>)> {
    let (mut themes, folder) = (Themes::built_in(), config_folder());
    let complaint = folder
        .as_ref()
        .and_then(|folder| themes.add_folder(&folder.join("themes")).into_iter().next());
    match asked {
        Some(name) if themes.choose(name) => {}
        Some(name) => {
            let names = list(themes.all.iter().map(|theme| &theme.name), "and");
            let error = complaint.unwrap_or_else(|| anyhow::anyhow!("there are {names}"));
            return Err(error.context(format!("no theme is named {name}")));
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
    Ok((themes, complaint))
}

/// A file that does not exist yet opens empty.
fn open(path: PathBuf) -> anyhow::Result<Disk> {
    if let Some(imported) = files::import(&path)? {
        return Ok(Disk::Imported(path, imported));
    }
    let is_new = path.try_exists().is_ok_and(|exists| !exists);
    let session = if is_new { Session::of(String::new()) } else { files::open(&path)? };
    Ok(Disk::Opened(Box::new(Opened { path: Some(path), session, sample: None })))
}

fn export(path: PathBuf, text: String, overwrite: &Overwrite) -> Disk {
    if *overwrite != Overwrite::Yes && path.exists() {
        return Disk::Taken(path, text);
    }
    files::write(&path, &text).map_or_else(Disk::Failed, |()| Disk::Exported(path))
}

/// The files in the working folder that can be opened.
fn files_here() -> Vec<PathBuf> {
    let names = fs::read_dir(".")
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| PathBuf::from(entry.file_name()));
    let mut names: Vec<_> = names
        .filter(|name| {
            files::is_session(name)
                || files::language(name).is_some()
                || name.extension().is_some_and(|extension| extension == "map")
        })
        .collect();
    names.sort();
    names
}

fn remember_theme(name: &str) -> io::Result<()> {
    let folder = config_folder().ok_or(io::ErrorKind::NotFound)?;
    fs::create_dir_all(&folder)?;
    fs::write(folder.join(CHOSEN_THEME), format!("{name}\n"))
}

fn save(path: PathBuf, session: &Session, overwrite: &Overwrite) -> Disk {
    match overwrite {
        Overwrite::Ask if path.exists() => Disk::Exists(path),
        Overwrite::IfUnchanged(text)
            if path.exists() && !files::open(&path).is_ok_and(|now| now.document == *text) =>
        {
            Disk::Changed(path)
        }
        _ => match files::save(&path, session) {
            Ok(()) => Disk::Saved(path),
            Err(error) => Disk::NotSaved(path, error),
        },
    }
}

struct Runtime {
    app: App,
    terminal: Terminal,
    workers: Workers,
    wakes: Receiver<Wake>,
}

impl Runtime {
    fn run(mut self) -> io::Result<()> {
        let mut flow = self.feed(Input::Start)?;
        let mut next_beat = Instant::now();
        while flow.is_continue() {
            let draw_by = Instant::now() + PATIENCE;
            while flow.is_continue()
                && let Some(wake) = self.next_before_drawing(draw_by)
            {
                flow = self.wake(wake)?;
            }
            if flow.is_break() {
                break;
            }
            if self.app.take_change() {
                terminal::show(&mut self.terminal, |frame| {
                    self.app.layout = super::draw::draw(&self.app, frame)
                })?;
            }
            if !self.app.is_playing() {
                flow =
                    self.wakes.recv().map_or(Ok(ControlFlow::Break(())), |wake| self.wake(wake))?;
                next_beat = Instant::now() + BEAT / 4;
                continue;
            }
            flow = match self
                .wakes
                .recv_timeout(next_beat.saturating_duration_since(Instant::now()))
            {
                Ok(wake) => self.wake(wake)?,
                Err(RecvTimeoutError::Timeout) => {
                    next_beat = Instant::now() + BEAT;
                    self.feed(Input::Beat)?
                }
                Err(RecvTimeoutError::Disconnected) => ControlFlow::Break(()),
            };
        }
        Ok(())
    }

    /// Whatever is waiting already, or an answer that comes in time.
    fn next_before_drawing(&self, draw_by: Instant) -> Option<Wake> {
        let time_left = draw_by.checked_duration_since(Instant::now())?;
        self.wakes.recv_timeout(if self.app.is_waiting() { time_left } else { Duration::ZERO }).ok()
    }

    fn wake(&mut self, wake: Wake) -> io::Result<ControlFlow<()>> {
        match wake {
            Wake::Input(input) => self.feed(input),
            Wake::Suspend => self.perform(Effect::Suspend),
            Wake::TerminalClosed => Ok(ControlFlow::Break(())),
        }
    }

    fn feed(&mut self, input: Input) -> io::Result<ControlFlow<()>> {
        for effect in self.app.update(input) {
            if self.perform(effect)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn perform(&mut self, effect: Effect) -> io::Result<ControlFlow<()>> {
        match effect {
            Effect::Quit => return Ok(ControlFlow::Break(())),
            Effect::Start(job) => self.workers.start(*job),
            Effect::Cancel(lane) => self.workers.cancel(lane),
            Effect::CaptureMouse(is_on) => terminal::capture_mouse(is_on)?,
            Effect::Suspend => {
                self.terminal = terminal::suspend(self.app.uses_mouse)?;
                return self.feed(Input::Start);
            }
            Effect::Save(path, session, overwrite) => {
                return self.feed(Input::Disk(save(path, &session, &overwrite)));
            }
            Effect::Export(path, text, overwrite) => {
                return self.feed(Input::Disk(export(path, text, &overwrite)));
            }
            Effect::Open(path) => {
                return self.feed(Input::Disk(open(path).unwrap_or_else(Disk::Failed)));
            }
            Effect::ListFiles => return self.feed(Input::Disk(Disk::Listed(files_here()))),
            Effect::RememberTheme(name) => {
                if let Err(error) = remember_theme(&name) {
                    self.app.complain(
                        &anyhow::Error::new(error).context("the theme could not be remembered"),
                    );
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}
