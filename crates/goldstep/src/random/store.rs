//! The file of saved failing cases.
//!
//! ```text
//! goldstep-cases 1
//!
//! case
//! # from GOLDSTEP_SEED=7
//! {"Write":[10,[1]]}
//! end
//! ```
//!
//! An operation is one line of JSON. Blank lines and lines that start with `#` are ignored.

use std::io;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use goldstep_shared::files::{folder_of, write_whole};
use goldstep_shared::text::from_any_encoding;

const FORMAT: &str = "goldstep-cases";
const VERSION: u32 = 1;

/// The saved cases, each with the line on which it starts. A missing file has none.
pub(super) fn load<T: DeserializeOwned>(path: &Path) -> Result<Vec<(usize, Vec<T>)>, String> {
    let problem = |place: String, why: String| {
        format!(
            "{}{place}: {why}\nThe file was left as it is. Mend it, or delete it.",
            path.display()
        )
    };
    match std::fs::read(path) {
        Ok(bytes) => parse(&decode(&bytes)).map_err(|(line, why)| problem(format!(":{line}"), why)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(problem(String::new(), error.to_string())),
    }
}

fn decode(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&from_any_encoding(bytes)).into_owned()
}

type Parsed<T> = Result<Vec<(usize, Vec<T>)>, (usize, String)>;

fn parse<T: DeserializeOwned>(text: &str) -> Parsed<T> {
    let mut lines = (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let (number, first) = lines.next().unwrap_or((1, ""));
    match first.strip_prefix(FORMAT).and_then(|version| version.trim().parse::<u32>().ok()) {
        Some(VERSION) => {}
        Some(other) => {
            return Err((
                number,
                format!("format version {other}, but this goldstep reads version {VERSION}"),
            ));
        }
        None => return Err((number, format!("the first line must be `{FORMAT} {VERSION}`"))),
    }
    let mut cases = Vec::new();
    while let Some((start, line)) = lines.next() {
        if line != "case" {
            return Err((start, format!("expected `case`, found `{line}`")));
        }
        let mut operations = Vec::new();
        loop {
            match lines.next() {
                Some((_, "end")) => break,
                Some((number, line)) if line.contains(char::REPLACEMENT_CHARACTER) => {
                    return Err((number, "this line is not valid UTF-8".to_owned()));
                }
                Some((number, line)) => {
                    operations.push(serde_json::from_str(line).map_err(|error| {
                        let error = error.to_string();
                        let why = error.rsplit_once(" at line ").map_or(&*error, |(why, _)| why);
                        (number, format!("not an operation of this test: {why}"))
                    })?)
                }
                None => return Err((start, "this case has no `end`".to_owned())),
            }
        }
        cases.push((start, operations));
    }
    Ok(cases)
}

/// Adds a case.
pub(super) fn append<T: Serialize + DeserializeOwned>(
    path: &Path,
    seed: u64,
    operations: &[T],
) -> io::Result<()> {
    let dir = folder_of(path);
    std::fs::create_dir_all(dir)?;
    // Shards of one run may fail at the same moment.
    let lock = std::fs::File::open(dir)?;
    lock.lock()?;
    let mut text = match std::fs::read(path) {
        Ok(bytes) => decode(&bytes),
        Err(error) if error.kind() == io::ErrorKind::NotFound => format!("{FORMAT} {VERSION}\n"),
        Err(error) => return Err(error),
    };
    text += &format!("\ncase\n# from GOLDSTEP_SEED={seed}\n");
    for operation in operations {
        text += &(serde_json::to_string(operation)? + "\n");
    }
    text += "end\n";
    // A float that is not finite, say, is written but cannot be read back.
    parse::<T>(&text).map_err(|(_, why)| io::Error::other(why))?;
    write_whole(path, &text)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str =
        "goldstep-cases 1\n\ncase\n# from GOLDSTEP_SEED=7\n[10,\"é\"]\n[3,\"end\"]\nend\n";

    fn operations() -> Vec<(u8, String)> {
        vec![(10, "é".into()), (3, "end".into())]
    }

    #[test]
    fn writes_version_1() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("new/cases.txt");
        append(&path, 7, &operations()).unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), VERSION_1);
        append(&path, 8, &operations()[..1]).unwrap();
        assert_eq!(load::<(u8, String)>(&path).unwrap().len(), 2);
    }

    #[test]
    fn reads_version_1_however_it_was_saved() {
        let utf16: Vec<u8> =
            format!("\u{feff}{VERSION_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let windows = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
        for bytes in [VERSION_1.as_bytes(), windows.as_bytes(), &utf16] {
            assert_eq!(parse(&decode(bytes)), Ok(vec![(3, operations())]));
        }
    }

    #[test]
    fn says_where_a_file_is_damaged() {
        let damaged = [
            ("", 1, "the first line must be"),
            ("goldstep-cases 2\n", 1, "version 2"),
            ("goldstep-cases 1\ncase\n1\n", 2, "no `end`"),
            ("goldstep-cases 1\ncase\n1\n300\nend\n", 4, "not an operation"),
            ("goldstep-cases 1\n<<<<<<< HEAD\n", 2, "expected `case`"),
        ];
        for (text, line, why) in damaged {
            let error = parse::<u8>(text).unwrap_err();
            assert!(error.0 == line && error.1.contains(why), "{text:?} gave {error:?}");
        }
    }
}
