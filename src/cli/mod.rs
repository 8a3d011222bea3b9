//! The commands. They read arguments and files, and print; the answers come from the engine.

mod arguments;
mod check;
mod classes;
mod contains;
mod explain;
mod import;
mod import_messages;
mod input;
mod interchange;
mod json;
mod manual;
mod progress;
mod rewrite;
mod solve;
mod tables;
mod watch;

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use annotate_snippets::Renderer;
use clap::Parser;

use self::arguments::{Arguments, Command, Explain};
use self::solve::Depth;
use crate::engine::Verdict;
use crate::support::printable;
use crate::syntax::Diagnostics;

/// What the exit status says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

impl From<Option<bool>> for Status {
    fn from(answer: Option<bool>) -> Self {
        answer.map_or(Self::Unknown, |is_yes| if is_yes { Self::Yes } else { Self::No })
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        (verdict != Verdict::Unknown).then_some(verdict == Verdict::Exists).into()
    }
}

/// Runs the `viewsmith` program on this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let status = match arguments.command {
        Some(Command::Solve(arguments)) => solve::run(&arguments, Depth::Verdicts),
        Some(Command::Explain(Explain { solve, full })) => {
            solve::run(&solve, if full { Depth::AllReasons } else { Depth::Reasons })
        }
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Contains(arguments)) => contains::run(&arguments),
        Some(Command::Classes(arguments)) => classes::run(&arguments),
        Some(Command::Rewrite(arguments)) => rewrite::run(&arguments),
        Some(Command::Import(arguments)) => import::run(&arguments),
        Some(Command::Export(arguments)) => interchange::export(&arguments),
        Some(Command::Completions { shell }) => manual::completions(shell),
        Some(Command::Man) => manual::man(),
        None => crate::tui::run(arguments.file, arguments.theme.as_deref()).map(|()| Status::Yes),
    };
    ExitCode::from(status.unwrap_or_else(|error| refuse(&error)) as u8)
}

fn refuse(error: &anyhow::Error) -> Status {
    match error.downcast_ref::<import_messages::Rejection>() {
        Some(rejection) => rejection.show(),
        None => tell(&printable(&format!("error: {error:#}"))),
    }
    Status::BadInput
}

/// Writes a result. A reader that has gone away, as `head` does, is no error; it returns `false`.
fn print(text: &str) -> anyhow::Result<bool> {
    let mut output = io::stdout().lock();
    match writeln!(output, "{text}").and_then(|()| output.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        other => Ok(other.map(|()| true)?),
    }
}

/// Writes to standard error. If that fails, there is nobody left to tell.
fn tell(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}

fn show(diagnostics: &Diagnostics, origin: &str) {
    let has_colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
    tell(&diagnostics.render(origin, &renderer));
}

fn reject(diagnostics: &Diagnostics, origin: &str) -> anyhow::Result<Status> {
    show(diagnostics, origin);
    Ok(Status::BadInput)
}
