use goldstep_build::{Design, build};

fn main() {
    let display = |top: &str| Design::new(top).library_dir(format!("../../rtl/{top}"));
    build([
        display("seg7_scanner").clock("clock_100Mhz", 100e6).reset("reset"),
        display("ac97ui").clock("clk", 10e6).clock("disp_clk", 1.0).reset("rst"),
        Design::new("core")
            .files(["../rtl/core.v", "../../.tools/picorv32.v"])
            .clock("clk", 100e6)
            .reset_low("resetn"),
    ]);
}
