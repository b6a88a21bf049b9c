//! A loaded module's verified code, in the file's compact form until a function is needed.

use rustc_hash::FxHashMap;

use super::wire::{Reader, Tables};
use crate::ir::Body;
use crate::types::{FuncId, Registry};

#[derive(Default)]
pub struct Archive {
    pub(super) file: Vec<u8>,
    pub(super) tables: Tables,
    /// Where each body starts, counted from the file's end.
    pub(super) places: FxHashMap<FuncId, usize>,
}

impl Archive {
    /// The function's body, the first time that it is asked for.
    pub fn take(&mut self, registry: &mut Registry, function: FuncId) -> Option<Body> {
        let bytes = &self.file[self.file.len() - self.places.remove(&function)?..];
        let mut reader = Reader { registry, bytes, tables: std::mem::take(&mut self.tables) };
        let body = reader.get().ok();
        self.tables = reader.tables;
        body
    }
}
