use std::path::Path;

use goldstep::{Random, Setup};
use goldstep_tests::{COUNTER_SKIPPING, Counter};

use crate::support::{Trace, assert_says, counting, fails, in_child};

fn runs(file: &Path) -> Random<std::ops::Range<u64>> {
    Random::new("runs", 0..12_000).length(4).cases(5).saved_in(file)
}

fn count(setup: Setup<Counter>, runs: &[u64]) {
    let mut sim = counting(setup);
    runs.iter().for_each(|&cycles| sim.cycles(cycles));
}

#[test]
fn a_failure_is_shrunk_traced_saved_and_then_replayed_first() {
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("runs.txt");
    let found = runs(&file).find(|runs| count(COUNTER_SKIPPING, runs)).unwrap();
    assert_eq!(found.operations.iter().sum::<u64>(), 9_001);
    assert_says(&found, "    1. ");
    assert_eq!(Trace::read(found.failure.trace().unwrap()).changes("goldstep.mismatch").len(), 2);
    let saved = std::fs::read_to_string(&file).unwrap();

    let mut seen = Vec::new();
    runs(&file).seed(99).run(|runs| seen.push(runs.to_vec()));
    assert_eq!((&seen[0], seen.len()), (&found.operations, 6));
    assert_says(
        fails(|| runs(&file).run(|runs| count(COUNTER_SKIPPING, runs))),
        "runs.txt:3 fails",
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), saved);
}

#[test]
fn a_damaged_file_is_reported_and_left_alone() {
    let dir = tempfile::tempdir().unwrap();
    let (file, damaged) = (dir.path().join("runs.txt"), "goldstep-cases 1\ncase\n{oops\nend\n");
    std::fs::write(&file, damaged).unwrap();
    assert_says(
        fails(|| runs(&file).run(|runs| count(COUNTER_SKIPPING, runs))),
        "runs.txt:3: not an operation",
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), damaged);
}

#[test]
fn the_environment_picks_seed_length_and_shard() {
    let cases = |variables: &[(&str, &str)]| {
        let (_, output) = in_child(variables)?;
        Some(
            output
                .lines()
                .filter(|line| line.starts_with("case "))
                .map(String::from)
                .collect::<Vec<_>>(),
        )
    };
    let Some(six) = cases(&[("GOLDSTEP_SEED", "40"), ("GOLDSTEP_CASES", "6")]) else {
        return runs(Path::new("")).unsaved().run(|runs| println!("case {runs:?}"));
    };
    assert!(six.len() == 6 && six[0] != six[1]);
    assert_eq!(cases(&[("GOLDSTEP_SEED", "43"), ("GOLDSTEP_CASES", "1")]).unwrap(), six[3..4]);
    let shard =
        cases(&[("GOLDSTEP_SEED", "40"), ("GOLDSTEP_CASES", "6"), ("GOLDSTEP_SHARD", "2/3")]);
    assert_eq!(shard.unwrap(), [&*six[1], &six[4]]);
}
