//! Finding a bus among a design's ports.

use goldstep::{Signal, Wires};

/// Which ports make a bus. A plain prefix, such as `"s_axi"`, converts to this.
///
/// Letter case does not matter, nor does `_i`, `_o` or `_io` after a name or `i_`, `o_` or `io_`
/// before it. The prefix of an interface port is its name.
#[derive(Clone, Debug)]
#[must_use]
pub struct Names {
    prefix: String,
    mapped: Vec<(String, String)>,
    lane: (usize, usize),
    checked: bool,
}

impl Names {
    /// The ports that start with `prefix`, which may be empty.
    pub fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), mapped: Vec::new(), lane: (0, 1), checked: true }
    }

    /// Takes the bus's `signal`, such as `tvalid`, from a port with exactly this name.
    pub fn map(mut self, signal: &str, port: &str) -> Self {
        self.mapped.push((signal.to_lowercase(), port.to_owned()));
        self
    }

    /// Takes one of `count` buses that lie side by side in the same vectors, as on a crossbar.
    pub fn lane(self, index: usize, count: usize) -> Self {
        Self { lane: (index, count), ..self }
    }

    /// Turns the protocol checker off.
    pub fn unchecked(self) -> Self {
        Self { checked: false, ..self }
    }
}

impl From<&str> for Names {
    fn from(prefix: &str) -> Self {
        Self::new(prefix)
    }
}

/// A name in small letters, with single underscores.
fn tidy(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// That, and the same without the marks of its direction.
pub(crate) fn spellings(port: &str) -> [String; 2] {
    let name = tidy(port);
    let bare = ["i_", "o_", "io_"].iter().find_map(|mark| name.strip_prefix(mark)).unwrap_or(&name);
    let bare = ["_i", "_o", "_io"]
        .iter()
        .find_map(|mark| bare.strip_suffix(mark))
        .unwrap_or(bare)
        .to_owned();
    [bare, name]
}

/// A bus's name for reports, and whether its rules are enforced.
#[derive(Clone)]
pub(crate) struct Label {
    pub name: String,
    checked: bool,
}

impl Label {
    /// Fails the simulation for a broken `rule`.
    #[cold]
    pub fn violation(&self, wires: &Wires, signal: Signal, rule: impl std::fmt::Display) {
        if self.checked {
            wires.fail(format_args!(
                "{} breaks its protocol on {}: {rule}",
                self.name,
                signal.name()
            ));
        }
    }
}

/// Finds the signals of one bus. Each is named by all its usual names, with `|` between.
pub(crate) struct Binder {
    names: Names,
    signals: Vec<Signal>,
    /// The test is the side that starts transfers.
    leads: bool,
    pub label: Label,
}

impl Binder {
    /// If nobody says which side `leads`, the direction of the leader's `key` signal does.
    pub fn new(wires: &Wires, names: Names, key: &str, leads: Option<bool>) -> Self {
        let lane = if names.lane.1 > 1 { format!("[{}]", names.lane.0) } else { String::new() };
        let name = if names.prefix.is_empty() {
            "the bus".to_owned()
        } else {
            names.prefix.clone() + &lane
        };
        let mut binder = Self {
            label: Label { name, checked: names.checked },
            names,
            signals: wires.signals().collect(),
            leads: true,
        };
        binder.leads = leads.unwrap_or_else(|| binder.by_direction(key, true).is_some());
        binder
    }

    fn candidates(&self, aliases: &str) -> Vec<Signal> {
        let prefix = tidy(&self.names.prefix);
        let is_called = |signal: &Signal, alias: &str| match self
            .names
            .mapped
            .iter()
            .find(|it| aliases.split('|').any(|alias| alias == it.0))
        {
            Some((_, port)) => signal.name() == port,
            None => spellings(signal.name()).iter().any(|name| {
                name.strip_prefix(&prefix).is_some_and(|rest| rest.trim_start_matches('_') == alias)
            }),
        };
        let (index, count) = self.names.lane;
        let found = aliases
            .split('|')
            .flat_map(|alias| self.signals.iter().filter(move |it| is_called(it, alias)));
        found
            .map(|it| it.slice(index * it.width() / count..(index + 1) * it.width() / count))
            .collect()
    }

    pub fn by_direction(&self, aliases: &str, is_input: bool) -> Option<Signal> {
        self.candidates(aliases)
            .into_iter()
            .find(|it| if is_input { it.is_input() } else { it.is_output() })
    }

    /// A signal that the leader drives, or else the follower.
    pub fn optional(&self, aliases: &str, from_leader: bool) -> Option<Signal> {
        self.by_direction(aliases, from_leader == self.leads)
    }

    #[track_caller]
    pub fn required(&self, aliases: &str, from_leader: bool) -> Signal {
        self.optional(aliases, from_leader)
            .unwrap_or_else(|| self.refuse(aliases, from_leader == self.leads))
    }

    /// Like `optional`, but one that points the wrong way is an error.
    #[track_caller]
    pub fn if_present(&self, aliases: &str, from_leader: bool) -> Option<Signal> {
        (!self.candidates(aliases).is_empty()).then(|| self.required(aliases, from_leader))
    }

    #[track_caller]
    pub fn refuse(&self, aliases: &str, as_input: bool) -> ! {
        let (prefix, wanted) =
            (tidy(&self.names.prefix), if as_input { "an input" } else { "an output" });
        let has_prefix =
            |it: &&Signal| spellings(it.name()).iter().any(|name| name.starts_with(&prefix));
        let any = self.signals.iter().any(|it| has_prefix(&it));
        let describe = |it: &Signal| {
            format!("{} ({})", it.name(), if it.is_output() { "output" } else { "input" })
        };
        let found: Vec<String> =
            self.signals.iter().filter(|it| !any || has_prefix(it)).map(describe).collect();
        let problem = match self.candidates(aliases).first() {
            Some(signal) => format!("`{}` must be {wanted} of the design", signal.name()),
            None => format!(
                "it has no `{}`, which must be {wanted}; `Names::map` can name one",
                aliases.split('|').next().unwrap_or("")
            ),
        };
        panic!("cannot bind {}: {problem}. Found: {}", self.label.name, found.join(", "))
    }
}
