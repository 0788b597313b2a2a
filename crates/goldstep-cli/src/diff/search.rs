//! Looking for inputs on which two sides differ, and making them short.

use std::collections::HashSet;
use std::rc::Rc;

use goldstep::internal::{End, State, remove_operations};
use goldstep_build::bail;
use goldstep_build::internal::Result;

use super::steps::{Step, begin, is_difference, pair, play, quiet_inputs};
use super::stimulus::{Field, Random, fields, numbered};
use crate::common::load::Loaded;

/// The most input bits whose every value is tried.
const EXHAUSTIVE_BITS: usize = 22;
/// The limits of a walk over all states.
const TRANSITIONS: u64 = 1 << 21;
const STATE_BYTES: usize = 256 << 20;

pub enum Outcome {
    /// What was tried, in a sentence.
    Same(String),
    Different(Vec<Step>),
}

pub fn search(sides: &[Loaded; 2], cycles: u64, seed: u64) -> Result<Outcome> {
    let (rtl, fields) = (sides[0].rtl, fields(&sides[0]));
    if !rtl.ports.iter().any(|port| port.is_observed()) {
        bail!("{} has no outputs to compare", rtl.top);
    }
    let bits: usize = fields.iter().map(|field| field.width).sum();
    let all = |test: fn(&Loaded) -> bool| sides.iter().all(test);
    let repeatable =
        all(|side| side.built.behaviour.replayable && !side.built.behaviour.reads_time);
    let mut also = String::new();
    if rtl.clocks.is_empty() && bits <= EXHAUSTIVE_BITS {
        match every_value(sides, &fields, bits) {
            Err(steps) => return Ok(Outcome::Different(steps)),
            Ok(true) if repeatable && all(|side| side.built.behaviour.stateless) => {
                return Ok(Outcome::Same(format!(
                    "same: proved on all {} input values, in two-state simulation; neither side holds state",
                    1u64 << bits
                )));
            }
            Ok(true) => also = format!("each of the {} input values once, and ", 1u64 << bits),
            Ok(false) => {}
        }
    }
    // A state holds the last inputs, so there are at least as many states as input values.
    if repeatable
        && 2 * bits <= TRANSITIONS.ilog2() as usize
        && let Some(outcome) = every_state(sides, &fields, bits)
    {
        return Ok(outcome);
    }

    let (mut random, mut done, mut runs, mut stops) = (Random::new(sides, seed), 0, 0, 0);
    let mut last_stop = String::new();
    while done < cycles {
        let (steps, mut begun) = (random.run(cycles - done), 0);
        match play(&mut pair(sides), &steps, &mut begun) {
            Ok(()) => {}
            Err(End::BothStopped(why)) if begun == 0 => {
                bail!("both sides stop during reset: {why}")
            }
            Err(End::BothStopped(why)) => (stops, last_stop) = (stops + 1, why),
            Err(_) => return Ok(Outcome::Different(steps)),
        }
        (done, runs) = (done + begun, runs + 1);
        // Designs that always stop early would need a run for every few cycles.
        if stops == 10_000 {
            break;
        }
    }
    if stops == done {
        bail!("both sides stop in their first cycle: {last_stop}");
    }
    let stops = if stops > 0 {
        format!(", {stops} of which both sides ended early")
    } else {
        String::new()
    };
    Ok(Outcome::Same(format!(
        "no difference found in {also}{done} random cycles ({runs} runs{stops}; seed {seed}). That is evidence, not proof"
    )))
}

/// Tries each input value once. Returns whether both sides lasted to the end.
fn every_value(
    sides: &[Loaded; 2],
    fields: &[Field],
    bits: usize,
) -> std::result::Result<bool, Vec<Step>> {
    let (mut pair, mut inputs) = (pair(sides), quiet_inputs(sides[0].rtl, false));
    if pair.hold_reset().is_err() {
        return Ok(false);
    }
    for number in 0..1 << bits {
        numbered(fields, number, &mut inputs);
        match begin(&mut pair, &inputs) {
            Ok(()) => {}
            Err(End::BothStopped(_)) => return Ok(false),
            Err(_) => {
                let alone = vec![step(sides, fields, number)];
                return Err(if differs(sides, &alone) {
                    alone
                } else {
                    (0..=number).map(|n| step(sides, fields, n)).collect()
                });
            }
        }
    }
    Ok(true)
}

fn step(sides: &[Loaded; 2], fields: &[Field], number: u64) -> Step {
    let mut inputs = quiet_inputs(sides[0].rtl, false);
    numbered(fields, number, &mut inputs);
    Step { inputs, cycles: 1 }
}

