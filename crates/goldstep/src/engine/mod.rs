//! The step loop: clocks, evaluation and comparison, on untyped frames.
//!
//! A step applies the clock edges and input changes that are due now, lets time pass to
//! the next edge, and compares. So a cycle is two steps: the falling edge together with
//! the new inputs, then the rising edge.

mod clocks;
mod ending;
mod evaluation;
mod whole_cycle;

use crate::catch;
use crate::design::Rtl;
use crate::failure::Cause;
use crate::ffi::Instance;
use crate::frame::{CLOCKS, CYCLE, Part, Shape};
use crate::history::History;
use crate::setup::{Options, Waves};
use clocks::ClockState;
pub(crate) use evaluation::at_rest;
use whole_cycle::Plan;

/// The cycles for which a reset is held.
pub const RESET_CYCLES: u64 = 2;
/// How long one step of a design without a clock lasts, in picoseconds.
pub const CLOCKLESS_STEP: u64 = 10_000;
const NEVER: u64 = u64::MAX;

/// The simulation cannot go on; [`Engine::failure`] says why.
pub struct Halt;

/// The golden side of a simulation, on raw words.
pub trait Checker {
    /// The shape of the design's frames. A constant here makes all loops over words vanish.
    fn shape(&self) -> Shape;

    /// Whether [`expect`](Self::expect) gives anything to compare.
    #[inline(always)]
    fn checks(&self) -> bool {
        true
    }

    /// The clocks in `rising` are about to rise; `frame` is the state before they do.
    #[inline(always)]
    fn edge(&mut self, _rising: u64, _frame: &[u64]) -> Option<Box<Cause>> {
        None
    }

    /// Fills in the model's parts of `frame`, whose inputs will hold until `until`.
    fn expect(&mut self, frame: &mut [u64], until: u64);

    /// The design has been evaluated.
    #[inline(always)]
    fn observe(&mut self, _frame: &[u64]) {}
}

/// One running simulation.
pub struct Engine {
    pub(crate) frame: Box<[u64]>,
    clocks: Box<[ClockState]>,
    plan: Plan,
    pub(crate) now: u64,
    /// An input changed since the last evaluation.
    pub(crate) dirty: bool,
    /// Evaluations need more than the fast path does.
    slow: bool,
    /// `initial` blocks have run.
    pub(crate) started: bool,
    /// The test wrote an internal signal.
    pub(crate) poked: bool,
    /// Outputs are held to the model. Not so during a reset from power-on.
    comparing: bool,
    pub(crate) compared: u64,
    pub(crate) cause: Option<Box<Cause>>,
    /// `$display` output is dropped.
    muted: bool,
    closed: bool,
    pub(crate) instance: Instance,
    pub(crate) history: History,
    pub(crate) options: Options,
}

impl Engine {
    /// A simulation at time zero, with all inputs zero until [`drive`](Self::drive) is called.
    pub fn new(options: Options) -> Self {
        let rtl = options.rtl;
        crate::env::check_rtl_dir(rtl.sources.rtl_dir);
        let quiet = catch::is_quiet();
        if let Some(file) = rtl.sources.replaced_by.filter(|_| !catch::is_catching()) {
            println!("{}: sources replaced by {file}", rtl.name);
        }
        let waves = options.waves.unwrap_or_else(crate::env::waves);
        let mut instance = Instance::new(rtl, options.random_start);
        if options.plain_eval {
            instance.use_plain_eval();
        }
        let waves = if quiet { Waves::Never } else { waves };
        let history = History::new(rtl, &mut instance, waves, options.record);
        let mut engine = Self {
            frame: vec![0; rtl.shape.words()].into(),
            clocks: vec![ClockState { next: NEVER, phases: [NEVER; 2] }; rtl.clocks.len()].into(),
            plan: Plan::NONE,
            now: 0,
            dirty: true,
            slow: true,
            started: false,
            poked: false,
            comparing: true,
            compared: 0,
            cause: None,
            muted: quiet,
            closed: false,
            instance,
            history,
            options,
        };
        for (index, clock) in rtl.clocks.iter().enumerate() {
            engine.set_period(index, clock.period);
        }
        engine
    }

