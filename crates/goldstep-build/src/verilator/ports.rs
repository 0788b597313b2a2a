//! The top module's ports, from Verilator's netlist.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::netlist::Node;
use crate::support::error::{Context, Error, Result, bail};

/// The most bits in a port, over all elements of an array.
const WIDEST: usize = 65_536;

/// Which way a port points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Direction {
    Input,
    Output,
    Inout,
}

/// One port of the top module.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Port {
    /// Its Verilog name, without escaping.
    pub name: String,
    /// Which way it points.
    pub direction: Direction,
    /// The bits of one element.
    pub width: usize,
    /// Whether an element is a signed number.
    pub signed: bool,
    /// The packed range as declared, if it is a plain vector.
    pub range: Option<(i64, i64)>,
    /// The unpacked ranges as declared.
    pub dimensions: Vec<(i64, i64)>,
    /// Whether the design may leave it undriven.
    pub floats: bool,
    pub(crate) members: Vec<Member>,
    /// The names and values of its enum.
    pub(crate) items: Vec<(String, u64)>,
}

/// A member of a packed struct or union, at any depth.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub(crate) struct Member {
    /// The names below the port, joined by dots.
    pub path: String,
    pub offset: usize,
    pub width: usize,
    pub signed: bool,
}

/// The elements in a range.
pub fn length((left, right): (i64, i64)) -> usize {
    left.abs_diff(right) as usize + 1
}

impl Port {
    /// A plain port of one bit.
    #[cfg(test)]
    pub(crate) fn bit(name: &str, direction: Direction) -> Self {
        let (dimensions, members, items) = Default::default();
        Self {
            name: name.to_owned(),
            direction,
            width: 1,
            signed: false,
            range: None,
            dimensions,
            floats: false,
            members,
            items,
        }
    }

    /// The bits of all elements.
    pub fn bits(&self) -> usize {
        self.dimensions.iter().fold(self.width, |bits, &range| bits.saturating_mul(length(range)))
    }

    /// Its direction and type, as in a declaration: `input signed [7:0] [0:3]`.
    pub fn declaration(&self) -> String {
        let mut words = vec![format!("{:?}", self.direction).to_lowercase()];
        words.extend(self.signed.then(|| "signed".to_owned()));
        let packed = self.range.or((self.width > 1).then_some((self.width as i64 - 1, 0)));
        words.extend(
            packed.iter().chain(&self.dimensions).map(|(left, right)| format!("[{left}:{right}]")),
        );
        words.join(" ")
    }

    /// Whether the two are the same to a test.
    pub fn fits(&self, other: &Self) -> bool {
        let shape = |port: &Self| {
            let lengths: Vec<usize> = port.dimensions.iter().copied().map(length).collect();
            (port.direction, port.width, port.signed, lengths)
        };
        self.name == other.name && shape(self) == shape(other)
    }
}

/// The ports of the top module, in their declared order.
pub(crate) fn read(netlist: &Node, top: &str) -> Result<Vec<Port>> {
    let Some(top) = netlist.all().find(|node| node.kind == "module" && node.name() == top) else {
        bail!("Verilator found no top module");
    };
    let types = Types(
        netlist
            .all()
            .filter(|node| node.kind.ends_with("dtype"))
            .map(|node| (node.get("id"), node))
            .collect(),
    );
    let floating = netlist.floating_names();
    let mut variables: Vec<&Node> = top.children.iter().filter(|node| node.kind == "var").collect();
    variables.sort_by_key(|variable| variable.get("pinIndex").parse::<usize>().unwrap_or(0));
    let mut ports = Vec::new();
    for variable in variables {
        let is_interface = types.resolve(variable).is_ok_and(|node| node.kind == "ifacerefdtype");
        let direction = match variable.get("dir").to_lowercase().as_str() {
            _ if is_interface
                && !variable.get("origName").contains("__Viftop")
                && !variable.name().contains("__Viftop") =>
            {
                return Err(interface_port(variable.name()));
            }
            // The nameless port that a comma too many declares.
            _ if variable.name().starts_with("__pinNumber") => continue,
            "input" => Direction::Input,
            "output" => Direction::Output,
            "inout" => Direction::Inout,
            "" | "none" => continue,
            other => {
                bail!("port `{}` is a `{other}` port, which is not supported", variable.name())
            }
        };
        let floats = direction == Direction::Inout
            || (direction == Direction::Output && floating.contains(variable.name()));
        ports.push(
            types
                .port(variable, direction, floats)
                .context(format_args!("port `{}`", variable.name()))?,
        );
    }
    Ok(ports)
}

pub(crate) fn interface_port(name: &str) -> Error {
    Error(format!(
        "port `{name}` is an interface, which is not supported; wrap the module in one with plain ports"
    ))
}

struct Types<'a>(HashMap<&'a str, &'a Node>);

