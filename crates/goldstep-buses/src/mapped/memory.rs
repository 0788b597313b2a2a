//! The side that answers.

use std::fmt;
use std::ops::Range;

use goldstep::Wires;

use super::apb::Apb;
use super::axi::Axi;
use super::protocol::Protocol;
use super::store::Store;
use super::wishbone::Wishbone;
use crate::names::Names;
use crate::stalls::{Stalls, stalls};

/// A sparse memory that answers the design. It starts as zeros. Its clones are the same memory.
#[derive(Clone)]
pub struct Memory {
    store: Store,
    stalls: Stalls,
}

impl Memory {
    /// Takes over a bus that the design drives.
    #[track_caller]
    pub fn bind(wires: &Wires, protocol: Protocol, names: impl Into<Names>) -> Self {
        Self { store: Store::default(), stalls: Stalls::new(wires) }.also(wires, protocol, names)
    }

    /// Answers one more bus from the same bytes, as for a core with separate buses for code and data.
    #[track_caller]
    pub fn also(self, wires: &Wires, protocol: Protocol, names: impl Into<Names>) -> Self {
        let (Self { store, stalls }, names) = (&self, names.into());
        match protocol {
            Protocol::Axi => Axi::bind(wires, names, Some(false)).answer(wires, store, stalls),
            Protocol::Apb => {
                let bus = Apb::bind(wires, names, Some(false));
                bus.watch(wires, None);
                bus.answer(wires, store, stalls);
            }
            _ => {
                let bus =
                    Wishbone::bind(wires, names, Some(false), protocol == Protocol::WishboneByWord);
                bus.watch(wires, None);
                bus.answer(wires, store, stalls);
            }
        }
        self
    }

    /// Gives an error response at these addresses, if the bus has one, and writes nothing there.
    pub fn refuse(self, addresses: Range<u64>) -> Self {
        self.store.refused.borrow_mut().push(addresses);
        self
    }

    /// Changes its bytes, with no bus and no time.
    pub fn write(&self, address: u64, data: &[u8]) {
        self.store.write(address, data);
    }

    /// Reads its bytes, likewise.
    pub fn read(&self, address: u64, length: usize) -> Vec<u8> {
        self.store.read(address, length)
    }
}

stalls!(Memory, "Is not ready, or holds back its answer, in this share of cycles.");

impl fmt::Debug for Memory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Memory").field("stalls", &self.stalls).finish_non_exhaustive()
    }
}
