//! A program in a pseudo-terminal, and the screen that it draws.

use std::io::{Read, Write};
use std::num::NonZeroU16;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only a program that hangs comes near this.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub parser: vt100::Parser,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    master: Box<dyn MasterPty + Send>,
}

fn sizes(columns: u16, rows: u16) -> (PtySize, NonZeroU16, NonZeroU16) {
    (
        PtySize { rows, cols: columns, ..PtySize::default() },
        rows.try_into().unwrap(),
        columns.try_into().unwrap(),
    )
}

impl Terminal {
    pub fn start(command: CommandBuilder, columns: u16, rows: u16) -> Self {
        let (size, rows, columns) = sizes(columns, rows);
        let pair = native_pty_system().openpty(size).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) =
            (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        thread::spawn(move || {
            let (mut bytes, mut pending) = ([0; 4096], Vec::new());
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                pending.extend(&bytes[..count]);
                // Half a frame would mix the old screen with the new.
                let last = |mark: &[u8]| pending.windows(mark.len()).rposition(|own| own == mark);
                if last(b"\x1b[?2026h") <= last(b"\x1b[?2026l") {
                    _ = sender.send(std::mem::take(&mut pending));
                }
            }
        });
        let keys = pair.master.take_writer().unwrap();
        Self {
            child,
            parser: vt100::Parser::new(rows, columns, 0),
            keys,
            output,
            master: pair.master,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, columns: u16, rows: u16) -> &mut Self {
        let (size, rows, columns) = sizes(columns, rows);
        self.parser.screen_mut().set_size(rows, columns);
        self.master.resize(size).unwrap();
        self
    }

    #[track_caller]
    pub fn wait_until(&mut self, is_done: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !is_done(self.parser.screen()) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok(bytes) => self.parser.process(&bytes),
                Err(error) => {
                    panic!("{error}; the screen is:\n{}", self.parser.screen().contents())
                }
            }
        }
        self
    }

    /// Takes the next frame, or other output, unless none comes for this long.
    pub fn next_frame(&mut self, patience: Duration) -> bool {
        self.output.recv_timeout(patience).map(|bytes| self.parser.process(&bytes)).is_ok()
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(|screen| screen.contents().contains(text))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
    }
}
