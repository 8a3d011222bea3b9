//! Watches how much memory the process takes on while one computation runs.
//!
//! Each table has a limit of its own. This catches many that are each within it.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Asking the system takes as long as hundreds of looks at the clock.
const INTERVAL: Duration = Duration::from_millis(20);

#[derive(Debug)]
pub(super) struct Gauge {
    most_growth: usize,
    reading: Mutex<Reading>,
}

#[derive(Debug)]
struct Reading {
    due: Instant,
    /// Growth counts from here, since what an earlier computation freed may still be resident.
    first_bytes: Option<usize>,
    is_over: bool,
    was_over: bool,
}

impl Gauge {
    pub(super) fn new(most_growth: usize) -> Self {
        let reading = Reading {
            due: Instant::now() + INTERVAL,
            first_bytes: None,
            is_over: false,
            was_over: false,
        };
        Self { most_growth, reading: Mutex::new(reading) }
    }

    pub(super) fn was_over(&self) -> bool {
        self.reading.lock().unwrap_or_else(PoisonError::into_inner).was_over
    }

    pub(super) fn is_over(&self, now: Instant) -> bool {
        let mut reading = self.reading.lock().unwrap_or_else(PoisonError::into_inner);
        if now >= reading.due {
            let bytes = resident_bytes().unwrap_or(0);
            reading.is_over = bytes > *reading.first_bytes.get_or_insert(bytes) + self.most_growth;
            reading.was_over |= reading.is_over;
            reading.due = now + INTERVAL;
        }
        reading.is_over
    }
}

/// Only Linux tells.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<usize>().ok()? << 10)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn growth_past_the_limit_is_seen_at_the_next_reading() {
        let (gauge, now) = (Gauge::new(16 << 20), Instant::now());
        assert!(!gauge.is_over(now + INTERVAL));
        let _held = std::hint::black_box(vec![1_u8; 256 << 20]);
        assert!(!gauge.is_over(now + INTERVAL));
        assert!(gauge.is_over(now + 2 * INTERVAL));
    }
}
