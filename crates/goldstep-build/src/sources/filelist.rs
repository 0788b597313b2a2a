//! `-f` file lists and extra flags, folded into the design that they describe.

use std::path::{Path, PathBuf};

use super::text::decode;
use crate::design::{Design, Source};
use crate::support::error::{Context, Result, bail};
use crate::support::files::read;

/// Flags that would take the build out of our hands.
const REFUSED: [&str; 16] = [
    "binary",
    "build",
    "exe",
    "main",
    "sc",
    "Mdir",
    "prefix",
    "threads",
    "trace-fst",
    "trace-saif",
    "trace-threads",
    "lint-only",
    "hierarchical",
    "lib-create",
    "protect-ids",
    "no-trace",
];

/// The design with only files for sources and only opaque flags, and the lists it read.
pub fn expand(design: &Design, root: &Path) -> Result<(Design, Vec<PathBuf>)> {
    let mut expander = Expander {
        design: Design { sources: Vec::new(), flags: Vec::new(), ..design.clone() },
        root,
        open: Vec::new(),
        lists: Vec::new(),
    };
    for source in &design.sources {
        match source {
            Source::File(_) => expander.design.sources.push(source.clone()),
            Source::List(path) => expander.list(path)?,
        }
    }
    expander.arguments(design.flags.clone(), Path::new(""))?;
    Ok((expander.design, expander.lists))
}

struct Expander<'a> {
    design: Design,
    root: &'a Path,
    /// The lists being read, outermost first.
    open: Vec<PathBuf>,
    lists: Vec<PathBuf>,
}

impl Expander<'_> {
    fn list(&mut self, path: &Path) -> Result<()> {
        let full = self.root.join(path);
        let text = String::from_utf8_lossy(&decode(&read(&full)?)).into_owned();
        let identity = full.canonicalize().context(path.display())?;
        if self.open.contains(&identity) {
            bail!("the file list {} includes itself", path.display());
        }
        self.open.push(identity);
        self.lists.push(full);
        let dir = path.parent().unwrap_or(Path::new(""));
        let words = words(&text, |line| self.root.join(self.resolve(line, dir)).is_file());
        words
            .and_then(|words| self.arguments(words, dir))
            .context(format_args!("in {}", path.display()))?;
        self.open.pop();
        Ok(())
    }

    fn resolve(&self, word: &str, dir: &Path) -> PathBuf {
        let word = word.replace('\\', "/");
        let beside = dir.join(&word);
        if self.root.join(&beside).exists() { beside } else { self.design.list_root.join(word) }
    }

    fn arguments(&mut self, words: Vec<String>, dir: &Path) -> Result<()> {
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            let flag = word.trim_start_matches('-');
            let is_flag = flag != word;
            let mut value =
                || words.next().ok_or("needs a value").context(format_args!("`{word}`"));
            let pair = |text: &str| {
                let (name, value) = text.split_once('=').unwrap_or((text, ""));
                (name.to_owned(), value.to_owned())
            };
            let path = |word: &str| self.resolve(word, dir);
            match flag {
                "f" | "F" if is_flag => self.list(&path(&value()?))?,
                "y" if is_flag => self.design.library_dirs.push(path(&value()?)),
                "v" if is_flag => self.design.sources.push(Source::File(path(&value()?))),
                "top" | "top-module" if is_flag => drop(value()?),
                "cc" if is_flag => {}
                _ if is_flag && REFUSED.contains(&flag) => {
                    bail!("the Verilator flag `{word}` cannot be used with goldstep")
                }
                _ if word.starts_with("+incdir+") => {
                    let dirs: Vec<PathBuf> =
                        word["+incdir+".len()..].split_terminator('+').map(path).collect();
                    self.design.include_dirs.extend(dirs);
                }
                _ if word.starts_with("+define+") => {
                    self.design
                        .defines
                        .extend(word["+define+".len()..].split_terminator('+').map(pair));
                }
                _ if word.starts_with("-I") => self.design.include_dirs.push(path(&word[2..])),
                _ if word.starts_with("-D") => self.design.defines.push(pair(&word[2..])),
                _ if word.starts_with("-G") => {
                    let (name, value) = pair(&word[2..]);
                    if self.design.params.iter().all(|param| param.0 != name) {
                        self.design.params.push((name, value));
                    }
                }
                _ if !is_flag
                    && !word.starts_with('+')
                    && (is_source(&word) || self.root.join(path(&word)).is_file()) =>
                {
                    self.design.sources.push(Source::File(path(&word)));
                }
                _ => self.design.flags.push(word),
            }
        }
        Ok(())
    }
}

fn is_source(word: &str) -> bool {
    [".v", ".sv", ".vh", ".svh", ".vlt"].iter().any(|ending| word.to_lowercase().ends_with(ending))
}

/// The words of a list, without comments and quotes, and with variables filled in. A line
/// that names a file as a whole is one word, whatever spaces it has.
fn words(text: &str, is_file: impl Fn(&str) -> bool) -> Result<Vec<String>> {
    let (mut words, mut in_comment) = (Vec::new(), false);
    for line in text.lines().map(str::trim) {
        if !in_comment && is_file(line) {
            words.push(line.to_owned());
            continue;
        }
        let mut rest = line;
        while !rest.is_empty() {
            if in_comment || rest.starts_with("/*") {
                in_comment = !rest.contains("*/");
                rest = rest.split_once("*/").map_or("", |(_, after)| after);
            } else if rest.starts_with("//") || rest.starts_with('#') {
                break;
            } else {
                let mut quoted = false;
                let end = rest.find(|c: char| {
                    quoted ^= c == '"';
                    c.is_whitespace() && !quoted
                });
                let word;
                (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
                // In a define or a parameter, the quotes belong to the value.
                words.push(substitute(&if word.contains('=') {
                    word.replace("\\\"", "\"")
                } else {
                    word.replace('"', "")
                })?);
            }
            rest = rest.trim_start();
        }
    }
    Ok(words)
}

/// Fills in `$NAME`, `${NAME}` and `$(NAME)`.
fn substitute(word: &str) -> Result<String> {
    let mut pieces = word.split('$');
    let mut text = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let inner = piece.trim_start_matches(['{', '(']);
        let (name, rest) = inner.split_at(
            inner.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(inner.len()),
        );
        if std::env::var_os("OUT_DIR").is_some() {
            println!("cargo::rerun-if-env-changed={name}");
        }
        match std::env::var(name) {
            Ok(value) => text.extend([
                value.as_str(),
                if inner == piece { rest } else { rest.get(1..).unwrap_or("") },
            ]),
            // It may be a system function in a define.
            Err(_) if inner == piece && word.contains('=') => text.extend(["$", piece]),
            Err(_) => bail!("`{word}` uses the environment variable {name}, which is not set"),
        }
    }
    Ok(text)
}
