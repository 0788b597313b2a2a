//! The typed face of a simulation.

mod ports;
mod signals;
mod tasks;
mod time;
mod watchers;

use std::path::PathBuf;

use crate::catch;
use crate::design::Design;
use crate::engine::{Engine, Halt};
use crate::failure::{Cause, FailureKind};
use crate::model::{Model, Unchecked};
use crate::monitor::{Drawing, Illustrator, Typed};
use crate::setup::Setup;
pub use tasks::{Tasks, join};

/// One simulation of design `D`, checked against model `M`.
///
/// Inputs start at zero, with resets released. A change of inputs takes effect when time
/// next passes or an output is read. Any failure panics with a report, and leaves a trace.
///
/// ```
/// # use goldstep_tests::Counter;
/// let mut sim = goldstep::Sim::new(Counter);
/// sim.reset();
/// sim.set(Counter::enable, true);
/// assert_eq!(sim.wait_for(Counter::count, 15, 100), 15);
/// ```
pub struct Sim<D: Design, M: Model<D> = Unchecked> {
    pub(crate) engine: Engine,
    typed: Typed<D, M>,
    /// What the test has set, which reaches the engine with the next step. Here the compiler
    /// can merge a run of `set` calls.
    inputs: D::InputWords,
    driven: D::Words,
    /// There may be something to settle.
    touched: bool,
    illustrator: Option<Box<dyn Illustrator<D>>>,
}

impl<D: Design> Sim<D> {
    /// A simulation without a model.
    pub fn new(design: impl Into<Setup<D>>) -> Self {
        Self::lockstep(design, Unchecked)
    }
}

/// Starting and ending.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// A simulation whose outputs are all compared with `model`'s after every step.
    pub fn lockstep(design: impl Into<Setup<D>>, model: M) -> Self {
        let (engine, mut inputs) = (Engine::new(design.into().options), D::NO_INPUTS);
        engine.rtl().set_resets(inputs.as_mut(), false);
        Self {
            engine,
            inputs,
            driven: D::ZERO,
            touched: true,
            typed: Typed { model, monitors: Vec::new(), seen: None },
            illustrator: None,
        }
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

/// Stepping and failing.
impl<D: Design, M: Model<D>> Sim<D, M> {
    /// Hands what the test has set to the engine. Every step begins with this.
    #[inline(always)]
    fn apply(&mut self) {
        if std::mem::take(&mut self.touched) {
            self.engine.drive(D::SHAPE, self.inputs.as_ref(), self.driven.as_ref());
        }
    }

    #[inline(always)]
    #[track_caller]
    fn check<T>(&mut self, result: Result<T, Halt>) -> T {
        match result {
            Ok(value) => value,
            Err(Halt) => self.report(true),
        }
    }

    #[cold]
    #[track_caller]
    fn time_out(&mut self, what: &str, limit: u64) -> ! {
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
