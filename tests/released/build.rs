//! Every method of `goldstep_build::Design`.

use std::path::{Path, PathBuf};

use goldstep_build::{Design, build};

fn traits<T>(value: T) -> T
where
    T: Clone + std::fmt::Debug + std::hash::Hash + Send + Sync + Unpin + 'static,
    T: std::panic::UnwindSafe + std::panic::RefUnwindSafe,
{
    value
}

fn main() {
    let tally = Design::new("tally")
        .file("rtl/tally.sv")
        .include_dir(Path::new("rtl/include"))
        .library_dir(PathBuf::from("rtl/cells"))
        .define("FIRST", 0)
        .param("STEP", 1)
        .flag("-Wno-UNUSED")
        .clock("clk", 100e6)
        .reset("rst")
        .strict();
    let pins = Design::new("other")
        .top("pins")
        .named("pins")
        .list_root("rtl")
        .file_list("rtl/cells/pins.f")
        .clock("clk", 50e6)
        .clock("slow", 1e6)
        .reset_low("rst_n")
        .internals();
    let by_two = tally.variant("tally_by_two").without_sources().param("STEP", "8'd2");
    let by_two = by_two.files(["rtl/tally.sv", "rtl/cells/parity.sv"]);
    build(vec![traits(tally), by_two, pins]);
}
