//! What a user's tests rely on at run time, stored cases included.

use goldstep::{Bits, Edge, Expected, FailureKind, Model, Random, Reference, Setup, Sim, Time};
use released::{Pins, TALLY_BY_TWO, Tally, tally};

struct Count(u8);

impl Model<Tally> for Count {
    fn edge(&mut self, edge: &Edge<Tally>) {
        self.0 = if edge.inputs.rst { 0 } else { self.0.wrapping_add(edge.inputs.up.into()) };
    }

    fn outputs(&mut self, _: &tally::Inputs) -> Expected<Tally> {
        Expected::new(tally::Outputs { count: self.0, odd: self.0 % 2 == 1 })
    }
}

fn counted<M: Model<Tally>>(setup: Setup<Tally>, model: M) -> Sim<Tally, M> {
    let mut sim = Sim::lockstep(setup, model);
    sim.reset();
    for up in [true, false, true] {
        sim.set(Tally::up, up);
        sim.cycles(300);
    }
    sim
}

#[test]
fn tally_counts() {
    let sim = counted(Setup::new(Tally), Count(0));
    assert_eq!((sim.cycle_count(), sim.now()), (902, Time::ns(9_020)));
}

#[test]
fn a_mismatch_is_a_value() {
    let failure = goldstep::catch(|| drop(counted(TALLY_BY_TWO, Reference::new(Tally))));
    let failure = failure.unwrap_err();
    assert_eq!((failure.kind(), failure.cycle()), (FailureKind::Mismatch, 3));
    let first = &failure.differences()[0];
    assert_eq!([&first.name, &first.expected, &first.actual], ["count", "00000001", "00000010"]);
    assert!(failure.trace().unwrap().with_extension("gtkw").is_file());
}

#[test]
fn a_run_replays_on_icarus() {
    counted(Setup::new(Tally).record(), Count(0)).replay_on_icarus().unwrap().assert_agrees();
}

#[test]
fn every_kind_of_port_and_time() {
    let mut sim = Sim::new(Pins);
    sim.reset();
    sim.set(Pins::list, [100, 20]);
    sim.set(Pins::match_, -2);
    sim.set(Pins::wide, Bits::default().with_bit(199, true));
    sim.expect(Pins::sum, 9 + 20 - 2 + 1);
    sim.poke("kept", 0u8);
    assert_eq!((sim.get(Pins::sum), sim.is_floating(Pins::bus)), (19, true));
    sim.set(Pins::pair, 0b1011);
    sim.expect(Pins::bus, 0b101);
    sim.cycles_of(Pins::slow, 2);
    let sampled = sim.tasks(100, async |t| {
        t.cycles_of(Pins::slow, 1).await;
        t.get(Pins::ticks)
    });
    assert_eq!((sampled, sim.get(Pins::ticks)), (2, 3));
    sim.set(Pins::mode, Pins::mode_DONE);
    sim.run_until_finish(2);
}

#[test]
fn stored_cases_run_first() {
    let mut seen = Vec::new();
    let pairs = (0..=255u8, goldstep::proptest::bool::ANY);
    Random::new("stored", pairs).cases(1).run(|case| seen.push(case.to_vec()));
    assert_eq!(seen[..2], [vec![(200, true), (3, false)], vec![(1, true)]]);
}

#[cfg(feature = "goldstep-displays")]
#[test]
fn stored_panel_operations_are_read() {
    use goldstep_displays::panel::Operation;
    let mut seen = Vec::new();
    Random::new("panel", Operation::any()).cases(1).run(|case| seen.push(case.to_vec()));
    let write = Operation::Write { address: 10, data: vec![1] };
    let read = Operation::Read { address: 2, count: 1 };
    let rest = [Operation::Keys(3), Operation::Wait(4), Operation::Stretch(2), Operation::Reset];
    assert_eq!(seen[0], [&[write, read][..], &rest].concat());
}

#[test]
fn random_cases_are_listed() {
    let mut count = 0;
    Random::new("listed", 0..1_000_000u32).length(1).unsaved().run(|case| {
        count += 1;
        println!("case {case:?}");
    });
    assert!(count > 0);
}
