//! Takes the terminal over, and gives it back however the program ends.

use std::io::{self, BufWriter, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{panic, thread};

use crossterm::cursor::Show;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{
    self, BeginSynchronizedUpdate, Clear, ClearType, EndSynchronizedUpdate, EnterAlternateScreen,
    LeaveAlternateScreen,
};
use crossterm::{execute, queue};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

pub(super) type Terminal = ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

pub(super) fn take(uses_mouse: bool) -> io::Result<Terminal> {
    terminal::enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All), EnableBracketedPaste)?;
    capture_mouse(uses_mouse)?;
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))
}

/// A terminal that knows synchronised updates shows the frame all at once.
pub(super) fn show(terminal: &mut Terminal, draw: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
    queue!(terminal.backend_mut(), BeginSynchronizedUpdate)?;
    terminal.draw(draw)?;
    execute!(terminal.backend_mut(), EndSynchronizedUpdate)
}

pub(super) fn capture_mouse(is_on: bool) -> io::Result<()> {
    if is_on {
        execute!(io::stdout(), EnableMouseCapture)
    } else {
        execute!(io::stdout(), DisableMouseCapture)
    }
}

/// Does nothing the second time. Errors are dropped, since the terminal may be gone.
pub(super) fn restore() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        _ = execute!(
            io::stdout(),
            EndSynchronizedUpdate,
            DisableMouseCapture,
            DisableBracketedPaste,
            LeaveAlternateScreen,
            Show
        );
        _ = terminal::disable_raw_mode();
    }
}

/// A panic on this thread restores the terminal first. One on a worker is shown in the workbench.
pub(super) fn restore_on_panic() {
    let (report, drawing_thread) = (panic::take_hook(), thread::current().id());
    panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == drawing_thread {
            restore();
            report(panic);
        }
    }));
}

/// Ends the program cleanly on a signal, and calls `suspend` when one asks it to stop.
///
/// SIGHUP keeps its default, which is to exit: crossterm would spin on a terminal that has closed.
#[cfg(unix)]
pub(super) fn watch_signals(suspend: impl Fn() + Send + 'static) -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    thread::spawn(move || {
        for signal in &mut signals {
            if signal == SIGTSTP {
                suspend();
                continue;
            }
            // Holding the lock keeps the drawing thread from writing after the restore.
            let _output = io::stdout().lock();
            restore();
            std::process::exit(128 + signal);
        }
    });
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn watch_signals(_: impl Fn() + Send + 'static) -> io::Result<()> {
    Ok(())
}

/// Returns once the shell resumes the program.
pub(super) fn suspend(uses_mouse: bool) -> io::Result<Terminal> {
    restore();
    #[cfg(unix)]
    signal_hook::low_level::raise(signal_hook::consts::SIGSTOP)?;
    take(uses_mouse)
}
