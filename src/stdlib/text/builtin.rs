//! The built-in string.
//!
//! Up to 22 bytes lie in the value itself, and longer text in the engine's heap. Either way a NUL
//! follows, for C. The value can be moved with `memcpy`, is the empty string when it is all zeros,
//! and needs no alignment, because initialisation lists give it none.

use std::ptr::null_mut;

use crate::runtime::Heap;
use crate::stdlib::{Raising, out_of_memory};

const INLINE_CAPACITY: usize = 22;
const ON_HEAP: u8 = 0xFF;
/// Positions are `int`s in scripts.
const MAX_LENGTH: usize = i32::MAX as usize - 16;

/// Bytes that may lie in the very string that is being changed, and so cannot be a slice.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bytes {
    pub data: *const u8,
    pub length: usize,
}

impl From<&[u8]> for Bytes {
    #[inline(always)]
    fn from(bytes: &[u8]) -> Bytes {
        Bytes { data: bytes.as_ptr(), length: bytes.len() }
    }
}

impl std::ops::Deref for Bytes {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: it is made from a live string or slice, and used before that changes.
        unsafe { std::slice::from_raw_parts(self.data, self.length) }
    }
}

impl Bytes {
    /// # Safety
    /// There is room at `to`, and it does not overlap these bytes.
    #[inline(always)]
    unsafe fn copy_to(self, to: *mut u8) {
        /// Two words that may overlap cover any length from one word to two.
        #[inline(always)]
        unsafe fn ends<T>(from: *const u8, to: *mut u8, length: usize) {
            // SAFETY: the length is at least one `T`.
            unsafe {
                let last = length - size_of::<T>();
                to.cast::<T>().write_unaligned(from.cast::<T>().read_unaligned());
                to.add(last)
                    .cast::<T>()
                    .write_unaligned(from.add(last).cast::<T>().read_unaligned());
            }
        }
        // SAFETY: the caller's promise. Most strings are too short to be worth a call of `memcpy`.
        unsafe {
            match self.length {
                0 => {}
                1 => *to = *self.data,
                2..4 => ends::<u16>(self.data, to, self.length),
                4..8 => ends::<u32>(self.data, to, self.length),
                8..16 => ends::<u64>(self.data, to, self.length),
                16..=32 => ends::<u128>(self.data, to, self.length),
                _ => to.copy_from_nonoverlapping(self.data, self.length),
            }
        }
    }
}

/// The fields have their meaning if `tag` is `ON_HEAP`. Otherwise `tag` is the length, and the
/// bytes before it are the text.
#[repr(C, packed)]
pub struct Text {
    data: *mut u8,
    length: u32,
    /// With the NUL.
    block_size: u32,
    rest: [u8; 15 - size_of::<usize>()],
    tag: u8,
}

impl Text {
    pub const EMPTY: Text = Text {
        data: null_mut(),
        length: 0,
        block_size: 0,
        rest: [0; 15 - size_of::<usize>()],
        tag: 0,
    };

    #[inline(always)]
    pub fn bytes(&self) -> Bytes {
        match self.tag {
            ON_HEAP => Bytes { data: self.data, length: self.length as usize },
            length => Bytes { data: std::ptr::from_ref(self).cast(), length: length.into() },
        }
    }

    #[inline(always)]
    fn capacity(&self) -> usize {
        if self.tag == ON_HEAP { self.block_size as usize - 1 } else { INLINE_CAPACITY }
    }

    /// Sets a length that fits, and returns the address of the bytes.
    #[inline(always)]
    unsafe fn set_length(this: *mut Text, length: usize) -> *mut u8 {
        // SAFETY: the capacity leaves room for the NUL.
        unsafe {
            let data = if (*this).tag == ON_HEAP {
                (*this).length = length as u32;
                (*this).data
            } else {
                (*this).tag = length as u8;
                this.cast()
            };
            *data.add(length) = 0;
            data
        }
    }

    #[inline]
    fn on_heap(heap: &Heap, length: usize, capacity: usize) -> Raising<Text> {
        let block_size = (capacity.min(MAX_LENGTH) + 1).next_multiple_of(16);
        let data = if length <= MAX_LENGTH { heap.allocate(block_size) } else { null_mut() };
        if data.is_null() {
            return out_of_memory();
        }
        Ok(Text { data, block_size: block_size as u32, tag: ON_HEAP, ..Text::EMPTY })
    }

