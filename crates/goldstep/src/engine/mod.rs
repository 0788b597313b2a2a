//! The step loop: clocks, evaluation and comparison, on untyped frames.
//!
//! A step applies the clock edges and input changes that are due now, lets time pass to
//! the next edge, and compares. So a cycle is two steps: the falling edge together with
//! the new inputs, then the rising edge.

mod ending;
mod whole_cycle;

use crate::catch;
use crate::design::Rtl;
use crate::failure::Cause;
use crate::ffi::Instance;
use crate::frame::{CLOCKS, CYCLE, Part, Shape, TIME};
use crate::history::History;
use crate::setup::{Options, Waves};
use crate::value::{bit, store_bits};

/// How long one step of a design without a clock lasts, in picoseconds.
const CLOCKLESS_STEP: u64 = 10_000;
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

#[derive(Clone, Copy)]
struct ClockState {
    next: u64,
    /// How long it stays low, and how long high.
    phases: [u64; 2],
}

/// One running simulation.
pub struct Engine {
    pub(crate) frame: Box<[u64]>,
    clocks: Box<[ClockState]>,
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
    pub(crate) comparing: bool,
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
    /// A simulation at time zero, with resets released and all other inputs zero.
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
        engine.set_resets(false);
        engine
    }

    pub(crate) fn rtl(&self) -> &'static Rtl {
        self.options.rtl
    }

    /// The inputs, to be changed. The caller leaves the clocks among them alone.
    pub fn inputs_mut(&mut self) -> &mut [u64] {
        self.dirty = true;
        let inputs = self.rtl().shape.of(Part::Inputs);
        &mut self.frame[inputs]
    }

    /// Asserts or releases every declared reset.
    pub fn set_resets(&mut self, asserted: bool) {
        for reset in self.rtl().resets {
            store_bits(self.inputs_mut(), reset.offset, 1, (reset.active == asserted).into());
        }
    }

    /// Turns comparison with the model on or off.
    pub fn set_comparing(&mut self, comparing: bool) {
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

    /// Changes a clock's period from its next edge, or from now if it is low.
    pub(crate) fn set_period(&mut self, index: usize, period: u64) {
        let clock = &mut self.clocks[index];
        clock.phases = [period - period / 2, period / 2];
        if !bit(&self.frame[CLOCKS..], index) {
            clock.next = self.now.saturating_add(clock.phases[0]);
        }
    }

    /// Leaves a clock low once it has fallen.
    pub(crate) fn stop_clock(&mut self, index: usize) {
        self.clocks[index].phases[0] = NEVER;
        if !bit(&self.frame[CLOCKS..], index) {
            self.clocks[index].next = NEVER;
        }
    }

    /// Panics unless a wait for this clock can end.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn require_running(&self, index: usize) {
        if self.clocks[index].phases[0] == NEVER {
            let name = self.rtl().clocks[index].name;
            panic!("clock `{name}` is stopped; `set_period` starts it again");
        }
    }

    /// Whether the next step starts with a rising edge.
    pub(crate) fn rises_now(&self) -> bool {
        let rises = |(index, clock): (usize, &ClockState)| {
            clock.next == self.now && !bit(&self.frame[CLOCKS..], index)
        };
        self.clocks.iter().enumerate().any(rises)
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
        if self.whole_cycle(NEVER - 1, checker)? {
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

    #[inline(never)]
    fn settle_now(&mut self, checker: &mut (impl Checker + ?Sized)) -> Result<(), Halt> {
        self.evaluate(checker.shape(), self.now, checker)
    }

    #[inline(always)]
    fn evaluate(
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
