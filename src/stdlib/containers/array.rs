//! `array<T>`.

use std::cell::Cell;
use std::mem::{MaybeUninit, offset_of};
use std::ptr::null_mut;

use super::buffer::{self, Buffer, Value, block_size, heap_of, is_bytes, take_list_word};
use crate::engine::{Engine, Outcome};
use crate::runtime::{
    Callable, Class, Header, Holding, Holds, Hooks, Lifetime, Sequence, Stored, Tracer,
    VALUES_PER_SHEDDING,
};
use crate::stdlib::registrar::{Out, Registrar};
use crate::stdlib::{Raising, charge, fail, new_object, out_of_memory};
use crate::types::{Intrinsic, TypeFlags};

/// A [`Sequence`] that can change behind a shared reference.
#[repr(C)]
pub struct Array {
    pub header: Header,
    length: Cell<u32>,
    capacity: Cell<u32>,
    data: Cell<*mut u8>,
}

const _: () = assert!(
    offset_of!(Array, length) == offset_of!(Sequence, length)
        && offset_of!(Array, data) == offset_of!(Sequence, data)
);

/// Room on the native stack for one element that is not large.
type Scratch = MaybeUninit<[u128; 4]>;

pub(super) fn out_of_bounds<T>() -> Raising<T> {
    fail("Index out of bounds")
}

impl Array {
    pub(super) const HOOKS: Hooks = Hooks {
        size: 0,
        holds: Holds::Arguments,
        trace: Some(Array::trace),
        clear: Some(Array::clear),
        shed: Some(Array::shed),
        finalize: Some(Array::clear),
    };

    unsafe fn trace(array: *mut u8, tracer: &mut Tracer) {
        // SAFETY: the hook's argument is an array.
        let array = unsafe { &*array.cast::<Array>() };
        let element = array.element();
        if element.can_refer() {
            for index in tracer.wanted_of(array.length() as usize) {
                // SAFETY: this element exists.
                unsafe { element.trace(array.place(index as u32), tracer) };
            }
        }
    }

    unsafe fn shed(array: *mut u8) -> bool {
        // SAFETY: the hook's argument is an array.
        let array = unsafe { &*array.cast::<Array>() };
        let (element, length) = (array.element(), array.length());
        let is_small = element.size as usize <= size_of::<Scratch>();
        if element.holding == Holding::Plain || length <= VALUES_PER_SHEDDING || !is_small {
            return false;
        }
        let mut scratch = Scratch::uninit();
        for _ in 0..VALUES_PER_SHEDDING {
            let Some(last) = array.length().checked_sub(1) else { break };
            // SAFETY: the element exists, and the scratch has room for it.
            unsafe {
                array.move_out(last, 1, Some(scratch.as_mut_ptr().cast()));
                element.drop_at(scratch.as_mut_ptr().cast());
            }
        }
        true
    }

    unsafe fn clear(array: *mut u8) {
        // SAFETY: the hook's argument is an array.
        drop(unsafe { &*array.cast::<Array>() }.take_buffer());
    }

    /// A new array with one reference, unless `fill` fails.
    pub fn build(class: &Class, fill: impl FnOnce(&Array) -> Raising) -> Raising<*mut Array> {
        let array = new_object::<Array>(class)?;
        // SAFETY: it was just made, and a zeroed array is an empty one.
        unsafe { fill(&*array).inspect_err(|_| _ = Header::release(array.cast())).map(|()| array) }
    }

    /// With `length` default elements, or copies of `value`.
    pub fn create(class: &Class, length: u32, value: Option<Value>) -> Raising<*mut Array> {
        Array::build(class, |array| array.fill(length, value))
    }

    pub(super) fn fill(&self, length: u32, value: Option<Value>) -> Raising {
        let mut elements = Buffer::with_capacity(self.element(), length)?;
        match value {
            Some(value) => elements.push_copies(length, value)?,
            None => elements.push_defaults(length)?,
        }
        self.splice(0, elements)
    }

    /// # Safety
    /// `list` is the buffer of a `{repeat T}` list.
    pub unsafe fn from_list(class: &Class, mut list: *mut u8) -> Raising<*mut Array> {
        // SAFETY: the caller's promise.
        Array::build(class, |array| unsafe {
            let count = take_list_word(&mut list);
            let mut elements = Buffer::with_capacity(array.element(), count)?;
            elements.push_list(list, count)?;
            array.splice(0, elements)
        })
    }

