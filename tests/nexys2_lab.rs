//! The Nexys2 lab.

mod common;

use goldstep::{Reference, Sim, Time};
use goldstep_displays::internal::Scan;
use goldstep_displays::nexys2::driver_probe;
use goldstep_displays::{HEX7SEG_ASSIGN, Hex7segCase, Seg7Driver};

common::suite!(hex7seg_case, "hex7seg_case", [showcase]);
common::suite!(hex7seg_assign, "hex7seg_assign", [showcase]);
common::suite!(counter_4, "counter", [showcase, clear_between_edges]);
common::suite!(counter_8, "counter_8", [showcase, clear_between_edges]);
common::suite!(counter_24, "counter_24", [showcase, clear_between_edges]);
common::suite!(converter, "clock_converter", [showcase, clear_restarts_the_period]);
common::suite!(anodes, "anode_driver", [showcase, seeded_enables_and_resets]);
common::suite!(driver, "seg7_driver", [showcase, every_four_digits_in_every_slot]);
common::suite!(lab, "nexys2_lab", [showcase, every_switch_setting_in_every_slot]);

#[test]
fn both_decoders_are_equal_on_all_inputs() {
    let mut sim = Sim::lockstep(HEX7SEG_ASSIGN, Reference::new(Hex7segCase));
    for x in 0..16 {
        sim.set(Hex7segCase::x, x);
        sim.settle();
    }
    assert_eq!(sim.comparisons(), 16 * 7);
}

#[test]
fn one_on_an0_and_seven_on_an1_read_17() {
    let mut sim = Sim::lockstep(Seg7Driver, Scan::default());
    sim.reset();
    sim.set(Seg7Driver::digit0, 1);
    sim.set(Seg7Driver::digit1, 7);
    let probe = sim.attach(driver_probe());
    for (anodes, cathodes) in [(0b1110, 0b100_1111), (0b1101, 0b000_1111)] {
        sim.wait_for(Seg7Driver::an, anodes, 50_000);
        sim.expect(Seg7Driver::seg, cathodes);
    }
    sim.run_for(Time::ms(4));
    assert_eq!(sim.monitor(probe).display().text(), "1700");
}
