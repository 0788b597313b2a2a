use goldstep::{Setup, Sim};
use goldstep_tests::{Domains, PowerOn, Ring, UNIQUE_RING};

use crate::support::{assert_says, fails, in_child};

#[test]
fn a_reset_that_is_held_from_time_zero_acts_even_from_a_vector() {
    let mut sim = Sim::new(PowerOn);
    sim.cycles(2);
    sim.set(PowerOn::KEY, 3);
    sim.set(PowerOn::rst_n, true);
    sim.cycle();
    assert_eq!((sim.get(PowerOn::a), sim.get(PowerOn::b)), (1, 1));
}

#[test]
fn nothing_is_left_over_from_an_earlier_simulation() {
    for value in [0x11, 0x22, 0x33, 0x44] {
        let mut sim = Sim::new(Setup::new(PowerOn).plain_eval());
        sim.expect(PowerOn::picked, 0);
        sim.set(PowerOn::enable, true);
        sim.set(PowerOn::in_, value);
        sim.expect(PowerOn::picked, value);
    }
}

#[test]
fn each_simulation_has_its_own_plusargs() {
    let (mut given, mut plain) =
        (Sim::new(Setup::new(PowerOn).plusarg("+stride=10")), Sim::new(PowerOn));
    given.cycles(4);
    plain.cycles(4);
    assert_eq!((given.get(PowerOn::total), plain.get(PowerOn::total)), (40, 12));
}

#[rstest::rstest]
#[case(Setup::new(Ring), "lost the token")]
#[case(UNIQUE_RING, "ring.sv:7")]
fn checks_are_live_only_once_the_first_reset_has_ended(
    #[case] setup: Setup<Ring>,
    #[case] says: &str,
) {
    let mut sim = Sim::new(setup);
    sim.reset();
    sim.cycles(5);
    sim.expect(Ring::state, 0b100);
    sim.set(Ring::lose, true);
    assert_says(fails(move || sim.cycles(2)), says);
    // With no reset, the state is as wrong as the check says.
    assert_says(fails(|| Sim::new(setup).cycles(2)), says);
}

#[test]
fn a_reset_can_last_for_every_clock() {
    let mut sim = Sim::new(Domains);
    sim.reset_every_clock();
    assert!(sim.get(Domains::s_ok) && sim.get(Domains::m_ok));
}

#[test]
fn the_plain_reset_warns_of_a_clock_that_it_missed() {
    let Some((passed, printed)) = in_child(&[]) else {
        let mut sim = Sim::new(Domains);
        sim.reset();
        return assert!(sim.get(Domains::s_ok) && !sim.get(Domains::m_ok));
    };
    assert!(passed, "{printed}");
    assert_says(&printed, "m_clk");
    assert_says(&printed, "reset_every_clock");
}
