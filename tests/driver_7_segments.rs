//! `driver_7_segments`.

mod common;

common::suite!(
    driver,
    "driver_7_segments",
    [showcase, published_checks, every_latch_state_against_every_input]
);