    /// # Safety
    /// `this` is room for a string, outside both parts.
    #[inline(always)]
    pub unsafe fn construct(this: *mut Text, heap: &Heap, first: Bytes, second: Bytes) -> Raising {
        let length = first.length + second.length;
        // SAFETY: the caller's promise; the new string has room for both parts.
        unsafe {
            this.write(if length <= INLINE_CAPACITY {
                Text::EMPTY
            } else {
                Text::on_heap(heap, length, length)?
            });
            let data = Text::set_length(this, length);
            first.copy_to(data);
            second.copy_to(data.add(first.length));
        }
        Ok(())
    }

    /// # Safety
    /// `this` is a string whose memory came from `heap`. So it is for all that follow.
    #[inline(always)]
    pub unsafe fn destruct(this: *mut Text, heap: &Heap) {
        // SAFETY: the caller's promise.
        unsafe {
            if (*this).tag == ON_HEAP {
                heap.free((*this).data, (*this).block_size as usize);
                this.write(Text::EMPTY);
            }
        }
    }

    /// # Safety
    /// See `destruct`.
    #[inline(always)]
    pub unsafe fn append(this: *mut Text, heap: &Heap, more: Bytes) -> Raising {
        // SAFETY: the caller's promise; `more` cannot lie past the end, where it is copied to.
        unsafe {
            let old = (*this).bytes();
            let length = old.length + more.length;
            if length > (*this).capacity() {
                return Text::rebuild(this, heap, [old, more, Bytes::from(&[][..])], length);
            }
            more.copy_to(Text::set_length(this, length).add(old.length));
        }
        Ok(())
    }

    /// Moves to a larger block, which starts with these parts.
    #[inline(never)]
    unsafe fn rebuild(this: *mut Text, heap: &Heap, parts: [Bytes; 3], length: usize) -> Raising {
        // SAFETY: the parts fit the length, and are read before the old block is freed.
        unsafe {
            let old = (*this).capacity();
            let mut new = Text::on_heap(heap, length, length.max(old + old / 2 + 30))?;
            let mut to = Text::set_length(&raw mut new, length);
            for part in parts {
                part.copy_to(to);
                to = to.add(part.length);
            }
            Text::destruct(this, heap);
            this.write(new);
        }
        Ok(())
    }

    /// Replaces `count` bytes at `start`, all of which exist. `with` may be this whole string.
    ///
    /// # Safety
    /// See `destruct`.
    #[inline]
    pub unsafe fn replace(
        this: *mut Text,
        heap: &Heap,
        start: usize,
        count: usize,
        with: Bytes,
    ) -> Raising {
        // SAFETY: the caller's promise. Moving the tail leaves the first `with.length` bytes alone.
        unsafe {
            let old = (*this).bytes();
            let tail =
                Bytes { data: old.data.add(start + count), length: old.length - start - count };
            let length = start + with.length + tail.length;
            if length > (*this).capacity() {
                return Text::rebuild(
                    this,
                    heap,
                    [Bytes { length: start, ..old }, with, tail],
                    length,
                );
            }
            let data = if (*this).tag == ON_HEAP { (*this).data } else { this.cast() };
            if tail.length > 0 {
                data.add(start + with.length).copy_from(tail.data, tail.length);
            }
            data.add(start).copy_from(with.data, with.length);
            Text::set_length(this, length);
        }
        Ok(())
    }

    /// Cuts the text, or pads it with zeros.
    ///
    /// # Safety
    /// See `destruct`.
    pub unsafe fn resize(this: *mut Text, heap: &Heap, length: usize) -> Raising {
        // SAFETY: the caller's promise; there is room for the length once it is set.
        unsafe {
            let (old, nothing) = ((*this).bytes(), Bytes::from(&[][..]));
            if length > (*this).capacity() {
                Text::rebuild(this, heap, [old, nothing, nothing], length)?;
            }
            let data = Text::set_length(this, length);
            if length > old.length {
                data.add(old.length).write_bytes(0, length - old.length);
            }
        }
        Ok(())
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}
