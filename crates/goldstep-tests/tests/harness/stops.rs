use goldstep::{Edge, Expected, FailureKind, Model, Setup, Sim, Time, catch};
use goldstep_tests::{Processes, STOPS_WITH_DELAYS, Stops, stops};
use rstest::rstest;

use crate::support::{Trace, assert_says, fails, in_child};

fn after_two_cycles(setup: Setup<Stops>, how: u8) -> Sim<Stops> {
    let mut sim = Sim::new(setup);
    sim.cycles(2);
    sim.set(Stops::how, how);
    sim
}

#[rstest]
#[case::finish(1, FailureKind::Finish, "(25 ns): rtl/stops.sv:10: unexpected $finish")]
#[case::stop(2, FailureKind::Stop, "(25 ns): rtl/stops.sv:11: $stop")]
#[case::error(
    3,
    FailureKind::Stop,
    "(25 ns): rtl/stops.sv:12: Assertion failed in stops: bad value 3"
)]
#[case::fatal(
    4,
    FailureKind::Stop,
    "(25 ns): rtl/stops.sv:13: Assertion failed in stops: giving up"
)]
#[case::assertion(5, FailureKind::Stop, "rtl/stops.sv:14: Assertion failed in stops: how is five")]
#[case::endless_loop(6, FailureKind::Fatal, ": the logic does not settle")]
#[case::second_finish(8, FailureKind::Finish, "rtl/stops.sv:16: unexpected $finish")]
#[case::error_after_finish(9, FailureKind::Stop, "after the end")]
#[case::property(10, FailureKind::Stop, "(25 ns): rtl/stops.sv:19: ")]
#[case::final_block(
    11,
    FailureKind::Stop,
    "rtl/stops.sv:20: Assertion failed in stops: at the very end"
)]
fn ends_that_simulation_alone(
    #[case] how: u8,
    #[case] kind: FailureKind,
    #[case] message: &str,
    #[values(Setup::new(Stops), STOPS_WITH_DELAYS)] setup: Setup<Stops>,
) {
    let mut bystander = after_two_cycles(setup, 0);
    let failure = fails(|| after_two_cycles(setup, how).cycles(2));
    assert_eq!(failure.kind(), kind, "{failure}");
    assert_says(&failure, message);
    assert_says(&failure, " ns): rtl/stops.sv:");
    let trace = Trace::read(failure.trace().unwrap());
    assert_eq!(trace.number("stops.how", failure.time().as_ps()), u64::from(how));
    bystander.cycles(2);
}

#[test]
fn a_stop_between_clock_edges_has_its_own_time() {
    let failure = fails(|| after_two_cycles(STOPS_WITH_DELAYS, 12).cycle());
    assert_eq!(failure.time(), Time::ns(21));
    assert_says(failure, "in a delay");
}

#[test]
fn finish_can_be_waited_for() {
    let mut sim = after_two_cycles(Setup::new(Stops), 1);
    sim.run_until_finish(10);
    assert_eq!(sim.cycle_count(), 3);
    assert_ne!(sim.get(Stops::drawn), 0);
    assert_eq!(fails(|| sim.cycle()).kind(), FailureKind::Finish);

    let wait = |how| fails(|| after_two_cycles(Setup::new(Stops), how).run_until_finish(10)).kind();
    assert_eq!([wait(0), wait(9)], [FailureKind::Timeout, FailureKind::Stop]);
}

/// Wrong only once the design has been told to finish, and the clock has risen.
struct WrongAtTheEnd(bool);

impl Model<Stops> for WrongAtTheEnd {
    fn edge(&mut self, edge: &Edge<Stops>) {
        self.0 = edge.inputs.how == 1;
    }

    fn outputs(&mut self, _: &stops::Inputs) -> Expected<Stops> {
        Expected::anything().with(Stops::ring, self.0)
    }
}

#[test]
fn the_step_that_finishes_is_compared_too() {
    let failure = fails(|| {
        let mut sim = Sim::lockstep(Stops, WrongAtTheEnd(false));
        sim.set(Stops::how, 1);
        sim.run_until_finish(5);
    });
    assert_eq!(failure.kind(), FailureKind::Mismatch);
}

#[test]
fn display_goes_to_the_captured_output_as_text() {
    match in_child(&[]) {
        Some((_, output)) => {
            let (_, captured) = output.split_once("stdout ----").expect(&output);
            assert_says(captured, "hello from stops at 25000, 100% %s{}\n");
        }
        None => after_two_cycles(Setup::new(Stops), 7).cycle(),
    }
}

#[test]
fn the_fast_and_the_plain_path_print_the_same() {
    let Some((passed, output)) = in_child(&[]) else {
        for setup in [Setup::new(Stops), Setup::new(Stops).plain_eval()] {
            println!("<run>");
            for how in 0..12 {
                let result = catch(|| {
                    let mut sim = after_two_cycles(setup, how);
                    sim.name_trace("fast_and_plain");
                    sim.cycles(3);
                    (sim.get(Stops::drawn), sim.now(), sim.cycle_count())
                });
                println!("{result:?}");
            }
        }
        return println!("<run>");
    };
    let runs: Vec<&str> = output.split("<run>").collect();
    assert!(
        passed && runs[1].matches("hello from").count() == 3 && runs[1].contains("$finish"),
        "{output}"
    );
    assert_eq!(runs[1], runs[2]);
}

/// `make valgrind` runs this one too.
#[test]
fn a_fatal_error_unwinds_out_of_any_process() {
    for (how, nanoseconds) in (1..).zip([25, 22, 22, 23, 23]) {
        let failure = fails(|| {
            let mut sim = Sim::new(Processes);
            sim.cycles(2);
            sim.set(Processes::how, how);
            sim.cycle();
        });
        assert_eq!((failure.kind(), failure.time()), (FailureKind::Fatal, Time::ns(nanoseconds)));
        assert_says(failure, "Null pointer dereferenced");
    }
}