    pub(crate) fn rtl(&self) -> &'static Rtl {
        self.options.rtl
    }

    /// Takes new inputs, of which the inout bits in `driven` are strong. The clocks' bits among
    /// them are ignored.
    #[inline(always)]
    pub fn drive(&mut self, shape: Shape, inputs: &[u64], driven: &[u64]) {
        let (frame, mut changed) = (&mut self.frame[..shape.words()], 0);
        for (word, at) in shape.of(Part::Inputs).enumerate() {
            let kept = if word == 0 { shape.clock_mask() } else { 0 };
            let change = (frame[at] ^ inputs[word]) & !kept;
            frame[at] ^= change;
            changed |= change;
        }
        for (word, at) in shape.of(Part::Driven).enumerate().filter(|_| shape.floats) {
            changed |= std::mem::replace(&mut frame[at], driven[word]) ^ driven[word];
        }
        self.dirty |= changed != 0;
    }

    /// Turns comparison with the model on or off.
    pub fn set_comparing(&mut self, comparing: bool) {
        self.plan = Plan::NONE;
        self.comparing = comparing;
    }

    /// The latest frame.
    pub fn frame(&self) -> &[u64] {
        &self.frame
    }

    /// The simulated time in picoseconds.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Drops what the design prints.
    pub fn mute(&mut self) {
        self.muted = true;
    }

    /// Has the trace written to `<dir>/<name>.vcd`, whatever the environment says.
    pub fn place_trace(&mut self, dir: &std::path::Path, name: &str) {
        let target = &mut self.history.target;
        (target.dir, target.name, target.fst) = (dir.to_owned(), Some(name.to_owned()), false);
    }

    /// Applies what is due now and moves on to the next clock edge, or to `until` if that
    /// is sooner. Returns the clocks that rose.
    #[inline(never)]
    pub(crate) fn step(
        &mut self,
        until: u64,
        checker: &mut (impl Checker + ?Sized),
    ) -> Result<u64, Halt> {
        let shape = checker.shape();
        self.plan = Plan::NONE;
        let levels = self.frame[CLOCKS];
        let (mut due, mut next) = (0, until);
        for (index, clock) in self.clocks[..shape.clocks].iter_mut().enumerate() {
            if clock.next == self.now {
                due |= 1 << index;
                clock.next = self.now.saturating_add(clock.phases[(!levels >> index & 1) as usize]);
            }
            next = next.min(clock.next);
        }
        let rising = due & !levels;
        if rising != 0 {
            if self.dirty {
                // Inputs are set up before an edge, never with it.
                self.settle_now(checker)?;
            }
            if let Some(cause) = checker.edge(rising, &self.frame[..shape.words()]) {
                return self.halt(cause);
            }
            self.frame[CYCLE] += rising & 1;
        }
        self.frame[CLOCKS] = levels ^ due;
        if due != 0 || self.dirty || (self.slow && self.rtl().timed) {
            self.evaluate(shape, next, checker)?;
        }
        self.now = next;
        Ok(rising)
    }

    /// Runs one cycle of the main clock.
    #[inline(always)]
    #[track_caller]
    pub fn cycle(&mut self, checker: &mut impl Checker) -> Result<(), Halt> {
        if self.whole_cycle(NEVER, checker)? {
            return Ok(());
        }
        self.cycle_in_steps(0, checker)
    }

    /// Lets time pass up to `end`.
    #[inline(always)]
    pub fn run_until(&mut self, end: u64, checker: &mut impl Checker) -> Result<(), Halt> {
        while self.now < end {
            if !self.whole_cycle(end, checker)? {
                self.step(end, checker)?;
            }
        }
        Ok(())
    }

    /// Runs to the end of the high phase that follows a clock's next rising edge.
    #[inline(never)]
    #[track_caller]
    pub(crate) fn cycle_in_steps(
        &mut self,
        clock: usize,
        checker: &mut impl Checker,
    ) -> Result<(), Halt> {
        let shape = checker.shape();
        if shape.clocks == 0 {
            self.frame[CYCLE] += 1;
            return self.step(self.now + CLOCKLESS_STEP, checker).map(drop);
        }
        self.require_running(clock);
        let mut risen = false;
        loop {
            risen |= self.step(NEVER, checker)? >> clock & 1 == 1;
            if risen && (shape.clocks == 1 || self.now == self.clocks[clock].next) {
                return Ok(());
            }
        }
    }

    /// Applies changed inputs. That takes no time, unless there is no clock to make any.
    #[inline(never)]
    pub fn settle(&mut self, checker: &mut impl Checker) -> Result<(), Halt> {
        if checker.shape().clocks == 0 {
            self.cycle_in_steps(0, checker)
        } else {
            self.settle_now(checker)
        }
    }
}
