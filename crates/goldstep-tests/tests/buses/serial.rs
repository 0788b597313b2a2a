//! The serial buses, each also decoded by sigrok from its trace.

use std::process::Command;

use goldstep::{Setup, Sim, Tasks, Time, Waves, join};
use goldstep_buses::{I2cController, I2cTarget, Names, Parity, Spi, Uart};
use goldstep_tests::Through;
use rstest::rstest;

/// Runs a test, and gives what a decoder makes of its trace. `pins` are the decoder's and the ports'.
fn decoded(
    decoder: &str,
    pins: &[(&str, &str)],
    shown: &str,
    test: impl AsyncFnOnce(&Tasks<'_, Through>),
) -> String {
    let mut sim = Sim::new(Setup::new(Through).waves(Waves::Full));
    sim.tasks(100_000, async |t| {
        test(t).await;
        t.sleep(Time::us(2)).await;
    });
    // sigrok takes one-bit signals under plain names, so it is given only the ones that it needs.
    let trace = std::fs::read_to_string(sim.finish().unwrap()).unwrap();
    let (header, changes) = trace.split_once("$enddefinitions $end\n").unwrap();
    let declared =
        |port: &&str| header.lines().find(|line| line.ends_with(&format!(" {port} $end"))).unwrap();
    let variables: Vec<&str> = pins.iter().map(|(_, port)| declared(port)).collect();
    let is_wanted = |line: &&str| {
        line.starts_with('#')
            || variables.iter().any(|it| it.split_whitespace().nth(3) == line.get(1..))
    };
    let (dir, changes) = (
        tempfile::tempdir().unwrap(),
        changes.lines().filter(is_wanted).collect::<Vec<_>>().join("\n"),
    );
    // A line that nobody drives is pulled up.
    let text = format!(
        "$timescale 1 ps $end\n{}\n$enddefinitions $end\n{}\n",
        variables.join("\n"),
        changes.replace("\nz", "\n1")
    );
    std::fs::write(dir.path().join("x.vcd"), text).unwrap();
    let pins: String = pins.iter().map(|(pin, port)| format!(":{pin}={port}")).collect();
    let arguments = [
        "-i",
        "x.vcd",
        "-I",
        "vcd:downsample=5000",
        "-P",
        &format!("{decoder}{pins}"),
        "-A",
        shown,
    ];
    let output =
        Command::new("sigrok-cli").args(arguments).current_dir(&dir).output().expect("sigrok-cli");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .filter_map(|line| Some(line.split_once(": ")?.1))
        .collect::<Vec<_>>()
        .join(", ")
}

#[rstest]
#[case(Uart::new(921_600.0), "none")]
#[case(Uart::new(921_600.0).parity(Parity::Even).stop_bits(2), "even")]
#[case(Uart::new(921_600.0).parity(Parity::Odd), "odd")]
fn a_uart(#[case] uart: Uart, #[case] parity: &str) {
    let decoder = format!("uart:baudrate=921600:parity={parity}");
    let text = decoded(
        &decoder,
        &[("rx", "o_uart_tx")],
        "uart=rx-data:rx-warnings:rx-parity-err",
        async |t| {
            let (sender, receiver) = (uart.sender(t, "uart").stall(50), uart.receiver(t, "uart"));
            assert_eq!(
                join(sender.send(&[0x00, 0xa7, 0xff, 0x31]), receiver.receive(4)).await.1,
                [0x00, 0xa7, 0xff, 0x31]
            );
        },
    );
    assert_eq!(text, "00, A7, FF, 31");
}

#[rstest]
fn spi(#[values(0, 1, 2, 3)] mode: u8) {
    let pins = [
        ("clk", "m_spi_sck"),
        ("cs", "m_spi_cs_n"),
        ("mosi", "m_spi_mosi"),
        ("miso", "s_spi_miso"),
    ];
    let text = decoded(
        &format!("spi:cpol={}:cpha={}", mode / 2, mode % 2),
        &pins,
        "spi=mosi-data:miso-data",
        async |t| {
            let (controller, peripheral) = (
                Spi::mode(mode).controller(t, "s_spi", 5e6).stall(50),
                Spi::mode(mode).peripheral(t, "m_spi"),
            );
            peripheral.reply(&[0x81, 0x3c, 0x5e]);
            assert_eq!(controller.transfer(&[0x12, 0xf1]).await, [0x81, 0x3c]);
            assert_eq!(controller.transfer(&[0x07, 0x80]).await, [0x5e, 0xff]);
            assert_eq!(
                [peripheral.receive().await, peripheral.receive().await],
                [[0x12, 0xf1], [0x07, 0x80]]
            );
        },
    );
    assert_eq!(text, "81, 12, 3C, F1, 5E, 07, FF, 80");
}

#[test]
fn i2c() {
    let shown = "i2c=address-read:address-write:data-read:data-write:nack";
    let text = decoded("i2c", &[("scl", "b_scl_i"), ("sda", "b_sda_i")], shown, async |t| {
        // The design lets a spike through to this side when the target stretches the clock.
        let (controller, target) = (
            I2cController::bind(t, Names::new("a").unchecked(), 400e3).stall(30),
            I2cTarget::bind(t, "b", 0x48).stretch(Time::us(7)),
        );
        target.reply(&[0x5a, 0x01]);
        assert_eq!(controller.transfer(0x48, &[0xc3], 2).await, Ok(vec![0x5a, 0x01]));
        assert_eq!(target.receive().await.data, [0xc3]);
        assert_eq!(controller.transfer(0x49, &[1], 0).await.unwrap_err().byte, 0);
    });
    let wanted = "Address write: 48, Data write: C3, Address read: 48, Data read: 5A, Data read: 01, NACK, Address write: 49, NACK";
    assert_eq!(text.replace("Write, ", "").replace("Read, ", ""), wanted);
}
