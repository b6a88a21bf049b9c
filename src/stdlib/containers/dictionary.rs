//! `dictionary` and `dictionaryValue`.
//!
//! Scripts hold references to values while other code runs, so an entry never moves and is never
//! freed before its dictionary: a deleted one is kept for the next insertion. `entries` lists the
//! live entries and then the spare ones; `buckets` chains the live ones by hash.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::quality::RandomState;

use super::boxes::{AS_HANDLE, copy_argument, fill_argument};
use super::buffer::{take_list_value, take_list_word};
use super::variant::{Conversion, Number, Variant, typed};
use crate::engine::{Engine, Outcome};
use crate::native::AnyValue;
use crate::runtime::{
    Class, ClassRef, Header, Heap, Holds, Hooks, Lifetime, Tracer, VALUES_PER_SHEDDING,
};
use crate::stdlib::registrar::{In, Lib, Out, Registrar};
use crate::stdlib::text::{Bytes, Returned, Str, Text};
use crate::stdlib::{Library, Raising, charge, fail, new_object, out_of_memory};
use crate::types::{Effect, Primitive, TypeFlags, public_id};
use crate::vm;

#[repr(C)]
struct Entry {
    value: Variant,
    key: std::cell::UnsafeCell<Text>,
    next: Link,
    hash: Cell<u32>,
    /// Its place in `entries`.
    index: Cell<u32>,
}

/// What copying an entry costs.
const ENTRY_STEPS: u64 = 4;

type Link = Cell<Option<&'static Entry>>;

/// All zeros is an empty dictionary.
#[repr(C)]
pub struct Dictionary {
    pub header: Header,
    /// `capacity` buckets, then room for as many entries.
    table: Cell<*mut Link>,
    /// 0 or a power of two.
    capacity: Cell<u32>,
    length: Cell<u32>,
    /// Live and spare entries.
    allocated: Cell<u32>,
    /// Counts insertions and deletions, which end a `foreach`.
    version: Cell<u32>,
}

impl Entry {
    fn key(&self) -> Bytes {
        // SAFETY: nothing changes the key while it is read.
        unsafe { (*self.key.get()).bytes() }
    }
}

#[inline]
fn hash(key: &[u8]) -> u32 {
    // With a secret seed no script can prepare keys that collide. The order of entries ignores it.
    static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);
    let mut hasher = SEED.build_hasher();
    hasher.write(key);
    hasher.finish() as u32
}

fn table_size(capacity: u32) -> usize {
    2 * capacity as usize * size_of::<Link>()
}

impl Dictionary {
    const HOOKS: Hooks = Hooks {
        size: 0,
        holds: Holds::Anything,
        trace: Some(Dictionary::trace),
        // SAFETY: the hook's argument is a dictionary.
        clear: Some(|dictionary| unsafe { &*dictionary.cast::<Dictionary>() }.delete_all()),
        shed: Some(Dictionary::shed),
        finalize: Some(Dictionary::finalize),
    };

    unsafe fn trace(dictionary: *mut u8, tracer: &mut Tracer) {
        // SAFETY: the hook's argument is a dictionary.
        let this = unsafe { &*dictionary.cast::<Dictionary>() };
        let entries = &this.entries()[tracer.wanted_of(this.entries().len())];
        entries.iter().filter_map(Cell::get).for_each(|entry| entry.value.trace(tracer));
    }

    unsafe fn shed(dictionary: *mut u8) -> bool {
        // SAFETY: the hook's argument is a dictionary.
        let this = unsafe { &*dictionary.cast::<Dictionary>() };
        let is_dead = this.header.refs.get() == 0;
        if (if is_dead { this.allocated.get() } else { this.length() }) <= VALUES_PER_SHEDDING {
            return false;
        }
        for _ in 0..VALUES_PER_SHEDDING {
            if !is_dead {
                this.entry_at(this.length().wrapping_sub(1)).inspect(|last| this.remove(last));
            } else if let Some(last) = this.entries().last().and_then(Cell::get) {
                this.allocated.set(this.allocated.get() - 1);
                // SAFETY: nothing looks for keys in a dead dictionary.
                unsafe { this.free_entry(last) };
            }
        }
        true
    }

