//! Generated programs on the real core, and on one with a faulty ALU.

use goldstep::{FailureKind, Random};
use goldstep_picorv32::{Instruction, PICORV32_FAULTY, Picorv32, assemble, run};

#[test]
fn the_core_agrees_on_every_instruction() {
    let mut retired = 0;
    Random::new("programs", Instruction::any())
        .length(200)
        .run(|program| retired += run(Picorv32, program));
    println!("{retired} instructions");
    assert!(retired > 50);
}

#[test]
fn a_fault_in_the_alu_is_caught_and_shrunk() {
    let found = Random::new("faulty", Instruction::any()).length(200).unsaved().find(|program| {
        run(PICORV32_FAULTY, program);
    });
    let found = found.expect("the fault is found");
    let compares_signed = |op: &str| {
        ["slt", "slti", "blt", "bge"].iter().any(|name| op.contains(&format!("\"{name}\"")))
    };
    assert!(
        found.failure.kind() == FailureKind::Mismatch && found.operations.len() <= 4,
        "{found}"
    );
    assert!(compares_signed(&format!("{:?}", found.operations)), "{found}");
    println!("{found}");
}

#[test]
fn the_assembler_gives_the_standard_encodings() {
    let program = [
        Instruction::Immediate { op: "addi".into(), rd: 2, rs1: 2, value: -16 },
        Instruction::Register { op: "sub".into(), rd: 10, rs1: 10, rs2: 11 },
        Instruction::Jal { rd: 0, skip: 1 },
        Instruction::Store { op: "sw".into(), rs2: 1, slot: 1 },
    ];
    assert_eq!(
        assemble(&program),
        [0xff01_0113, 0x40b5_0533, 0x0080_006f, 0xfe10_2e23, 0x0010_0073]
    );
}
