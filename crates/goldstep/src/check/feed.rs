//! The steps of a simulation, for a [`Reference`](crate::Reference) that is inside another model.
//!
//! That model is given only the inputs, and need not ask its reference at every step. So the
//! simulation keeps its recent steps, and lends them to the thread while the model is called.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

/// The most steps that a reference can fall behind.
const KEPT: usize = 1 << 16;

thread_local! {
    static REFERENCES: Cell<usize> = const { Cell::new(0) };
    static LENT: RefCell<Feed> = RefCell::default();
}

#[derive(Default)]
pub(super) struct Feed {
    /// Each frame, with the time until which it holds.
    steps: VecDeque<(Vec<u64>, u64)>,
    /// The steps before those.
    dropped: usize,
}

/// Counts a reference among those of its thread, for as long as it lives.
#[derive(Debug)]
pub(super) struct Follower {
    /// The steps that it has taken.
    taken: usize,
}

impl Feed {
    pub fn if_needed() -> Option<Self> {
        (REFERENCES.get() > 0).then(Self::default)
    }

    #[inline(never)]
    pub fn lend(&mut self, frame: &[u64], until: u64) {
        let oldest = if self.steps.len() == KEPT { self.steps.pop_front() } else { None };
        self.dropped += usize::from(oldest.is_some());
        let (mut words, _) = oldest.unwrap_or_default();
        frame.clone_into(&mut words);
        self.steps.push_back((words, until));
        self.take_back();
    }

    #[inline(never)]
    pub fn take_back(&mut self) {
        LENT.with_borrow_mut(|lent| std::mem::swap(lent, self));
    }
}

impl Follower {
    pub fn new() -> Self {
        REFERENCES.set(REFERENCES.get() + 1);
        Self { taken: 0 }
    }

    /// The steps that have been lent and not yet taken.
    pub fn catch_up(&mut self) -> Vec<(Vec<u64>, u64)> {
        LENT.with_borrow(|Feed { steps, dropped }| {
            assert!(*dropped <= self.taken, "a `Reference` inside a model must be asked for its outputs at least every {KEPT} steps");
            let new = steps.range((self.taken - dropped).min(steps.len())..).cloned().collect();
            self.taken = self.taken.max(dropped + steps.len());
            new
        })
    }

    /// It was given a step directly.
    pub fn count_step(&mut self) {
        self.taken += 1;
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        REFERENCES.set(REFERENCES.get().saturating_sub(1));
    }
}
