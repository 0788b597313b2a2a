//! Clean copies of the sources, under names that no tool stumbles over.
//!
//! Verilator only ever sees `gs_src/<folder number>/<plain name>`. Whatever it says about
//! those files is translated back.

use std::path::{Component, Path, PathBuf};

use super::folders::sources_in;
use super::text::{clean, includes, words};
use crate::design::{Design, Source};
use crate::support::error::{Context, Result, bail};
use crate::support::files::{empty_dir, write};

const STAGE: &str = "gs_src";

#[derive(Hash)]
pub struct File {
    /// The path as the user would write it.
    pub own: PathBuf,
    pub staged: String,
    /// Another file includes it.
    pub included: bool,
    text: Vec<u8>,
}

#[derive(Hash)]
pub struct Staged {
    root: PathBuf,
    include_dirs: Vec<PathBuf>,
    /// The user's folder for each number.
    dirs: Vec<PathBuf>,
    pub files: Vec<File>,
    /// What tells Verilator where the sources are.
    pub arguments: Vec<String>,
}

impl Staged {
    /// Reads a design's files, its libraries, and all that they include by name.
    pub fn read(design: &Design, root: &Path) -> Result<Self> {
        let mut staged = Self {
            root: root.to_owned(),
            include_dirs: [&design.include_dirs[..], &design.library_dirs].concat(),
            dirs: Vec::new(),
            files: Vec::new(),
            arguments: Vec::new(),
        };
        if let Some(missing) = staged.include_dirs.iter().find(|dir| !root.join(dir).is_dir()) {
            bail!("the folder {} does not exist", missing.display());
        }
        for source in &design.sources {
            let (Source::File(path) | Source::List(path)) = source;
            let name = staged.add(path)?;
            if !staged.arguments.contains(&name) {
                staged.arguments.push(name);
            }
        }
        if staged.arguments.is_empty() {
            let named = |dir: &PathBuf| {
                ["v", "sv"].map(|ending| dir.join(format!("{}.{ending}", design.top)))
            };
            let Some(top) =
                design.library_dirs.iter().flat_map(named).find(|path| root.join(path).is_file())
            else {
                bail!("no source files were given, and no library folder has {}.v", design.top);
            };
            let name = staged.add(&top)?;
            staged.arguments.push(name);
        }
        for dir in &design.library_dirs {
            for path in sources_in(root, dir)? {
                staged.add(&path)?;
            }
            let number = staged.dir_number(dir);
            staged.arguments.extend(["-y".to_owned(), format!("{STAGE}/{number}")]);
        }
        Ok(staged)
    }

    fn dir_number(&mut self, dir: &Path) -> usize {
        let dir = tidy(dir);
        self.dirs.iter().position(|known| *known == dir).unwrap_or_else(|| {
            self.dirs.push(dir);
            self.dirs.len() - 1
        })
    }

    fn add(&mut self, path: &Path) -> Result<String> {
        let own = tidy(path);
        let identity = |path: &Path| self.root.join(path).canonicalize().ok();
        let same = |file: &&File| {
            file.own.file_name() == own.file_name() && identity(&file.own) == identity(&own)
        };
        if let Some(file) = self.files.iter().find(same) {
            return Ok(file.staged.clone());
        }
        let bytes = std::fs::read(self.root.join(&own))
            .context(format_args!("cannot read {}", own.display()))?;
        let dir = own.parent().unwrap_or(Path::new("")).to_owned();
        let plain = |c: char| if c.is_ascii_alphanumeric() || "._-".contains(c) { c } else { '_' };
        let mut name: String =
            own.file_name().unwrap_or_default().to_string_lossy().chars().map(plain).collect();
        let number = self.dir_number(&dir);
        while self.files.iter().any(|file| file.staged == format!("{STAGE}/{number}/{name}")) {
            name.insert(0, '_');
        }
        let (staged, index) = (format!("{STAGE}/{number}/{name}"), self.files.len());
        self.files.push(File { own, staged: staged.clone(), included: false, text: Vec::new() });

        let mut text = clean(&bytes);
        for range in includes(&text).into_iter().rev() {
            let name = String::from_utf8_lossy(&text[range.clone()]).replace('\\', "/");
            let folders = [&dir].into_iter().chain(&self.include_dirs).chain(&self.dirs);
            let found = folders
                .map(|dir| dir.join(&name))
                .chain([name.clone().into()])
                .find(|path| self.root.join(path).is_file());
            // One that is not found may sit in an `ifdef` that is off. Verilator will say.
            if let Some(path) = found {
                let included = self.add(&path)?;
                self.files
                    .iter_mut()
                    .filter(|file| file.staged == included)
                    .for_each(|file| file.included = true);
                text.splice(range, included.into_bytes());
            }
        }
        // Without it, Verilator warns; at the end of an included file it can join two lines.
        text.push(b'\n');
        self.files[index].text = text;
        Ok(staged)
    }

    pub fn write_to(&self, dir: &Path) -> Result<()> {
        empty_dir(&dir.join(STAGE))?;
        self.files.iter().try_for_each(|file| write(&dir.join(&file.staged), &file.text))
    }

    /// Where Verilator may look for an include whose name a macro builds. These are the
    /// user's own folders, so such a file is read as it is.
    pub fn fallback_includes(&self) -> impl Iterator<Item = PathBuf> {
        let by_macro = |file: &File| {
            let directives = file.text.windows(8).filter(|window| window == b"`include").count();
            directives > includes(&file.text).len()
        };
        let needed = self.files.iter().any(by_macro);
        self.include_dirs
            .iter()
            .chain(&self.dirs)
            .filter(move |_| needed)
            .map(|dir| self.root.join(dir))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.files.iter().any(|file| words(&file.text).iter().any(|word| word == name))
    }

    /// The modules that the files seem to declare.
    pub fn modules(&self) -> Vec<String> {
        let words: Vec<String> = self.files.iter().flat_map(|file| words(&file.text)).collect();
        words.windows(2).filter(|pair| pair[0] == "module").map(|pair| pair[1].clone()).collect()
    }

    /// `file:line` where a module is declared, or just its name if a macro hides that.
    pub fn place_of(&self, module: &str) -> String {
        let declares = |line: &[u8]| words(line).windows(2).any(|pair| pair == ["module", module]);
        let find = |file: &File| {
            let line = file.text.split(|&byte| byte == b'\n').position(declares)?;
            Some(format!("{}:{}", file.own.display(), line + 1))
        };
        self.files.iter().find_map(find).unwrap_or_else(|| module.to_owned())
    }

    /// Staged names and the user's, in an order in which they can be replaced one by one.
    pub fn names(&self) -> Vec<(String, String)> {
        let mut names: Vec<_> = self
            .files
            .iter()
            .map(|file| (file.staged.clone(), file.own.display().to_string()))
            .collect();
        names.sort_by_key(|(staged, _)| std::cmp::Reverse(staged.len()));
        names
    }

    pub fn restore_names(&self, text: &str) -> String {
        self.names().iter().fold(text.to_owned(), |text, (staged, own)| text.replace(staged, own))
    }
}

fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}
