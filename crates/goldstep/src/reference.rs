//! Another build of the same ports as the golden model.

use std::marker::PhantomData;

use crate::design::{Design, Rtl};
use crate::engine::at_rest;
use crate::failure::Cause;
use crate::ffi::{Instance, STOPPED, Text};
use crate::frame::{CLOCKS, Part, TIME};
use crate::model::{Expected, Model};
use crate::setup::Setup;

/// A design that follows the frames of another, with no history of its own.
pub struct Shadow {
    /// The verilated model.
    pub instance: Instance,
    /// Its latest frame.
    pub frame: Box<[u64]>,
    rtl: &'static Rtl,
    /// It has been powered on.
    pub started: bool,
}

impl Shadow {
    /// A model that has not been evaluated yet.
    pub fn new(rtl: &'static Rtl, random_start: Option<u32>) -> Self {
        let frame = vec![0; rtl.shape.words()].into();
        Self { instance: Instance::new(rtl, random_start), frame, rtl, started: false }
    }

    /// Applies `inputs`, of which the inout bits in `driven` are strong, at `now`, and runs the
    /// design's own events up to `until`. An error says why the design stopped.
    pub fn follow(
        &mut self,
        inputs: &[u64],
        driven: &[u64],
        now: u64,
        until: u64,
    ) -> Result<(), String> {
        self.frame[self.rtl.shape.of(Part::Inputs)].copy_from_slice(inputs);
        self.frame[self.rtl.shape.of(Part::Driven)].copy_from_slice(driven);
        self.frame[TIME] = now;
        let mut status = 0;
        if !std::mem::replace(&mut self.started, true) {
            status = self.instance.eval(&mut at_rest(self.rtl, &self.frame));
        }
        loop {
            status |= self.instance.eval(&mut self.frame);
            let event = if self.rtl.timed { self.instance.next_event() } else { u64::MAX };
            if status & STOPPED != 0 || event >= until {
                break;
            }
            self.frame[TIME] = event;
        }
        if status == 0 {
            return Ok(());
        }
        let printed = self.instance.take_string(Text::Printed);
        match status & STOPPED {
            0 => Ok(()),
            _ => {
                Err(Cause::stop(self.rtl, &self.instance.take_string(Text::Stop), &printed).message)
            }
        }
    }
}

/// A [`Model`] that is itself Verilog: the design or one of its variants.
///
/// ```
/// # use goldstep::{Reference, Sim};
/// # use goldstep_tests::{COUNTER_SKIPPING, Counter};
/// let mut sim = Sim::lockstep(COUNTER_SKIPPING, Reference::new(Counter));
/// sim.reset();
/// sim.cycles(100);
/// ```
///
/// What the reference prints is dropped. If it stops, the test panics.
pub struct Reference<D> {
    shadow: Shadow,
    whole_cycles: bool,
    /// The main clock has risen since the inputs last changed.
    clocked: bool,
    design: PhantomData<D>,
}

impl<D: Design> Reference<D> {
    /// Expects what this build does, after every step.
    pub fn new(design: impl Into<Setup<D>>) -> Self {
        let options = design.into().options;
        let mut shadow = Shadow::new(options.rtl, options.random_start);
        if options.plain_eval {
            shadow.instance.use_plain_eval();
        }
        Self { shadow, whole_cycles: false, clocked: false, design: PhantomData }
    }

    /// Expects nothing between a change of inputs and the main clock's next rising edge,
    /// for two designs that react at different moments within a cycle.
    #[must_use]
    pub fn after_whole_cycles(self) -> Self {
        Self { whole_cycles: D::SHAPE.clocks > 0, ..self }
    }
}

impl<D: Design> Model<D> for Reference<D> {
    /// The reference's outputs as of the last step.
    fn outputs(&mut self, _: &D::Inputs) -> Expected<D> {
        let (mut expected, frame) = (Expected::<D>::anything(), &self.shadow.frame);
        expected.levels.as_mut().copy_from_slice(&frame[D::SHAPE.of(Part::Actual)]);
        expected.floating.as_mut().copy_from_slice(&frame[D::SHAPE.of(Part::Floating)]);
        if self.clocked || !self.whole_cycles {
            expected.care.as_mut().fill(u64::MAX);
        }
        expected
    }

    fn expect(&mut self, frame: &[u64], until: u64) -> Expected<D> {
        let inputs = D::SHAPE.of(Part::Inputs);
        let (before, after) = (&self.shadow.frame, D::unpack_inputs(&frame[inputs.clone()]));
        let rose = frame[CLOCKS] & !before[CLOCKS] & 1 == 1;
        self.clocked = rose || (self.clocked && D::unpack_inputs(&before[inputs.clone()]) == after);
        if let Err(why) = self.shadow.follow(
            &frame[inputs],
            &frame[D::SHAPE.of(Part::Driven)],
            frame[TIME],
            until,
        ) {
            panic!("the reference {} stopped: {why}", self.shadow.rtl.name);
        }
        self.outputs(&after)
    }
}
