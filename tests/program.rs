//! The program, as its user runs it.

use std::path::Path;
use std::process::Command;

use rstest::rstest;

/// The exit code and everything printed.
fn run(arguments: &str, waves: &Path, variables: &[(&str, &str)]) -> (i32, String) {
    // An archived test finds the program where nextest unpacked it.
    let program = std::env::var("NEXTEST_BIN_EXE_goldstep_displays")
        .unwrap_or(env!("CARGO_BIN_EXE_goldstep-displays").into());
    let mut command = Command::new(program);
    command
        .args(arguments.split_whitespace())
        .env("GOLDSTEP_WAVES_DIR", waves)
        .env_remove("GOLDSTEP_WAVES");
    let output = command.envs(variables.iter().copied()).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[rstest]
#[case("check seg7_scanner", 0, "reads \"1234\" at 95.4 Hz with 25% duty")]
#[case("check ac97ui", 0, "○●●○●○○●")]
#[case("check seg7_scanner_as_published", 1, "expected \"1234\"     actual \"2234\"")]
#[case("check ac97ui_as_published", 1, "mismatch on disp_select")]
#[case("check ac97ui_as_published --cycles 100_000", 1, "with --seed 0")]
fn check_draws_the_display_and_leaves_a_trace(
    #[case] arguments: &str,
    #[case] code: i32,
    #[case] says: &str,
) {
    let waves = tempfile::tempdir().unwrap();
    let (status, output) = run(arguments, waves.path(), &[]);
    assert!(status == code && output.contains(says), "exit {status}:\n{output}");
    let trace = waves.path().join(format!("{}.vcd", arguments.split(' ').nth(1).unwrap()));
    let header = vcd::Parser::new(&std::fs::read(&trace).unwrap()[..]).parse_header().unwrap();
    assert!(header.find_var(&["goldstep", "mismatch"]).is_some());
    assert!(trace.metadata().unwrap().len() < 1_000_000);
}

#[rstest]
#[case("list", 0, "every_latch_state_against_every_input")]
#[case("--help", 0, "Exits 0 on agreement")]
#[case("check counter --cycles 1000", 0, "1,000 cycles       1,998 comparisons")]
#[case("", 2, "Usage")]
#[case("check seg7", 2, "no such design; there are driver_7_segments")]
#[case("check --cycles 10", 2, "DESIGN")]
#[case("check counter --cycles 0", 2, "above zero")]
#[case("view counter", 2, "`check counter` writes one")]
fn these_write_nothing(#[case] arguments: &str, #[case] code: i32, #[case] says: &str) {
    let waves = tempfile::tempdir().unwrap();
    let (status, output) = run(arguments, waves.path(), &[]);
    assert!(status == code && output.contains(says), "exit {status}:\n{output}");
    assert_eq!(waves.path().read_dir().unwrap().count(), 0);
}

#[rstest]
#[case("GOLDSTEP_WAVES", "yes", "must be failure, always, full or never")]
#[case("GOLDSTEP_RTL_DIR", "elsewhere", "this program was built without it")]
fn a_variable_that_cannot_work_is_misuse(
    #[case] name: &str,
    #[case] value: &str,
    #[case] says: &str,
) {
    let (status, output) =
        run("check counter", tempfile::tempdir().unwrap().path(), &[(name, value)]);
    assert!(status == 2 && output.contains(says), "exit {status}:\n{output}");
}
