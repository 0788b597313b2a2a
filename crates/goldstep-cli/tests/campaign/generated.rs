//! Small generated designs, whose every state is visited here in Rust.

use std::collections::HashSet;

use fastrand::Rng;

use crate::{Tally, count};

/// Two registers and two inputs, of three bits each.
const NAMES: [&str; 4] = ["p", "q", "a", "b"];

#[derive(Clone)]
enum Expr {
    Name(usize),
    Number(u8),
    Of(&'static str, Box<[Expr; 2]>),
}

impl Expr {
    fn random(rng: &mut Rng, depth: u8) -> Self {
        match rng.u8(..4) {
            _ if depth > 0 => Self::Of(
                ["+", "-", "&", "&", "|", "^", "==", "<"][rng.usize(..8)],
                Box::new([0, 1].map(|_| Self::random(rng, depth - 1))),
            ),
            0 => Self::Number(rng.u8(..8)),
            _ => Self::Name(rng.usize(..4)),
        }
    }

    fn edit(&mut self, rng: &mut Rng) {
        match (self, rng.u8(..6)) {
            (Self::Of(_, parts), 0) => parts.swap(0, 1),
            (Self::Of(_, parts), _) => parts[rng.usize(..2)].edit(rng),
            (leaf, _) => *leaf = Self::random(rng, 0),
        }
    }

    fn value(&self, names: [u8; 4]) -> u8 {
        7 & match self {
            Self::Name(at) => names[*at],
            Self::Number(number) => *number,
            Self::Of(operator, parts) => {
                match (*operator, parts[0].value(names), parts[1].value(names)) {
                    ("+", a, b) => a + b,
                    ("-", a, b) => a.wrapping_sub(b),
                    ("&", a, b) => a & b,
                    ("|", a, b) => a | b,
                    ("^", a, b) => a ^ b,
                    ("==", a, b) => u8::from(a == b),
                    (_, a, b) => u8::from(a < b),
                }
            }
        }
    }

    fn verilog(&self) -> String {
        match self {
            Self::Name(at) => NAMES[*at].to_owned(),
            Self::Number(number) => format!("3'd{number}"),
            Self::Of(operator @ ("==" | "<"), parts) => {
                format!("{{2'd0, {} {operator} {}}}", parts[0].verilog(), parts[1].verilog())
            }
            Self::Of(operator, parts) => {
                format!("({} {operator} {})", parts[0].verilog(), parts[1].verilog())
            }
        }
    }
}

/// The next `p`, the next `q`, and the output.
type Design = [Expr; 3];

fn differ(sides: [&Design; 2]) -> bool {
    let (mut seen, mut waiting) = (HashSet::from([[[0; 2]; 2]]), vec![[[0u8; 2]; 2]]);
    while let Some(states) = waiting.pop() {
        for inputs in 0..64 {
            let [old, new] = [0, 1].map(|at| {
                sides[at]
                    .each_ref()
                    .map(|it| it.value([states[at][0], states[at][1], inputs & 7, inputs >> 3]))
            });
            if old[2] != new[2] {
                return true;
            }
            waiting.extend(
                Some([[old[0], old[1]], [new[0], new[1]]]).filter(|next| seen.insert(*next)),
            );
        }
    }
    false
}

#[test]
fn the_answer_is_that_of_an_exhaustive_search() {
    let (dir, mut rng, mut tally) =
        (tempfile::tempdir().unwrap(), Rng::with_seed(1), Tally::default());
    while (tally.seconds.len() as u64) < count("DESIGNS", 6) {
        let old: Design = [3, 2, 2].map(|depth| Expr::random(&mut rng, depth));
        let mut new = old.clone();
        new[rng.usize(..2)].edit(&mut rng);
        let wanted = if differ([&old, &new]) { "different" } else { "proved" };
        let [old, new] = [old, new].map(|design| design.map(|it| it.verilog()));
        if old == new || (wanted == "proved") != (tally.seconds.len() % 2 == 0) {
            continue;
        }
        for (side, [p, q, y]) in [("old", &old), ("new", &new)] {
            let text = format!(
                "module m (input clk, rst, input [2:0] a, b, output [2:0] y);\n  reg [2:0] p, q;\n  always @(posedge clk) p <= rst ? 3'd0 : {p};\n  always @(posedge clk) q <= rst ? 3'd0 : {q};\n  assign y = {y};\nendmodule\n"
            );
            std::fs::create_dir_all(dir.path().join(side)).unwrap();
            std::fs::write(dir.path().join(side).join("m.v"), text).unwrap();
        }
        let report = tally.diff(dir.path(), "--top m --clock clk --reset rst").unwrap();
        assert_eq!(report["answer"], wanted, "{old:#?} {new:#?} {report}");
    }
    tally.print("generated designs");
}
