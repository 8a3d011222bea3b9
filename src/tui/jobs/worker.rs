//! The threads behind the jobs. They sleep until there is one.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{io, thread};

use super::{Desk, Finished, Job, Lane};
use crate::support::Budget;

pub(in crate::tui) struct Workers(Vec<Worker>);

struct Worker {
    jobs: Sender<(Job, Budget)>,
    /// The budget of the job that it was last given.
    running: Budget,
}

impl Workers {
    pub(in crate::tui) fn spawn(
        send: impl Fn(Finished) + Clone + Send + 'static,
    ) -> io::Result<Self> {
        let spawn = |lane: Lane| {
            let (jobs, queue) = mpsc::channel();
            let send = send.clone();
            // As much stack as a main thread has, for which the parser's limits are chosen.
            thread::Builder::new()
                .name(format!("{lane:?}"))
                .stack_size(8 << 20)
                .spawn(move || work(lane, &queue, send))?;
            Ok(Worker { jobs, running: Budget::default() })
        };
        Lane::ALL.into_iter().map(spawn).collect::<io::Result<_>>().map(Self)
    }

    pub(in crate::tui) fn start(&mut self, job: Job) {
        self.cancel(job.lane());
        let worker = &mut self.0[job.lane() as usize];
        worker.running = job.budget();
        // A worker only stops listening when the program ends.
        _ = worker.jobs.send((job, worker.running.clone()));
    }

    pub(in crate::tui) fn cancel(&self, lane: Lane) {
        self.0[lane as usize].running.cancel();
    }
}

fn work(lane: Lane, queue: &Receiver<(Job, Budget)>, mut send: impl Fn(Finished)) {
    // Keys go before the verdict, and the verdict before the rest. Only Linux has this for each
    // thread.
    #[cfg(target_os = "linux")]
    {
        _ = rustix::process::nice(if lane == Lane::Solve { 5 } else { 12 });
    }
    let mut desk = Desk::default();
    while let Ok(oldest) = queue.recv() {
        let (job, budget) = queue.try_iter().last().unwrap_or(oldest);
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| desk.run(job, &budget, &mut send))) {
            let text = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            send(Finished::Panicked(lane, text.unwrap_or("no message").to_owned()));
            desk = Desk::default();
        }
    }
}
