//! The typed face of a simulation.

use std::any::Any;
use std::marker::PhantomData;
use std::path::PathBuf;

use crate::catch;
use crate::design::Design;
use crate::engine::{Engine, Halt};
use crate::failure::{Cause, FailureKind};
use crate::frame::{CYCLE, Part, View};
use crate::model::{Model, Unchecked, digits};
use crate::monitor::{Attached, Drawing, Illustrator, Monitor, Typed};
use crate::port::{Clock, Driven, Inout, Observed, Port};
use crate::setup::Setup;
use crate::time::Time;
use crate::value::{Value, fill, load_bits, pieces};

/// Cycles for which [`Sim::reset`] holds the reset.
const RESET_CYCLES: u64 = 2;

/// One simulation of design `D`, checked against model `M`.
///
/// Inputs start at zero, with resets released. A change of inputs takes effect when time
/// next passes or an output is read. Any failure panics with a report, and leaves a trace.
///
/// ```text
/// let mut sim = Sim::lockstep(Counter, Count(0));
/// sim.reset();
/// sim.set(Counter::enable, true);
/// sim.wait_for(Counter::q, 15, 100);
/// ```
pub struct Sim<D: Design, M: Model<D> = Unchecked> {
    pub(crate) engine: Engine,
    pub(crate) typed: Typed<D, M>,
    illustrator: Option<Box<dyn Illustrator<D>>>,
}

impl<D: Design> Sim<D> {
    /// A simulation without a model.
    pub fn new(design: impl Into<Setup<D>>) -> Self {
        Self::lockstep(design, Unchecked)
    }
}

/// Ports.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// A simulation whose outputs are all compared with `model`'s after every step.
    pub fn lockstep(design: impl Into<Setup<D>>, model: M) -> Self {
        Self {
            engine: Engine::new(design.into().options),
            typed: Typed { model, monitors: Vec::new(), seen: None },
            illustrator: None,
        }
    }

    /// Drives an input or an inout. Panics if the value is too wide for the port.
    #[inline(always)]
    #[track_caller]
    pub fn set<P: Driven<D>>(&mut self, port: P, value: P::Value) {
        self.drive(port, value, true);
    }

    /// Stops driving an inout. Bits that the design does not drive either read as zero.
    #[inline(always)]
    pub fn release<T: Value>(&mut self, port: Inout<D, T>) {
        let zero = port.slot().load(D::ZERO.as_ref());
        self.drive(port, zero, false);
    }

    /// Holds an inout at `value` weakly, as a resistor or an open-drain peer does: wherever
    /// the design drives it, the design wins and that is no failure.
    #[inline(always)]
    #[track_caller]
    pub fn pull<T: Value>(&mut self, port: Inout<D, T>, value: T) {
        self.drive(port, value, false);
    }

    /// Drives only the bits of an inout that are set in `mask`; the rest are pulled.
    #[track_caller]
    pub fn set_bits<T: Value>(&mut self, port: Inout<D, T>, value: T, mask: T) {
        self.pull(port, value);
        port.slot().store(&mut self.engine.frame[D::SHAPE.of(Part::Driven)], mask);
        self.engine.dirty = true;
    }

    #[inline(always)]
    #[track_caller]
    fn drive<P: Driven<D>>(&mut self, port: P, value: P::Value, strongly: bool) {
        let frame = &mut self.engine.frame[..D::SHAPE.words()];
        let (slot, inputs) = (port.input_slot(), &mut frame[D::SHAPE.of(Part::Inputs)]);
        self.engine.dirty |= slot.load::<P::Value>(inputs) != value;
        slot.store(inputs, value);
        if P::PART == Part::Actual {
            let (pin, driven) = (port.slot(), &mut frame[D::SHAPE.of(Part::Driven)]);
            let before: P::Value = pin.load(driven);
            fill(driven, pin.offset, pin.width, strongly);
            self.engine.dirty |= pin.load::<P::Value>(driven) != before;
        }
    }

    /// Reads a port, after letting changed inputs take effect.
    #[inline(always)]
    #[track_caller]
    pub fn get<P: Port<D>>(&mut self, port: P) -> P::Value {
        if P::PART != Part::Inputs {
            self.settle();
        }
        port.slot().load(&self.engine.frame[D::SHAPE.of(P::PART)])
    }

    /// Reads all outputs, after letting changed inputs take effect.
    #[inline(always)]
    #[track_caller]
    pub fn outputs(&mut self) -> D::Outputs {
        self.settle();
        D::unpack_outputs(&self.engine.frame[D::SHAPE.of(Part::Actual)])
    }

    /// Whether the design drives none of a port's bits.
    #[track_caller]
    pub fn is_floating(&mut self, port: impl Observed<D>) -> bool {
        self.settle();
        let floating = &self.engine.frame[D::SHAPE.of(Part::Floating)];
        pieces(port.slot().offset, port.slot().width)
            .all(|(at, width)| load_bits(floating, at, width).count_ones() as usize == width)
    }

    /// Fails with a full report unless the design drives a port to `value`.
    #[inline]
    #[track_caller]
    pub fn expect<P: Observed<D>>(&mut self, port: P, value: P::Value) {
        let slot = port.slot();
        let equal = self.get(port) == value;
        let floating = &self.engine.frame[D::SHAPE.of(Part::Floating)];
        if !equal
            || pieces(slot.offset, slot.width)
                .any(|(at, width)| load_bits(floating, at, width) != 0)
        {
            self.fail_on(port, value, None);
        }
    }

    #[cold]
    #[track_caller]
    fn fail_on<P: Observed<D>>(&mut self, port: P, value: P::Value, waited: Option<u64>) -> ! {
        let (slot, mut scratch) = (port.slot(), D::ZERO);
        slot.store(scratch.as_mut(), value);
        let actual = View::Design.digits(D::SHAPE, &self.engine.frame, slot.offset, slot.width);
        let mut cause = Cause::mismatch(slot.name, digits(value, slot.width), actual);
        if let Some(limit) = waited {
            cause.kind = FailureKind::Timeout;
            cause.message = format!("{} did not become {value:?} within {limit} cycles", slot.name);
        }
        self.fail(cause)
    }
}

