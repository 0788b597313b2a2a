//! Just enough C++ to read the functions that Verilator generates.

use std::collections::BTreeSet;

/// The types of Verilator's integers, which a local variable may have.
pub const INTEGERS: [&str; 6] = ["CData", "SData", "IData", "QData", "EData", "bool"];

/// One function of a source file.
pub struct Function<'a> {
    /// With its class, if it has one.
    pub name: &'a str,
    /// Its statements a line each, without debugging code and the preamble that all have.
    pub body: String,
    head: &'a str,
}

impl Function<'_> {
    /// The names of its parameters and local variables. A `static` one would keep state between
    /// calls, but that word is in no list of known ones.
    pub fn locals(&self) -> BTreeSet<&str> {
        let parameters = self.head.split_once('(').map_or("", |(_, rest)| rest);
        let is_type = |word: &str| {
            INTEGERS.contains(&word)
                || word.starts_with("Vl")
                || ["const", "std", "double"].contains(&word)
        };
        let declarations =
            self.body.lines().filter(|line| tokens(line).next().is_some_and(is_type));
        let declared = declarations.filter_map(|line| {
            let before_value =
                tokens(line).take_while(|token| !["=", ";", "(", "["].contains(token));
            before_value.filter(|token| is_word(token)).skip(1).last()
        });
        let counters =
            self.body.lines().filter_map(|line| tokens(line.strip_prefix("for (")?).nth(1));
        let parameters =
            parameters.split(',').filter_map(|it| tokens(it).filter(|it| is_word(it)).last());
        declared.chain(counters).chain(parameters).collect()
    }
}

/// The functions that a source file defines.
pub fn functions(source: &str) -> impl Iterator<Item = Function<'_>> {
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
                body.extend([&line.replace("vlSelfRef.", "vlSelf->"), "\n"]);
            }
            debugging &= !line.starts_with("#endif");
        }
        let name = head.split('(').next()?.rsplit(' ').next()?;
        Some(Function { name, body, head })
    })
}

/// Whether a token is a name or a keyword.
pub fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
}

/// The words, numbers, strings and operators of some code, without its comments.
pub fn tokens(mut code: &str) -> impl Iterator<Item = &str> {
    const LONG: [&str; 22] = [
        "<<=", ">>=", "->", "::", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=",
        "-=", "*=", "/=", "%=", "&=", "|=", "^=",
    ];
    std::iter::from_fn(move || {
        loop {
            code = code.trim_start();
            let end = match code.as_bytes() {
                [b'/', b'*', ..] => "*/",
                [b'/', b'/', ..] => "\n",
                _ => break,
            };
            code = code.split_once(end).map_or("", |(_, rest)| rest);
        }
        let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match code.chars().next()? {
            quote @ ('"' | '\'') => {
                let mut escaped = false;
                let ends = |c: char| {
                    let ends = !escaped && c == quote;
                    escaped = !escaped && c == '\\';
                    ends
                };
                code[1..].find(ends).map_or(code.len(), |at| at + 2)
            }
            first if in_word(first) => code.find(|c| !in_word(c)).unwrap_or(code.len()),
            first => LONG
                .iter()
                .find(|long| code.starts_with(**long))
                .map_or(first.len_utf8(), |it| it.len()),
        };
        let token;
        (token, code) = code.split_at(length);
        Some(token)
    })
}