    /// # Safety
    /// Nothing uses the entry again.
    unsafe fn free_entry(&self, entry: &Entry) {
        entry.value.clear();
        // SAFETY: the caller's promise.
        unsafe {
            Text::destruct(entry.key.get(), self.heap());
            self.heap().free(std::ptr::from_ref(entry).cast_mut().cast(), size_of::<Entry>());
        }
    }

    unsafe fn finalize(dictionary: *mut u8) {
        // SAFETY: the hook's argument is a dictionary, which nothing can reach any more.
        unsafe {
            let this = &*dictionary.cast::<Dictionary>();
            this.entries().iter().filter_map(Cell::get).for_each(|entry| this.free_entry(entry));
            if this.capacity.get() > 0 {
                this.heap().free(this.table.get().cast(), table_size(this.capacity.get()));
            }
        }
    }

    pub fn create(class: &Class) -> Raising<*mut Dictionary> {
        new_object(class)
    }

    fn heap(&self) -> &Heap {
        &self.header.runtime().heap
    }

    /// Valid until the next insertion. So is `entries`.
    #[inline]
    fn links(&self, start: u32, count: u32) -> &[Link] {
        if count == 0 {
            &[]
        } else {
            // SAFETY: the callers name parts of the table.
            unsafe {
                std::slice::from_raw_parts(self.table.get().add(start as usize), count as usize)
            }
        }
    }

    fn entries(&self) -> &[Link] {
        self.links(self.capacity.get(), self.allocated.get())
    }

    #[inline]
    fn bucket(&self, hash: u32) -> Option<&Link> {
        self.links(0, self.capacity.get())
            .get((hash & self.capacity.get().wrapping_sub(1)) as usize)
    }

