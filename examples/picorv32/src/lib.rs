//! PicoRV32 in lockstep with a model of RV32I.
//!
//! The model knows nothing of the core's timing. Whenever the core retires an instruction,
//! the model executes one too, and the two are compared.

mod hart;
mod memory;
mod program;

use goldstep::{Edge, Expected, Model, Setup, Sim};

use hart::Hart;
use memory::Memory;
pub use program::{Instruction, assemble};

goldstep::designs!();

/// The most cycles that an instruction takes, with memory's delays.
const CYCLES_PER_INSTRUCTION: u64 = 40;

impl Model<Picorv32> for Hart {
    fn edge(&mut self, edge: &Edge<'_, Picorv32>) {
        let core = edge.outputs();
        if !core.rvfi_valid {
            return;
        }
        edge.check("the program counter", self.pc, core.rvfi_pc_rdata);
        let pc = self.pc;
        let Some(step) = self.step() else {
            return edge.check(format_args!("the trap at {pc:#x}"), true, core.rvfi_trap);
        };
        let check = |what: &str, expected: u32, actual: u32| {
            edge.check(format_args!("{what} of {:08x} at {pc:#x}", step.word), expected, actual);
        };
        check("the word", step.word, core.rvfi_insn);
        check("the trap", 0, core.rvfi_trap.into());
        check("the destination", step.register, core.rvfi_rd_addr.into());
        check("the result", step.result, core.rvfi_rd_wdata);
        check("the next address", self.pc, core.rvfi_pc_wdata);
        check(
            "the bytes stored",
            step.stored.map_or(0, |store| store.2.into()),
            core.rvfi_mem_wmask.into(),
        );
        if let Some((address, data, lanes)) = step.stored {
            check("the store address", address, core.rvfi_mem_addr);
            check(
                "the data stored",
                data & memory::mask(lanes),
                core.rvfi_mem_wdata & memory::mask(lanes),
            );
        }
    }

    fn outputs(&mut self, _: &picorv32::Inputs) -> Expected<Picorv32> {
        Expected::anything()
    }
}

/// Runs a program to its closing `ebreak`, and returns the instructions retired.
pub fn run(core: impl Into<Setup<Picorv32>>, program: &[Instruction]) -> u64 {
    let words = assemble(program);
    let mut memory = Memory::holding(&words);
    let mut sim = Sim::lockstep(core, Hart::new(memory.clone()));
    sim.reset();
    sim.tasks(CYCLES_PER_INSTRUCTION * (words.len() as u64 + 1), async |bus| {
        while !bus.get(Picorv32::rvfi_halt) {
            bus.cycle().await;
            let request = bus.outputs();
            if request.mem_valid {
                // Memory takes a varying time to answer.
                bus.cycles(u64::from(request.mem_addr / 4 % 3)).await;
                memory.write(request.mem_addr, request.mem_wdata, request.mem_wstrb);
                bus.set(Picorv32::mem_rdata, memory.read(request.mem_addr));
                bus.set(Picorv32::mem_ready, true);
                bus.cycle().await;
                bus.set(Picorv32::mem_ready, false);
            }
        }
    });
    sim.model().retired
}
