//! The type of every released item, and the traits of every released type. Compiling is the check.

#![allow(dead_code, clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Div, Mul, Range, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use goldstep::*;
use released::{Pins, Tally, pins, tally};

/// `has!(A, B: Trait + Other)` compiles if each type has each trait.
macro_rules! has {
    ($($type:ty),+: $($bounds:tt)+) => {{
        fn has<T: $($bounds)+>() {}
        $(has::<$type>();)+
    }};
}

trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

type In = Input<Pins, i8>;
type Out = Output<Pins, u8>;
type Both = Inout<Pins, u8>;
type S = Sim<Pins, Unchecked>;

struct Watcher;

impl Monitor<Pins> for Watcher {
    fn sample(&mut self, _: Time, _: &pins::Outputs) {}
}

impl Illustrator<Pins> for Watcher {
    fn duration(&self) -> Time {
        Time::ZERO
    }
    fn sample(&mut self, _: Time, _: &pins::Outputs, _: &pins::Outputs) {}
    fn draw(&self) -> String {
        String::new()
    }
}

impl Model<Pins> for Watcher {
    fn outputs(&mut self, _: &pins::Inputs) -> Expected<Pins> {
        Expected::anything()
    }
}

pub fn generated() {
    has!(Pins, Tally: Design + Debug + Plain);
    has!(pins::Inputs, pins::Outputs: Copy + Debug + Default + Eq + Hash + Plain);
    let _: (Clock<Pins>, In, Out, Both) = (Pins::clk, Pins::match_, Pins::sum, Pins::bus);
    let _: [Input<Pins, u8>; 3] = [Pins::mode, Pins::pair, Pins::pair_high];
    let _: (Input<Pins, Bits<4>>, Input<Pins, [u8; 2]>) = (Pins::wide, Pins::list);
    let _: (u8, Setup<Tally>) = (Pins::mode_DONE, released::TALLY_BY_TWO);
    let _: <Tally as Design>::Inputs = tally::Inputs { rst: false, up: false };
    let _: <Tally as Design>::Outputs = tally::Outputs { count: 0u8, odd: false };
}