    fn entry_at(&self, index: u32) -> Option<&'static Entry> {
        self.entries().get(index as usize).filter(|_| index < self.length())?.get()
    }

    #[inline]
    fn find_hashed(&self, key: &[u8], hash: u32) -> Option<&'static Entry> {
        let mut chain = std::iter::successors(self.bucket(hash)?.get(), |entry| entry.next.get());
        chain.find(|entry| entry.hash.get() == hash && *entry.key() == *key)
    }

    fn link(&self, entry: &'static Entry) {
        if let Some(bucket) = self.bucket(entry.hash.get()) {
            entry.next.set(bucket.replace(Some(entry)));
        }
    }

    #[cold]
    fn grow(&self) -> Raising {
        let (old_capacity, old_table) = (self.capacity.get(), self.table.get());
        let capacity = old_capacity.checked_mul(2).map_or_else(out_of_memory, Ok)?.max(8);
        let table = self.heap().allocate(table_size(capacity)).cast::<Link>();
        if table.is_null() {
            return out_of_memory();
        }
        // SAFETY: the new table has room for the old entries, and zeros are empty links.
        unsafe {
            table.write_bytes(0, 2 * capacity as usize);
            table
                .add(capacity as usize)
                .copy_from_nonoverlapping(self.entries().as_ptr(), self.entries().len());
            if old_capacity > 0 {
                self.heap().free(old_table.cast(), table_size(old_capacity));
            }
        }
        self.table.set(table);
        self.capacity.set(capacity);
        (0..self.length())
            .filter_map(|index| self.entry_at(index))
            .for_each(|entry| self.link(entry));
        Ok(())
    }

    /// The entry after the live ones.
    fn spare_entry(&self) -> Raising<&'static Entry> {
        let index = self.length();
        if let Some(entry) = self.entries().get(index as usize).and_then(Cell::get) {
            return Ok(entry);
        }
        let _hidden = self.header.hide();
        if index == self.capacity.get() {
            self.grow()?;
        }
        let entry = self.heap().allocate(size_of::<Entry>()).cast::<Entry>();
        if entry.is_null() {
            return out_of_memory();
        }
        // SAFETY: all zeros is an entry, which lives as long as the dictionary.
        let entry = unsafe {
            entry.write_bytes(0, 1);
            &*entry
        };
        entry.index.set(index);
        self.allocated.set(index + 1);
        self.entries()[index as usize].set(Some(entry));
        Ok(entry)
    }

    pub fn length(&self) -> u32 {
        self.length.get()
    }

    pub fn version(&self) -> u32 {
        self.version.get()
    }

    #[inline]
    pub fn find(&self, key: &[u8]) -> Option<&Variant> {
        self.find_hashed(key, hash(key)).map(|entry| &entry.value)
    }

    pub fn index_of(&self, key: &[u8]) -> Option<u32> {
        self.find_hashed(key, hash(key)).map(|entry| entry.index.get())
    }

    /// The entries have no particular order.
    pub fn item(&self, index: u32) -> Option<(Bytes, &Variant)> {
        self.entry_at(index).map(|entry| (entry.key(), &entry.value))
    }

    /// The value under that key, which is added if it is new.
    #[inline]
    pub fn slot(&self, key: Bytes) -> Raising<&Variant> {
        charge(key.length)?;
        let hash = hash(&key);
        self.find_hashed(&key, hash)
            .map_or_else(|| self.insert(key, hash), Ok)
            .map(|entry| &entry.value)
    }

    fn insert(&self, key: Bytes, hash: u32) -> Raising<&'static Entry> {
        let entry = self.spare_entry()?;
        // SAFETY: an entry's key is a string of this heap.
        unsafe { Text::replace(entry.key.get(), self.heap(), 0, entry.key().length, key)? };
        entry.hash.set(hash);
        self.link(entry);
        self.length.set(self.length() + 1);
        self.version.set(self.version.get().wrapping_add(1));
        // A reference to the deleted entry may have been assigned to since.
        entry.value.clear();
        Ok(entry)
    }

    #[inline]
    pub fn set(&self, key: Bytes, value: Variant) -> Raising {
        self.slot(key).map(|slot| slot.put(value))
    }

    pub fn delete(&self, key: &[u8]) -> bool {
        self.find_hashed(key, hash(key)).map(|entry| self.remove(entry)).is_some()
    }

    fn remove(&self, entry: &'static Entry) {
        let mut links =
            std::iter::successors(self.bucket(entry.hash.get()), |link| Some(&link.get()?.next));
        if let Some(link) =
            links.find(|link| link.get().is_some_and(|linked| std::ptr::eq(linked, entry)))
        {
            link.set(entry.next.take());
        }
        if let Some(last) = self.entry_at(self.length() - 1) {
            let _hidden = self.header.hide();
            self.entries()[entry.index.get() as usize].set(Some(last));
            self.entries()[last.index.get() as usize].set(Some(entry));
            entry.index.swap(&last.index);
        }
        self.length.set(self.length() - 1);
        self.version.set(self.version.get().wrapping_add(1));
        // SAFETY: an entry's key is a string of this heap.
        unsafe { Text::destruct(entry.key.get(), self.heap()) };
        entry.value.clear();
    }

    pub fn delete_all(&self) {
        for _ in 0..self.length() {
            self.entry_at(self.length().wrapping_sub(1))
                .into_iter()
                .for_each(|entry| self.remove(entry));
        }
    }

    pub fn assign(&self, other: &Dictionary) -> Raising {
        if std::ptr::eq(self, other) {
            return Ok(());
        }
        self.delete_all();

        for (key, value) in (0..other.length()).map_while(|index| other.item(index)) {
            vm::spend_steps(ENTRY_STEPS)?;
            // The key first: copying the value may run code that deletes it.
            self.slot(key)?.put(value.duplicate()?);
        }
        Ok(())
    }

    pub fn keys(&self, library: &'static Library) -> Raising<*mut super::Array> {
        let keys = (0..self.length()).map_while(|index| self.entry_at(index));
        library.new_string_array(keys.map(Entry::key))
    }

    /// # Safety
    /// `list` is the buffer of a `{repeat {string, ?}}` list.
    pub unsafe fn from_list(
        library: &'static Library,
        class: &Class,
        mut list: *mut u8,
    ) -> Raising<*mut Dictionary> {
        let key_size = library.strings.get().map_or(0, |strings| strings.class.value_size as usize);
        let dictionary = Dictionary::create(class)?;
        // SAFETY: the caller's promise; the dictionary was just made.
        unsafe {
            let filled = (0..take_list_word(&mut list)).try_for_each(|_| {
                let key = Str::at(library, take_list_value(&mut list, key_size));
                let value = take_list_variant(library, &mut list)?;
                (*dictionary).set(key.bytes(), value)
            });
            filled.inspect_err(|_| _ = Header::release(dictionary.cast())).map(|()| dictionary)
        }
    }

    /// A `foreach` iterator is an index, and above it the version at which the loop began.
    fn iterated(&self, iterator: u64) -> Option<(Bytes, &Variant)> {
        self.item(iterator as u32).filter(|_| (iterator >> 32) as u32 == self.version.get())
    }
}

