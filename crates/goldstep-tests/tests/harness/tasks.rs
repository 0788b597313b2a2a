use goldstep::{FailureKind, Sim, Tasks, join};
use goldstep_tests::{Fifo, Pads, TwoClocks};

use crate::support::fails;

async fn send(t: &Tasks<'_, Fifo>, bytes: &[u8]) {
    for &byte in bytes {
        t.set(Fifo::in_valid, true);
        t.set(Fifo::in_data, byte);
        t.wait_for(Fifo::in_ready, true).await;
    }
    t.set(Fifo::in_valid, false);
}

/// Stalls for longer before each byte.
async fn receive(t: &Tasks<'_, Fifo>, count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    for stall in 0..count {
        t.cycles(stall).await;
        t.set(Fifo::out_ready, true);
        t.wait_for(Fifo::out_valid, true).await;
        bytes.push(t.get(Fifo::out_data));
        t.set(Fifo::out_ready, false);
    }
    bytes
}

async fn count_stalls(t: &Tasks<'_, Fifo>) -> u32 {
    let mut stalls = 0;
    for _ in 0..20 {
        t.cycle().await;
        stalls += u32::from(t.get(Fifo::in_valid) && !t.outputs().in_ready);
    }
    stalls
}

fn fifo() -> Sim<Fifo> {
    let mut sim = Sim::new(Fifo);
    sim.reset();
    sim
}

#[test]
fn two_drivers_and_a_monitor_work_in_any_order() {
    let (((), bytes), stalls) = fifo()
        .tasks(100, async |t| join(join(send(t, b"hello"), receive(t, 5)), count_stalls(t)).await);
    let (same_stalls, (same_bytes, ())) = fifo()
        .tasks(100, async |t| join(count_stalls(t), join(receive(t, 5), send(t, b"hello"))).await);
    assert_eq!((&bytes[..], stalls), (&b"hello"[..], 1 + 2 + 3));
    assert_eq!((same_bytes, same_stalls), (bytes, stalls));
}

#[test]
fn tasks_that_never_end_time_out() {
    let failure = fails(|| fifo().tasks(50, async |t| send(t, b"nobody listens").await));
    assert_eq!((failure.kind(), failure.cycle()), (FailureKind::Timeout, 52));
}

#[test]
fn a_task_can_drive_pull_and_release_an_inout() {
    let seen = Sim::new(Pads).tasks(10, async |t| {
        let look = async || {
            t.cycle().await;
            t.get(Pads::seen)
        };
        t.set(Pads::bus, 0b1010);
        let driven = look().await;
        t.set(Pads::enable, 0b0011);
        t.pull(Pads::bus, 0b1111);
        let pulled = look().await;
        t.release(Pads::bus);
        [driven, pulled, look().await]
    });
    assert_eq!(seen, [0b1010, 0b1100, 0b0000]);
}

#[test]
fn each_task_may_follow_its_own_clock() {
    let follow = async |t: &Tasks<'_, TwoClocks>, clock| {
        t.cycles_of(clock, 10).await;
        (t.get(TwoClocks::a_rises), t.get(TwoClocks::b_rises))
    };
    let seen = Sim::new(TwoClocks)
        .tasks(100, async |t| join(follow(t, TwoClocks::a), follow(t, TwoClocks::b)).await);
    assert_eq!(seen, ((9, 14), (7, 9)));
}
