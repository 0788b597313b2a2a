use goldstep::{Expected, FailureKind, Model, Setup, Sim, Time};
use goldstep_tests::{Counter, Delays, Resets, TwoClocks, Widths, delays};

use crate::support::{assert_says, counting, fails};

#[test]
fn clocks_keep_their_own_periods() {
    let mut sim = Sim::new(TwoClocks);
    sim.run_for(Time::ns(701));
    let outputs = sim.outputs();
    assert_eq!([outputs.a_rises, outputs.a_falls, outputs.b_rises], [70, 70, 100]);

    sim.cycles_of(TwoClocks::b, 10);
    assert_eq!((sim.now(), sim.get(TwoClocks::b_rises)), (Time::ns(770), 110));

    sim.stop_clock(TwoClocks::b);
    sim.set_period(TwoClocks::a, Time::us(1));
    sim.cycles(3);
    assert_eq!((sim.now(), sim.get(TwoClocks::b_rises)), (Time::ns(3_770), 110));
    assert_says(fails(|| sim.cycles_of(TwoClocks::b, 1)), "clock `b` is stopped");
}

#[test]
fn a_design_without_a_clock_takes_ten_nanoseconds_a_change() {
    let mut sim = Sim::new(Widths);
    for value in [1, 2, 2, 3] {
        sim.set(Widths::sized, value);
        sim.expect(Widths::doubled, 2 * value);
    }
    assert_eq!(sim.now(), Time::ns(30));
    assert_says(fails(|| sim.reset()), "widths has no reset");
}

#[test]
fn waits_count_their_cycles_and_have_a_limit() {
    let mut sim = counting(Counter);
    assert_eq!(sim.wait_for(Counter::count, 5, 5), 5);
    assert_eq!(sim.wait_until(9, |outputs| outputs.count > 6), 2);
    let failure = fails(|| sim.wait_for(Counter::count, 100, 3));
    assert_eq!((failure.kind(), failure.cycle()), (FailureKind::Timeout, 12));
    assert_says(failure, "count did not become 100 within 3 cycles");
}

#[test]
fn an_asynchronous_reset_asserted_from_time_zero_resets() {
    let mut sim = Sim::new(Resets);
    sim.set(Resets::high, true);
    sim.set(Resets::declared_n, false);
    let outputs = sim.outputs();
    assert_eq!((sim.now(), [outputs.a, outputs.b, outputs.c]), (Time::ZERO, [0xa1, 0xb2, 0xc3]));
}

#[test]
fn a_random_start_shows_a_missing_reset() {
    let after_reset = |setup| {
        let mut sim = Sim::new(setup);
        sim.reset();
        sim.expect(Resets::c, 0xc3);
        sim.get(Resets::never_reset)
    };
    let seeded = || [0, 1, 2, 3].map(|seed| after_reset(Setup::new(Resets).random_start(seed)));
    assert_eq!(after_reset(Setup::new(Resets)), 2);
    assert_eq!(seeded(), seeded());
    assert!(seeded().iter().any(|&value| value != seeded()[0]), "{:?}", seeded());
}

#[test]
fn icarus_shows_a_missing_reset_as_x() {
    let mut sim = Sim::new(Setup::new(Resets).record());
    sim.set(Resets::high, true);
    sim.reset();
    sim.cycles(3);
    let replay = sim.replay_on_icarus().unwrap();
    assert!(replay.count > 0 && replay.count == replay.steps, "{replay}");
    assert!(
        replay.differences.iter().all(|(_, d)| d.name == "never_reset" && d.actual == "xxxxxxxx")
    );
    assert_says(Sim::new(Resets).replay_on_icarus().unwrap_err(), "record()");
}

struct Register(u8);

impl Model<Delays> for Register {
    fn edge(&mut self, edge: &goldstep::Edge<Delays>) {
        self.0 = edge.inputs.d;
    }

    fn outputs(&mut self, _: &delays::Inputs) -> Expected<Delays> {
        Expected::anything().with(Delays::q, self.0)
    }
}

#[test]
fn outputs_are_compared_once_their_delays_have_passed() {
    let mut sim = Sim::lockstep(Delays, Register(0));
    for value in 1..=4 {
        sim.set(Delays::d, value);
        sim.cycle();
    }
    sim.expect(Delays::q, 4);
    sim.expect(Delays::edge_ns, 35);
}

#[test]
fn each_module_keeps_its_own_timescale() {
    let mut sim = Sim::new(Delays);
    sim.run_for(Time::us(3));
    sim.set(Delays::a, true);
    sim.run_for(Time::ns(1_999));
    sim.expect(Delays::a_later, false);
    sim.run_for(Time::ns(2));
    sim.expect(Delays::a_later, true);
}