/// # Safety
/// A `?` item is next in the list.
unsafe fn take_list_variant(library: &Library, list: &mut *mut u8) -> Raising<Variant> {
    // SAFETY: the caller's promise; an object of a reference type lies in a list as a pointer.
    unsafe {
        let type_id = take_list_word(list) as i32;
        let is_handle = type_id == 0 || type_id & public_id::HANDLE != 0;
        let class = library.engine.class_of(type_id).filter(|_| !is_handle);
        let is_inline =
            |class: &ClassRef| matches!(class.lifetime, Lifetime::Primitive(_) | Lifetime::Value);
        let size =
            class.filter(is_inline).map_or(size_of::<usize>(), |class| class.value_size as usize);
        let mut address = take_list_value(list, size);
        if class.is_some_and(|class| !is_inline(&class)) {
            address = address.cast::<*mut u8>().read_unaligned();
        }
        let value = Variant::copy_of(library, AnyValue { address, type_id })?;
        Ok(match value.number().filter(|_| type_id <= Primitive::Double as i32) {
            Some(Number::Signed(number)) => Variant::of_integer(number),
            Some(Number::Unsigned(number)) => Variant::of_integer(number as i64),
            Some(Number::Real(number)) => Variant::of_real(number),
            _ => value,
        })
    }
}

fn missing<T>() -> Raising<T> {
    fail("Invalid access to non-existing value")
}

fn address<T>(value: &T) -> *mut T {
    std::ptr::from_ref(value).cast_mut()
}

fn register_value(r: &mut Registrar) -> Outcome {
    fn store(this: &Variant, value: Variant) -> *mut Variant {
        this.put(value);
        address(this)
    }
    let class =
        r.value_type::<Variant>("dictionaryValue", AS_HANDLE | TypeFlags::GC, Variant::HOOKS)?;
    r.library.dictionary_value.get_or_init(|| class.public_id);
    r.leaf = true;
    r.constructor("void f()", |this: Out<Variant>| this.set(Variant::default()));
    r.leaf = false;
    r.destructor(Variant::clear);
    let copy = |this: &Variant, other: &Variant| other.duplicate().map(|copy| store(this, copy));
    let assign = |lib: Lib, this: &Variant, value: AnyValue| {
        copy_argument(lib, value).map(|copy| store(this, copy))
    };
    r.effect = Effect::RunsCodeThenWrites;
    r.method("dictionaryValue &opAssign(const dictionaryValue &in)", copy);
    r.method("dictionaryValue &opHndlAssign(const ?&in)", assign);
    r.method("dictionaryValue &opHndlAssign(const dictionaryValue &in)", copy);
    r.method("dictionaryValue &opAssign(const ?&in)", assign);
    r.effect = Effect::RunsCodeLast;
    r.method("dictionaryValue &opAssign(double)", |this: &Variant, value: f64| {
        store(this, Variant::of_real(value))
    });
    r.method("dictionaryValue &opAssign(int64)", |this: &Variant, value: i64| {
        store(this, Variant::of_integer(value))
    });
    let convert = |lib: Lib, this: &Variant, target: AnyValue| {
        fill_argument(lib, this, target, Conversion::Loose).map(drop)
    };
    r.method("void opCast(?&out) const", convert);
    r.method("void opConv(?&out) const", convert);
    r.leaf = true;
    r.method("int64 opConv() const", |this: &Variant| this.number().map_or(0, Number::integer));
    r.method("double opConv() const", |this: &Variant| this.number().map_or(0.0, Number::real));
    (r.leaf, r.effect) = (false, Effect::RunsCode);
    Ok(())
}

