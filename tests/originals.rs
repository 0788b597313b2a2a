//! The as-published builds against the published listings, which `GOLDSTEP_ORIGINALS` names
//! at build time.

#[cfg(not(originals))]
#[test]
#[ignore = "GOLDSTEP_ORIGINALS did not name a folder with the published listings"]
fn listings() {
    panic!("build with GOLDSTEP_ORIGINALS set");
}

#[cfg(originals)]
mod listings {
    use fastrand::Rng;
    use goldstep::{Reference, Sim};
    use goldstep_displays::panel::{Bus, address};
    use goldstep_displays::*;

    #[test]
    fn the_driver_agrees() {
        let mut sim = Sim::lockstep(Driver7Segments, Reference::new(DRIVER_7_SEGMENTS_ORIGINAL));
        digit::random_inputs(&mut sim, &mut Rng::with_seed(1), 100_000);
        assert!(sim.comparisons() > 90_000);
    }

    #[test]
    fn the_scanner_agrees_in_all_slots() {
        let mut sim =
            Sim::lockstep(SEG7_SCANNER_AS_PUBLISHED, Reference::new(SEG7_SCANNER_ORIGINAL));
        scanner::random_numbers(&mut sim, &mut Rng::with_seed(1), 1_100_000);
        assert!(sim.comparisons() > 4_000_000);
    }

    #[test]
    fn the_panel_agrees_after_whole_cycles() {
        let mut sim = Sim::lockstep(
            AC97UI_AS_PUBLISHED,
            Reference::new(AC97UI_ORIGINAL).after_whole_cycles(),
        );
        panel::random_traffic(&mut sim, &mut Rng::with_seed(1), 200_000);
        assert_eq!(sim.cycle_count(), 200_000);
    }

    #[test]
    fn the_corrected_panel_does_not() {
        let failure = goldstep::catch(|| {
            let mut sim =
                Sim::lockstep(Ac97ui, Reference::new(AC97UI_ORIGINAL).after_whole_cycles());
            panel::random_traffic(&mut sim, &mut Rng::with_seed(1), 200_000);
        });
        assert_eq!(failure.unwrap_err().kind(), goldstep::FailureKind::Mismatch);
    }

    #[test]
    fn icarus_exposes_the_write_aliasing() {
        let write_then_read_digit_2 = |address| {
            let mut sim = Sim::new(AC97UI_ORIGINAL.record());
            let mut bus = Bus::power_on(&mut sim);
            bus.write(address, &[9]);
            assert_eq!(bus.read(2, 1), [9]);
            sim.replay_on_icarus().unwrap()
        };
        write_then_read_digit_2(2).assert_agrees();
        let replay = write_then_read_digit_2(address::KEYS_HIGH);
        let dropped = |(_, d): &(_, goldstep::Difference)| {
            [&d.name, &d.expected, &d.actual] == ["da", "1001", "0000"]
        };
        assert!(replay.differences.iter().any(dropped), "{replay}");
    }
}
