//! Making mutants with Yosys, and proving some of them harmless.

use std::path::{Path, PathBuf};
use std::process::Command;

use goldstep_build::bail;
use goldstep_build::internal::{Built, Context, Result};

use super::cells::Cells;

const SELECTOR: &str = "goldstep_mutant";

/// Reads the selector once, when a model is made. Other simulators get no fault.
const READ_SELECTOR: &str = r#"  reg [31:0] goldstep_chosen = 0;
`ifdef VERILATOR
  initial goldstep_chosen = $c32("std::atoi(std::getenv(\"GOLDSTEP_MUTANT\") ? std::getenv(\"GOLDSTEP_MUTANT\") : \"0\")");
`endif
  assign goldstep_mutant = goldstep_chosen;
"#;

/// A three-state buffer whose data does not count while it is off.
const GATED_TRIBUF: &str = r"module \$tribuf #(parameter WIDTH = 1) (input [WIDTH-1:0] A, input EN, output [WIDTH-1:0] Y);
  \$tribuf #(.WIDTH(WIDTH)) gated (.A(A & {WIDTH{EN}}), .EN(EN), .Y(Y));
endmodule
";

pub struct Mutant {
    pub number: u32,
    pub file: String,
    pub line: u32,
    pub description: String,
    /// The Yosys command that makes it, without a selector.
    command: String,
}

/// A flattened design and its mutants.
pub struct Netlist {
    top: String,
    /// Yosys runs here, so that no path in its scripts needs quoting.
    dir: PathBuf,
    pub mutants: Vec<Mutant>,
}

impl Netlist {
    /// Writes `<rtl_dir>/<design>.v` with up to `count` mutants, numbered from `first`.
    pub fn mutate(
        design: &Built,
        rtl_dir: &Path,
        count: u32,
        seed: u32,
        first: u32,
    ) -> Result<Self> {
        let mut netlist =
            Self { top: design.top.clone(), dir: design.dir.clone(), mutants: Vec::new() };
        let defines: String = design
            .origin
            .defines
            .iter()
            .map(|(name, value)| format!("`define {name} {value}\n"))
            .collect();
        netlist.write("defines.v", &defines)?;
        netlist.write("tribuf.v", GATED_TRIBUF)?;
        let (top, files) = (&design.top, design.origin.read.join(" "));
        let params: String = design
            .origin
            .params
            .iter()
            .map(|(name, value)| format!("chparam -set {name} {value} $abstract\\{top}\n"))
            .collect();
        // `pmuxtree` is there because a mutant can select two arms of a case at once, and the
        // simulator and the prover would pick different ones.
        // Some are dropped below, so more are listed than wanted.
        let listed = 2 * count + 8;
        netlist.run("prepare", &format!(
            "read_verilog -sv -defer defines.v {files}\n{params}hierarchy -check -top {top}\nrename -top {top}\n\
             proc -norom\nchformal -remove\ntribuf\nflatten\nopt -nodffe -nosdff\nmemory -nordff\nopt -nodffe -nosdff\n\
             pmuxtree\nopt_clean\nsetundef -zero\nwrite_rtlil base.il\ntee -q -o cells.txt dump t:*\nmutate -list {listed} -seed {seed} -o list.txt\n"
        ))?;

        let (cells, list) = (netlist.read("cells.txt")?, netlist.read("list.txt")?);
        let cells = Cells::parse(&cells);
        let mut mutants: Vec<Mutant> =
            list.lines().filter_map(|command| describe(command, design, &cells)).collect();
        fastrand::Rng::with_seed(seed.into()).shuffle(&mut mutants);
        mutants.truncate(count as usize);
        if mutants.is_empty() {
            bail!("it has no logic to mutate");
        }
        (first..).zip(&mut mutants).for_each(|(number, mutant)| mutant.number = number);

        let commands: String = mutants
            .iter()
            .map(|mutant| format!("{} -ctrl {SELECTOR} 32 {}\n", mutant.command, mutant.number))
            .collect();
        netlist.run("mutate", &format!("read_rtlil base.il\n{commands}delete -input {top}/{SELECTOR}\nwrite_verilog -noattr mutated.v\n"))?;
        let verilog = netlist.read("mutated.v")?;
        let Some((body, _)) = verilog.rsplit_once("endmodule") else {
            bail!("Yosys wrote no module")
        };
        // Lint warnings about a generated netlist help nobody.
        let quiet = "/*verilator lint_off WIDTH*/ /*verilator lint_off UNOPTFLAT*/ /*verilator lint_off LATCH*/ \
                     /*verilator lint_off CASEOVERLAP*/ /*verilator lint_off CASEINCOMPLETE*/ /*verilator tracing_off*/";
        let file = rtl_dir.join(format!("{}.v", design.name));
        std::fs::write(&file, format!("{quiet}\n{body}{READ_SELECTOR}endmodule\n"))
            .context(file.display())?;
        netlist.mutants = mutants;
        Ok(netlist)
    }