impl<'a> Types<'a> {
    /// The type of a variable, or the one that a type is made of, past any typedefs.
    fn resolve(&self, node: &Node) -> Result<&'a Node> {
        let id = if node.kind == "var" { node.get("dtype_id") } else { node.get("sub_dtype_id") };
        match self.0.get(id) {
            Some(found)
                if ["refdtype", "constdtype", "paramtypedtype"].contains(&found.kind.as_str()) =>
            {
                self.resolve(found)
            }
            Some(found) => Ok(found),
            None => bail!("Verilator did not describe its type"),
        }
    }

    fn port(&self, variable: &Node, direction: Direction, floats: bool) -> Result<Port> {
        let (mut element, mut dimensions) = (self.resolve(variable)?, Vec::new());
        while element.kind == "unpackarraydtype" {
            dimensions.extend(range(element));
            element = self.resolve(element)?;
        }
        let mut members = Vec::new();
        let (width, signed) = self.packed(element, "", 0, &mut members)?;
        if !dimensions.is_empty() {
            members.clear();
        }
        // The XML gives an enum port its base type, and only names the enum.
        let named = |node: &&&Node| {
            node.kind == "enumdtype"
                && node.name().rsplit([':', '.']).next() == Some(variable.get("vartype"))
        };
        let mut candidates = self.0.values().filter(named).copied();
        let only = candidates.next().filter(|_| candidates.next().is_none());
        let enumeration = if element.kind == "enumdtype" { Some(element) } else { only };
        let enumeration = enumeration.filter(|_| dimensions.is_empty() && width <= 64);
        let items = enumeration.iter().flat_map(|node| &node.children);
        let port = Port {
            name: unmangled(variable.get("origName")),
            direction,
            width,
            signed,
            range: range(element).filter(|_| element.kind == "basicdtype"),
            floats: floats && (direction == Direction::Inout || dimensions.is_empty()),
            dimensions,
            members,
            items: items
                .filter_map(|item| {
                    Some((item.name().to_owned(), item.all().find_map(Node::constant)?))
                })
                .collect(),
        };
        if port.bits() > WIDEST {
            bail!("it has {} bits, and the limit is {WIDEST}", port.bits());
        }
        if port.floats && !port.dimensions.is_empty() {
            bail!("an unpacked array of inouts is not supported; use a packed one");
        }
        Ok(port)
    }

    /// The width and signedness of a packed type. Its members are added to `members`.
    fn packed(
        &self,
        node: &Node,
        path: &str,
        offset: usize,
        members: &mut Vec<Member>,
    ) -> Result<(usize, bool)> {
        let signed = node.get("signed") == "true";
        match node.kind.as_str() {
            "basicdtype"
                if ["real", "shortreal", "realtime", "string", "event", "chandle"]
                    .contains(&node.name()) =>
            {
                bail!(
                    "its type `{}` is not supported; wrap the module in one whose ports are bits",
                    node.name()
                )
            }
            "basicdtype" => Ok((range(node).map_or(1, length), signed)),
            "enumdtype" => self.packed(self.resolve(node)?, path, offset, members),
            "packarraydtype" => {
                let (width, _) = self.packed(self.resolve(node)?, "", 0, &mut Vec::new())?;
                Ok((width.saturating_mul(range(node).map_or(1, length)), signed))
            }
            "structdtype" | "uniondtype" if node.get("packed") == "true" => {
                let mut width = 0;
                for member in node.children.iter().rev().filter(|child| child.kind == "memberdtype")
                {
                    let path = if path.is_empty() {
                        member.name().to_owned()
                    } else {
                        format!("{path}.{}", member.name())
                    };
                    let start = if node.kind == "uniondtype" { 0 } else { width };
                    let (bits, signed) =
                        self.packed(self.resolve(member)?, &path, offset + start, members)?;
                    members.push(Member { path, offset: offset + start, width: bits, signed });
                    width = width.max(start + bits);
                }
                Ok((width, signed))
            }
            "structdtype" | "uniondtype" => {
                bail!("an unpacked struct is not supported; make it `packed`")
            }
            "ifacerefdtype" => bail!(
                "an array of interfaces is not supported; wrap the module in one with plain ports"
            ),
            kind => bail!(
                "its type ({}) is not supported; wrap the module in one whose ports are bits",
                kind.trim_end_matches("dtype")
            ),
        }
    }
}

/// A name as it was written. Verilator spells any odd character as `__0` and two hex digits;
/// the readable name that it also gives is quoted differently by each version.
fn unmangled(mut name: &str) -> String {
    let mut plain = String::new();
    while let Some(first) = name.chars().next() {
        let code =
            name.strip_prefix("__0").and_then(|rest| u8::from_str_radix(rest.get(..2)?, 16).ok());
        plain.push(code.map_or(first, char::from));
        name = &name[if code.is_some() { 5 } else { first.len_utf8() }..];
    }
    plain
}

/// A type's own range, which the two formats spell in three ways.
fn range(node: &Node) -> Option<(i64, i64)> {
    let text = node.get("range").trim_matches(['[', ']']);
    let (left, right) = text.split_once(':').unwrap_or((node.get("left"), node.get("right")));
    left.parse().ok().zip(right.parse().ok()).or_else(|| {
        let bounds = node.children.iter().find(|child| child.kind == "range")?;
        let mut bounds =
            bounds.children.iter().filter_map(Node::constant).map(|bound| i64::from(bound as i32));
        bounds.next().zip(bounds.next())
    })
}
