//! Imports run one way: a module may use only those whose `mod` line stands above its own.

use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A module on the way down from the crate's root, with all the modules of its parent.
type Level = (String, Vec<String>);

/// Adds to `paths` each path that `tokens` continue, with `a::{b, c}` taken as two.
fn paths(tokens: &[TokenTree], mut path: Vec<String>, all: &mut Vec<Vec<String>>) {
    match tokens {
        [TokenTree::Ident(name), rest @ ..] => {
            path.push(name.to_string());
            match rest {
                [TokenTree::Punct(a), TokenTree::Punct(b), rest @ ..]
                    if [a.as_char(), b.as_char()] == [':'; 2] =>
                {
                    paths(rest, path, all)
                }
                _ => all.push(path),
            }
        }
        [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Brace => {
            let inner: Vec<TokenTree> = group.stream().into_iter().collect();
            let branches = inner.split(|token| token.to_string() == ",");
            branches.filter(|it| !it.is_empty()).for_each(|it| paths(it, path.clone(), all));
        }
        _ => all.push(path),
    }
}

/// Every path that starts with `crate` or `super`, outside unit tests and exported macros.
fn imports(stream: TokenStream, all: &mut Vec<Vec<String>>) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let word = |at: Option<usize>| at.and_then(|at| tokens.get(at)).map(TokenTree::to_string);
    for (at, token) in tokens.iter().enumerate() {
        let before = word(at.checked_sub(1)).unwrap_or_default();
        match token {
            TokenTree::Group(group) if before != "tests" => imports(group.stream(), all),
            TokenTree::Ident(name) if name == "crate" || name == "super" => {
                let follows_super = word(at.checked_sub(3)).is_some_and(|word| word == "super");
                if word(Some(at + 1)).is_some_and(|next| next == ":")
                    && before != "$"
                    && !follows_super
                {
                    paths(&tokens[at..], Vec::new(), all);
                }
            }
            _ => {}
        }
    }
}

/// Whether a module may name this path. What `designs!()` puts at the root is open to all.
fn allowed(place: &[Level], path: &[String], generated: bool) -> bool {
    let ups = path.iter().take_while(|part| *part == "super").count();
    let (start, rest) = if ups == 0 { (0, &path[1..]) } else { (place.len() - ups, &path[ups..]) };
    for (depth, (own, siblings)) in place.iter().enumerate().skip(start) {
        let Some(other) = rest.get(depth - start) else { return false };
        match siblings.iter().position(|name| name == other) {
            None => return generated && depth == 0,
            Some(_) if other == own => {}
            Some(position) => return !siblings[..position].contains(own),
        }
    }
    true
}

fn check(file: &Path, place: &[Level], generated: bool, wrong: &mut Vec<String>) -> usize {
    let text = std::fs::read_to_string(file).unwrap();
    let mut all = Vec::new();
    imports(text.parse().unwrap(), &mut all);
    let upward = all.iter().filter(|path| !allowed(place, path, generated));
    wrong.extend(upward.map(|path| format!("{}: {}", file.display(), path.join("::"))));

    let declared = |line: &str| {
        let (visibility, name) = line.strip_suffix(';')?.split_once("mod ")?;
        (visibility.is_empty() || visibility.starts_with("pub")).then(|| name.to_owned())
    };
    let children: Vec<String> = text.lines().filter_map(declared).collect();
    let below = children.iter().map(|name| {
        let single = file.with_file_name(format!("{name}.rs"));
        let child = if single.exists() { single } else { file.with_file_name(name).join("mod.rs") };
        check(&child, &[place, &[(name.clone(), children.clone())]].concat(), generated, wrong)
    });
    all.len() + below.sum::<usize>()
}

#[test]
fn no_module_imports_one_above_it() {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap());
    let crates = root.join("crates").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut wrong, mut seen) = (Vec::new(), 0);
    for dir in crates.chain([root.clone()]) {
        let roots = ["src/lib.rs", "src/main.rs", "src/program/main.rs"].map(|file| dir.join(file));
        for file in roots.iter().filter(|file| file.exists()) {
            seen += check(file, &[], dir == root, &mut wrong);
        }
    }
    assert!(seen > 300, "only {seen} imports were found");
    assert!(wrong.is_empty(), "these imports go the wrong way:\n{}", wrong.join("\n"));
}
