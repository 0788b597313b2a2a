//! Going back to an earlier state, for a search that tries many futures.

use goldstep_shared::frame::{CLOCKS, Part};

use super::ffi::Snapshot;
use super::state::{Engine, NEVER, Plan};
use super::stops::Grace;

/// All that decides what an [`Engine`] does next, apart from the time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Checkpoint {
    design: Snapshot,
    /// The frame from the inputs to the driven bits.
    pins: Vec<u64>,
    /// The time to each clock's next edge.
    edges: Vec<u64>,
    started: bool,
    dirty: bool,
    grace: Grace,
}

impl Engine {
    /// The design must be replayable.
    pub fn save(&mut self, checkpoint: &mut Checkpoint) {
        self.instance.save(&mut checkpoint.design);
        checkpoint.pins.clear();
        checkpoint.pins.extend(&self.frame[CLOCKS..self.rtl().shape.of(Part::Driven).end]);
        let wait = |next: u64| if next == NEVER { NEVER } else { next - self.now };
        checkpoint.edges.clear();
        checkpoint.edges.extend(self.clocks.iter().map(|clock| wait(clock.next)));
        (checkpoint.started, checkpoint.dirty, checkpoint.grace) =
            (self.started, self.dirty, self.grace);
    }

    /// Time goes on from the present, so the design must not read it. Nor may a trace be kept.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        self.instance.restore(&checkpoint.design);
        self.frame[CLOCKS..][..checkpoint.pins.len()].copy_from_slice(&checkpoint.pins);
        for (clock, &wait) in self.clocks.iter_mut().zip(&checkpoint.edges) {
            clock.next = self.now.saturating_add(wait);
        }
        (self.started, self.dirty, self.grace) =
            (checkpoint.started, checkpoint.dirty, checkpoint.grace);
        (self.plan, self.cause) = (Plan::NONE, None);
        self.slow = self.needs_slow_path();
    }
}
