//! `driver_7_segments`.

mod common;

common::suite!(
    driver,
    goldstep_displays::digit::SUITE,
    [showcase, published_checks, every_latch_state_against_every_input]
);
