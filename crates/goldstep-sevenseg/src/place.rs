//! What is remembered of one digit, or of the LEDs. All times are in picoseconds.
//!
//! A turn runs from a place's selection until another place is selected, so dimming by
//! pulses and blanking between digits do not split it.

/// The most patterns told apart within one turn.
const PATTERNS: usize = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Turn {
    pub start: u64,
    /// The time selected with each pattern.
    pub patterns: Vec<(u64, u64)>,
    /// The first and the latest pattern, each with the time that it lasted unbroken.
    pub first: (u64, u64),
    pub last: (u64, u64),
    /// The pattern that the place before left on the bus.
    pub inherited: Option<u64>,
    changed: bool,
}

impl Turn {
    pub fn new(start: u64, inherited: Option<u64>) -> Self {
        Self { start, inherited, ..Self::default() }
    }

    fn add(&mut self, pattern: u64, span: u64) {
        if self.patterns.is_empty() {
            (self.first.0, self.last.0) = (pattern, pattern);
        }
        if pattern != self.last.0 {
            (self.last, self.changed) = ((pattern, 0), true);
        }
        self.last.1 += span;
        if !self.changed {
            self.first.1 += span;
        }
        let room = self.patterns.len() < PATTERNS;
        match self.patterns.iter_mut().find(|known| known.0 == pattern) {
            Some(known) => known.1 += span,
            None if room => self.patterns.push((pattern, span)),
            None => {}
        }
    }

    pub fn selected(&self) -> u64 {
        self.patterns.iter().map(|pattern| pattern.1).sum()
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub turn: Option<Turn>,
    /// The last whole turn, and the pattern that it stood for.
    pub finished: Option<(Turn, u64)>,
    /// Turns in a row that showed a ghost.
    pub ghosts: u32,
    pub selected: u64,
    /// When it was last selected, or when watching began.
    pub selected_until: u64,
    pub longest_gap: u64,
    /// When it was last lit, and how.
    pub lit: Option<(u64, u64)>,
    /// At the first and the latest start of a turn that was seen to start: the time, and
    /// how long it had been selected by then.
    first_start: (u64, u64),
    last_start: (u64, u64),
    starts: u64,
}

impl Place {
    /// Returns the time since the turn before began, if that was seen.
    pub fn count_start(&mut self, time: u64) -> Option<u64> {
        let previous = std::mem::replace(&mut self.last_start, (time, self.selected));
        self.starts += 1;
        if self.starts == 1 {
            self.first_start = self.last_start;
        }
        (self.starts > 1).then_some(time - previous.0)
    }

    pub fn show(&mut self, pattern: u64, from: u64, to: u64) {
        self.longest_gap = self.longest_gap.max(from - self.selected_until);
        self.selected += to - from;
        self.selected_until = to;
        if pattern != 0 {
            self.lit = Some((to, pattern));
        }
        self.turn.get_or_insert_with(|| Turn::new(from, None)).add(pattern, to - from);
    }

    /// Ends the turn, as the next place starts with `following` on the bus. Returns the
    /// share of the turn that showed a neighbour's pattern.
    pub fn end_turn(&mut self, following: u64) -> Option<f64> {
        let turn = self.turn.take()?;
        let ghost = |(pattern, span): (u64, u64), neighbours| {
            (turn.changed && pattern != 0 && neighbours).then_some((pattern, span))
        };
        let ghosts = [
            ghost(turn.first, Some(turn.first.0) == turn.inherited),
            ghost(turn.last, turn.last.0 == following),
        ];
        // A pattern that fills most of the turn is what the eye reads, whoever else has it.
        let faint = |ghost: &(u64, u64)| ghost.1 * 2 < turn.selected();
        let own = |pattern: u64| {
            pattern != 0 && !ghosts.iter().flatten().any(|ghost| ghost.0 == pattern && faint(ghost))
        };
        let meant = turn
            .patterns
            .iter()
            .max_by_key(|&&(pattern, span)| (own(pattern), span))
            .map_or(0, |best| best.0);
        let ghostly: u64 =
            ghosts.iter().flatten().filter(|ghost| ghost.0 != meant).map(|ghost| ghost.1).sum();
        let share = ghostly as f64 / turn.selected() as f64;
        self.finished = Some((turn, meant));
        Some(share)
    }

    /// The mean time from one turn to the next, and the share of it spent selected.
    pub fn frame(&self) -> Option<(f64, f64)> {
        let (span, selected) =
            (self.last_start.0 - self.first_start.0, self.last_start.1 - self.first_start.1);
        (self.starts > 1)
            .then(|| (span as f64 / (self.starts - 1) as f64, selected as f64 / span as f64))
    }
}
