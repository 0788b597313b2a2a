//! The fast path beside Verilator's own `eval()`.

use goldstep::{Expected, Model, Random, Setup, Sim, Time};
use goldstep_tests::{
    CLOCK_AS_DATA, DERIVED_CLOCK, EFFECT, FALLING_EDGE, READ_BEFORE_WRITTEN, Schedules, schedules,
};
use rstest::rstest;

use crate::support::built;

/// Keeps the inputs of every step that it is asked about.
#[derive(Default)]
struct Steps(Vec<schedules::Inputs>);

impl Model<Schedules> for Steps {
    fn outputs(&mut self, inputs: &schedules::Inputs) -> Expected<Schedules> {
        self.0.push(*inputs);
        Expected::anything()
    }
}

fn play(setup: Setup<Schedules>, actions: &[(u8, u8)]) -> impl PartialEq + std::fmt::Debug {
    let (mut sim, mut seen) = (Sim::lockstep(setup, Steps::default()), Vec::new());
    for &(action, value) in actions {
        match action {
            0 => sim.set(Schedules::rst, value < 4),
            1 => sim.run_for(Time::ns(3) * value.into()),
            2 => sim.set_period(Schedules::clk, Time::ns(4 + u64::from(value))),
            3 => sim.set_period(Schedules::slow, Time::ns(7 + 20 * u64::from(value))),
            4 => sim.stop_clock(Schedules::slow),
            5 => sim.reset(),
            6 => seen.push((sim.outputs(), sim.now())),
            7..=10 => sim.set(Schedules::a, value),
            11 => {
                sim.stop_clock(Schedules::clk);
                sim.run_for(Time::ns(50));
                sim.set_period(Schedules::clk, Time::ns(10));
            }
            _ => sim.cycles(u64::from(value % 4)),
        }
    }
    seen.push((sim.outputs(), sim.now()));
    (seen, sim.cycle_count(), sim.comparisons(), std::mem::take(&mut sim.model_mut().0))
}

#[rstest]
#[case(Setup::new(Schedules), r#""follows":true,"follows_clock":false"#)]
#[case(CLOCK_AS_DATA, r#""follows":true,"follows_clock":true"#)]
#[case(READ_BEFORE_WRITTEN, r#""follows":true,"follows_clock":true"#)]
#[case(EFFECT, r#""follows":true,"follows_clock":true"#)]
#[case(FALLING_EDGE, "OnePass")]
#[case(DERIVED_CLOCK, "Direct")]
fn a_shorter_schedule_changes_nothing(#[case] setup: Setup<Schedules>, #[case] schedule: &str) {
    Random::new("schedules", (0..22u8, 0..16u8)).unsaved().run(|actions| {
        assert_eq!(play(setup, actions), play(setup.plain_eval(), actions));
    });
    let chosen = built(setup.name())["schedule"].to_string();
    assert!(chosen.contains(schedule), "{chosen}");
}
