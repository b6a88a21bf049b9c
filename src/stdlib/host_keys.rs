//! A dictionary's keys as strings of the host's type, for C++ code that keeps references to them.
//!
//! They are made on demand and kept in the dictionary's user data, so a dictionary that only scripts
//! use pays nothing. An entry never moves, and has at most one such string: that of a deleted key
//! stays until the host asks for the entry's next key, or the dictionary dies.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::Library;
use super::containers::Dictionary;
use super::text::{Bytes, HostString};
use crate::engine::{Cleaned, Engine, locked};
use crate::runtime::Header;

/// By the address of the entry's value. Threads may read one dictionary together.
type HostKeys = Mutex<FxHashMap<usize, HostKey>>;

struct HostKey {
    string: *mut [MaybeUninit<u128>],
    functions: HostString,
}

impl HostKey {
    fn new(functions: HostString, text: &[u8]) -> Option<HostKey> {
        let mut room = Box::<[u128]>::new_uninit_slice(functions.size.div_ceil(size_of::<u128>()));
        let (address, bytes) = (room.as_mut_ptr().cast(), text.as_ptr());
        // SAFETY: the room has the string's size.
        unsafe { (functions.construct)(address, bytes, text.len(), bytes, 0) }
            .then(|| HostKey { string: Box::into_raw(room), functions })
    }

    fn text(&self) -> Bytes {
        let mut length = 0;
        // SAFETY: it is a live string.
        let data = unsafe { (self.functions.view)(self.string.cast(), &raw mut length) };
        Bytes { data, length }
    }
}

impl Drop for HostKey {
    fn drop(&mut self) {
        // SAFETY: `new` constructed it in a box.
        unsafe {
            (self.functions.destruct)(self.string.cast());
            drop(Box::from_raw(self.string));
        }
    }
}

/// An address that no host uses as a key of its own.
fn user_data_key() -> usize {
    static KEY: u8 = 0;
    &raw const KEY as usize
}

unsafe extern "C" fn free_host_keys(dictionary: *mut c_void) {
    // SAFETY: it is a dying dictionary, in which `host_keys` put this box.
    unsafe {
        let header = &*dictionary.cast::<Header>();
        let keys = header.with_user_data(|data| data.set(user_data_key(), std::ptr::null_mut()));
        drop(Box::from_raw(keys.cast::<HostKeys>()));
    }
}

fn host_keys<'a>(engine: &Engine, dictionary: &'a Dictionary) -> &'a HostKeys {
    let key = user_data_key();
    let (keys, is_new) = dictionary.header.with_user_data(|data| {
        let is_new = data.get(key).is_null();
        if is_new {
            data.set(key, Box::into_raw(Box::<HostKeys>::default()).cast());
        }
        (data.get(key), is_new)
    });
    if is_new {
        engine.set_clean_up(Cleaned::Object, key, Some(free_host_keys));
    }
    // SAFETY: the box lives as long as the dictionary.
    unsafe { &*keys.cast() }
}

impl Library {
    /// The key as a string that `functions` describe. `None` if it is missing, or memory is short.
    pub fn host_key(
        &self,
        dictionary: &Dictionary,
        key: &[u8],
        functions: HostString,
    ) -> Option<*const c_void> {
        let entry = std::ptr::from_ref(dictionary.find(key)?).addr();
        let mut keys = locked(host_keys(self.engine, dictionary));
        if let Some(kept) = keys.get(&entry).filter(|kept| *kept.text() == *key) {
            return Some(kept.string.cast());
        }
        // The engine's own functions are preferred, since the caller's may be unloaded with a plug-in.
        let registered = self.strings.get().and_then(|strings| strings.host);
        let is_same =
            |own: &HostString| (own.size, own.offsets) == (functions.size, functions.offsets);
        let made = HostKey::new(registered.filter(is_same).unwrap_or(functions), key)?;
        let string = made.string.cast();
        keys.insert(entry, made);
        Some(string)
    }
}
