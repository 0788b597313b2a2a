//! What a command prints, and how it ends.

/// Whether a command found what it looks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Clean,
    Finding,
}

/// `println!`, except that a reader who has gone away, as `head` does, is no error.
macro_rules! say {
    ($($format:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stdout(), $($format)*);
    }};
}
pub(crate) use say;

/// Rows as aligned columns. Those whose number is in `right` are aligned to the right.
pub fn table(rows: &[Vec<String>], right: &[usize]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cell =
            |(column, (text, &width)): (usize, (&String, &usize))| match right.contains(&column) {
                true => format!("{text:>width$}"),
                false => format!("{text:<width$}"),
            };
        row.iter()
            .zip(&widths)
            .enumerate()
            .map(cell)
            .collect::<Vec<_>>()
            .join("  ")
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Shows a design's notes and warnings, on standard error.
pub fn advise(lines: impl IntoIterator<Item = String>) {
    lines.into_iter().for_each(|line| eprintln!("{line}"));
}
