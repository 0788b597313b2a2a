use goldstep::{Setup, Sim, Waves, catch};
use goldstep_tests::{Memory, Pads, Resets, STOPS_WITH_DELAYS, Stops};

/// Makes, runs and drops one simulation, of a kind that goes round with `index`.
fn run(index: u32) -> String {
    let cycles = u64::from(index % 50);
    let stop = |setup: Setup<Stops>| {
        let mut sim = Sim::new(setup.random_start(index).waves(if index % 25 < 5 {
            Waves::Failure
        } else {
            Waves::Never
        }));
        sim.name_trace("threads");
        sim.cycles(cycles);
        let drawn = sim.get(Stops::drawn);
        sim.set(Stops::how, (index / 5 % 7) as u8);
        format!(
            "{drawn} {:?}",
            catch(move || sim.cycle()).map_err(|failure| (failure.kind(), failure.time()))
        )
    };
    match index % 5 {
        0 => stop(Setup::new(Stops)),
        1 => stop(STOPS_WITH_DELAYS),
        2 => {
            let mut sim = Sim::new(Setup::new(Resets).random_start(index));
            sim.cycles(cycles);
            format!("{:?}", sim.outputs())
        }
        3 => {
            // Two at once, dropped in the order that they were made.
            let mut sims =
                [0, 1].map(|more| Sim::new(Setup::new(Memory).random_start(index + more)));
            sims.iter_mut().for_each(|sim| sim.cycles(cycles));
            format!("{:?}", sims.each_mut().map(|sim| sim.peek::<u128>("wide")))
        }
        _ => {
            let mut sim = Sim::new(Pads);
            sim.set(Pads::bus, (index % 16) as u8);
            format!("{:?}", sim.outputs())
        }
    }
}

fn agree_on_eight_threads(count: u32) {
    let alone: Vec<String> = (0..count).map(run).collect();
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let alone = &alone;
            scope.spawn(move || {
                (thread..count)
                    .step_by(8)
                    .for_each(|index| assert_eq!(run(index), alone[index as usize], "run {index}"))
            });
        }
    });
    assert_ne!(alone[2], alone[7]);
}

#[test]
fn a_thousand_simulations() {
    agree_on_eight_threads(1_000);
}

/// `make valgrind` runs this one.
#[test]
fn a_few_simulations() {
    agree_on_eight_threads(70);
}
