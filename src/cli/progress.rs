//! A line on the terminal that counts the seconds while a command works.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Does the work, and wipes the line before it returns. Quick work shows nothing.
pub(super) fn showing<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, is_done) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut width = 0;
            for seconds in (1..).take_while(|_| {
                is_done.recv_timeout(Duration::from_secs(1)) == Err(RecvTimeoutError::Timeout)
            }) {
                let line = format!("{activity}… {seconds} s");
                width = line.chars().count();
                _ = write!(io::stderr(), "\r{line}");
            }
            if width > 0 {
                _ = write!(io::stderr(), "\r{:width$}\r", "");
            }
        });
        let _working = working;
        work()
    })
}
