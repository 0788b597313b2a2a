//! The simulation's side of running tasks.

use goldstep_shared::frame::{TIME, copy_words};

use super::run::Run;
use crate::engine::checker::Checker;
use crate::engine::state::Halt;
use crate::task::executor::Stepped;
use crate::task::pins::Pins;
use crate::task::wires::Wires;

impl<C: Checker, I: AsRef<[u64]> + AsMut<[u64]>, O: AsRef<[u64]> + AsMut<[u64]>> Run<C, I, O> {
    pub fn wires(&self) -> Wires {
        let (engine, pins) = (&self.engine, Pins::new(self.inputs.as_ref(), self.driven.as_ref()));
        let wires = Wires::new(
            engine.rtl(),
            &engine.frame,
            pins,
            engine.now,
            engine.history.target.notes.clone(),
        );
        wires.core.sampled.borrow_mut()[TIME] = engine.now;
        wires
    }

    /// Takes what the tasks have set.
    #[inline(always)]
    pub fn take_inputs(&mut self, wires: &Wires) {
        let mut pins = wires.core.pins.borrow_mut();
        if std::mem::take(&mut pins.touched) {
            copy_words(&pins.inputs, self.inputs.as_mut());
            copy_words(&pins.driven, self.driven.as_mut());
            self.touched = true;
        }
    }

    /// One step that ends by `until`, or both of a cycle if tasks need not see `whole` cycles apart.
    #[inline(always)]
    #[track_caller]
    pub fn step_for(&mut self, wires: &Wires, until: u64, whole: bool) -> Result<Stepped, Halt> {
        let (core, shape) = (&wires.core, self.checker.shape());
        let (mut sampled, mut latest) = (core.sampled.borrow_mut(), core.latest.borrow_mut());
        let (sampled, latest) = (&mut sampled[..shape.words()], &mut latest[..shape.words()]);
        self.take_inputs(wires);
        self.apply();
        if whole && self.engine.whole_cycle(until, &mut self.checker)? {
            let (low, high) = self.engine.history.last_pair(shape.words());
            copy_words(low, sampled);
            copy_words(high, latest);
            sampled[TIME] = high[TIME];
            return Ok(Stepped { rose: 1, now: self.engine.now });
        }
        let rose = if shape.clocks == 0 {
            self.cycle()?;
            copy_words(&self.engine.frame, sampled);
            1
        } else {
            self.engine.require_running(0);
            if self.engine.rises_now() {
                self.settle()?;
                copy_words(&self.engine.frame, sampled);
                sampled[TIME] = self.engine.now;
            }
            self.engine.step(until.max(self.engine.now + 1), &mut self.checker)?
        };
        copy_words(&self.engine.frame, latest);
        Ok(Stepped { rose, now: self.engine.now })
    }
}
