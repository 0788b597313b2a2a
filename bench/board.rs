//! The speed of `goldstep board`, against that of the same design with nothing watching it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use goldstep::{Sim, Time};
use goldstep_displays::Basys3Seconds;

const ROUNDS: usize = 7;
const MILLISECONDS: u64 = 500;

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn on_the_board(milliseconds: u64) -> f64 {
    let mut board =
        Command::new(Path::new(env!("CARGO_BIN_EXE_goldstep-displays")).with_file_name("goldstep"));
    board
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rtl"))
        .args(["board", "basys3_seconds", "seg7_scanner", "--top", "basys3_seconds"])
        .args(["--pins", "basys3_seconds/basys3_seconds.xdc", "--expect", "0000"])
        .args(["--for", &format!("{milliseconds}ms")]);
    let run = board.stdout(Stdio::null()).stderr(Stdio::null());
    seconds(|| assert!(run.status().is_ok_and(|status| status.success())))
}

fn bare() -> f64 {
    let mut sim = Sim::new(Basys3Seconds);
    sim.reset();
    seconds(|| sim.run_for(Time::ms(MILLISECONDS)))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    // The first run builds the design. A short one is subtracted, for the command's start.
    on_the_board(50);
    let round = |_| {
        let watched = on_the_board(50 + MILLISECONDS) - on_the_board(50);
        (bare() / watched, MILLISECONDS as f64 / 1e3 / watched)
    };
    let (to_bare, to_real_time) = (0..ROUNDS).map(round).unzip();
    println!("board / the bare design: {:.2}", median(to_bare));
    println!("board / real time: {:.2}", median(to_real_time));
}
