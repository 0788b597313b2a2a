//! Every design on a second, four-state simulator.

use goldstep_displays::internal::suite;
use rstest::rstest;

#[rstest]
#[case("driver_7_segments", 5_000)]
#[case("seg7_scanner", 800_000)]
#[case("seg7_scanner_hex", 5_000)]
#[case("basys3_seconds", 5_000)]
#[case("basys3_seconds_fast", 31_000)]
#[case("ac97ui", 30_000)]
#[case("hex7seg_case", 500)]
#[case("hex7seg_assign", 500)]
#[case("counter", 2_000)]
#[case("counter_8", 2_000)]
#[case("counter_24", 2_000)]
#[case("clock_converter", 60_000)]
#[case("anode_driver", 2_000)]
#[case("seg7_driver", 5_000)]
#[case("nexys2_lab", 160_000)]
fn agrees_with_no_x_after_reset(#[case] design: &str, #[case] cycles: u64) {
    let replay = suite(design).unwrap().on_icarus(cycles).unwrap();
    replay.assert_agrees();
    // Without a clock, inputs that happen not to change make no step.
    assert!(replay.steps > cycles * 9 / 10, "{replay}");
}
