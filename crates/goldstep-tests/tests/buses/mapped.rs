use goldstep::join;
use goldstep_buses::{Burst, Manager, Memory, Protocol, watch_accesses};
use goldstep_tests::Through;
use rstest::rstest;

use crate::run;

#[rstest]
#[case(Protocol::Axi, "axi")]
#[case(Protocol::Apb, "apb")]
#[case(Protocol::Wishbone, "wb")]
#[case(Protocol::WishboneByWord, "pipe")]
fn any_bytes_reach_the_memory_and_come_back(
    #[case] protocol: Protocol,
    #[case] bus: &str,
    #[values(0, 50)] stall: u8,
) {
    run(Through, async |t| {
        let manager = Manager::bind(t, protocol, &*format!("s_{bus}")).stall(stall);
        let memory =
            Memory::bind(t, protocol, &*format!("m_{bus}")).stall(stall).refuse(0x8000..0x9000);
        let (mut model, mut rng) = (vec![0; 0x1800], t.rng());
        for _ in 0..40 {
            let (address, data) = (
                rng.usize(0xe00..0x1100),
                Vec::from_iter((0..1 << rng.u8(..11)).map(|_| rng.u8(..))),
            );
            model[address..][..data.len()].copy_from_slice(&data);
            manager.write(address as u64, &data).await.unwrap();
            let (address, length) = (rng.usize(0xe00..0x1100), rng.usize(..70));
            assert_eq!(
                manager.read(address as u64, length).await.unwrap(),
                model[address..][..length]
            );
        }
        assert_eq!(memory.read(0, model.len()), model);

        let seen = watch_accesses(t, protocol, &*format!("m_{bus}"));
        assert!(
            manager.write_u32(0x8004, 0x0403_0201).await.is_err()
                && manager.read_u32(0x8ffc).await.is_err()
        );
        assert_eq!(seen.pop().await.to_string(), "write 0x8004: 01 02 03 04, refused");
        assert_eq!(memory.read(0x8004, 4), [0; 4]);
    });
}

#[test]
fn axi4_has_narrow_fixed_and_wrapping_bursts_and_several_ids_under_way() {
    run(Through, async |t| {
        let (manager, memory) = (
            Manager::bind(t, Protocol::Axi, "s_axi"),
            Memory::bind(t, Protocol::Axi, "m_axi").stall(60),
        );
        let bytes = Vec::from_iter(1..=16);
        manager.with_size(2).write(0x101, &bytes[..6]).await.unwrap();
        assert_eq!(memory.read(0x100, 8), [0, 1, 2, 3, 4, 5, 6, 0]);
        manager.with_burst(Burst::Wrap).write(0x208, &bytes).await.unwrap();
        assert_eq!(memory.read(0x200, 16), [&bytes[8..], &bytes[..8]].concat());
        manager.with_burst(Burst::Fixed).write(0x300, &bytes).await.unwrap();
        assert_eq!(memory.read(0x300, 8), [13, 14, 15, 16, 0, 0, 0, 0]);
        let reads = join(
            manager.with_id(3).with_size(1).read(0x102, 3),
            manager.with_id(1).read_u32(0x300),
        )
        .await;
        assert_eq!(reads, (Ok(vec![2, 3, 4]), Ok(0x100f_0e0d)));
    });
}
