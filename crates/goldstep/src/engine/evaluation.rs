//! One evaluation of the design, and its comparison with the model.

use super::{Checker, Engine, Halt, NEVER};
use crate::design::Rtl;
use crate::frame::{CLOCKS, Part, Shape, TIME};
use crate::value::store_bits;

impl Engine {
    #[inline(never)]
    pub(super) fn settle_now(&mut self, checker: &mut (impl Checker + ?Sized)) -> Result<(), Halt> {
        self.evaluate(checker.shape(), self.now, checker)
    }

    #[inline(always)]
    pub(super) fn evaluate(
        &mut self,
        shape: Shape,
        until: u64,
        checker: &mut (impl Checker + ?Sized),
    ) -> Result<(), Halt> {
        self.dirty = false;
        let frame = &mut self.frame[..shape.words()];
        frame[TIME] = self.now;
        checker.expect(frame, until);
        if !self.comparing {
            frame[shape.of(Part::Care)].fill(0);
        }
        if self.slow {
            if !self.evaluate_slowly(until, &mut |frame| checker.observe(frame))? {
                return Ok(());
            }
        } else {
            let status = self.instance.eval(frame);
            self.history.push(frame, &mut self.instance);
            checker.observe(frame);
            if status != 0 {
                self.handle(status)?;
            }
        }
        self.compared += u64::from(checker.checks() && self.comparing);
        if shape.disagrees(&self.frame[..shape.words()]) {
            return self.disagree();
        }
        Ok(())
    }

    /// Evaluates with power-on and the design's own delays. Returns whether
    /// the outputs are ready to be compared.
    #[inline(never)]
    fn evaluate_slowly(
        &mut self,
        until: u64,
        observe: &mut dyn FnMut(&[u64]),
    ) -> Result<bool, Halt> {
        if self.cause.is_some() {
            return Err(Halt);
        }
        if !self.started {
            self.power_on()?;
        }
        loop {
            let status = self.record_eval();
            observe(&self.frame);
            if status != 0 {
                self.handle(status)?;
            }
            if !self.rtl().timed {
                return Ok(true);
            }
            let event = self.instance.next_event();
            if event >= until {
                let next_edge = self.clocks.iter().map(|clock| clock.next).min();
                return Ok(until > self.now || event == NEVER || Some(event) > next_edge);
            }
            self.frame[TIME] = event;
        }
    }

    #[inline]
    fn record_eval(&mut self) -> u32 {
        let status = self.instance.eval(&mut self.frame);
        self.history.push(&self.frame, &mut self.instance);
        status
    }

    /// A two-state simulator sees no edge on an input that is asserted from the start. So
    /// the first evaluation has such inputs at rest, and the second asserts them.
    #[cold]
    pub(crate) fn power_on(&mut self) -> Result<(), Halt> {
        self.started = true;
        self.slow = self.rtl().timed || self.options.plain_eval;
        let resting = at_rest(self.rtl(), &self.frame);
        let wanted = std::mem::replace(&mut self.frame, resting);
        let status = self.record_eval();
        self.handle(status)?;
        self.frame = wanted;
        Ok(())
    }
}

/// A frame with every edge-sensitive input at the level that its edge starts from.
pub(crate) fn at_rest(rtl: &Rtl, frame: &[u64]) -> Box<[u64]> {
    let mut resting = Box::<[u64]>::from(frame);
    for &(offset, level) in rtl.resting {
        store_bits(&mut resting[CLOCKS..], offset, 1, level.into());
    }
    resting
}
