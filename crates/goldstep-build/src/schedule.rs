//! Which of Verilator's scheduling a model can do without, learnt from its generated C++.
//!
//! All of this leans on generated names. Whatever is not recognised gets more of Verilator's
//! own code, and so is only slower.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::generated::Generated;
use crate::interface::Interface;
use crate::ports::Direction;

/// How the shim evaluates a model once it has started.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schedule {
    /// Through the public `eval()`.
    Plain,
    /// Through the root's own `___eval`, without the thread queues around it.
    Direct,
    /// Without the loops of `___eval`. They run until nothing more is triggered, and where only
    /// inputs trigger anything, that is after one pass.
    OnePass {
        /// There is logic that follows the inputs.
        follows: bool,
        /// That logic must run again when only the main clock has changed.
        follows_clock: bool,
        /// The function that finds the edges, if any logic acts on one.
        triggers: Option<String>,
    },
}

const MEMBER: &str = "vlSelf->";
/// The functions that `___eval` is made of, apart from the design's logic.
const LOOPS: [&str; 4] = ["eval", "eval_phase__ico", "eval_phase__act", "eval_phase__nba"];
const REGIONS: [&str; 3] = ["eval_ico", "eval_act", "eval_nba"];
const INPUT_TRIGGERS: [&str; 2] = ["eval_triggers__ico", "eval_triggers_vec__ico"];
const EDGE_TRIGGERS: [&str; 2] = ["eval_triggers__act", "eval_triggers_vec__act"];

impl Schedule {
    /// The schedule of a replayable model. Any other needs all of `eval()`.
    pub fn of(generated: &Generated, interface: &Interface) -> Self {
        let root = Root::read(generated);
        if !root.is_all_that_runs(generated) {
            return Self::Plain;
        }
        root.one_pass(interface).unwrap_or(Self::Direct)
    }
}

/// The functions of a model's root.
struct Root {
    /// What their names start with.
    prefix: String,
    /// The statements of each, by the rest of its name.
    functions: BTreeMap<String, String>,
}

impl Root {
    fn read(generated: &Generated) -> Self {
        let prefix = format!("{}___024root___", generated.model);
        let sources = generated.hot();
        let all = sources.iter().flat_map(|name| functions(generated.source(name)));
        let functions = all
            .filter_map(|(head, body)| {
                let (name, _) = head.split_once(&prefix)?.1.split_once('(')?;
                Some((name.to_owned(), body.replace("vlSelfRef.", MEMBER)))
            })
            .collect();
        Self { prefix, functions }
    }

    /// Whether `eval_step` does nothing after its first call but call the root's `___eval`,
    /// beside bookkeeping that a replayable model does not need.
    fn is_all_that_runs(&self, generated: &Generated) -> bool {
        const KNOWN: [&str; 10] = [
            "}",
            "vlSymsp->__Vm_activity = true;",
            "vlSymsp->__Vm_deleter.deleteAll();",
            "if (VL_UNLIKELY(!vlSymsp->__Vm_didInit))",
            "vlSymsp->__Vm_didInit = true;",
            "Verilated::mtaskId(0);",
            "Verilated::endOf",
            "eval_static(",
            "eval_initial(",
            "eval_settle(",
        ];
        let mut functions = functions(generated.source(&generated.model));
        functions.find(|(head, _)| head.ends_with("::eval_step() {")).is_some_and(|(_, body)| {
            let lines = body.lines().map(|line| line.trim_start_matches(&self.prefix));
            let unknown = lines.filter(|line| !KNOWN.iter().any(|known| line.starts_with(known)));
            unknown.eq(["eval(&(vlSymsp->TOP));"])
        })
    }

    fn one_pass(&self, interface: &Interface) -> Option<Schedule> {
        let pin =
            |member: &str| interface.pins.get(member.strip_prefix("gs_p")?.parse::<usize>().ok()?);
        let bookkeeping =
            |member: &str| ["__Vico", "__Vact", "__Vnba"].iter().any(|own| member.starts_with(own));
        let scheduling = |call: &str| {
            call.starts_with("trigger_")
                || [&LOOPS[..], &REGIONS, &INPUT_TRIGGERS, &EDGE_TRIGGERS].concat().contains(&call)
        };
        let from_inputs = |member: &str| {
            member == "__VactTriggered"
                || member.starts_with("__Vtrig")
                || pin(member).is_some_and(|pin| pin.port.direction == Direction::Input)
        };
        let fits = self.only(&LOOPS, bookkeeping, scheduling)
            && self.only(&INPUT_TRIGGERS, bookkeeping, |_| false)
            && self.only(&EDGE_TRIGGERS, from_inputs, |_| false)
            && !self.has("eval_act");
        let triggers = EDGE_TRIGGERS.into_iter().find(|name| self.has(name));
        let follows = self.has("eval_ico");
        // A region that has been inlined into its caller cannot be called.
        let whole = self.has("eval")
            && triggers.is_some() == self.has("eval_nba")
            && follows == INPUT_TRIGGERS.iter().any(|name| self.has(name));
        let is_clock = |member: &&str| pin(member).is_some_and(|pin| pin.is_main_clock());
        let follows_clock =
            self.pure_reads("eval_ico").is_none_or(|reads| reads.iter().any(is_clock));
        (fits && whole).then(|| Schedule::OnePass {
            follows,
            follows_clock,
            triggers: triggers.map(Into::into),
        })
    }

