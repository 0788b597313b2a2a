//! Letting time pass: cycles, waits, resets and clocks.

use super::Sim;
use crate::design::Design;
use crate::engine::RESET_CYCLES;
use crate::failure::FailureKind;
use crate::frame::CYCLE;
use crate::model::Model;
use crate::port::{Clock, Observed};
use crate::time::Time;

/// Time.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// Lets changed inputs take effect and compares, without a clock edge. It takes no time,
    /// except in a design without clocks, where it is a [`cycle`](Self::cycle).
    #[inline(always)]
    #[track_caller]
    pub fn settle(&mut self) {
        if self.touched || self.engine.dirty {
            self.settle_changes();
        }
    }

    #[inline(never)]
    #[track_caller]
    fn settle_changes(&mut self) {
        self.apply();
        if self.engine.dirty {
            let result = self.engine.settle(&mut self.typed);
            self.check(result);
        }
    }

    /// Runs one cycle of the main clock, which is the first in `build.rs`: its low phase
    /// with the new inputs, its rising edge, and its high phase. Other clocks run meanwhile.
    /// Without clocks, a cycle is 10 ns.
    #[inline]
    #[track_caller]
    pub fn cycle(&mut self) {
        self.apply();
        let result = self.engine.cycle(&mut self.typed);
        self.check(result);
    }

    /// Runs `count` cycles of the main clock.
    #[inline]
    #[track_caller]
    pub fn cycles(&mut self, count: u64) {
        for _ in 0..count {
            self.cycle();
        }
    }

    /// Runs `count` cycles of any clock.
    #[inline]
    #[track_caller]
    pub fn cycles_of(&mut self, clock: Clock<D>, count: u64) {
        self.apply();
        for _ in 0..count {
            let result = self.engine.cycle_in_steps(clock.index, &mut self.typed);
            self.check(result);
        }
    }

    /// Lets time pass. A clock edge that falls exactly at the end belongs to the next step.
    #[track_caller]
    pub fn run_for(&mut self, span: Time) {
        self.apply();
        let end = (self.now() + span).as_ps();
        let result = self.engine.run_until(end, &mut self.typed);
        self.check(result);
    }

    /// Runs until a port has `value`, and returns the cycles that took. Fails after `limit`.
    #[track_caller]
    pub fn wait_for<P: Observed<D>>(&mut self, port: P, value: P::Value, limit: u64) -> u64 {
        match self.poll(limit, |sim| sim.get(port) == value) {
            Some(waited) => waited,
            None => self.fail_on(port, value, Some(limit)),
        }
    }

    /// Runs until `done`, and returns the cycles that took. Fails after `limit`.
    #[track_caller]
    pub fn wait_until(&mut self, limit: u64, mut done: impl FnMut(&D::Outputs) -> bool) -> u64 {
        match self.poll(limit, |sim| done(&sim.outputs())) {
            Some(waited) => waited,
            None => self.time_out("the condition did not come true", limit),
        }
    }

    #[track_caller]
    fn poll(&mut self, limit: u64, mut done: impl FnMut(&mut Self) -> bool) -> Option<u64> {
        for waited in 0..limit {
            if done(self) {
                return Some(waited);
            }
            self.cycle();
        }
        done(self).then_some(limit)
    }

    /// Runs until the design calls `$finish`, which is a failure anywhere else. Fails after
    /// `limit` cycles. Outputs can still be read afterwards, but no more time can pass.
    #[track_caller]
    pub fn run_until_finish(&mut self, limit: u64) {
        self.apply();
        for _ in 0..limit {
            let result = self.engine.cycle_in_steps(0, &mut self.typed);
            if self.engine.cause.as_ref().is_some_and(|cause| cause.kind == FailureKind::Finish) {
                self.engine.dirty = false;
                // The step that ended the run is held to the model like any other.
                let compared = self.engine.compare();
                return self.check(compared);
            }
            self.check(result);
        }
        self.time_out("no $finish", limit)
    }

    /// Asserts the resets declared in `build.rs` for two cycles, then releases them.
    #[track_caller]
    pub fn reset(&mut self) {
        self.reset_for(RESET_CYCLES);
    }

    /// Asserts the resets for `cycles`, then releases them. If this is the first thing that
    /// the simulation does, the outputs are undefined and not compared until it ends.
    #[track_caller]
    pub fn reset_for(&mut self, cycles: u64) {
        let rtl = self.engine.rtl();
        assert!(
            !rtl.resets.is_empty(),
            "{} has no reset; name one with `reset` or `reset_low` in build.rs",
            rtl.name,
        );
        self.engine.set_comparing(self.engine.now > 0 || self.engine.compared > 0);
        self.set_resets(true);
        self.cycles(cycles);
        self.settle();
        self.engine.set_comparing(true);
        self.set_resets(false);
    }

    fn set_resets(&mut self, asserted: bool) {
        self.engine.rtl().set_resets(self.inputs.as_mut(), asserted);
        self.touched = true;
    }

    /// Gives a clock another period, and starts it if it was stopped. A clock that is low
    /// rises half a period from now.
    #[track_caller]
    pub fn set_period(&mut self, clock: Clock<D>, period: Time) {
        assert!(period >= Time::ps(2), "a clock's period must be at least 2 ps");
        self.engine.set_period(clock.index, period.as_ps());
    }

    /// Stops a clock, low.
    pub fn stop_clock(&mut self, clock: Clock<D>) {
        self.engine.stop_clock(clock.index);
    }

    /// The simulated time.
    pub fn now(&self) -> Time {
        Time::ps(self.engine.now)
    }

    /// The cycles of the main clock so far.
    pub fn cycle_count(&self) -> u64 {
        self.engine.frame[CYCLE]
    }
}