pub fn any_design<D: Design, P: Driven<D>, Q: Observed<D>>() {
    has!(D: Copy + 'static);
    has!(D::Inputs, D::Outputs: Copy + Debug + Default + PartialEq);
    has!(P, Q: Copy);
    has!(<P as Port<D>>::Value, <Q as Port<D>>::Value: Value + Copy + PartialEq + Debug);
}

pub fn values() {
    has!(bool, u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, [[u8; 2]; 3], Bits<3>: Value);
    has!(Bits<3>: Default + Eq + Hash + From<u128> + Plain);
    has!(In, Out, Both, Clock<Pins>: Copy + Debug + Plain);
    has!(In, Both: Driven<Pins>);
    has!(Out, Both: Observed<Pins>);
    let _: fn([u64; 3]) -> Bits<3> = Bits;
    let _: fn(&Bits<3>, usize) -> bool = Bits::bit;
    let _: fn(Bits<3>, usize, bool) -> Bits<3> = Bits::with_bit;

    has!(Time: Copy + Default + Ord + Hash + Debug + Display + Plain);
    has!(Time: Add<Output = Time> + Sub<Output = Time>);
    has!(Time: Mul<u64, Output = Time> + Div<u64, Output = Time>);
    let _: [Time; 5] =
        const { [Time::ps(1), Time::ns(1), Time::us(1), Time::ms(1), Time::secs(1)] };
    let _: [fn(u64) -> Time; 5] = [Time::ps, Time::ns, Time::us, Time::ms, Time::secs];
    let _: (u64, f64) = (const { Time::ZERO.as_ps() }, Time::ZERO.as_secs_f64());
}

pub fn setup() {
    has!(Setup<Pins>: Copy + From<Pins> + Plain);
    has!(Waves: Copy + Debug + Eq + Plain);
    const SETUP: Setup<Pins> =
        Setup::new(Pins).random_start(1u32).waves(Waves::Never).record().plain_eval();
    let _: (&'static str, Option<&'static str>) = const { (SETUP.name(), SETUP.replaced_by()) };
    let _ = [Waves::Failure, Waves::Always, Waves::Full];
    let _: fn() -> PathBuf = waves_dir;
}

pub fn simulation() {
    has!(Sim<Pins>, Reference<Pins>: Unpin + 'static);
    let _: fn(Pins) -> Sim<Pins> = Sim::new;
    let _: fn(Setup<Pins>, Watcher) -> Sim<Pins, Watcher> = Sim::lockstep;
    let _: fn(S) -> Option<PathBuf> = Sim::finish;
    let _: fn(&mut S, In, i8) = Sim::set::<In>;
    let _: fn(&mut S, Both) = Sim::release::<u8>;
    let _: fn(&mut S, Both, u8) = Sim::pull::<u8>;
    let _: fn(&mut S, Both, u8, u8) = Sim::set_bits::<u8>;
    let _: fn(&mut S, In) -> i8 = Sim::get::<In>;
    let _: fn(&mut S) -> pins::Outputs = Sim::outputs;
    let _: fn(&mut S, Out) -> bool = Sim::is_floating;
    let _: fn(&mut S, Out, u8) = Sim::expect::<Out>;
    let _: fn(&mut S, &str) -> u32 = Sim::peek::<u32>;
    let _: fn(&mut S, &str, u32) = Sim::poke::<u32>;
    let _: [fn(&mut S); 3] = [Sim::settle, Sim::cycle, Sim::reset];
    let _: [fn(&mut S, u64); 3] = [Sim::cycles, Sim::run_until_finish, Sim::reset_for];
    let _: fn(&mut S, Clock<Pins>, u64) = Sim::cycles_of;
    let _: fn(&mut S, Time) = Sim::run_for;
    let _: fn(&mut S, Out, u8, u64) -> u64 = Sim::wait_for::<Out>;
    let _: fn(&mut S, u64, Box<dyn FnMut(&pins::Outputs) -> bool>) -> u64 = Sim::wait_until;
    let _: fn(&mut S, Clock<Pins>, Time) = Sim::set_period;
    let _: fn(&mut S, Clock<Pins>) = Sim::stop_clock;
    let _: fn(&S) -> Time = Sim::now;
    let _: [fn(&S) -> u64; 2] = [Sim::cycle_count, Sim::comparisons];
    let _: fn(&S) -> &Unchecked = Sim::model;
    let _: fn(&mut S) -> &mut Unchecked = Sim::model_mut;
    let _: fn(&mut S, Watcher) -> Attached<Watcher> = Sim::attach::<Watcher>;
    let _: fn(&mut S, Attached<Watcher>) -> &mut Watcher = Sim::monitor::<Watcher>;
    let _: fn(&mut S, Watcher) = Sim::illustrate;
    let _: fn(&mut S, Out, Box<dyn Fn(u64) -> Option<String>>) = Sim::translate;
    let _: fn(&mut S, &str) = Sim::name_trace;
    let _: fn(&mut S) -> std::io::Result<IcarusReplay> = Sim::replay_on_icarus;
    has!(Attached<Watcher>: Copy + Plain);
    let _: (Box<dyn Monitor<Pins>>, Box<dyn Illustrator<Pins>>) =
        (Box::new(Watcher), Box::new(Watcher));
}

pub async fn tasks(t: &Tasks<'_, Pins>, sim: &mut S) {
    let _: u8 = sim.tasks::<u8>(1u64, async |_: &Tasks<'_, Pins, Unchecked>| 1);
    let [(), (), ()] = [t.set(Pins::match_, 1i8), t.release(Pins::bus), t.pull(Pins::bus, 1u8)];
    let _: (i8, pins::Outputs) = (t.get::<In>(Pins::match_), t.outputs());
    let ((), ()) = join(t.cycle(), t.cycles(1u64)).await;
    let ((), ()) = join(t.cycles_of(Pins::slow, 1u64), t.wait_for::<Out>(Pins::sum, 1u8)).await;
}

pub fn models(edge: &Edge<'_, Pins>) {
    type E = Expected<Pins>;
    has!(Unchecked: Copy + Debug + Default + Model<Pins> + Plain);
    has!(Reference<Pins>: Model<Pins>);
    has!(E: Plain);
    let _: (pins::Inputs, pins::Outputs) = (edge.inputs, edge.outputs());
    let _: (bool, u64) = (edge.rises(Pins::clk), edge.cycle());
    let [(), ()] = [edge.check::<u8>(format_args!("a"), 1, 1), edge.fail(1)];
    Model::edge(&mut Watcher, edge);
    let _: fn(pins::Outputs) -> E = Expected::new;
    let _: [fn(E, Both, u8) -> E; 3] =
        [E::with::<Both>, E::ignore_bits::<Both>, E::floating_bits::<Both>];
    let _: [fn(E, Both) -> E; 2] = [E::ignore, E::floating];
    let _: fn(Setup<Pins>) -> Reference<Pins> = Reference::new;
    let _: fn(Reference<Pins>) -> Reference<Pins> = Reference::after_whole_cycles;
}

pub fn failures(difference: Difference, replay: IcarusReplay) {
    use FailureKind::*;
    has!(Failure: Clone + std::error::Error + Plain);
    has!(FailureKind: Copy + Debug + Eq + Plain);
    has!(Difference: Clone + Debug + Eq + Plain);
    has!(IcarusReplay: Debug + Display + Plain);
    let _ = [Mismatch, Contention, Timeout, Finish, Stop, Fatal, Panic];
    let _: fn(Box<dyn FnOnce() -> u8>) -> Result<u8, Failure> = catch::<u8>;
    let _: fn(&Failure) -> FailureKind = Failure::kind;
    let _: fn(&Failure) -> u64 = Failure::cycle;
    let _: fn(&Failure) -> Time = Failure::time;
    let _: fn(&Failure) -> &[Difference] = Failure::differences;
    let _: fn(&Failure) -> Option<&Path> = Failure::trace;
    let _: [String; 3] = [difference.name, difference.expected, difference.actual];
    let _: fn(&IcarusReplay) = IcarusReplay::assert_agrees;
    let _: (u64, u64, Vec<(Time, Difference)>) = (replay.steps, replay.count, replay.differences);
}

pub fn random(found: Counterexample<u8>) {
    type R = Random<Range<u8>>;
    has!(R: Plain);
    has!(Range<u8>: proptest::strategy::Strategy);
    has!(Counterexample<u8>: Debug + Display + Plain);
    has!(Cover: Debug + Display + Send + Unpin + UnwindSafe);
    let _: fn(&str, Range<u8>) -> R = Random::new;
    let _: [fn(R, u64) -> R; 2] = [Random::cases, Random::seed];
    let _: fn(R, usize) -> R = Random::length;
    let _: fn(R, &'static str) -> R = Random::saved_in;
    let _: fn(R) -> R = Random::unsaved;
    let _: fn(R, Box<dyn FnMut(&[u8])>) = Random::run;
    let _: fn(R, Box<dyn FnMut(&[u8])>) -> Option<Counterexample<u8>> = Random::find;
    let _: (Vec<u8>, Failure) = (found.operations, found.failure);
    let _: fn(Vec<String>) -> Cover = Cover::new;
    let _: fn(&Cover, &str, bool) = Cover::hit_if;
    let _: fn(&Cover) = Cover::require_all;
}

pub fn sevenseg(fault: goldstep_sevenseg::Fault, timing: goldstep_sevenseg::DigitTiming) {
    use goldstep_sevenseg::{FaultKind::*, Pins as Levels, *};
    type Dut = released::Pins;
    has!(Font, FaultKind, Fault, Levels: Copy + Debug + Eq + Plain);
    has!(DigitTiming: Copy + Debug + PartialEq + Plain);
    has!(Segments: Copy);
    has!(Segments, Selects, Wiring, Rules, VirtualDisplay: Clone + Debug + Plain);
    has!(Levels, Rules: Default);
    has!(Fault, VirtualDisplay: Display);
    has!(Probe<Dut>: Clone + Monitor<Dut> + Plain);
    let _ = [Font::Hex, Font::HexSmallA, Font::BcdZero, Font::BcdBlank];
    let _ = [Flicker, ShortFrame, TwoSelected, Ghosting, UnevenBrightness, NeverLit];
    let _: u8 = const { Font::Hex.pattern(1u8) };
    let _: (FaultKind, usize, Time) = (fault.kind, fault.digit, fault.time);
    let _: (f64, Time) = (timing.duty, timing.longest_gap);
    let Rules { longest_gap, shortest_frame, ghosting, evenness, may_be_blank, .. } =
        Rules::default();
    let _: (Time, Option<Time>, f64, f64, Vec<usize>) =
        (longest_gap, shortest_frame, ghosting, evenness, may_be_blank);
    let _: fn(u128, u64) -> Levels = Levels::new;
    let _: fn(&[bool], &[bool]) -> Levels = Levels::scalars;
    let _ = const { [Segments::at([0u8; 7]).with_dot(7u8), Segments::ABCDEFG.active_low()] };
    let _: [fn(Vec<u8>) -> Selects; 4] =
        [Selects::one_hot, Selects::one_cold, Selects::binary, Selects::absent];
    let wiring = Wiring::new(Segments::GFEDCBA, Selects::one_hot([0]));
    let _: fn(Wiring, Vec<u8>, Range<u8>) -> Wiring = Wiring::with_leds;
    let _: Box<dyn Fn(u64) -> Option<String>> = Box::new(wiring.clone().decimal().characters());
    let mut display = VirtualDisplay::new(wiring).with_rules(Rules::default());
    let [(), ()] = [display.clear(), display.sample(Time::ZERO, Levels::default())];
    let _: [String; 3] = [display.text(), display.art(), display.svg()];
    let _: (u64, Option<f64>) = (display.leds(), display.refresh_rate());
    let _: (Vec<DigitTiming>, Vec<Fault>) = (display.timing(), display.faults());
    let mut probe = Probe::new(released::Pins, display, |out| Levels::new(out.sum, out.ticks));
    let _: &mut VirtualDisplay = probe.display();
    let _: Box<dyn Illustrator<Dut>> = Box::new(probe.side_by_side(Time::ZERO));
}

#[cfg(feature = "goldstep-displays")]
pub fn displays(bus: &mut goldstep_displays::panel::Bus<'_, Unchecked>) {
    use fastrand::Rng;
    use goldstep_displays::panel::{Bus, Operation, Panel, address::*};
    use goldstep_displays::*;
    use goldstep_sevenseg::{Font, Probe};
    has!(Driver7Segments, Seg7Scanner, Basys3Seconds, Ac97ui, Hex7segCase, Counter: Design);
    has!(Counter8, Counter24, ClockConverter, AnodeDriver, Seg7Driver, Nexys2Lab: Design);
    let _: [Setup<Seg7Scanner>; 2] = [SEG7_SCANNER_HEX, SEG7_SCANNER_AS_PUBLISHED];
    let _: [Setup<Ac97ui>; 3] = [AC97UI_AS_PUBLISHED, AC97UI_DARK_LEDS, AC97UI_WRITE_ALIASING];
    let _: (Setup<Basys3Seconds>, Setup<Hex7segCase>) = (BASYS3_SECONDS_FAST, HEX7SEG_ASSIGN);
    let _: fn(&mut Sim<Driver7Segments>, &mut Rng, u64) = digit::random_inputs;
    let _: fn(&mut Sim<Seg7Scanner>, &mut Rng, u64) = scanner::random_numbers;
    let _: fn(&mut Sim<Ac97ui>, &mut Rng, u64) = panel::random_traffic;
    let _: (Probe<Seg7Scanner>, Probe<Seg7Driver>) = (scanner::probe(), nexys2::driver_probe());
    let _: (u64, fn(Font) -> scanner::Scanner) = (scanner::DIGIT_CYCLES, scanner::Scanner::new);
    has!(scanner::Scanner: Model<Seg7Scanner> + Plain);
    has!(Panel: Clone + Default + Model<Ac97ui> + Plain);
    has!(Operation: Clone + Debug + Eq + serde::Serialize + serde::de::DeserializeOwned + Plain);
    let _: [u8; 7] = [DIGITS, LEDS_HIGH, LEDS_LOW, DOTS_HIGH, DOTS_LOW, KEYS_HIGH, KEYS_LOW];
    let _: (&mut Sim<Ac97ui>, &mut u64) = (bus.sim, &mut bus.stretch);
    let _: Bus<'_, Unchecked> = Bus::power_on(bus.sim);
    let [(), (), (), ()] = [bus.reset(), bus.idle(), bus.scan(), Operation::Reset.apply(bus)];
    let [(), (), ()] = [bus.load(0u8), bus.write_next(0u8), bus.set_keys(0u8)];
    let [(), ()] = [bus.write(0u8, &[0u8]), bus.set_display_period(Time::ZERO)];
    let _: (u8, u8, Vec<u8>) = (bus.read_next(), bus.read_byte(0u8), bus.read(0u8, 1usize));
}
