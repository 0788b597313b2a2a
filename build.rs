//! The designs of this project.

use std::path::Path;

use goldstep_build::{Design, build};

/// A module of `rtl/<folder>`, where the modules below it are found too.
fn design(folder: &str, top: &str) -> Design {
    let folder = format!("rtl/{folder}");
    Design::new(top).file(format!("{folder}/{top}.v")).library_dir(folder).strict()
}

fn main() {
    let basys3 = |design: Design| design.clock("clock_100Mhz", 100e6).reset("reset");
    let nexys2 = |top| design("nexys2_lab", top).clock("clk", 50e6);

    let scanner = basys3(design("seg7_scanner", "seg7_scanner"));
    let seconds =
        basys3(design("basys3_seconds", "basys3_seconds")).library_dir("rtl/seg7_scanner");
    let panel = design("ac97ui", "ac97ui").clock("clk", 10e6).clock("disp_clk", 4e3).reset("rst");
    let hex7seg = design("nexys2_lab", "hex7seg_case");
    let counter = nexys2("counter").reset("clr");
    let other_top = |base: &Design, folder: &str, top: &str| {
        base.variant(top).top(top).file(format!("rtl/{folder}/{top}.v"))
    };

    let mut designs = vec![
        design("driver_7_segments", "driver_7_segments"),
        scanner.clone(),
        scanner.variant("seg7_scanner_as_published").param("AS_PUBLISHED", "1'b1"),
        other_top(&scanner, "seg7_scanner", "seg7_scanner_hex"),
        seconds.variant("basys3_seconds_fast").param("CYCLES_PER_SECOND", 3),
        seconds,
        panel.clone(),
        panel.variant("ac97ui_as_published").param("AS_PUBLISHED", "1'b1"),
        panel.variant("ac97ui_dark_leds").param("DARK_LEDS", "1'b1"),
        panel.variant("ac97ui_write_aliasing").param("WRITE_ALIASING", "1'b1"),
        other_top(&hex7seg, "nexys2_lab", "hex7seg_assign"),
        hex7seg,
        counter.named("counter_8").param("N", 8),
        counter.named("counter_24").param("N", 24),
        counter,
        nexys2("clock_converter").reset("clr"),
        nexys2("anode_driver").reset("reset"),
        nexys2("seg7_driver").reset("clr"),
        nexys2("nexys2_lab").reset("clr"),
    ];

    // The published listings are not ours to ship. Where they are at hand, tests/originals.rs
    // compares them with the as-published builds.
    println!("cargo::rerun-if-env-changed=GOLDSTEP_ORIGINALS");
    println!("cargo::rustc-check-cfg=cfg(originals)");
    if let Some(dir) = std::env::var_os("GOLDSTEP_ORIGINALS").filter(|dir| !dir.is_empty()) {
        println!("cargo::rustc-cfg=originals");
        for (base, top) in [
            (&designs[0].clone(), "driver_7_segments"),
            (&scanner, "seg7_scanner"),
            (&panel, "ac97ui"),
        ] {
            let original = base.variant(&format!("{top}_original")).without_sources();
            designs.push(original.file(Path::new(&dir).join(format!("{top}.v"))));
        }
    }
    build(designs);
}
