//! Solves slow groups side by side. Each thread has a solver of its own, whose answers are the same
//! as any other's.

use std::num::NonZero;
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use super::solver::Attempt;
use super::{Plan, Problem, Solver};
use crate::support::Budget;
use crate::synthesis::Goal;

/// Each may fill tables of the budget's full size.
const MOST_THREADS: usize = 4;
/// As much as a main thread has, for which the parser's limits are chosen.
const STACK_BYTES: usize = 8 << 20;

pub(super) struct Turn {
    /// An index into the plans.
    pub plan: usize,
    pub attempt: Attempt,
    /// The time that it was given.
    pub share: Duration,
}

/// Gives each group one turn, and returns the solvers. With one core it does nothing.
pub(super) fn solve(
    problem: &Problem,
    plans: &[Plan],
    goal: Goal,
    budget: &Budget,
    receive: impl FnMut(Turn),
) -> Vec<Solver> {
    let threads =
        thread::available_parallelism().map_or(1, NonZero::get).min(MOST_THREADS).min(plans.len());
    let share =
        budget.time_left() / u32::try_from(plans.len().div_ceil(threads)).unwrap_or(u32::MAX);
    let (waiting, (sender, turns)) = (&Mutex::new(plans.iter().enumerate()), mpsc::channel());
    let work = |sender: mpsc::Sender<Turn>| {
        let mut solver = Solver::default();
        while let Some((index, plan)) = waiting.lock().ok().and_then(|mut plans| plans.next()) {
            let attempt = solver.solve_group(problem, plan, goal, || budget.at_most(share));
            _ = sender.send(Turn { plan: index, attempt, share });
            solver.next_revision();
        }
        solver
    };
    thread::scope(|scope| {
        let senders = std::iter::repeat_n(sender, if threads > 1 { threads } else { 0 });
        let spawn = |sender| {
            thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, move || work(sender))
                .ok()
        };
        let workers: Vec<_> = senders.filter_map(spawn).collect();
        turns.into_iter().for_each(receive);
        workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