    /// Whether the mutant has the same outputs and the same next state as the design, for
    /// every input in every state. Clocks, asynchronous resets and latches become plain
    /// logic first, so that a fault on one of them counts too.
    pub fn is_equivalent(&self, mutant: &Mutant) -> bool {
        let (top, command) = (&self.top, &mutant.command);
        // Without its two options, `connect` cuts the selector off and proves anything.
        let side = |name: &str, level: u8| {
            format!(
                "copy {top} {name}\ncd {name}\ndelete -input {SELECTOR}\nconnect -nomap -nounset -set {SELECTOR} 1'b{level}\ncd\n"
            )
        };
        let script = format!(
            "read_rtlil base.il\n{command} -ctrl {SELECTOR} 1 1\ntechmap -max_iter 1 -map tribuf.v\nproc\nclk2fflogic\n\
             rename -enumerate -pattern goldstep_% t:$ff t:$tribuf\nexpose -evert t:$ff t:$tribuf\ndeminout\n{}{}\
             miter -equiv -flatten gold gate miter\nhierarchy -top miter\ncheck -assert\nopt -fast\n\
             sat -verify -timeout 60 -prove trigger 0 miter\n",
            side("gold", 0),
            side("gate", 1),
        );
        self.run(&format!("prove-{}", mutant.number), &script).is_ok()
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        std::fs::write(self.dir.join(name), text).context(self.dir.join(name).display())
    }

    fn read(&self, name: &str) -> Result<String> {
        std::fs::read_to_string(self.dir.join(name)).context(self.dir.join(name).display())
    }

    fn run(&self, name: &str, script: &str) -> Result<()> {
        let file = format!("{name}.ys");
        self.write(&file, script)?;
        let output =
            Command::new("yosys").args(["-q", "-s", &file]).current_dir(&self.dir).output();
        let output = output.context("cannot run Yosys (`sudo apt-get install yosys`)")?;
        if !output.status.success() {
            let text = String::from_utf8_lossy(&output.stderr);
            bail!(
                "Yosys cannot take it: {}",
                text.lines().find(|line| line.contains("ERROR")).unwrap_or(text.trim())
            );
        }
        Ok(())
    }
}

/// A mutant from its command, unless it is of a kind that would spoil the others.
fn describe(command: &str, design: &Built, cells: &Cells<'_>) -> Option<Mutant> {
    let words: Vec<&str> = command.split_whitespace().collect();
    let all = |flag: &'static str| {
        words.windows(2).filter(move |pair| pair[0] == flag).map(|pair| pair[1])
    };
    let option = |flag| all(flag).next();
    let (cell, port, bit) = (option("-cell")?, option("-port")?, option("-portbit")?);
    let kind = cells.kind(cell);
    // Logic after a three-state buffer would turn `z` into a level in every mutant. One bit of
    // an output that depends on another looks like a loop, which Verilator 5.006 gets wrong.
    if matches!(port, "Y" | "Q") && (kind == "tribuf" || option("-ctrlbit").is_some()) {
        return None;
    }
    let fault = match option("-mode")? {
        "inv" => "inverted".to_owned(),
        "const0" => "stuck at 0".to_owned(),
        "const1" => "stuck at 1".to_owned(),
        "cnot0" => format!("inverted while bit {} is 0", option("-ctrlbit")?),
        "cnot1" => format!("inverted while bit {} is 1", option("-ctrlbit")?),
        other => other.to_owned(),
    };
    let wire = option("-wire").map_or(String::new(), |wire| {
        format!(", which is {wire}[{}]", option("-wirebit").unwrap_or("0"))
    });
    // `file:line.column-line.column` of the cell, the instances above it and its wire. A
    // cell's own name has the best one, if it has any.
    let place = |text: &str| {
        let (staged, own) =
            design.origin.staged.iter().find(|(staged, _)| text.contains(&format!("{staged}:")))?;
        let line = text
            .split_once(&format!("{staged}:"))?
            .1
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        Some((own.clone(), line.parse().ok().filter(|&line| line > 0)?))
    };
    let (file, line) = place(cell)
        .or_else(|| all("-src").filter_map(place).next_back())
        .or_else(|| cells.sources_downstream(cell).find_map(place))
        .unwrap_or((design.top.clone(), 0));
    let description = format!("{kind} port {port} bit {bit} {fault}{wire}");
    Some(Mutant { number: 0, file, line, description, command: command.to_owned() })
}
