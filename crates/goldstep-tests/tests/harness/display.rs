use goldstep::{Setup, Sim, Time};
use goldstep_sevenseg::{FaultKind, Pins, Probe, Rules, Segments, Selects, VirtualDisplay, Wiring};
use goldstep_tests::{DEAD_DIGIT, Display, FLICKERING, GHOSTING, HURRIED, OVERLAPPING, UNEVEN};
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