/// Time.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// Lets changed inputs take effect and compares, without a clock edge. It takes no time,
    /// except in a design without clocks, where it is a [`cycle`](Self::cycle).
    #[inline(always)]
    #[track_caller]
    pub fn settle(&mut self) {
        if self.engine.dirty {
            let result = self.engine.settle(&mut self.typed);
            self.check(result);
        }
    }

    /// Runs one cycle of the main clock, which is the first in `build.rs`: its low phase
    /// with the new inputs, its rising edge, and its high phase. Other clocks run meanwhile.
    /// Without clocks, a cycle is 10 ns.
    #[track_caller]
    pub fn cycle(&mut self) {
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
        for _ in 0..count {
            let result = self.engine.cycle_in_steps(clock.index, &mut self.typed);
            self.check(result);
        }
    }

    /// Lets time pass. A clock edge that falls exactly at the end belongs to the next step.
    #[track_caller]
    pub fn run_for(&mut self, span: Time) {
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
        self.engine.comparing = self.engine.now > 0 || self.engine.compared > 0;
        self.engine.set_resets(true);
        self.cycles(cycles);
        self.settle();
        self.engine.comparing = true;
        self.engine.set_resets(false);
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

/// Models, monitors and traces.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// The golden model.
    pub fn model(&self) -> &M {
        &self.typed.model
    }

    /// The golden model, to tell it of something that it cannot see on the pins.
    pub fn model_mut(&mut self) -> &mut M {
        &mut self.typed.model
    }

    /// The steps compared with the model so far, times the number of outputs.
    pub fn comparisons(&self) -> u64 {
        let outputs = self.engine.rtl().ports.iter().filter(|port| port.is_observed());
        self.engine.compared * outputs.count() as u64
    }

    /// Shows the outputs to a monitor from now on.
    #[track_caller]
    pub fn attach<T: Monitor<D>>(&mut self, monitor: T) -> Attached<T> {
        self.sample_monitors(|monitors| monitors.push(Box::new(monitor)));
        Attached(self.typed.monitors.len() - 1, PhantomData)
    }

    /// An attached monitor, brought up to the present.
    #[track_caller]
    pub fn monitor<T: Monitor<D>>(&mut self, key: Attached<T>) -> &mut T {
        self.sample_monitors(|_| {});
        let monitor =
            self.typed.monitors.get_mut(key.0).map(|monitor| &mut **monitor as &mut dyn Any);
        monitor
            .and_then(<dyn Any>::downcast_mut)
            .expect("the monitor belongs to another simulation")
    }

    #[track_caller]
    fn sample_monitors(&mut self, change: impl FnOnce(&mut Vec<Box<dyn Monitor<D>>>)) {
        // Before power-on there is nothing to see, and a first reset must stay the first step.
        if self.engine.started {
            self.settle();
        }
        change(&mut self.typed.monitors);
        if self.engine.started {
            self.typed.sample(self.engine.now, &self.engine.frame);
        }
    }

    /// Adds this illustrator's picture to the report of a mismatch with the model.
    pub fn illustrate(&mut self, illustrator: impl Illustrator<D> + 'static) {
        self.illustrator = Some(Box::new(illustrator));
    }

    /// Has GTKWave show a port's values as text. The port may have at most 16 bits.
    #[track_caller]
    pub fn translate(
        &mut self,
        port: impl Port<D>,
        text: impl Fn(u64) -> Option<String> + 'static,
    ) {
        let slot = port.slot();
        assert!(slot.width <= 16, "`{}` is too wide to translate: the limit is 16 bits", slot.name);
        self.engine.history.target.translations.push((slot.name, Box::new(text)));
    }

    /// Names the trace `<name>.vcd`, not after the design and the test. Call it early.
    pub fn name_trace(&mut self, name: &str) {
        self.engine.history.target.name = Some(name.to_owned());
    }

    /// Ends the simulation as dropping it does, and returns the trace if one was kept.
    #[track_caller]
    pub fn finish(mut self) -> Option<PathBuf> {
        self.end()
    }

    #[track_caller]
    fn end(&mut self) -> Option<PathBuf> {
        let failing = std::thread::panicking();
        let trace = self.engine.write_trace(failing);
        let closed = self.engine.close();
        if !failing {
            self.check(closed);
        }
        trace
    }
}

