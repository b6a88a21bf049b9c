//! The memory of global variables.

use std::cell::UnsafeCell;

use super::{Runtime, Stored};
use crate::types::GlobalId;

#[derive(Default)]
#[repr(C, align(16))]
struct Aligned(UnsafeCell<[u8; 16]>);

/// Where a global variable lies.
#[derive(Clone, Copy)]
pub struct Global {
    /// The variable's own memory. For the host's, the address that it registered.
    pub address: *mut u8,
    pub stored: Stored,
    pub is_host: bool,
}

impl Global {
    /// The address of the value, as the host API gives it.
    pub fn value_address(&self) -> *mut u8 {
        // SAFETY: a script's global lives as long as its unit.
        if self.is_host { self.address } else { unsafe { self.stored.value_address(self.address) } }
    }
}

pub(super) struct GlobalCell {
    pub(super) global: Global,
    _memory: Box<[Aligned]>,
}

impl GlobalCell {
    pub(super) fn of_host(address: *mut u8, stored: Stored) -> GlobalCell {
        GlobalCell { global: Global { address, stored, is_host: true }, _memory: Box::default() }
    }

    pub(super) fn zeroed(stored: Stored) -> GlobalCell {
        let blocks = (stored.variable_size() as usize).div_ceil(size_of::<Aligned>()).max(1);
        let memory: Box<[Aligned]> = (0..blocks).map(|_| Aligned::default()).collect();
        let address = memory.as_ptr().cast_mut().cast();
        GlobalCell { global: Global { address, stored, is_host: false }, _memory: memory }
    }
}

impl Runtime {
    /// Releases what these script globals hold, in this order. Their memory stays, so code that
    /// still runs finds them null or unconstructed.
    pub fn release_globals(&self, ids: &[GlobalId]) {
        let globals: Vec<Global> = {
            let program = self.lock();
            ids.iter().filter_map(|id| program.existing_global(*id)).collect()
        };
        let _running = self.world.enter();
        for global in globals.into_iter().filter(|global| !global.is_host) {
            // SAFETY: the address is that of a script's global of this type.
            unsafe { global.stored.clear_variable(global.address) };
        }
    }
}
