//! The board's clock, and measuring what is divided from it.

use goldstep::{Design, Model, Sim};

/// The board's 50 MHz cycles in a millisecond.
pub(super) const CYCLES_PER_MS: u64 = 50_000;

/// Measures the frequency of the square wave that `level` picks, from one edge to the next
/// but one. Each must come within `limit` cycles.
pub(super) fn frequency<D: Design, M: Model<D>>(
    sim: &mut Sim<D, M>,
    limit: u64,
    level: impl Fn(&D::Outputs) -> bool,
) -> f64 {
    let edges = [(); 3].map(|()| {
        let before = level(&sim.outputs());
        sim.wait_until(limit, |outputs| level(outputs) != before);
        sim.now()
    });
    assert_eq!(edges[1] - edges[0], edges[2] - edges[1], "the wave is not square");
    1.0 / (edges[2] - edges[0]).as_secs_f64()
}
