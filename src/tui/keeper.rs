//! Writes drafts on a thread of its own, so that no key waits for the disk.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use crate::files::{Draft, Drafts, Orphan};

enum Order {
    /// `None` once nothing is unsaved.
    Keep(Option<Box<Draft>>),
    Discard(Box<Orphan>),
    Finish,
}

/// When it is dropped, as it is in a panic too, it first writes what it has been given.
pub(super) struct Keeper {
    orders: Sender<Order>,
    thread: Option<JoinHandle<()>>,
}

impl Keeper {
    pub(super) fn spawn(complain: impl Fn(anyhow::Error) + Send + 'static) -> Self {
        let (orders, queue) = mpsc::channel();
        let thread =
            Drafts::of_user().map(|drafts| thread::spawn(move || work(drafts, &queue, complain)));
        Self { orders, thread }
    }

    pub(super) fn orphans(open: Option<&PathBuf>) -> Vec<Orphan> {
        Drafts::of_user().map(|drafts| drafts.orphans(open)).unwrap_or_default()
    }

    pub(super) fn keep(&self, draft: Option<Box<Draft>>) {
        _ = self.orders.send(Order::Keep(draft));
    }

    pub(super) fn discard(&self, orphan: Box<Orphan>) {
        _ = self.orders.send(Order::Discard(orphan));
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        _ = self.orders.send(Order::Finish);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn work(mut drafts: Drafts, queue: &Receiver<Order>, complain: impl Fn(anyhow::Error)) {
    let mut is_failing = false;
    while let Ok(first) = queue.recv() {
        let mut orders = [first].into_iter().chain(queue.try_iter()).peekable();
        while let Some(order) = orders.next() {
            match order {
                Order::Keep(_) if matches!(orders.peek(), Some(Order::Keep(_))) => {}
                Order::Keep(None) => drafts.clear(),
                Order::Keep(Some(draft)) => {
                    let error = drafts.keep(*draft).err();
                    let was_failing = std::mem::replace(&mut is_failing, error.is_some());
                    if let Some(error) = error.filter(|_| !was_failing) {
                        complain(error.context("unsaved work would not survive a crash"));
                    }
                }
                // It may be the only copy of what has just been restored.
                Order::Discard(_) if is_failing => {}
                Order::Discard(orphan) => orphan.discard(),
                Order::Finish => return,
            }
        }
    }
}
