//! PicoRV32 as published, and with a fault put into its ALU.

use std::error::Error;
use std::path::Path;

use goldstep_build::{Design, build};

/// Where `make picorv32` puts it.
const SOURCE: &str = "../../.tools/picorv32.v";
const SIGNED_COMPARISON: &str = "$signed(reg_op1) < $signed(reg_op2)";

fn main() -> Result<(), Box<dyn Error>> {
    let Ok(source) = std::fs::read_to_string(SOURCE) else {
        println!("cargo::error=PicoRV32 is not installed; `make picorv32` gets it from PyPI");
        return Ok(());
    };
    assert!(source.contains(SIGNED_COMPARISON), "this version of PicoRV32 has another ALU");
    let faulty = Path::new(&std::env::var("OUT_DIR")?).join("picorv32_faulty.v");
    let text = source.replace(SIGNED_COMPARISON, "reg_op1 < reg_op2");
    // Writing it again would make cargo think that it had changed.
    if std::fs::read_to_string(&faulty).ok().as_ref() != Some(&text) {
        std::fs::write(&faulty, text)?;
    }

    // RISCV_FORMAL adds ports that announce each instruction as it retires.
    let core = Design::new("picorv32").define("RISCV_FORMAL", "").param("REGS_INIT_ZERO", "1'b1");
    let core = core.clock("clk", 100e6).reset_low("resetn").irreplaceable();
    let axi = Design::new("picorv32_axi").file(SOURCE).clock("clk", 100e6).reset_low("resetn");
    let wishbone =
        Design::new("picorv32_wb").file(SOURCE).clock("wb_clk_i", 100e6).reset("wb_rst_i");
    let uart = Design::new("simpleuart")
        .file("../../.tools/simpleuart.v")
        .clock("clk", 100e6)
        .reset_low("resetn");
    let others = [axi, wishbone, uart].map(Design::irreplaceable);
    build(
        [core.variant("picorv32_faulty").file(faulty), core.file(SOURCE)].into_iter().chain(others),
    );
    Ok(())
}