/// Tries every input value in every state that the two sides can reach together, unless
/// there are too many. Breadth first, so a difference comes with a shortest way to it.
fn every_state(sides: &[Loaded; 2], fields: &[Field], bits: usize) -> Option<Outcome> {
    let (mut pair, mut inputs) = (pair(sides), quiet_inputs(sides[0].rtl, false));
    pair.hold_reset().ok()?;
    let from_power_on = sides[0].rtl.resets.is_empty();
    let mut state = State::default();
    pair.save(&mut state);
    // Each state, with the state and the input value that led to it.
    let mut states = vec![(Rc::new(state.clone()), 0, 0)];
    let mut known = HashSet::from([states[0].0.clone()]);
    let mut next = 0;
    while let Some((start, _, _)) = states.get(next).cloned() {
        if (states.len() as u64) << bits > TRANSITIONS
            || states.len() * pair.state_size() > STATE_BYTES
        {
            return None;
        }
        for number in 0..1 << bits {
            pair.restore(&start);
            numbered(fields, number, &mut inputs);
            match begin(&mut pair, &inputs) {
                Ok(()) => {
                    pair.save(&mut state);
                    if !known.contains(&state) {
                        states.push((Rc::new(state.clone()), next, number));
                        known.insert(states[states.len() - 1].0.clone());
                    }
                }
                // What would have come after the stop is unknown.
                Err(End::BothStopped(_)) => return None,
                Err(_) => {
                    let back = std::iter::successors(Some((next, number)), |&(at, _)| {
                        (at > 0).then(|| (states[at].1, states[at].2))
                    });
                    let mut steps: Vec<Step> =
                        back.map(|(_, number)| step(sides, fields, number)).collect();
                    steps.reverse();
                    return Some(Outcome::Different(steps));
                }
            }
        }
        next += 1;
    }
    let timing =
        if sides[0].rtl.clocks.is_empty() { "" } else { ", with inputs that change once a cycle" };
    let start = if from_power_on { "an all-zero start" } else { "reset" };
    Some(Outcome::Same(format!(
        "same: proved for every input sequence from {start}, in two-state simulation{timing} ({} states, {} choices in each)",
        states.len(),
        1u64 << bits,
    )))
}

fn differs(sides: &[Loaded; 2], steps: &[Step]) -> bool {
    play(&mut pair(sides), steps, &mut 0).is_err_and(|end| is_difference(&end))
}

/// Fewer steps, shorter holds and fewer bits set, for as long as the sides still differ.
pub fn shrink(sides: &[Loaded; 2], steps: Vec<Step>) -> Vec<Step> {
    let (fields, quiet) = (fields(&sides[0]), quiet_inputs(sides[0].rtl, false));
    let mut steps = merged(steps);
    loop {
        let before = steps.clone();
        steps = remove_operations(steps, |steps| differs(sides, steps));
        let count = steps.len();
        let mut attempt = |change: &dyn Fn(&mut Vec<Step>)| {
            let mut simpler = steps.clone();
            change(&mut simpler);
            let works = simpler != steps && differs(sides, &simpler);
            if works {
                steps = simpler;
            }
            works
        };
        for &field in &fields {
            attempt(&|steps| {
                steps.iter_mut().for_each(|step| field.set(&mut step.inputs, field.get(&quiet)))
            });
        }
        // Beyond this many steps, trying each bit of each would take minutes.
        for index in (0..count).filter(|_| count <= 64) {
            attempt(&|steps| {
                steps[index].inputs =
                    steps[index.saturating_sub(1)].inputs.clone().min(steps[index].inputs.clone())
            });
            for &field in &fields {
                attempt(&|steps| field.set(&mut steps[index].inputs, field.get(&quiet)));
                for bit in (0..field.width).rev().filter(|_| field.reset.is_none()) {
                    attempt(&|steps| {
                        Field { offset: field.offset + bit, width: 1, ..field }
                            .set(&mut steps[index].inputs, 0)
                    });
                }
            }
            for cut in (0..20).rev().map(|power| 1 << power) {
                while attempt(&|steps| {
                    steps[index].cycles -= if steps[index].cycles > cut { cut } else { 0 }
                }) {}
            }
        }
        steps = merged(steps);
        if steps == before {
            return steps;
        }
    }
}

fn merged(mut steps: Vec<Step>) -> Vec<Step> {
    steps.dedup_by(|later, earlier| {
        let same = later.inputs == earlier.inputs;
        earlier.cycles += if same { later.cycles } else { 0 };
        same
    });
    steps
}
