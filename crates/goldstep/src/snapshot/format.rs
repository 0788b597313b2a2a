//! The text of a snapshot. `docs/regression.md` describes it.

use std::fmt;
use std::path::Path;

const VERSION: &str = "goldstep-snapshot 1";
const LEGEND: &str =
    "# cycle, picoseconds, the inputs that changed -> the outputs that changed; in hex";

pub(crate) type Values = Vec<(String, String)>;

/// What changed in one step.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub cycle: u64,
    pub time: u64,
    pub inputs: Values,
    pub outputs: Values,
    /// A hash of the changes that are not listed, since the last line that had one.
    pub digest: Option<u64>,
    /// The run ended here.
    pub last: bool,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |values: &Values| -> String {
            values.iter().map(|(name, value)| format!(" {name}={value}")).collect()
        };
        let arrow = if self.outputs.is_empty() { "" } else { " ->" };
        write!(
            f,
            "{} {}{}{arrow}{}",
            self.cycle,
            self.time,
            list(&self.inputs),
            list(&self.outputs)
        )?;
        self.digest.map_or(Ok(()), |digest| write!(f, " ~{digest:016x}"))?;
        f.write_str(if self.last { " end" } else { "" })
    }
}

impl Line {
    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        let (cycle, time) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        let (mut line, mut is_output) = (Self { cycle, time, ..Self::default() }, false);
        for word in words {
            match (word, word.strip_prefix('~')) {
                ("->", _) => is_output = true,
                ("end", _) => line.last = true,
                (_, Some(digest)) => line.digest = Some(u64::from_str_radix(digest, 16).ok()?),
                _ => {
                    let (name, value) =
                        word.split_once('=').filter(|(_, value)| bits(value).is_some())?;
                    if is_output { &mut line.outputs } else { &mut line.inputs }
                        .push((name.to_owned(), value.to_owned()));
                }
            }
        }
        Some(line)
    }
}

/// The digits `0`, `1` and `z` of a value, the least significant first.
pub(crate) fn bits(value: &str) -> Option<Vec<u8>> {
    let nibble = |digit: char| Some(format!("{:04b}", digit.to_digit(16)?));
    let digits = value
        .strip_prefix('%')
        .map(String::from)
        .or_else(|| value.chars().map(nibble).collect())?;
    (!digits.is_empty() && digits.bytes().all(|it| b"01z".contains(&it)))
        .then(|| digits.bytes().rev().collect())
}

pub(crate) fn text(lines: &[Line]) -> String {
    lines
        .iter()
        .fold(format!("{VERSION}\n{LEGEND}\n"), |text, line| text + &line.to_string() + "\n")
}

/// A file's lines, the last of which ends the run.
pub(crate) fn load(path: &Path) -> Result<Vec<Line>, String> {
    let bytes =
        std::fs::read(path).map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    parse(&String::from_utf8_lossy(&goldstep_shared::text::from_any_encoding(&bytes)))
        .map_err(|(line, why)| format!("{}:{line}: {why}", path.display()))
}

fn parse(text: &str) -> Result<Vec<Line>, (usize, String)> {
    let numbered = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    let mut texts = numbered.filter(|(_, text)| !text.is_empty() && !text.starts_with('#'));
    match texts.next() {
        Some((_, VERSION)) => {}
        other => {
            return Err((
                other.map_or(1, |it| it.0),
                format!("this goldstep reads only `{VERSION}`"),
            ));
        }
    }
    let mut lines: Vec<Line> = Vec::new();
    for (number, text) in texts {
        let follows = |line: &Line| {
            lines.last().is_none_or(|before| !before.last && before.time <= line.time)
        };
        let line = Line::parse(text)
            .filter(follows)
            .ok_or((number, "this line is damaged or out of order".to_owned()))?;
        lines.push(line);
    }
    if lines.last().is_some_and(|line| line.last) {
        Ok(lines)
    } else {
        Err((text.lines().count(), "the file is cut short".to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str =
        "goldstep-snapshot 1\n2 20000 a=1f b=0 -> y=%z01\n9 85000 -> y=3 ~00000000000000ff end\n";

    #[test]
    fn reads_what_it_writes_however_an_editor_saved_it() {
        let lines = parse(FILE).unwrap();
        assert_eq!(text(&lines).replace(&format!("{LEGEND}\n"), ""), FILE);
        assert_eq!(parse(&format!("\u{feff}{}\n", FILE.replace('\n', " \r\n"))), Ok(lines));
    }

    #[test]
    fn names_the_line_that_is_wrong() {
        let edits = [
            ("snapshot 1", "snapshot 2", 1),
            ("a=1f", "a=1g", 2),
            ("9 85000", "9 5", 3),
            (" end", "", 3),
            ("2 2", "<<<<<<< HEAD\n2 2", 2),
        ];
        for (from, to, line) in edits {
            assert_eq!(parse(&FILE.replace(from, to)).unwrap_err().0, line, "{to}");
        }
    }
}
