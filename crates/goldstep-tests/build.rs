//! One small design for each thing that people's RTL does.

use goldstep_build::{Design, build};

fn design(top: &str) -> Design {
    Design::new(top).file(format!("rtl/{top}.sv"))
}

fn clocked(top: &str) -> Design {
    design(top).clock("clk", 100e6)
}

fn main() {
    let counter = clocked("counter").reset("rst");
    let memory = clocked("memory").internals();
    let display = design("display").clock("clk", 1e6);
    let broken =
        |name: &str, parameter: &str, value: u32| display.variant(name).param(parameter, value);
    let schedules = clocked("schedules").clock("slow", 9e6).reset("rst");
    let kind = |name: &str, kind: u32| schedules.variant(name).param("KIND", kind);
    build([
        design("widths").named("narrow").param("N", 3),
        design("widths"),
        design("typed"),
        design("names"),
        design("pads"),
        clocked("stops"),
        clocked("stops").variant("stops_with_delays").define("DELAYS", ""),
        clocked("resets").reset_low("declared_n"),
        clocked("delays").file("rtl/slow_buffer.sv"),
        clocked("foreign"),
        clocked("processes"),
        clocked("fifo").reset("rst"),
        design("two_clocks").clock("a", 100e6).clock("b", 1e9 / 7.0),
        Design::new("configured")
            .file_list("rtl/configured/files.f")
            .define("FROM_BUILD", "8'd3")
            .param("BIG", 1u64 << 40)
            .flag("-DFROM_FLAG=4"),
        Design::new("old").file("rtl/old.v"),
        memory.variant("memory_without_file").param("FILE", "\"absent.hex\""),
        memory,
        counter.variant("counter_skipping").param("SKIP_AT", 9_000),
        counter.variant("counter_with_queue").param("SKIP_AT", 9_000).define("QUEUE", ""),
        counter,
        broken("flickering", "SLOT", 6_000),
        broken("hurried", "SLOT", 100),
        broken("overlapping", "OVERLAP", 50),
        broken("ghosting", "LAG", 200),
        broken("uneven", "DIM", 1_000),
        broken("dead_digit", "DEAD", 1),
        display,
        kind("clock_as_data", 1),
        kind("read_before_written", 2),
        kind("effect", 3),
        kind("falling_edge", 4),
        kind("derived_clock", 5),
        schedules,
    ]);
}