    /// The members that a function reads, if running it twice is sure to be the same as running
    /// it once: it has no loop, no effect, and writes nothing that it has read before.
    fn pure_reads(&self, function: &str) -> Option<BTreeSet<&str>> {
        let mut reads = BTreeSet::new();
        self.gather_reads(function, &mut reads).map(|()| reads)
    }

    fn gather_reads<'a>(&'a self, function: &str, reads: &mut BTreeSet<&'a str>) -> Option<()> {
        // Those that take and give plain integers: `VL_COUNTONES_I`, `VL_SHIFTL_QQI`.
        let computes = |name: &str| {
            let types = name.rsplit_once('_').map_or("?", |(_, types)| types);
            types.chars().all(|c| "IQ".contains(c))
                && !["RAND", "TIME", "ASSIGN", "STREAM", "PLUSARGS"]
                    .iter()
                    .any(|word| name.contains(word))
        };
        for statement in self.functions.get(function)?.split_inclusive([';', '{', '}']) {
            let statement = statement.trim();
            if let Some(call) = statement.strip_prefix(&self.prefix) {
                self.gather_reads(call.strip_suffix("(vlSelf);")?, reads)?;
                continue;
            }
            let unknown = [
                "vlSymsp",
                "while",
                "goto",
                "++",
                "--",
                "(vlSelf)",
                "(vlSelf,",
                "::",
                &self.prefix,
            ];
            if unknown.iter().any(|word| statement.contains(word))
                || !after(statement, "VL_").all(computes)
            {
                return None;
            }
            let mut used = after(statement, MEMBER);
            let assigns = statement.starts_with(MEMBER);
            // A method such as `reverse` changes its array in place.
            if assigns && !statement.contains('=') {
                return None;
            }
            let written = if assigns { used.next() } else { None };
            reads.extend(used);
            if written.is_some_and(|written| reads.contains(written)) {
                return None;
            }
        }
        Some(())
    }

    fn has(&self, function: &str) -> bool {
        self.functions.get(function).is_some_and(|body| !body.is_empty())
    }

    /// Whether these functions use no other members of the root, call no other functions, and
    /// touch nothing beyond the root.
    fn only(
        &self,
        names: &[&str],
        member: impl Fn(&str) -> bool,
        call: impl Fn(&str) -> bool,
    ) -> bool {
        const HARMLESS: [&str; 3] = ["UNLIKELY", "LIKELY", "FATAL_MT"];
        names.iter().filter_map(|name| self.functions.get(*name)).all(|body| {
            after(body, MEMBER).all(&member)
                && after(body, &self.prefix).all(&call)
                && after(body, "VL_").all(|name| HARMLESS.contains(&name))
                && !body.contains("vlSymsp")
        })
    }
}

/// The name that follows each `prefix`.
fn after<'a>(text: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let ends = |c: char| !c.is_ascii_alphanumeric() && c != '_';
    text.split(prefix).skip(1).filter_map(move |rest| rest.split(ends).next())
}

/// The first line and the statements of each function in a source file, without comments,
/// debugging code, and the preamble that all of them have.
fn functions(source: &str) -> impl Iterator<Item = (&str, String)> {
    const NOISE: [&str; 5] =
        ["//", "VL_DEBUG_IF(", "if (false && vlSelf)", "(void)vlSelf;", "auto& vlSelfRef ="];
    let (mut lines, mut debugging) = (source.lines(), false);
    std::iter::from_fn(move || {
        let head = lines.find(|line| !line.starts_with(' ') && line.ends_with(") {"))?;
        let mut body = String::new();
        for line in lines.by_ref().take_while(|line| *line != "}").map(str::trim) {
            let noise = line.is_empty()
                || NOISE.iter().any(|noise| line.starts_with(noise))
                || line.ends_with("vlSymsp VL_ATTR_UNUSED = vlSelf->vlSymsp;");
            debugging |= line == "#ifdef VL_DEBUG";
            if !debugging && !noise {
                body.extend([line, "\n"]);
            }
            debugging &= !line.starts_with("#endif");
        }
        Some((head, body))
    })
}
