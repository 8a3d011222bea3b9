//! The event loop, and the I/O that the app asks for.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::bail;

use super::app::{App, Disk, Effect, Input, Opened};
use super::disk;
use super::jobs::Workers;
use super::keeper::Keeper;
use super::terminal::{self, Terminal};
use super::theme::{load_themes, remember_theme};
use crate::files::{SAMPLES, Watch};
use crate::interchange::ImportOptions;

/// Input that never lets up still gets a frame this often.
const LONGEST_BURST: Duration = Duration::from_millis(10);
/// How long a step stays on screen while the steps play.
const BEAT: Duration = Duration::from_millis(1400);

enum Wake {
    Input(Input),
    /// Some program has written this file.
    Written(PathBuf),
    Suspend,
    TerminalClosed,
}

pub(crate) fn run(file: Option<PathBuf>, theme: Option<&str>) -> anyhow::Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("the workbench needs a terminal; in a script or a pipe, use `viewsmith solve`");
    }
    let (themes, complaint) = load_themes(theme)?;
    let mut app = App::new(Opened::sample(&SAMPLES[0]), themes);
    let opened = file.map(|path| disk::open(path, &ImportOptions::default()));
    opened.transpose()?.into_iter().flatten().for_each(|opened| app.disk(opened));

    let (sender, wakes) = mpsc::channel();
    let [on_finish, on_signal, on_event, on_failure] = [(); 4].map(|()| {
        let sender = sender.clone();
        move |wake| _ = sender.send(wake)
    });
    let keeper =
        Keeper::spawn(move |error| on_failure(Wake::Input(Input::Disk(Disk::Failed(error)))));
    app.disk(Disk::Orphans(Keeper::orphans(app.file.path.as_ref())));
    complaint.into_iter().for_each(|error| app.complain(&error));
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
        Runtime { app, terminal, workers, keeper, watched: None, sender, wakes }.run()
    });
    terminal::restore();
    Ok(result?)
}

struct Runtime {
    app: App,
    terminal: Terminal,
    workers: Workers,
    keeper: Keeper,
    /// The open file, and its watch if the system has one to give.
    watched: Option<(PathBuf, Option<Watch>)>,
    sender: Sender<Wake>,
    wakes: Receiver<Wake>,
}

impl Runtime {
    fn run(mut self) -> io::Result<()> {
        let mut flow = self.feed(Input::Start)?;
        let (mut next_beat, mut woken) = (Instant::now(), Instant::now());
        while flow.is_continue() {
            while flow.is_continue()
                && let Some(wake) = self.next_before_drawing(woken)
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
            let until_beat = next_beat.saturating_duration_since(Instant::now());
            let wake = self.wakes.recv_timeout(if self.app.is_playing() {
                until_beat
            } else {
                Duration::MAX
            });
            woken = Instant::now();
            if wake.is_err() || !self.app.is_playing() {
                next_beat = woken + if wake.is_err() { BEAT } else { BEAT / 4 };
            }
            // The runtime holds a sender itself, so the only error is that the time is up.
            flow = self.wake(wake.unwrap_or(Wake::Input(Input::Beat)))?;
        }
        Ok(())
    }

    /// Whatever is waiting already, or an answer that comes in time.
    fn next_before_drawing(&self, woken: Instant) -> Option<Wake> {
        let patience = self.app.patience();
        (woken.elapsed() < LONGEST_BURST)
            .then(|| self.wakes.recv_timeout(patience.saturating_sub(woken.elapsed())).ok())?
    }

    fn wake(&mut self, wake: Wake) -> io::Result<ControlFlow<()>> {
        match wake {
            Wake::Input(input) => self.feed(input),
            Wake::Written(path) if self.app.file.path.as_ref() == Some(&path) => {
                self.feed(Input::Disk(disk::reread(&path)))
            }
            Wake::Written(_) => Ok(ControlFlow::Continue(())),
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
        self.watch_open_file();
        Ok(ControlFlow::Continue(()))
    }

    /// Without a watch, a change is still noticed at the next save.
    fn watch_open_file(&mut self) {
        if self.watched.as_ref().map(|(path, _)| path) == self.app.file.path.as_ref() {
            return;
        }
        self.watched = self.app.file.path.as_ref().map(|path| {
            let (sender, written) = (self.sender.clone(), path.clone());
            (
                path.clone(),
                Watch::new(path, move || _ = sender.send(Wake::Written(written.clone()))).ok(),
            )
        });
    }

    fn perform(&mut self, effect: Effect) -> io::Result<ControlFlow<()>> {
        match effect {
            Effect::Quit => {
                self.keeper.keep(None);
                return Ok(ControlFlow::Break(()));
            }
            Effect::KeepDraft(draft) => self.keeper.keep(draft),
            Effect::DiscardOrphan(orphan) => self.keeper.discard(orphan),
            Effect::Start(job) => self.workers.start(*job),
            Effect::Cancel(lane) => self.workers.cancel(lane),
            Effect::CaptureMouse(is_on) => terminal::capture_mouse(is_on)?,
            Effect::Suspend => {
                self.terminal = terminal::suspend(self.app.uses_mouse)?;
                return self.feed(Input::Start);
            }
            Effect::Save(path, session, overwrite) => {
                return self.feed(Input::Disk(disk::save(path, &session, &overwrite)));
            }
            Effect::Export(path, text, overwrite) => {
                return self.feed(Input::Disk(disk::export(path, text, &overwrite)));
            }
            Effect::Open(path, options) => {
                disk::open(path, &options)
                    .unwrap_or_else(|error| vec![Disk::Failed(error)])
                    .into_iter()
                    .for_each(|opened| self.app.disk(opened));
                return self.feed(Input::Disk(Disk::Orphans(Keeper::orphans(
                    self.app.file.path.as_ref(),
                ))));
            }
            Effect::Reread(path) => return self.wake(Wake::Written(path)),
            Effect::ListFiles => return self.feed(Input::Disk(Disk::Listed(disk::files_here()))),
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
