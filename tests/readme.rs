//! The test on the README's first screen.

use goldstep::Sim;
use goldstep_displays::Ac97ui;
use goldstep_displays::panel::{Bus, Panel};

#[test]
fn the_leds_show_what_was_written() {
    // From here on, every output is compared with the golden model after every step.
    let mut sim = Sim::lockstep(Ac97ui, Panel::default());
    Bus::power_on(&mut sim).write(6, &[0x6, 0x9]);
    sim.wait_for(Ac97ui::disp_select, 1 << 6, 100);
    sim.expect(Ac97ui::display, 0x69);
}

#[test]
fn the_readme_has_that_test() {
    let test =
        include_str!("readme.rs").split("\n\n").find(|part| part.starts_with("#[test]")).unwrap();
    assert!(include_str!("../README.md").contains(test));
}
