//! `seg7_scanner`, its hex form, and its published fault.

mod common;

use goldstep::proptest::bits;
use goldstep::{Random, Setup, Sim, Time, catch};
use goldstep_displays::scanner::{self, DIGIT_CYCLES, Scanner};
use goldstep_displays::{SEG7_SCANNER_AS_PUBLISHED, Seg7Scanner};
use goldstep_sevenseg::Font;
use rstest::rstest;

common::suite!(
    bcd,
    "seg7_scanner",
    [showcase, across_the_wrap, every_number_in_every_slot, reset_between_edges]
);
common::suite!(
    hex,
    "seg7_scanner_hex",
    [showcase, across_the_wrap, every_number_in_every_slot, reset_between_edges]
);

fn lockstep(setup: impl Into<Setup<Seg7Scanner>>) -> Sim<Seg7Scanner, Scanner> {
    Sim::lockstep(setup, Scanner::new(Font::BcdZero))
}

fn show(setup: Setup<Seg7Scanner>, numbers: &[u16]) {
    let mut sim = lockstep(setup);
    sim.reset();
    for &number in numbers {
        sim.set(Seg7Scanner::displayed_number, number);
        sim.cycle();
    }
}

#[test]
fn reset_clears_any_power_on_state() {
    for seed in 0..50 {
        let mut sim = lockstep(Setup::new(Seg7Scanner).random_start(seed));
        sim.reset();
        sim.cycles(if seed < 3 { DIGIT_CYCLES - 1 } else { 1 });
        sim.expect(Seg7Scanner::Anode_Activate, 0b0111);
    }
}

#[rstest]
#[case::first_digit(0x1234, 0, "1001111", "0010010")]
#[case::second_digit(0x0900, DIGIT_CYCLES, "0000100", "1001111")]
fn as_published_takes_the_wrong_slices(
    #[case] number: u16,
    #[case] wait: u64,
    #[case] expected: &str,
    #[case] actual: &str,
) {
    let failure = catch(|| {
        let mut sim = lockstep(SEG7_SCANNER_AS_PUBLISHED);
        sim.reset();
        sim.cycles(wait);
        sim.set(Seg7Scanner::displayed_number, number);
        sim.cycle();
    });
    let failure = failure.unwrap_err();
    let [difference] = failure.differences() else { panic!("{failure}") };
    assert_eq!(
        [&difference.name, &difference.expected, &difference.actual],
        ["LED_out", expected, actual]
    );
}

#[test]
fn as_published_shrinks_to_one_bit_from_every_seed() {
    for seed in 0..20 {
        let random = Random::new("slices", bits::u16::ANY).seed(1_000 * seed).unsaved();
        let found = random.find(|numbers| show(SEG7_SCANNER_AS_PUBLISHED, numbers));
        let found = found.expect("random numbers find the fault");
        assert!(matches!(found.operations[..], [number] if number.count_ones() == 1), "{found}");
    }
}

#[test]
fn random_numbers() {
    Random::new("scanner_numbers", bits::u16::ANY)
        .run(|numbers| show(Setup::new(Seg7Scanner), numbers));
}

#[test]
fn one_on_an0_and_seven_on_an1_read_71() {
    let mut sim = lockstep(Seg7Scanner);
    sim.reset();
    sim.set(Seg7Scanner::displayed_number, 0x0071);
    let probe = sim.attach(scanner::probe());
    for (anodes, cathodes) in [(0b1101, 0b000_1111), (0b1110, 0b100_1111)] {
        sim.wait_for(Seg7Scanner::Anode_Activate, anodes, 2 * DIGIT_CYCLES);
        sim.expect(Seg7Scanner::LED_out, cathodes);
    }
    sim.run_for(Time::ms(3));
    assert_eq!(sim.monitor(probe).display().text(), "0071");
}
