use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::gauge::Gauge;

/// How much time and memory a computation may take. Clones share one cancel switch.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    table_bytes: usize,
    gauge: Option<Arc<Gauge>>,
    cancelled: Arc<AtomicBool>,
}

/// Why a computation ended without an answer. It never means "no".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stopped {
    /// The time limit passed.
    OutOfTime,
    /// An automaton or a table of classes outgrew the memory limit.
    OutOfMemory,
    /// [`Budget::cancel`] was called.
    Cancelled,
    /// Views that the search found failed the independent check, which is a bug in viewsmith.
    Fault,
    /// Foreign keys form a cycle, and following it settled nothing.
    EndlessChase,
    /// The search found no views, and could not rule them out either.
    Inconclusive,
    /// There are no typed views, and mistyped ones were neither found nor ruled out.
    NoTypedViews,
    /// The answer is "no" without the keys, and reasoning about paths cannot use them.
    KeysOnPaths,
}

impl Budget {
    const TABLE_BYTES: usize = 512 << 20;
    const PROCESS_BYTES: usize = 1536 << 20;

    /// A budget that ends `time` from now.
    pub fn new(time: Duration) -> Self {
        Self {
            deadline: Instant::now().checked_add(time),
            table_bytes: Self::TABLE_BYTES,
            gauge: None,
            cancelled: Arc::default(),
        }
    }

    /// The same, with a limit on the growth of the whole process, which only a program can claim as
    /// its own.
    pub(crate) fn for_program(time: Duration) -> Self {
        Self { gauge: Some(Arc::new(Gauge::new(Self::PROCESS_BYTES))), ..Self::new(time) }
    }

    /// Stops every computation that holds this budget or a clone of it, on any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The same budget, ending `time` from now at the latest.
    pub(crate) fn at_most(&self, time: Duration) -> Self {
        self.renewed(time.min(self.time_left()))
    }

    /// A fresh deadline under the same cancel switch.
    pub(crate) fn renewed(&self, time: Duration) -> Self {
        let deadline = Instant::now().checked_add(time);
        Self { deadline, ..self.clone() }
    }

    /// The same budget with less room, for work that is only worth doing while it stays small.
    pub(crate) fn with_table_bytes(&self, bytes: usize) -> Self {
        let table_bytes = bytes.min(self.table_bytes);
        Self { table_bytes, ..self.clone() }
    }

    pub(crate) fn time_left(&self) -> Duration {
        let until = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
        self.deadline.map_or(Duration::MAX, until)
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Every loop that can be long calls this or [`Self::fit`].
    pub(crate) fn check(&self) -> Result<(), Stopped> {
        let now = Instant::now();
        if self.is_cancelled() {
            Err(Stopped::Cancelled)
        } else if self.deadline.is_some_and(|end| now >= end) {
            Err(Stopped::OutOfTime)
        } else if self.gauge.as_ref().is_some_and(|gauge| gauge.is_over(now)) {
            Err(Stopped::OutOfMemory)
        } else {
            Ok(())
        }
    }

    /// Whether the whole process has at some time outgrown its limit.
    pub(crate) fn has_overgrown(&self) -> bool {
        self.gauge.as_ref().is_some_and(|gauge| gauge.was_over())
    }

    pub(crate) fn pace(&self) -> Pace<'_> {
        Pace { budget: self, steps: 0 }
    }

    /// Why a test that ran under this budget was left undecided.
    pub(crate) fn reason_to_stop(&self) -> Stopped {
        self.check().err().unwrap_or(Stopped::OutOfMemory)
    }

    /// The time for checking what was found just before the budget ended.
    pub(crate) fn with_grace(&self) -> Self {
        self.renewed(self.time_left().max(Duration::from_millis(10)))
    }

    /// Like [`Self::check`], for a loop whose table has grown to `bytes`.
    pub(crate) fn fit(&self, bytes: usize) -> Result<(), Stopped> {
        if bytes > self.table_bytes {
            return Err(Stopped::OutOfMemory);
        }
        self.check()
    }
}

/// Counts steps that are cheaper than reading the clock, and asks the budget once there have been
/// many.
pub(crate) struct Pace<'a> {
    budget: &'a Budget,
    steps: usize,
}

impl Pace<'_> {
    /// A step is about one read of memory.
    pub(crate) fn add(&mut self, steps: usize) -> Result<(), Stopped> {
        self.fit(steps, 0)
    }

    /// The same, for a loop whose table has grown to `bytes`.
    pub(crate) fn fit(&mut self, steps: usize, bytes: usize) -> Result<(), Stopped> {
        self.steps += 1 + steps;
        if self.steps < 1 << 14 {
            return Ok(());
        }
        self.steps = 0;
        self.budget.fit(bytes)
    }
}

/// One minute.
impl Default for Budget {
    fn default() -> Self {
        Self::new(Duration::from_secs(60))
    }
}

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfTime => "the time limit passed",
            Self::OutOfMemory => "a table outgrew the memory limit",
            Self::Cancelled => "it was stopped",
            Self::Fault => "a solution failed its second check, which is a bug in viewsmith",
            Self::EndlessChase => "foreign keys form a cycle, and following it settled nothing",
            Self::Inconclusive => "no views were found, and they could not be ruled out either",
            Self::NoTypedViews => {
                "there are no typed views, and mistyped ones were neither found nor ruled out"
            }
            Self::KeysOnPaths => "it fails without the keys, and keys are not used with paths",
        })
    }
}

impl std::error::Error for Stopped {}
