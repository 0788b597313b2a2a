use rstest::rstest;

use crate::{Folder, assert_says};

fn blinker(ports: &str) -> Folder {
    let source = format!(
        "module blinker ({ports}, input burst, output [3:0] y);\n  assign y = 4'hc;\nendmodule\n"
    );
    Folder::with(&[("rtl/blinker.v", &source)])
}

#[rstest]
#[case("input clk_en, input clk_i, input rst_ni", "", "clock: clk_i; reset: rst_ni (active low)")]
#[case(
    "input PIXEL_CLK, input CLOCK_50, input RESET",
    "",
    "clock: CLOCK_50, PIXEL_CLK; reset: RESET (active high)"
)]
#[case(
    "input clk, input tick, input aresetn, input go",
    "--clock tick --reset go ",
    "clock: tick; reset: go (active high)\n"
)]
fn says_which_clock_and_reset_it_chose(
    #[case] ports: &str,
    #[case] options: &str,
    #[case] says: &str,
) {
    assert_says(
        &blinker(ports).run(&format!("new tb --top blinker {options}rtl/blinker.v"), 0),
        says,
    );
}

#[test]
fn writes_a_crate_around_the_designs_own_ports() {
    let folder = blinker("input clk, input resetn");
    folder.run("new tb --top blinker --harness https://example.org/a\"b.git rtl", 0);
    assert_says(
        &folder.read("tb/Cargo.toml"),
        r#"goldstep = { git = "https://example.org/a\"b.git" }"#,
    );
    assert_says(&folder.read("tb/build.rs"), ".file(\"../rtl/blinker.v\")");
    assert_says(&folder.read("tb/build.rs"), ".reset_low(\"resetn\")");
    assert_says(&folder.read("tb/src/model.rs"), "`burst: bool`");
    assert_says(&folder.read("tb/tests/blinker.rs"), "sim.expect(Dut::y, 0xc);");
}

#[test]
fn a_module_with_only_wide_outputs_is_still_checked() {
    let folder = Folder::with(&[(
        "p1.v",
        "module p1 (input a, output [511:0] y);\n  assign y = {512{a}};\nendmodule\n",
    )]);
    folder.run("new tb --top p1 p1.v", 0);
    assert_says(&folder.read("tb/tests/p1.rs"), "goldstep::Bits([");
}

#[test]
fn overwrites_nothing_and_leaves_nothing_after_an_error() {
    let folder = blinker("input clk");
    folder.write("tb/src/model.rs", "mine");
    assert_says(&folder.run("new tb --top blinker rtl", 2), "tb/src/model.rs exists already");
    assert!(folder.read("tb/src/model.rs") == "mine" && !folder.path("tb/Cargo.toml").exists());

    assert_says(
        &folder.run("new fresh --top blinker --clock clock rtl", 2),
        "those are: clk, burst",
    );
    assert_says(
        &folder.run("new fresh --top blinker --harness rtl rtl", 2),
        "neither a goldstep checkout",
    );
    assert!(!folder.path("fresh").exists());
}
