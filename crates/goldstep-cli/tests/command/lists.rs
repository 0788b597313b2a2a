//! Generated file lists, which must mean what they mean to Verilator.
//!
//! Each choice that a list makes is printed by an `$error` at elaboration, which both report.

use fastrand::Rng;

use crate::{Folder, verilator};

const DIRS: [&str; 3] = ["a", "b", "c"];

/// Each folder has its own `leaf`, header and top, and each says which it is.
fn project(rng: &mut Rng) -> Folder {
    let folder = Folder::with(&[("extra.v", "`define EXTRA\n")]);
    for (id, dir) in DIRS.iter().enumerate() {
        for (kind, ending) in ["v", "sv", "vl"].iter().enumerate().filter(|_| rng.u8(..3) > 0) {
            let report = format!(
                "$error(\"built leaf {id}.{kind} top %0d header %0d mode %0d p %0d;\", TOP, HEADER, MODE, P)"
            );
            folder.write(&format!("{dir}/leaf.{ending}"), format!("module leaf #(parameter TOP = 0, HEADER = 0, MODE = 0, P = 0);\n  {report};\nendmodule\n"));
        }
        folder.write(&format!("{dir}/config.vh"), format!("`define HEADER {id}\n"));
        let mode = "`ifndef MODE\n`define MODE 0\n`endif\n";
        let top = format!(
            "`include \"config.vh\"\n{mode}module top #(parameter P = 0) (input a);\n  leaf #({id}, `HEADER, `MODE, P) u ();\nendmodule\n"
        );
        folder.write(&format!("{dir}/top.v"), top);
    }
    folder
}

fn argument(rng: &mut Rng) -> String {
    let (dir, other, number) = (DIRS[rng.usize(..3)], DIRS[rng.usize(..3)], rng.u8(1..9));
    let ending = ["v", "sv"][rng.usize(..2)];
    match rng.u8(..14) {
        0 | 1 => format!("-y {dir}"),
        2 => format!("-I{dir}"),
        3 => format!("+incdir+{dir}"),
        4 => format!("+incdir+absent -y {other}"),
        5 => "+libext+.vl+.sv".to_owned(),
        6 => format!("-v {dir}/leaf.{ending}"),
        7 => format!("{dir}/leaf.{ending} // -y {other}"),
        8 => format!("+define+MODE={number}"),
        9 => format!("-DMODE={number}"),
        10 => format!("-GP={number}"),
        11 => "--threads 1".to_owned(),
        12 => format!("-F {dir}/inner.f"),
        _ => format!("/* -I{dir} */ extra.v"),
    }
}

fn report(output: std::process::Output) -> Result<String, String> {
    let text = String::from_utf8_lossy(&output.stderr).into_owned();
    text.split_once("built leaf")
        .and_then(|(_, rest)| Some(rest.split_once(';')?.0.to_owned()))
        .ok_or(text)
}

#[test]
fn what_verilator_builds_from_a_list_is_what_goldstep_builds() {
    let mut compared = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let folder = project(&mut rng);
        DIRS.iter().for_each(|dir| folder.write(&format!("{dir}/inner.f"), "-y .\n"));
        let mut lines: Vec<String> = (0..rng.usize(3..8)).map(|_| argument(&mut rng)).collect();
        lines.insert(
            rng.usize(..lines.len()),
            ["top.v", "top", "a/top.v", "c/top.v"][rng.usize(..4)].to_owned(),
        );
        folder.write("files.f", lines.join("\n"));
        let mut plain = verilator();
        plain
            .args("--lint-only -Wno-fatal --top-module top -f files.f".split(' '))
            .current_dir(folder.path(""));
        let Ok(wanted) = report(plain.output().unwrap()) else { continue };
        let found =
            report(folder.command(&["ports", "--top", "top", "-f", "files.f"]).output().unwrap());
        assert_eq!(found, Ok(wanted), "seed {seed}: {lines:#?}");
        compared += 1;
    }
    assert!(compared >= 30, "Verilator took only {compared} lists");
}
