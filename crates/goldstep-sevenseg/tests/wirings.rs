//! The display on made-up pin sequences, with no simulator.

use goldstep::Time;
use goldstep_sevenseg::{FaultKind, Font, Pins, Segments, Selects, VirtualDisplay, Wiring};

/// Shows each of `slots` for `each`, `frames` times over.
fn scan(
    display: &mut VirtualDisplay,
    from: Time,
    slots: &[(u8, u16)],
    each: Time,
    frames: usize,
) -> Time {
    let mut now = from;
    for &(segments, selects) in slots.iter().cycle().take(frames * slots.len()) {
        display.sample(now, Pins::new(segments, selects));
        now = now + each;
    }
    display.sample(now, Pins::new(slots[0].0, slots[0].1));
    now
}

fn watch(wiring: Wiring, slots: &[(u8, u16)], each: Time) -> VirtualDisplay {
    let mut display = VirtualDisplay::new(wiring);
    scan(&mut display, Time::ZERO, slots, each, 5);
    display
}

fn hex(nibble: u8) -> u8 {
    Font::Hex.pattern(nibble)
}

fn single(wiring: Wiring, segments: u8) -> String {
    watch(wiring, &[(segments, 0)], Time::ms(1)).text()
}

#[test]
fn the_same_pins_read_71_on_a_basys_3_and_17_on_a_nexys_2() {
    // B and C under AN0, then A, B and C under AN1, for 4 ms each.
    let slots = [(0b100_1111, 0b10), (0b000_1111, 0b01)];
    let read = |anodes: [u8; 2]| {
        watch(
            Wiring::new(Segments::ABCDEFG.active_low(), Selects::one_cold(anodes)),
            &slots,
            Time::ms(4),
        )
        .text()
    };
    assert_eq!([read([1, 0]), read([0, 1])], ["71", "17"]);
}

#[test]
fn twelve_digits_with_binary_selects() {
    let slots: Vec<(u8, u16)> = (0..12).map(|digit| (hex(digit), digit.into())).collect();
    let display =
        watch(Wiring::new(Segments::ABCDEFG, Selects::binary((0..12).rev())), &slots, Time::ms(1));
    assert_eq!((display.text(), display.faults()), ("bA9876543210".into(), vec![]));
    assert_eq!(display.timing()[5].longest_gap, Time::ms(11));
}

#[test]
fn digits_with_pins_of_their_own_beside_leds() {
    let wiring = Wiring::new(Segments::GFEDCBA.active_low(), Selects::absent([7, 0]))
        .with_leds([15, 14], []);
    let mut display = VirtualDisplay::new(wiring);
    display.sample(Time::ZERO, Pins::new(!(0b10 << 14 | 0x66 << 7 | 0x5b_u16), 0u8));
    assert_eq!((display.text(), display.leds(), display.refresh_rate()), ("42".into(), 0b10, None));
    assert_eq!(display.art(), "     _\n|_|  _|   ●○\n  | |_\n");
}

#[test]
fn any_bit_map_and_separate_pins() {
    let wiring =
        Wiring::new(Segments::at([3, 0, 7, 1, 2, 4, 5]).with_dot(6), Selects::one_hot([0]));
    let mut display = VirtualDisplay::new(wiring);
    let pins = Pins::scalars(&[true, true, false, false, true, false, false, true], &[true]);
    [0, 1].into_iter().for_each(|ms| display.sample(Time::ms(ms), pins));
    assert_eq!(display.text(), "7.");
}

#[test]
fn knows_every_font_and_alternate_glyph() {
    let wiring = || Wiring::new(Segments::ABCDEFG, Selects::absent([0]));
    let font = |font: Font| {
        (0..16).map(|nibble| single(wiring(), font.pattern(nibble))).collect::<String>()
    };
    assert_eq!(font(Font::Hex), "0123456789AbCdEF");
    assert_eq!(font(Font::HexSmallA), "0123456789abCdEF");
    assert_eq!(font(Font::BcdZero), "0123456789000000");
    assert_eq!(font(Font::BcdBlank), "0123456789      ");
    assert_eq!(
        [0x1f, 0x73, 0x72, 0x06, 0x49].map(|pattern| single(wiring().decimal(), pattern)).concat(),
        "6971?"
    );
    let characters = wiring().characters();
    assert_eq!([0x5b, 0x00, 0x49].map(characters), [Some("5".into()), Some("blank".into()), None]);
}

fn two_digits() -> Wiring {
    Wiring::new(Segments::ABCDEFG, Selects::one_hot([0, 1]))
}

#[test]
fn dimming_by_pulses_is_neither_a_short_frame_nor_a_blank() {
    let pulses = |digit, select| [(hex(digit), select), (0, select), (0, select), (0, 0)].repeat(5);
    let display = watch(two_digits(), &[pulses(4, 1), pulses(2, 2)].concat(), Time::us(100));
    assert_eq!(
        (display.text(), display.refresh_rate(), display.faults()),
        ("42".into(), Some(250.0), vec![])
    );
}

#[test]
fn segments_that_change_before_the_selects_are_a_ghost_too() {
    let slots = [vec![(hex(4), 1); 9], vec![(hex(2), 1)], vec![(hex(2), 2); 10]].concat();
    let display = watch(two_digits(), &slots, Time::us(100));
    let faults: Vec<_> = display.faults().iter().map(|fault| (fault.kind, fault.digit)).collect();
    assert_eq!((display.text(), faults), ("42".into(), vec![(FaultKind::Ghosting, 0)]));
}

#[test]
fn a_number_that_changes_in_mid_turn_is_no_ghost() {
    let mut display = VirtualDisplay::new(two_digits());
    let now = scan(&mut display, Time::ZERO, &[(hex(0), 1), (hex(0), 2)], Time::ms(2), 3);
    let now = scan(&mut display, now + Time::ms(1), &[(hex(1), 1)], Time::ms(1), 1);
    scan(&mut display, now, &[(hex(2), 2), (hex(1), 1)], Time::ms(2), 2);
    assert_eq!((display.text(), display.faults()), ("12".into(), vec![]));
}

#[test]
fn a_scan_that_stops_flickers_and_fades_until_cleared() {
    let mut display = VirtualDisplay::new(two_digits());
    let now = scan(&mut display, Time::ZERO, &[(hex(4), 1), (hex(2), 2)], Time::ms(2), 3);
    scan(&mut display, now, &[(hex(9), 1)], Time::ms(20), 1);
    assert_eq!(display.text(), "9 ");
    assert_eq!(display.faults()[0].to_string(), "flicker: digit 1 at 28 ms");
    display.clear();
    assert_eq!(display.faults(), []);
}

#[test]
fn what_it_keeps_does_not_grow() {
    let size = |frames| {
        let mut display = VirtualDisplay::new(two_digits());
        let slots: Vec<(u8, u16)> = (0..=255).map(|step| (step, u16::from(step / 64))).collect();
        scan(&mut display, Time::ZERO, &slots, Time::ns(1), frames);
        format!("{display:?}").matches(',').count()
    };
    assert_eq!(size(5), size(500));
}

#[test]
#[should_panic(expected = "impossible wiring: segment bit 6 is used twice")]
fn digits_cannot_share_a_pin() {
    let _ = Wiring::new(Segments::ABCDEFG, Selects::absent([0, 6]));
}
