//! `basys3_seconds` and its pin constraints.

mod common;

use std::collections::BTreeMap;

use goldstep::Design;
use goldstep_displays::Basys3Seconds;

common::suite!(real, "basys3_seconds", [showcase, reset_in_mid_count]);
common::suite!(fast, "basys3_seconds_fast", [showcase, reset_in_mid_count]);

#[test]
fn each_port_bit_has_exactly_one_pin() {
    let mut pins = BTreeMap::new();
    for line in include_str!("../rtl/basys3_seconds/basys3_seconds.xdc").lines() {
        let words: Vec<&str> =
            line.split([' ', '{', '}']).filter(|word| !word.is_empty()).collect();
        if let [
            "set_property",
            "-dict",
            "PACKAGE_PIN",
            pin,
            "IOSTANDARD",
            "LVCMOS33",
            "[get_ports",
            bit,
            "]",
        ] = words[..]
        {
            assert!(!pins.values().any(|used| *used == pin), "{pin} is used twice");
            assert!(pins.insert(bit.to_owned(), pin).is_none(), "{bit} has two pins");
        }
    }
    // The ports as Verilator found them, each from its top bit down.
    let bits = Basys3Seconds::RTL.ports.iter().flat_map(|port| {
        (0..port.width).rev().map(|bit| {
            if port.width == 1 { port.name.to_owned() } else { format!("{}[{bit}]", port.name) }
        })
    });
    let placed: Vec<&str> =
        bits.map(|bit| pins.remove(&bit).unwrap_or_else(|| panic!("{bit} has no pin"))).collect();
    assert_eq!(placed.join(" "), "W5 R2 W4 V4 U4 U2 W7 W6 U8 V8 U5 V5 U7");
    assert_eq!(pins, BTreeMap::new(), "pins for ports that do not exist");
}
