//! The tasks that wait for a count, such as a time, or for a change. Each costs nothing until then.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::waiting::Waiter;
use crate::signal::untyped::Signal;
use crate::signal::value::{fill, load_bits, pieces, store_bits};

#[derive(Default)]
pub(crate) struct Alarms(BTreeMap<u64, Vec<Waiter>>);

impl Alarms {
    pub fn add(&mut self, due: u64, waiter: Waiter) {
        self.0.entry(due).or_default().push(waiter);
    }

    #[inline]
    pub fn next(&self) -> u64 {
        self.0.first_key_value().map_or(u64::MAX, |(due, _)| *due)
    }

    #[inline]
    pub fn ring(&mut self, now: u64) {
        while let Some(due) = self.0.first_entry().filter(|due| *due.key() <= now) {
            due.remove().into_iter().for_each(Waiter::wake);
        }
    }
}

pub(crate) struct Watches {
    /// The frame that changes are measured from.
    last: Box<[u64]>,
    /// The bits that anyone watches.
    mask: Box<[u64]>,
    /// Each flag is set when its signal changes.
    list: Vec<(Signal, Rc<Cell<bool>>, Waiter)>,
}

impl Watches {
    pub fn new(words: usize) -> Self {
        Self { last: vec![0; words].into(), mask: vec![0; words].into(), list: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// `frame` has the signal as it is now.
    pub fn add(&mut self, signal: Signal, frame: &[u64], changed: Rc<Cell<bool>>, waiter: Waiter) {
        if self.list.len().is_power_of_two() {
            self.list.retain(|(_, changed, _)| Rc::strong_count(changed) > 1);
        }
        for (at, width) in pieces(signal.seen, signal.width()) {
            store_bits(&mut self.last, at, width, load_bits(frame, at, width));
        }
        fill(&mut self.mask, signal.seen, signal.width(), true);
        self.list.push((signal, changed, waiter));
    }

    #[inline]
    pub fn look(&mut self, frame: &[u64]) {
        if !self.list.is_empty()
            && self
                .mask
                .iter()
                .zip(&self.last)
                .zip(frame)
                .any(|((mask, last), now)| (last ^ now) & mask != 0)
        {
            self.wake(frame);
        }
    }

    fn wake(&mut self, frame: &[u64]) {
        let differs = |signal: &Signal| {
            pieces(signal.seen, signal.width())
                .any(|(at, width)| load_bits(&self.last, at, width) != load_bits(frame, at, width))
        };
        for (_, changed, waiter) in self.list.extract_if(.., |(signal, ..)| differs(signal)) {
            changed.set(true);
            waiter.wake();
        }
        self.mask.fill(0);
        self.list
            .iter()
            .for_each(|(signal, ..)| fill(&mut self.mask, signal.seen, signal.width(), true));
    }
}
