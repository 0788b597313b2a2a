//! The fast path: both steps of a cycle in one call into the model.
//!
//! It does what two calls of `step` would, for the usual case that only the main clock
//! moves. The two frames are built in place in the history, and each is compared.

use super::{Checker, Engine, Halt};
use crate::ffi::LOW_ONLY;
use crate::frame::{CLOCKS, CYCLE, Part, TIME};

impl Engine {
    /// Runs a cycle if it is a usual one and ends by `until`. Returns false if it has not
    /// begun, or stopped short of the rising edge; `step` carries on from either.
    #[inline(always)]
    pub(super) fn whole_cycle(
        &mut self,
        until: u64,
        checker: &mut impl Checker,
    ) -> Result<bool, Halt> {
        let shape = checker.shape();
        let words = shape.words();
        let frame = &mut self.frame[..words];
        let Some((main, others)) = self.clocks[..shape.clocks].split_first_mut() else {
            return Ok(false);
        };
        let rise = self.now.saturating_add(main.phases[0]);
        let end = rise.saturating_add(main.phases[1]);
        let mut usual = !self.slow
            & self.comparing
            & (main.next == self.now)
            & (frame[CLOCKS] & 1 == 1)
            & (end <= until);
        for clock in others {
            usual &= clock.next >= end;
        }
        let (true, Some(pair)) = (usual, self.history.room_for(2 * words)) else {
            return Ok(false);
        };

        let (low, high) = pair.split_at_mut(words);
        for (slot, time, level) in [(&mut *low, self.now, 0), (&mut *high, rise, 1)] {
            slot[TIME] = time;
            slot[CYCLE] = frame[CYCLE].wrapping_add(level);
            shape.copy(Part::Inputs, frame, slot);
            slot[CLOCKS] = frame[CLOCKS] & !1 | level;
            shape.copy(Part::Driven, frame, slot);
        }
        self.dirty = false;
        let status = self.instance.cycle(pair);
        let (low, high) = pair.split_at_mut(words);

        checker.expect(low, rise);
        checker.observe(low);
        if status & LOW_ONLY != 0 || shape.disagrees(low) {
            let status = if status & LOW_ONLY == 0 { 0 } else { status };
            return self.land(1, rise, status, checker.checks()).map(|()| false);
        }
        if let Some(cause) = checker.edge(1, low) {
            self.land(1, rise, 0, checker.checks())?;
            return self.halt(cause);
        }
        checker.expect(high, end);
        checker.observe(high);
        if status != 0 || shape.disagrees(high) {
            return self.land(2, end, status, checker.checks()).map(|()| true);
        }

        (frame[TIME], frame[CYCLE]) = (rise, high[CYCLE]);
        shape.copy(Part::Actual, high, frame);
        shape.copy(Part::Floating, high, frame);
        (self.now, main.next) = (end, end);
        self.compared = self.compared.wrapping_add(2 * u64::from(checker.checks()));
        self.history.keep(2 * words);
        Ok(true)
    }

    /// Leaves the fast path after `frames` of its frames, and deals with the last as `step`
    /// would have.
    #[cold]
    fn land(&mut self, frames: usize, now: u64, status: u32, checks: bool) -> Result<(), Halt> {
        let words = self.frame.len();
        let pair = self.history.room_for(2 * words).expect("the frames were built there");
        self.frame.copy_from_slice(&pair[(frames - 1) * words..][..words]);
        self.history.keep(frames * words);
        (self.now, self.clocks[0].next) = (now, now);
        self.compared += frames as u64 * u64::from(checks);
        self.handle(status)?;
        self.compare()
    }
}