    #[inline(always)]
    pub fn element<'unit>(&self) -> &'unit Stored {
        &self.header.class.get().arguments[0]
    }

    #[inline(always)]
    pub fn length(&self) -> u32 {
        self.length.get()
    }

    pub fn data(&self) -> *mut u8 {
        self.data.get()
    }

    fn bytes_of(&self, count: u32) -> usize {
        count as usize * self.element().size as usize
    }

    /// Counts work on so many elements against the script's budget.
    #[inline]
    pub(super) fn charge_for(&self, count: u32) -> Raising {
        charge((count as usize).saturating_mul(self.element().size.max(8) as usize))
    }

    #[inline(always)]
    pub(super) fn place(&self, index: u32) -> *mut u8 {
        self.data().wrapping_add(self.bytes_of(index))
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<Value> {
        // SAFETY: that element exists.
        (index < self.length())
            .then(|| unsafe { Value::at(self.element().value_address(self.place(index))) })
    }

    /// The address that a reference to the element has.
    #[inline]
    pub fn at(&self, index: u32) -> Raising<*mut u8> {
        self.get(index).map_or_else(out_of_bounds, |value| Ok(value.address()))
    }

    pub fn set(&self, index: u32, value: Value) -> Raising {
        self.at(index)?;
        if buffer::is_written_after_code(self.element()) {
            return self.exchange_for_copy(index, value);
        }
        // SAFETY: that element exists.
        unsafe { buffer::assign(self.element(), self.place(index), value) }
    }

    /// Finds the element only once the copy is made, which may have moved or removed it.
    fn exchange_for_copy(&self, index: u32, value: Value) -> Raising {
        let mut copy = Buffer::with_capacity(self.element(), 1)?;
        copy.push_copy(value)?;
        if index < self.length() {
            let _hidden = self.header.hide();
            // SAFETY: both elements exist, in different blocks.
            unsafe {
                std::ptr::swap_nonoverlapping(self.place(index), copy.data, self.bytes_of(1))
            };
        }
        Ok(())
    }

    pub(super) fn take_buffer<'unit>(&self) -> Buffer<'unit> {
        let _hidden = self.header.hide();
        let (length, capacity) = (self.length.take(), self.capacity.take());
        Buffer { element: self.element(), data: self.data.replace(null_mut()), length, capacity }
    }

    pub fn reserve(&self, capacity: u32) -> Raising {
        if capacity <= self.capacity.get() {
            return Ok(());
        }
        let (size, heap) = (block_size(self.element(), capacity.into())?, heap_of(self.element()));
        charge(self.bytes_of(self.length()))?;
        let _hidden = self.header.hide();
        // SAFETY: the block has that size, and elements can be moved.
        let data =
            unsafe { heap.reallocate(self.data(), self.bytes_of(self.capacity.get()), size) };
        if data.is_null() {
            return out_of_memory();
        }
        self.data.set(data);
        self.capacity.set(capacity);
        Ok(())
    }

    #[cold]
    fn grow(&self, extra: u32) -> Raising {
        let needed = u64::from(self.length()) + u64::from(extra);
        block_size(self.element(), needed)?;
        let roomy = (2 * u64::from(self.capacity.get())).max(4);
        let is_possible = roomy * u64::from(self.element().size) < u64::from(u32::MAX / 2);
        self.reserve(if is_possible {
            roomy.max(needed)
        } else {
            (needed + needed / 64).min(u32::MAX.into())
        } as u32)
    }

    /// Makes a gap of `count` elements. If they can refer to anything, the caller hides the array until
    /// it has filled the gap.
    #[inline(always)]
    fn open(&self, index: u32, count: u32) -> Raising<*mut u8> {
        let Some(behind) = self.length().checked_sub(index) else { return out_of_bounds() };
        if count > self.capacity.get() - self.length() {
            self.grow(count)?;
        }
        if behind > 0 {
            charge(self.bytes_of(behind))?;
            // SAFETY: there is room for the elements that move up.
            unsafe {
                self.place(index + count).copy_from(self.place(index), self.bytes_of(behind))
            };
        }
        self.length.set(self.length() + count);
        Ok(self.place(index))
    }

    /// Moves the elements in.
    pub(super) fn splice(&self, index: u32, mut elements: Buffer) -> Raising {
        let _hidden = self.header.hide();
        if self.capacity.get() == 0 && index == 0 {
            self.length.set(elements.length);
            self.capacity.set(elements.capacity);
            self.data.set(elements.data);
            std::mem::forget(elements);
        } else if elements.length > 0 {
            let gap = self.open(index, elements.length)?;
            // SAFETY: the gap has their size.
            unsafe { gap.copy_from_nonoverlapping(elements.data, self.bytes_of(elements.length)) };
            elements.length = 0;
        }
        Ok(())
    }

    /// Appends a value type, which `construct` makes without running script code.
    pub fn push_value(&self, construct: impl FnOnce(*mut u8) -> Raising) -> Raising {
        let _hidden = self.header.hide();
        let (element, gap) = (self.element(), self.open(self.length(), 1)?);
        let is_indirect = element.holding == Holding::Indirect;
        let room = if is_indirect { element.class.allocate_value() } else { gap };
        let made = if room.is_null() { out_of_memory() } else { construct(room) };
        // SAFETY: the gap is the last element's, and a failure leaves the room unconstructed.
        unsafe {
            match made {
                Ok(()) if is_indirect => gap.cast::<*mut u8>().write(room),
                Err(_) if is_indirect && !room.is_null() => element.class.free_value(room),
                _ => {}
            }
        }
        made.inspect_err(|_| self.length.set(self.length() - 1))
    }

    /// `None` appends. The value may be one of this array's own elements.
    #[inline(always)]
    pub fn insert(&self, index: Option<u32>, value: Value) -> Raising {
        #[inline(always)]
        unsafe fn insert_word<T>(array: &Array, index: Option<u32>, value: Value) -> Raising {
            // SAFETY: the elements have the size of a `T`.
            unsafe {
                let word = value.address().cast::<T>().read_unaligned();
                array.open(index.unwrap_or(array.length()), 1)?.cast::<T>().write(word);
            }
            Ok(())
        }
        let element = self.element();
        // SAFETY: the sizes match; a handle gets its reference once it is in.
        unsafe {
            match (element.class.lifetime, element.size) {
                (Lifetime::Primitive(_), 1) => insert_word::<u8>(self, index, value),
                (Lifetime::Primitive(_), 2) => insert_word::<u16>(self, index, value),
                (Lifetime::Primitive(_), 4) => insert_word::<u32>(self, index, value),
                (Lifetime::Primitive(_), _) => insert_word::<u64>(self, index, value),
                _ if element.ty.handle => {
                    let (object, _hidden) = (value.object(element), self.header.hide());
                    insert_word::<usize>(self, index, value).map(|()| element.class.retain(object))
                }
                _ => self.insert_object(index, value),
            }
        }
    }

    fn insert_object(&self, index: Option<u32>, value: Value) -> Raising {
        let (element, size) = (self.element(), self.bytes_of(1));
        if index.is_some_and(|index| index > self.length()) {
            return out_of_bounds();
        }
        if size > size_of::<Scratch>() {
            let mut one = Buffer::with_capacity(element, 1)?;
            one.push_copy(value)?;
            return self.splice(index.unwrap_or(self.length()), one);
        }
        let mut scratch = Scratch::zeroed();
        let made = scratch.as_mut_ptr().cast::<u8>();
        // SAFETY: the scratch is zeroed room for an element, which then moves to the gap.
        unsafe {
            match is_bytes(element) {
                true => made.copy_from_nonoverlapping(value.address(), size),
                false => buffer::construct_copy(element, made, value)?,
            }
            let hidden = self.header.hide();
            let gap = self.open(index.unwrap_or(self.length()), 1);
            let inserted = gap.map(|gap| gap.copy_from_nonoverlapping(made, size));
            drop(hidden);
            inserted.inspect_err(|_| element.drop_at(made))
        }
    }

    pub fn insert_array(&self, index: u32, other: &Array) -> Raising {
        if index > self.length() || self.header.class != other.header.class {
            return if index > self.length() {
                out_of_bounds()
            } else {
                fail("Mismatching array types")
            };
        }
        let mut copies = Buffer::with_capacity(self.element(), other.length())?;
        (0..other.length())
            .map_while(|at| other.get(at))
            .try_for_each(|value| copies.push_copy(value))?;
        self.splice(index, copies)
    }

    /// Moves elements that exist out to `to`, and closes the gap.
    unsafe fn move_out(&self, start: u32, count: u32, to: Option<*mut u8>) {
        let (behind, _hidden) = (self.length() - start - count, self.header.hide());
        // SAFETY: the caller's promise; `to` has room for them.
        unsafe {
            to.into_iter().for_each(|to| {
                to.copy_from_nonoverlapping(self.place(start), self.bytes_of(count))
            });
            if behind > 0 {
                self.place(start).copy_from(self.place(start + count), self.bytes_of(behind));
            }
        }
        self.length.set(start + behind);
    }

    pub fn remove_at(&self, index: u32) -> Raising {
        self.at(index).and_then(|_| self.remove_range(index, 1))
    }

    /// `count` is clamped.
    pub fn remove_range(&self, start: u32, count: u32) -> Raising {
        let element = self.element();
        let count = match self.length().checked_sub(start) {
            None if count > 0 => return out_of_bounds(),
            None | Some(0) => return Ok(()),
            Some(rest) => count.min(rest),
        };
        let size = self.bytes_of(count);
        let moved = if element.holding == Holding::Plain { 0 } else { size };
        charge(moved + self.bytes_of(self.length() - start - count))?;
        // SAFETY: the elements exist, and each destination has room for them.
        unsafe {
            if element.holding == Holding::Plain {
                self.move_out(start, count, None);
            } else if size <= size_of::<Scratch>() {
                let mut scratch = Scratch::uninit();
                let removed = scratch.as_mut_ptr().cast::<u8>();
                self.move_out(start, count, Some(removed));
                (0..count).for_each(|index| element.drop_at(removed.add(self.bytes_of(index))));
            } else if let Some(mut removed) = Buffer::try_allocate(element, count, size) {
                self.move_out(start, count, Some(removed.data));
                removed.length = count;
            } else if count > 1 {
                // Shrinking must work at the memory limit, if in another order.
                (start..start + count).rev().try_for_each(|index| self.remove_range(index, 1))?;
            } else {
                return out_of_memory();
            }
        }
        Ok(())
    }

    pub fn resize(&self, length: u32) -> Raising {
        let Some(extra) = length.checked_sub(self.length()).filter(|extra| *extra > 0) else {
            return self.remove_range(length, u32::MAX);
        };
        if matches!(self.element().class.lifetime, Lifetime::Primitive(_))
            || self.element().ty.handle
        {
            charge(block_size(self.element(), extra.into())?)?;
            let _hidden = self.header.hide();
            let gap = self.open(self.length(), extra)?;
            // SAFETY: the gap has that size.
            unsafe { gap.write_bytes(0, self.bytes_of(extra)) };
            return Ok(());
        }
        let mut elements = Buffer::with_capacity(self.element(), extra)?;
        elements.push_defaults(extra)?;
        self.splice(self.length(), elements)
    }

    pub fn assign(&self, other: &Array) -> Raising {
        if std::ptr::eq(self, other) || self.header.class != other.header.class {
            return Ok(());
        }
        self.resize(other.length())?;
        self.charge_for(self.length())?;
        if is_bytes(self.element()) && self.length() > 0 {
            // SAFETY: both have that many elements, and are different arrays.
            unsafe {
                self.data().copy_from_nonoverlapping(
                    other.data(),
                    self.bytes_of(self.length().min(other.length())),
                )
            };
            return Ok(());
        }
        let mut pairs = (0..self.length())
            .map_while(|index| Some((index, self.get(index).and(other.get(index))?)));
        pairs.try_for_each(|(index, value)| self.set(index, value))
    }

    pub fn reverse(&self) -> Raising {
        let (length, size) = (self.length(), self.bytes_of(1));
        self.charge_for(length)?;
        let _hidden = self.header.hide();
        for index in 0..length / 2 {
            // SAFETY: these are two different elements.
            unsafe {
                std::ptr::swap_nonoverlapping(
                    self.place(index),
                    self.place(length - 1 - index),
                    size,
                )
            };
        }
        Ok(())
    }
}

/// The template callback of arrays and grids, which make their elements without arguments.
pub(super) fn accepts_element(instance: &Class, needs_no_collector: Out<bool>) -> bool {
    let element = &instance.arguments[0];
    let class = element.class;
    let is_object = !element.ty.handle && !matches!(class.lifetime, Lifetime::Primitive(_));
    let may_refer =
        class.flags.intersects(TypeFlags::GC | TypeFlags::SCRIPT_OBJECT | TypeFlags::FUNCDEF);
    needs_no_collector.set(!may_refer);
    // The original takes an abstract class too. Here its elements cannot be made, so the array stays empty.
    let is_abstract = class.flags.contains(TypeFlags::ABSTRACT);
    !is_object || is_abstract || class.is_pod() || class.shape().default_maker.is_some()
}

/// With `as_default`, `T[]` means `array<T>`.
pub fn register_array(engine: &Engine, as_default: bool) -> Outcome {
    let mut r = Registrar::new(engine);
    r.managed_type::<Array>("array<T>", TypeFlags::GC, Array::HOOKS)?;
    r.template_callback(accepts_element);
    r.factory("array<T>@ f(int&in, uint length) explicit", |class: &Class, length: u32| {
        Array::create(class, length, None)
    });
    r.factory(
        "array<T>@ f(int&in, uint length, const T &in value)",
        |class: &Class, length: u32, value: Value| Array::create(class, length, Some(value)),
    );
    // SAFETY: the list has the declared pattern.
    r.factory(
        "array<T>@ f(int&in type, int&in list) {repeat T}",
        |class: &Class, list: *mut u8| unsafe { Array::from_list(class, list) },
    );
    r.method("array<T> &opAssign(const array<T>&in)", |this: &Array, other: &Array| {
        this.assign(other).map(|()| std::ptr::from_ref(this).cast_mut())
    });
    r.method(
        "void insertAt(uint index, const T&in value)",
        |this: &Array, index: u32, value: Value| this.insert(Some(index), value),
    );
    r.method("void insertAt(uint index, const array<T>& arr)", Array::insert_array);
    r.method("void insertLast(const T&in value)", |this: &Array, value: Value| {
        this.insert(None, value)
    });
    r.method("void removeAt(uint index)", Array::remove_at);
    r.method("void removeLast()", |this: &Array| this.remove_at(this.length().wrapping_sub(1)));
    r.method("void removeRange(uint start, uint count)", Array::remove_range);
    r.method("void resize(uint length)", Array::resize);
    r.method("void sortAsc()", |this: &Array| this.sort(0, this.length(), true));
    r.method("void sortAsc(uint startAt, uint count)", |this: &Array, start: u32, count: u32| {
        this.sort(start, count, true)
    });
    r.method("void sortDesc()", |this: &Array| this.sort(0, this.length(), false));
    r.method("void sortDesc(uint startAt, uint count)", |this: &Array, start: u32, count: u32| {
        this.sort(start, count, false)
    });
    r.method(
        "int find(const T&in if_handle_then_const value) const",
        |this: &Array, value: Value| this.find(0, value),
    );
    r.method("int find(uint startAt, const T&in if_handle_then_const value) const", Array::find);
    r.method("bool opEquals(const array<T>&in) const", Array::equals);
    r.run(|engine| engine.register_funcdef("bool array<T>::less(const T&in if_handle_then_const a, const T&in if_handle_then_const b)"));
    r.method(
        "void sort(const less &in, uint startAt = 0, uint count = uint(-1))",
        |this: &Array, less: Option<&Callable>, start: u32, count: u32| {
            less.map_or_else(buffer::null_pointer, |less| this.sort_by(less, start, count))
        },
    );

    r.leaf = true;
    r.factory("array<T>@ f(int&in)", new_object::<Array>);
    r.intrinsic(Intrinsic::Element).method("T &opIndex(uint index)", Array::at);
    r.intrinsic(Intrinsic::Element).method("const T &opIndex(uint index) const", Array::at);
    r.intrinsic(Intrinsic::Length).method("uint length() const", Array::length);
    r.method("bool isEmpty() const", |this: &Array| this.length() == 0);
    r.method("void reserve(uint length)", Array::reserve);
    r.method("void reverse()", Array::reverse);
    r.method(
        "int findByRef(const T&in if_handle_then_const value) const",
        |this: &Array, value: Value| this.find_by_reference(0, value),
    );
    r.method(
        "int findByRef(uint startAt, const T&in if_handle_then_const value) const",
        Array::find_by_reference,
    );
    r.method("uint opForBegin() const", |_: &Array| 0u32);
    r.method("bool opForEnd(uint) const", |this: &Array, index: u32| index >= this.length());
    r.method("uint opForNext(uint) const", |_: &Array, index: u32| index.wrapping_add(1));
    r.intrinsic(Intrinsic::Element).method("const T &opForValue0(uint index) const", Array::at);
    r.method("uint opForValue1(uint index) const", |_: &Array, index: u32| index);
    if as_default {
        r.run(|engine| engine.register_default_array("array<T>"));
    }
    r.finish()
}
