//! The layout of an initialisation list's buffer.

use super::{Holding, Program, Stored};
use crate::ir::ListItem;

/// Where the items of one list lie.
#[derive(Default)]
pub struct ListLayout {
    pub size: usize,
    pub offsets: Vec<usize>,
    /// The counts and type ids, each with its offset.
    pub words: Vec<(usize, u32)>,
    /// The items that own something, each with its index.
    pub owned: Vec<(usize, Stored)>,
}

impl ListLayout {
    pub fn new(program: &mut Program, items: &[ListItem]) -> ListLayout {
        let mut layout = ListLayout::default();
        for (index, item) in items.iter().enumerate() {
            let (size, word) = match *item {
                ListItem::Count(count) => (4, Some(count)),
                ListItem::TypeId(ty) => (4, Some(program.registry.public_type_id(ty) as u32)),
                ListItem::Value(ty) => {
                    let stored = program.stored(ty);
                    if stored.holding != Holding::Plain {
                        layout.owned.push((index, stored));
                    }
                    (stored.size as usize, None)
                }
            };
            let offset = if size >= 4 { layout.size.next_multiple_of(4) } else { layout.size };
            layout.words.extend(word.map(|word| (offset, word)));
            layout.offsets.push(offset);
            // With 32 bits a list can be too large to count, and then no heap has room for it.
            layout.size = offset.saturating_add(size).min(isize::MAX as usize);
        }
        layout
    }

    /// Drops the items of a buffer, of whose inline values those before `constructed` exist.
    ///
    /// # Safety
    /// `buffer` has this layout, and its pointers are null or owned.
    pub unsafe fn drop_items(&self, buffer: *mut u8, constructed: usize) {
        for (index, stored) in &self.owned {
            if stored.is_pointer() || *index < constructed {
                // SAFETY: the caller's promise.
                unsafe { stored.drop_at(buffer.add(self.offsets[*index])) };
            }
        }
    }
}
