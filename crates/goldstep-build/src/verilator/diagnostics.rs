//! Verilator's output, boiled down to one error or one line of warnings.

use std::collections::BTreeMap;

use goldstep_shared::wrapper;

/// The most errors shown. Later ones tend to follow from the first.
const SHOWN_ERRORS: usize = 3;

/// Each message, as its first line and the indented lines that belong to it.
fn messages(output: &str) -> Vec<Vec<&str>> {
    let mut messages: Vec<Vec<&str>> = Vec::new();
    for line in output.lines() {
        match messages.last_mut() {
            _ if line.starts_with('%') => messages.push(vec![line]),
            Some(message) if line.starts_with(' ') => message.push(line),
            _ => {}
        }
    }
    messages
}

/// The first line of each warning that is about the user's own code.
pub fn warnings(output: &str) -> Vec<String> {
    let own = |line: &&str| line.starts_with("%Warning") && !line.contains(wrapper::FILE);
    let shorten = |line: &str| wrapper::hide(&line["%Warning-".len()..]);
    output.lines().filter(own).map(shorten).collect()
}

/// `file:line` of the first combinational loop that Verilator warned of.
pub fn first_loop(warnings: &[String]) -> Option<String> {
    let (place, _) = warnings
        .iter()
        .find_map(|warning| warning.strip_prefix("UNOPTFLAT: "))?
        .split_once(": ")?;
    Some(place.rsplit_once(':')?.0.to_owned())
}

/// `3 warnings (2 WIDTH, 1 LATCH), the first: ...`
pub fn summary(warnings: &[String]) -> String {
    let mut counts = BTreeMap::new();
    for warning in warnings {
        *counts.entry(warning.split(':').next().unwrap_or("")).or_insert(0) += 1;
    }
    let kinds: Vec<String> = counts.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let plural = if warnings.len() == 1 { "" } else { "s" };
    let first =
        warnings.first().and_then(|first| first.split_once(": ")).map_or("", |(_, text)| text);
    let first = first.trim_end_matches('.');
    format!(
        "{} Verilator warning{plural} ({}), the first: {first}",
        warnings.len(),
        kinds.join(", ")
    )
}

/// The errors that matter, with their source lines and what to do about them.
pub fn errors(output: &str) -> String {
    const NOISE: [&str; 6] = [
        "Exiting due to",
        "Cannot continue",
        "This may be because there's no search path",
        "Command Failed",
        "Verilator threw signal",
        "Verilator internal fault",
    ];
    let mut errors = messages(output);
    errors.retain(|lines| {
        lines[0].starts_with("%Error") && !NOISE.iter().any(|noise| lines[0].contains(noise))
    });
    let Some(first) = errors.first() else {
        return format!("Verilator failed:\n{}", output.trim_end());
    };
    let quoted = |line: &str| line.rsplit(": ").next().unwrap_or("").trim_matches('\'').to_owned();
    let place = |line: &str| {
        line.split_once(": ")
            .and_then(|(_, rest)| rest.split_once(": "))
            .map_or("", |(place, _)| place)
            .to_owned()
    };
    if first[0].contains("Cannot find include file") {
        let (place, name) = (place(first[0]), quoted(first[0]));
        return format!(
            "{place}: cannot find the included file \"{name}\"; add its folder as an include folder"
        );
    }
    if first[0].contains("Cannot find file containing") {
        let (place, name) = (place(first[0]), quoted(first[0]));
        return format!(
            "{place}: module `{name}` is not among the sources. Add its file; for a vendor primitive, \
             add the vendor's simulation model or a stand-in"
        );
    }
    let shown = if first[0].contains("syntax error") { 1 } else { SHOWN_ERRORS };
    let mut text = Vec::new();
    for lines in errors.iter().take(shown) {
        text.push(lines[0].split_once(": ").map_or(lines[0], |(_, rest)| rest));
        text.extend(
            lines[1..]
                .iter()
                .filter(|line| line.contains(" | ") || line.contains("Suggest"))
                .take(3),
        );
    }
    let more = errors.len() - shown.min(errors.len());
    let more =
        if more > 0 && shown > 1 { format!("\nand {more} more errors") } else { String::new() };
    text.join("\n") + &more
}

/// The name that the first error points at.
pub fn underlined(output: &str) -> String {
    let first = messages(output)
        .into_iter()
        .find(|lines| lines[0].starts_with("%Error"))
        .unwrap_or_default();
    let name = first.windows(2).find_map(|pair| pair[0].get(pair[1].find('^')?..pair[1].len()));
    name.unwrap_or("?").to_owned()
}
