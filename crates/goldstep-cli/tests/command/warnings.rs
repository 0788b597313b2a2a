//! What the commands say of logic that hardware may read differently.

use rstest::rstest;

use crate::{Folder, assert_says};

#[rstest]
#[case("sensitivity-list", "lag.v", "warning: lag.v:6: `left`")]
#[case(
    "long-literal",
    "wide.v",
    "warning: wide.v:2: 3'b1101 has too many digits, and is cut to 3'b101"
)]
fn go_to_standard_error(#[case] case: &str, #[case] file: &str, #[case] says: &str) {
    let folder = Folder::case(case);
    let output = folder.command(&["ports", file]).output().unwrap();
    assert!(
        output.status.success() && !String::from_utf8_lossy(&output.stdout).contains("warning")
    );
    assert_says(&String::from_utf8_lossy(&output.stderr), says);
}

#[rstest]
#[case("always @* if (a) y = b;", "warning: top.sv:2:3: Latch inferred")]
#[case(
    "always @(posedge a) y <= b;\n  always @(posedge a) y <= !b;",
    "warning: top.sv:3: `y` has two drivers: here and at top.sv:2"
)]
#[case("leaf u (.y);", "warning: top.sv:2: input `a` of `u` is not connected")]
#[case("assign y = {a, b};", "note: 1 Verilator warning (1 WIDTH")]
fn are_in_full_only_where_they_matter(#[case] body: &str, #[case] says: &str) {
    let leaf = "module leaf (input a, output y);\n  assign y = a;\nendmodule\n";
    let folder = Folder::with(&[(
        "top.sv",
        &format!("module top (input a, b, output logic y);\n  {body}\nendmodule\n{leaf}"),
    )]);
    assert_says(&folder.run("ports --top top top.sv", 0), says);
}
