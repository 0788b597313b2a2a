use goldstep::{Setup, Sim, Time};
use goldstep_sevenseg::{FaultKind, Pins, Probe, Rules, Segments, Selects, VirtualDisplay, Wiring};
use goldstep_tests::{
    DEAD_DIGIT, Display, FLICKERING, GHOSTING, HURRIED, OVERLAPPING, Pair, SLOW_PAIR, UNEVEN, pair,
};
use rstest::rstest;

fn watch(setup: Setup<Display>, rules: Rules) -> VirtualDisplay {
    let wiring = Wiring::new(Segments::GFEDCBA.with_dot(7), Selects::one_hot(0..4));
    let mut sim = Sim::new(setup);
    let display = VirtualDisplay::new(wiring).with_rules(rules);
    let probe = sim.attach(Probe::new(Display, display, |out| Pins::new(out.segments, out.select)));
    sim.run_for(Time::ms(60));
    sim.monitor(probe).display().clone()
}

#[test]
fn the_good_driver_has_no_fault() {
    let display = watch(Setup::new(Display), Rules::default());
    assert_eq!(
        (display.text(), display.refresh_rate(), display.faults()),
        ("12.34".into(), Some(125.0), vec![])
    );
    assert!(
        display.timing().iter().all(|digit| digit.duty == 0.25 && digit.longest_gap == Time::ms(6))
    );
}

#[rstest]
#[case(FLICKERING, FaultKind::Flicker, 3, Time::ms(16), "12.34")]
#[case(HURRIED, FaultKind::ShortFrame, 1, Time::ns(499_500), "12.34")]
#[case(OVERLAPPING, FaultKind::TwoSelected, 0, Time::ZERO, "12.34")]
#[case(GHOSTING, FaultKind::Ghosting, 1, Time::ns(11_999_500), "12.34")]
#[case(UNEVEN, FaultKind::UnevenBrightness, 2, Time::ms(60), "12.34")]
#[case(DEAD_DIGIT, FaultKind::NeverLit, 3, Time::ms(60), "12.3 ")]
fn each_faulty_driver_has_just_its_fault(
    #[case] setup: Setup<Display>,
    #[case] kind: FaultKind,
    #[case] digit: usize,
    #[case] time: Time,
    #[case] text: &str,
) {
    let display = watch(setup, Rules::default());
    let faults = display.faults();
    assert_eq!(
        faults.first().map(|first| (first.kind, first.digit, first.time)),
        Some((kind, digit, time)),
        "{display}"
    );
    // Two digits that are selected together also show each other's pattern.
    let follows =
        |other| other == kind || (kind, other) == (FaultKind::TwoSelected, FaultKind::Ghosting);
    assert!(faults.iter().all(|fault| follows(fault.kind)), "{display}");
    assert_eq!(display.text(), text);
}

#[test]
fn the_rules_can_be_relaxed() {
    let mut rules = Rules::default();
    (rules.shortest_frame, rules.ghosting, rules.may_be_blank) = (None, 0.15, vec![3]);
    for setup in [HURRIED, GHOSTING, DEAD_DIGIT] {
        assert_eq!(watch(setup, rules.clone()).faults(), []);
    }
}

#[test]
fn a_dim_digit_and_a_ghost_show_in_the_picture() {
    let levels = |setup| {
        let svg = watch(setup, Rules::default()).svg();
        let levels = svg.split("fill-opacity=\"").skip(1).map(|rest| rest[..4].to_owned());
        levels.collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>()
    };
    assert_eq!(levels(Setup::new(Display)), ["0.06", "0.63"]);
    assert_eq!(levels(UNEVEN), ["0.06", "0.50", "0.63"]);
    assert_eq!(levels(GHOSTING), ["0.06", "0.29", "0.61", "0.63"]);
}

fn watch_pair(
    setup: impl Into<Setup<Pair>>,
    segments: Segments,
    pins: fn(&pair::Outputs) -> Pins,
) -> VirtualDisplay {
    let mut sim = Sim::new(setup);
    let probe = sim.attach(Probe::new(
        Pair,
        VirtualDisplay::new(Wiring::new(segments, Selects::one_cold([1, 0]))),
        pins,
    ));
    sim.run_for(Time::ms(100));
    sim.monitor(probe).display().clone()
}

const WIRED: Segments = Segments::GFEDCBA.active_low();

#[test]
fn a_slow_frame_flickers_even_if_no_digit_is_dark_for_long() {
    assert_eq!(
        watch_pair(SLOW_PAIR, WIRED, |out| Pins::new(out.seg, out.an)).faults()[0].kind,
        FaultKind::Flicker
    );
}

#[test]
fn selects_that_wait_for_their_first_clock_are_no_fault() {
    let display = watch_pair(Pair, WIRED, |out| Pins::new(out.seg, out.an_q));
    assert_eq!((display.text(), display.faults()), ("42".into(), vec![]));
    assert_eq!(
        watch_pair(Pair, WIRED, |out| Pins::new(out.seg, 0u8)).faults()[0].kind,
        FaultKind::TwoSelected
    );
}

#[test]
fn letters_are_read() {
    let read = |pattern: u8| {
        let mut display = VirtualDisplay::new(Wiring::new(Segments::GFEDCBA, Selects::absent([0])));
        display.sample(Time::ZERO, Pins::new(pattern, 0u8));
        display.text()
    };
    assert_eq!([0x76, 0x73, 0x5c, 0x50, 0x38].map(read).concat(), "HPorL");
}

#[test]
fn a_wrong_wiring_is_told_the_right_one() {
    for segments in [Segments::ABCDEFG.active_low(), Segments::GFEDCBA] {
        let report = watch_pair(Pair, segments, |out| Pins::new(out.seg, out.an)).to_string();
        assert!(
            report.contains("as Segments::GFEDCBA.active_low() it would read \"42\""),
            "{report}"
        );
    }
    let failure = crate::support::fails(|| {
        watch_pair(Pair, WIRED.with_dot(7), |out| Pins::new(out.seg, out.an))
    });
    assert!(failure.to_string().contains("has no bit 7"));
}

#[test]
fn a_fault_names_the_rule_that_excuses_it() {
    for (setup, rule) in [(HURRIED, "shortest_frame"), (DEAD_DIGIT, "may_be_blank")] {
        assert!(watch(setup, Rules::default()).to_string().contains(rule));
    }
}