pub fn register_dictionary(engine: &Engine) -> Outcome {
    fn get(lib: Lib, this: &Dictionary, key: Bytes, target: AnyValue) -> Raising<bool> {
        charge(key.length)?;
        this.find(&key)
            .map_or(Ok(false), |value| fill_argument(lib, value, target, Conversion::Loose))
    }
    let mut r = Registrar::with_strings(engine, "RegisterDictionary")?;
    register_value(&mut r)?;
    let class = r.managed_type::<Dictionary>("dictionary", TypeFlags::GC, Dictionary::HOOKS)?;
    r.library.dictionary.get_or_init(|| class);
    // SAFETY: the list has the declared pattern.
    r.factory(
        "dictionary @f(int &in) {repeat {string, ?}}",
        |lib: Lib, class: ClassRef, list: *mut u8| unsafe {
            Dictionary::from_list(lib.0, &class, list)
        },
    );
    r.method(
        "dictionary &opAssign(const dictionary &in)",
        |this: &Dictionary, other: &Dictionary| this.assign(other).map(|()| address(this)),
    );
    r.method(
        "void set(const string &in, const ?&in)",
        |lib: Lib, this: &Dictionary, key: Str, value: AnyValue| {
            let copy = copy_argument(lib, value)?;
            this.set(key.bytes(), copy)
        },
    );
    r.method(
        "void set(const string &in, const int64&in)",
        |this: &Dictionary, key: Bytes, In(value): In<i64>| {
            this.set(key, Variant::of_integer(value))
        },
    );
    r.method(
        "void set(const string &in, const double&in)",
        |this: &Dictionary, key: Bytes, In(value): In<f64>| this.set(key, Variant::of_real(value)),
    );
    r.method("bool get(const string &in, ?&out) const", get);
    r.method("bool delete(const string &in)", |this: &Dictionary, key: Bytes| {
        charge(key.length).map(|()| this.delete(&key))
    });
    r.method("void deleteAll()", Dictionary::delete_all);
    r.method("dictionaryValue &opIndex(const string &in)", |this: &Dictionary, key: Bytes| {
        this.slot(key).map(address)
    });

    r.leaf = true;
    r.factory("dictionary@ f()", |class: ClassRef| Dictionary::create(&class));
    r.method(
        "bool get(const string &in, int64&out) const",
        |lib: Lib, this: &Dictionary, key: Bytes, to: *mut i64| {
            get(lib, this, key, typed(to, Primitive::Int64))
        },
    );
    r.method(
        "bool get(const string &in, double&out) const",
        |lib: Lib, this: &Dictionary, key: Bytes, to: *mut f64| {
            get(lib, this, key, typed(to, Primitive::Double))
        },
    );
    r.method("bool exists(const string &in) const", |this: &Dictionary, key: Bytes| {
        charge(key.length).map(|()| this.find(&key).is_some())
    });
    r.method("bool isEmpty() const", |this: &Dictionary| this.length() == 0);
    r.method("uint getSize() const", Dictionary::length);
    r.method("array<string> @getKeys() const", |lib: Lib, this: &Dictionary| this.keys(lib.0));
    r.method(
        "const dictionaryValue &opIndex(const string &in) const",
        |this: &Dictionary, key: Bytes| {
            charge(key.length)?;
            this.find(&key).map_or_else(missing, |value| Ok(address(value)))
        },
    );
    r.method("uint64 opForBegin() const", |this: &Dictionary| u64::from(this.version.get()) << 32);
    r.method("bool opForEnd(uint64) const", |this: &Dictionary, iterator: u64| {
        this.iterated(iterator).is_none()
    });
    r.method("uint64 opForNext(uint64) const", |_: &Dictionary, iterator: u64| {
        iterator.wrapping_add(1)
    });
    r.method(
        "const dictionaryValue &opForValue0(uint64) const",
        |this: &Dictionary, iterator: u64| {
            this.iterated(iterator).map_or_else(missing, |(_, value)| Ok(address(value)))
        },
    );
    r.method(
        "string opForValue1(uint64) const",
        |out: Returned, this: &Dictionary, iterator: u64| {
            this.iterated(iterator).map_or_else(missing, |(key, _)| out.set(&key))
        },
    );
    r.require_own_array();
    r.finish()
}

#[cfg(test)]
#[expect(clippy::disallowed_methods, reason = "no script runs")]
mod tests {
    #[test]
    fn keys_that_cancel_an_unseeded_hash_do_not_collide() {
        let key = |number: u32| {
            [b"\xd3\x08\xa3\x85\x88\x6a\x3f\x24", number.to_string().as_bytes()].concat()
        };
        let hashes: rustc_hash::FxHashSet<u32> =
            (10_000_000..10_001_000).map(|n| super::hash(&key(n))).collect();
        assert!(hashes.len() > 990);
    }
}