/// Failing.
impl<D: Design, M: Model<D>> Sim<D, M> {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn check<T>(&mut self, result: Result<T, Halt>) -> T {
        match result {
            Ok(value) => value,
            Err(Halt) => self.report(true),
        }
    }

    #[cold]
    #[track_caller]
    pub(crate) fn time_out(&mut self, what: &str, limit: u64) -> ! {
        self.fail(Cause::new(FailureKind::Timeout, format!("{what} within {limit} cycles")))
    }

    #[cold]
    #[track_caller]
    fn fail(&mut self, cause: Cause) -> ! {
        let _ = self.engine.halt::<()>(Box::new(cause));
        self.report(false)
    }

    #[cold]
    #[inline(never)]
    #[track_caller]
    fn report(&mut self, from_step: bool) -> ! {
        let mut failure = self.engine.failure();
        let drawn = from_step
            && failure.kind() == FailureKind::Mismatch
            && !catch::is_quiet()
            && !crate::env::mutating();
        if let Some(mut illustrator) = self.illustrator.take().filter(|_| drawn) {
            let span = illustrator.duration().as_ps();
            let mut drawing =
                Drawing { typed: &mut self.typed, illustrator: &mut *illustrator, seen: None };
            self.engine.resume_unchecked(&mut drawing, span);
            if let Some([expected, actual]) = drawing.seen {
                illustrator.sample(self.now(), &expected, &actual);
            }
            failure.add_picture(&illustrator.draw());
        }
        catch::raise(failure)
    }
}

impl<D: Design, M: Model<D>> Drop for Sim<D, M> {
    fn drop(&mut self) {
        self.end();
    }
}
