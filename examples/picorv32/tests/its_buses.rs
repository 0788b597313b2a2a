//! The core's own bus adapters and UART, against goldstep's models of the other side.

use goldstep::{Design, Sim, join};
use goldstep_buses::{Memory, Protocol, Uart};
use goldstep_picorv32::{Picorv32Axi, Picorv32Wb, Simpleuart};

/// Adds up 10 to 1, stores the sum at 0x100, loads it back, and stores its low byte at 0x105.
const PROGRAM: [u32; 9] = [
    0x00a0_0093, // addi x1, x0, 10
    0x0000_0113, // addi x2, x0, 0
    0x0011_0133, // add  x2, x2, x1
    0xfff0_8093, // addi x1, x1, -1
    0xfe00_9ce3, // bne  x1, x0, -8
    0x1020_2023, // sw   x2, 0x100(x0)
    0x1000_2183, // lw   x3, 0x100(x0)
    0x1030_02a3, // sb   x3, 0x105(x0)
    0x0000_006f, // j    0
];

fn runs_a_program<D: Design>(mut sim: Sim<D>, protocol: Protocol, prefix: &str) {
    sim.reset();
    sim.tasks(5_000, async |t| {
        let memory = Memory::bind(t, protocol, prefix).stall(40);
        memory.write(0, PROGRAM.map(u32::to_le_bytes).as_flattened());
        memory.write(0x104, &[0xee; 4]);
        t.until(|| memory.read(0x105, 1) != [0xee]).await;
        assert_eq!(memory.read(0x100, 8), [55, 0, 0, 0, 0xee, 55, 0xee, 0xee]);
    });
}

#[test]
fn from_an_axi_memory() {
    runs_a_program(Sim::new(Picorv32Axi), Protocol::Axi, "mem_axi");
}

#[test]
fn from_a_wishbone_memory() {
    runs_a_program(Sim::new(Picorv32Wb), Protocol::Wishbone, "wbm");
}

#[test]
fn its_uart_talks_to_ours() {
    let mut sim = Sim::new(Simpleuart);
    sim.reset();
    // A bit takes two cycles more than the divider says.
    sim.set(Simpleuart::reg_div_we, 0xf);
    sim.set(Simpleuart::reg_div_di, 98);
    sim.set(Simpleuart::ser_rx, true);
    sim.cycle();
    sim.set(Simpleuart::reg_div_we, 0);
    sim.tasks(20_000, async |t| {
        let (sender, receiver) =
            (Uart::new(1e6).sender(t, "ser"), Uart::new(1e6).receiver(t, "ser"));
        join(sender.send(b"G"), t.wait_for(Simpleuart::reg_dat_do, b'G'.into())).await;
        for byte in *b"ok" {
            t.set(Simpleuart::reg_dat_di, byte.into());
            t.set(Simpleuart::reg_dat_we, true);
            t.wait_for(Simpleuart::reg_dat_wait, false).await;
        }
        t.set(Simpleuart::reg_dat_we, false);
        assert_eq!(receiver.receive(2).await, b"ok");
    });
}
