//! Random programs that always end: jumps go forward, and data lies apart from the code.

use goldstep::proptest::prelude::{Strategy, any, prop_oneof};
use goldstep::proptest::sample::select;
use serde::{Deserialize, Serialize};

const EBREAK: u32 = 0x0010_0073;

/// An instruction, or a pair that belongs together. `op` is a mnemonic, and `skip` counts
/// the instructions that are jumped over.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Instruction {
    /// `lui`, then `addi`.
    Set {
        rd: u32,
        value: u32,
    },
    Register {
        op: String,
        rd: u32,
        rs1: u32,
        rs2: u32,
    },
    Immediate {
        op: String,
        rd: u32,
        rs1: u32,
        value: i32,
    },
    /// `slot` counts items of the access's own size, down from the top of memory.
    Load {
        op: String,
        rd: u32,
        slot: i32,
    },
    Store {
        op: String,
        rs2: u32,
        slot: i32,
    },
    Branch {
        op: String,
        rs1: u32,
        rs2: u32,
        skip: usize,
    },
    Jal {
        rd: u32,
        skip: usize,
    },
    /// `auipc`, then `jalr`.
    Jalr {
        rd: u32,
        base: u32,
        skip: usize,
    },
}

/// Mnemonics by their `funct3`. The second eight have bit 30 set too.
const REGISTER: &str = "add sll slt sltu xor srl or and sub - - - - sra";
const IMMEDIATE: &str = "addi slli slti sltiu xori srli ori andi - - - - - srai";
const LOAD: &str = "lb lh lw - lbu lhu";
const STORE: &str = "sb sh sw";
const BRANCH: &str = "beq bne - - blt bge bltu bgeu";

impl Instruction {
    /// Any instruction of RV32I but `fence` and the system ones.
    pub fn any() -> impl Strategy<Value = Self> {
        // Few registers, so that results feed later instructions.
        let x = || prop_oneof![8 => 0..6u32, 1 => 6..32u32];
        let op = |table: &str| {
            select(
                table.split(' ').filter(|name| *name != "-").map(String::from).collect::<Vec<_>>(),
            )
        };
        prop_oneof![
            3 => (x(), any::<u32>()).prop_map(|(rd, value)| Self::Set { rd, value }),
            5 => (op(REGISTER), x(), x(), x()).prop_map(|(op, rd, rs1, rs2)| Self::Register { op, rd, rs1, rs2 }),
            5 => (op(IMMEDIATE), x(), x(), -2048..2048).prop_map(|(op, rd, rs1, value)| Self::Immediate { op, rd, rs1, value }),
            2 => (op(LOAD), x(), 1..9).prop_map(|(op, rd, slot)| Self::Load { op, rd, slot }),
            2 => (op(STORE), x(), 1..9).prop_map(|(op, rs2, slot)| Self::Store { op, rs2, slot }),
            2 => (op(BRANCH), x(), x(), 0..4usize).prop_map(|(op, rs1, rs2, skip)| Self::Branch { op, rs1, rs2, skip }),
            1 => (x(), 0..4usize).prop_map(|(rd, skip)| Self::Jal { rd, skip }),
            1 => (x(), 1..6u32, 0..4usize).prop_map(|(rd, base, skip)| Self::Jalr { rd, base, skip }),
        ]
    }

    /// `distance` gives the bytes to the instruction after those skipped.
    fn encode(&self, distance: impl Fn(usize) -> u32) -> Vec<u32> {
        let code = |table: &str, op: &str| {
            table.split(' ').position(|name| name == op).expect("a known mnemonic") as u32
        };
        let function = |code: u32| (code % 8) << 12 | (code / 8) << 30;
        let i_type =
            |opcode: u32, rd: u32, rs1: u32, value: u32| value << 20 | rs1 << 15 | rd << 7 | opcode;
        match *self {
            Self::Set { rd, value } => vec![
                value.wrapping_add(0x800) & !0xfff | rd << 7 | 0x37,
                i_type(0x13, rd, rd, value),
            ],
            Self::Register { ref op, rd, rs1, rs2 } => {
                vec![i_type(0x33, rd, rs1, rs2) | function(code(REGISTER, op))]
            }
            Self::Immediate { ref op, rd, rs1, value } => {
                let code = code(IMMEDIATE, op);
                let value = if code % 4 == 1 { value as u32 % 32 } else { value as u32 };
                vec![i_type(0x13, rd, rs1, value) | function(code)]
            }
            Self::Load { ref op, rd, slot } => {
                let code = code(LOAD, op);
                vec![i_type(0x03, rd, 0, (-slot << (code % 4)) as u32) | function(code)]
            }
            Self::Store { ref op, rs2, slot } => {
                let offset = (-slot << code(STORE, op)) as u32;
                vec![i_type(0x23, offset % 32, 0, offset & !31 | rs2) | function(code(STORE, op))]
            }
            Self::Branch { ref op, rs1, rs2, skip } => {
                vec![
                    i_type(0x63, distance(skip) % 32, rs1, distance(skip) & !31 | rs2)
                        | function(code(BRANCH, op)),
                ]
            }
            Self::Jal { rd, skip } => vec![i_type(0x6f, rd, 0, distance(skip))],
            Self::Jalr { rd, base, skip } => {
                vec![base << 7 | 0x17, i_type(0x67, rd, base, distance(skip))]
            }
        }
    }
}

/// The words of a program, closed by an `ebreak`.
pub fn assemble(program: &[Instruction]) -> Vec<u32> {
    let sizes: Vec<u32> =
        program.iter().map(|instruction| 4 * instruction.encode(|_| 0).len() as u32).collect();
    let encode = |(index, instruction): (usize, &Instruction)| {
        instruction.encode(|skip| sizes[index..].iter().take(skip + 1).sum())
    };
    program.iter().enumerate().flat_map(encode).chain([EBREAK]).collect()
}
