//! The cells of a netlist, from Yosys's `dump`.

/// How many cells on a source position is looked for.
const HOPS: usize = 16;

#[derive(Default)]
struct Cell<'a> {
    name: &'a str,
    kind: &'a str,
    /// Source positions, joined by `|`.
    source: &'a str,
    inputs: Vec<&'a str>,
    output: &'a str,
}

pub struct Cells<'a>(Vec<Cell<'a>>);

impl<'a> Cells<'a> {
    pub fn parse(dump: &'a str) -> Self {
        let (mut cells, mut cell) = (Vec::new(), Cell::default());
        for line in dump.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["attribute", "\\src", source] => cell.source = source,
                ["cell", kind, name] | ["cell", kind, _, "#", name] => {
                    (cell.kind, cell.name) =
                        (kind.trim_start_matches('$'), name.trim_start_matches('\\'))
                }
                ["connect", "\\Y", ref signal @ ..] => {
                    cell.output = signal.iter().find(|word| **word != "{").unwrap_or(&"")
                }
                ["connect", _, ref signal @ ..] => cell.inputs.extend(signal),
                ["end"] => cells.push(std::mem::take(&mut cell)),
                _ => {}
            }
        }
        Self(cells)
    }

    fn find(&self, name: &str) -> Option<&Cell<'a>> {
        self.0.iter().find(|cell| cell.name == name.trim_start_matches('\\'))
    }

    pub fn kind(&self, name: &str) -> &'a str {
        self.find(name).map_or("cell", |cell| cell.kind)
    }

    /// The source positions of the cells that a cell feeds, nearest first. They place the
    /// cells that Yosys made up, which have none.
    pub fn sources_downstream(&self, name: &str) -> impl Iterator<Item = &'a str> {
        let reader =
            |cell: &&Cell<'a>| self.0.iter().find(|other| other.inputs.contains(&cell.output));
        std::iter::successors(self.find(name), reader)
            .take(HOPS)
            .flat_map(|cell| cell.source.split('|'))
    }
}
