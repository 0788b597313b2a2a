//! Verilator's description of a design, as one kind of tree whether it came as XML or JSON.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::support::error::{Context, Result};

/// One node. Kinds are lower case; attributes go by their XML names.
#[derive(Default)]
pub struct Node {
    pub kind: String,
    attributes: HashMap<String, String>,
    pub children: Vec<Node>,
}

impl Node {
    /// `dir` is where Verilator ran.
    pub fn from_xml(text: &str, dir: &Path) -> Result<Self> {
        fn convert(element: roxmltree::Node<'_, '_>, dir: &Path) -> Node {
            let mut node = Node {
                kind: element.tag_name().name().to_owned(),
                attributes: element
                    .attributes()
                    .map(|a| (a.name().to_owned(), a.value().to_owned()))
                    .collect(),
                children: element
                    .children()
                    .filter(roxmltree::Node::is_element)
                    .map(|child| convert(child, dir))
                    .collect(),
            };
            // The XML does not say whether a struct is packed, but it does say where to look.
            if node.kind == "structdtype" || node.kind == "uniondtype" {
                let unpacked = text_after(element, dir)
                    .is_some_and(|text| text.trim_ascii_start().starts_with(b"{"));
                node.attributes.insert("packed".to_owned(), (!unpacked).to_string());
            }
            node
        }
        // Verilator writes any byte of a string as a character reference, valid or not.
        let text = text.replace("&#", "&amp;#");
        let document = roxmltree::Document::parse(&text).context("cannot read Verilator's XML")?;
        Ok(convert(document.root_element(), dir))
    }

    pub fn from_json(text: &str) -> Result<Self> {
        fn convert(value: &Value) -> Node {
            let mut node = Node::default();
            for (key, value) in value.as_object().into_iter().flatten() {
                let key = match key.as_str() {
                    "addr" => "id",
                    "dtypep" => "dtype_id",
                    "refDTypep" => "sub_dtype_id",
                    "direction" => "dir",
                    "dtypeName" => "vartype",
                    "isGParam" => "param",
                    "declRange" => "range",
                    key => key,
                };
                match value {
                    Value::Array(children) => node.children.extend(children.iter().map(convert)),
                    Value::String(kind) if key == "type" => node.kind = kind.to_lowercase(),
                    Value::String(text) => {
                        drop(node.attributes.insert(key.to_owned(), text.clone()))
                    }
                    other => drop(node.attributes.insert(key.to_owned(), other.to_string())),
                }
            }
            node
        }
        // And here as an octal escape, which JSON does not have.
        let mut valid = String::with_capacity(text.len());
        let mut escaped = false;
        for c in text.chars() {
            if escaped && !"\"\\/bfnrt".contains(c) {
                valid.push('\\');
            }
            escaped = !escaped && c == '\\';
            valid.push(c);
        }
        let mut reader = serde_json::Deserializer::from_str(&valid);
        reader.disable_recursion_limit();
        Ok(convert(&Value::deserialize(&mut reader).context("cannot read Verilator's JSON")?))
    }

    pub fn get(&self, attribute: &str) -> &str {
        self.attributes.get(attribute).map_or("", String::as_str)
    }

    pub fn name(&self) -> &str {
        self.get("name")
    }

    /// This node and all below it, in order.
    pub fn all(&self) -> impl Iterator<Item = &Node> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(node.children.iter().rev());
            Some(node)
        })
    }

    /// The low 64 bits of a constant such as `32'sh1f`, unless it has unknown bits.
    pub fn constant(&self) -> Option<u64> {
        let (_, digits) = self.name().split_once('\'').filter(|_| self.kind == "const")?;
        let digits = digits.trim_start_matches('s');
        let radix = match digits.as_bytes().first()? {
            b'h' => 16,
            b'b' => 2,
            _ => return None,
        };
        digits[1..].chars().try_fold(0u64, |value, c| {
            Some(value.wrapping_mul(radix.into()) | u64::from(c.to_digit(radix)?))
        })
    }

    /// The names of the nets that might be left undriven: those assigned beside a `z`, and
    /// those that an instance connects to one. It errs towards too many.
    pub fn floating_names(&self) -> BTreeSet<&str> {
        fn nets(node: &Node) -> impl Iterator<Item = &str> {
            node.all().filter(|node| node.kind == "varref").map(Node::name)
        }
        let lets_go = |node: &Node| {
            let z_constant = node.kind == "const"
                && node.name().split_once("'").is_some_and(|(_, bits)| bits.contains('z'));
            z_constant || node.kind == "bufif1"
        };
        let is_pin = |node: &&Node| node.kind == "port" || node.kind == "pin";
        let drivers = self.all().filter(|node| node.kind.contains("assign") || is_pin(node));
        let mut names: BTreeSet<&str> =
            drivers.filter(|node| node.all().any(lets_go)).flat_map(nets).collect();
        let inout =
            |node: &&Node| node.kind == "var" && node.get("dir").eq_ignore_ascii_case("inout");
        names.extend(self.all().filter(inout).map(Node::name));
        let pins: Vec<&Node> = self.all().filter(is_pin).collect();
        loop {
            let count = names.len();
            for pin in &pins {
                if names.contains(pin.name()) {
                    names.extend(nets(pin));
                }
            }
            if names.len() == count {
                return names;
            }
        }
    }

    /// Whether anything in the design is procedural, and so could hold state.
    pub fn is_procedural(&self) -> bool {
        let units = self
            .all()
            .filter(|node| ["module", "iface", "primitive"].contains(&node.kind.as_str()));
        units.flat_map(Node::all).any(|node| match node.kind.as_str() {
            "always" => node.get("keyword") != "cont_assign",
            kind => ["func", "task", "primitive"].contains(&kind),
        })
    }
}

/// The source text that follows an XML element's own token.
fn text_after(element: roxmltree::Node<'_, '_>, dir: &Path) -> Option<Vec<u8>> {
    let [file, _, _, line, column] = element.attribute("loc")?.split(',').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let mut files = element.document().descendants().filter(|node| node.has_tag_name("file"));
    let name = files.find(|node| node.attribute("id") == Some(file))?.attribute("filename")?;
    let text = std::fs::read(dir.join(name)).ok()?;
    let lines = text
        .split_inclusive(|&byte| byte == b'\n')
        .take(line.parse::<usize>().ok()?.checked_sub(1)?);
    let start = lines.map(<[u8]>::len).sum::<usize>() + column.parse::<usize>().ok()?;
    Some(text.get(start.checked_sub(1)?..)?.to_vec())
}
