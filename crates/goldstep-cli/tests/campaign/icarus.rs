//! Both sides on Icarus, under a bench that shares no code with goldstep.

use std::fmt::Write as _;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub struct Bench {
    pub top: &'static str,
    pub clocks: &'static [&'static str],
    /// With the level that asserts it.
    pub reset: Option<(&'static str, u8)>,
    /// The name, direction and width of each port.
    pub ports: Vec<(String, String, usize)>,
}

impl Bench {
    fn inputs(&self) -> impl Iterator<Item = &String> {
        self.ports
            .iter()
            .filter(|it| it.1 != "output" && !self.clocks.contains(&&*it.0))
            .map(|it| &it.0)
    }

    fn quiet(&self, name: &str) -> u8 {
        self.reset.filter(|reset| reset.0 == name).map_or(0, |reset| 1 - reset.1)
    }

    /// The steps of a report, as statements.
    pub fn steps(&self, report: &Value) -> String {
        let mut text = String::new();
        for step in report["steps"].as_array().unwrap() {
            for name in self.inputs() {
                let value = step["inputs"][name]
                    .as_str()
                    .map_or(self.quiet(name).to_string(), |it| it.replace("0x", ""));
                let _ = write!(text, "{name} = 'h{value}; ");
            }
            let _ = writeln!(text, "look; repeat ({}) cycle;", step["cycles"]);
            for (clock, way) in step["edges"]
                .as_str()
                .unwrap()
                .split(" and ")
                .filter_map(|it| it.split_once(' '))
                .filter(|it| it.0 != "no")
            {
                let _ = write!(text, "{clock} = {}; ", u8::from(way == "rises"));
            }
            text += "look;\n";
        }
        text
    }

    /// Random inputs that change every `hold` cycles.
    pub fn random(&self, changes: u64, hold: u64) -> String {
        let inputs: String = self
            .inputs()
            .filter(|name| self.reset.is_none_or(|it| it.0 != **name))
            .map(|name| format!("{name} = $urandom; "))
            .collect();
        let release =
            self.reset.map_or(String::new(), |(name, level)| format!("{name} = !{level};"));
        format!("{release} repeat ({changes}) begin {inputs}look; repeat ({hold}) cycle; end\n")
    }

    /// What a side's outputs do under these statements, with the time of each change.
    pub fn outputs(&self, dir: &Path, side: &str, statements: &str) -> String {
        let (mut text, mut connections, mut observed) =
            (String::from("module bench;\n"), Vec::new(), Vec::new());
        for (name, direction, width) in &self.ports {
            let (range, pin) = (
                format!("[{}:0]", width - 1),
                if direction == "input" { name.clone() } else { format!("{name}_pin") },
            );
            let start = self.reset.filter(|it| it.0 == name).map_or(0, |it| 1 - it.1);
            // A value from time zero could come before the design waits for it.
            let _ = writeln!(
                text,
                "reg {range} {name};\ninitial #1 {name} = {start};\nwire {range} {name}_pin;"
            );
            if direction == "inout" {
                let _ = writeln!(text, "assign (weak0, weak1) {pin} = {name};");
                // Whether it is driven shows in the strength.
                observed.extend((0..*width).map(|bit| format!("$sformatf(\"%v\", {pin}[{bit}])")));
            }
            observed.extend((direction == "output").then(|| pin.clone()));
            connections.push(format!(".{name}({pin})"));
        }
        let (strengths, levels): (Vec<String>, Vec<String>) =
            observed.into_iter().partition(|it| it.starts_with('$'));
        let show = if strengths.is_empty() { "if (now !== last)" } else { "" };
        let toggle: String =
            self.clocks.iter().map(|clock| format!("{clock} = !{clock}; ")).collect();
        let fall = self
            .clocks
            .first()
            .map_or(String::new(), |clock| format!("if ({clock}) begin {toggle}look; end"));
        let reset = self.reset.map_or(String::new(), |(name, level)| {
            format!("#1 {name} = {level}; #1 cycle; cycle;")
        });
        let _ = write!(
            text,
            "{} dut ({});\nwire [511:0] now = {{{}}};\nreg [511:0] last;\n\
             task look; begin #1 {show} $display($time, \" %0b\", now{}); last = now; end endtask\n\
             task cycle; begin {fall} {toggle}look; end endtask\n\
             initial begin #2 {reset} look;\n{statements}$finish(0); end\nendmodule\n",
            self.top,
            connections.join(", "),
            levels.join(", "),
            strengths.iter().map(|it| format!(", {it}")).collect::<String>(),
        );
        std::fs::write(dir.join("bench.sv"), text).unwrap();
        let files = dir.join(side).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let compiled = Command::new("iverilog")
            .args(["-g2012", "-s", "bench", "-o", "bench.vvp", "bench.sv"])
            .args(files)
            .current_dir(dir)
            .output()
            .unwrap();
        assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
        String::from_utf8(
            Command::new("vvp").args(["-n", "bench.vvp"]).current_dir(dir).output().unwrap().stdout,
        )
        .unwrap()
    }
}
