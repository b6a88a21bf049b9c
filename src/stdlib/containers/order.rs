//! Sorting, searching and comparing arrays.
//!
//! A sort that runs script code works on a snapshot, and writes the result back at the end. The
//! code sees the array as it was, may change it freely, and need not be a consistent order.

use std::ptr::null_mut;

use smallvec::SmallVec;

use super::array::{Array, out_of_bounds};
use super::buffer::{
    Buffer, ELEMENTS_PER_CHARGE, Held, Value, heap_of, is_shareable, null_pointer,
};
use super::variant::Number;
use crate::runtime::{
    Callable, Counted, FunctionRef, Heap, Holding, Lifetime, Passed, Passing, Stored,
};
use crate::stdlib::{Raising, fail};
use crate::types::{FuncDecl, FuncId, Primitive, RefMode, Type};
use crate::vm;

/// The element type's `opCmp` and `opEquals`, each with how many fit equally well.
struct Operators {
    compare: (Option<FunctionRef>, usize),
    equals: (Option<FunctionRef>, usize),
}

#[expect(clippy::disallowed_methods, reason = "it runs once for each type")]
fn find_operator(element: &Stored, name: &str, result: Type) -> (Option<FunctionRef>, usize) {
    let mut program = element.class.runtime().lock();
    program.registry.complete(element.ty.id);
    let registry = &program.registry;
    let fits = |method: &FuncDecl| {
        let [param] = method.params() else { return false };
        let keeps_const = !element.ty.is_const || method.is_const() && param.ty.is_const;
        let by_address = param.ty.handle || param.mode != RefMode::Value;
        (method.signature.result.id == result.id && !method.signature.returns_ref)
            && (registry.is_subtype(element.ty.id, param.ty.id) && param.mode != RefMode::Out)
            && keeps_const
            && (by_address || param.ty.id == element.ty.id)
    };
    let mut found: SmallVec<[FuncId; 2]> =
        registry[element.ty.id].members.methods(name).filter(|id| fits(&registry[*id])).collect();
    let is_exact = |id: &FuncId| registry[*id].params()[0].ty.id == element.ty.id;
    if found.iter().any(is_exact) {
        found.retain(|id| is_exact(id));
    }
    (found.first().map(|id| program.virtual_function(*id)), found.len())
}

/// An argument for a parameter that accepts the element. What it owns is dropped after the call.
struct Argument<'a> {
    param: &'a Passed,
    /// The object, or the address of a primitive. For a `T@&in` parameter, the handle's memory.
    object: *mut u8,
    owns_object: bool,
}

impl<'a> Argument<'a> {
    fn new(param: &'a Passed, object: *mut u8) -> Raising<Argument<'a>> {
        if object.is_null() && !param.ty.handle {
            return null_pointer();
        }
        // SAFETY: `object` is null or alive, and of the parameter's type.
        let (object, owns_object) = unsafe {
            match param.passing {
                Passing::Object | Passing::Reference if param.ty.handle => {
                    param.class.retain(object);
                    (object, true)
                }
                Passing::Object | Passing::Value => (vm::create_copy(&param.class, object)?, true),
                _ => (object, false),
            }
        };
        Ok(Argument { param, object, owns_object })
    }

    /// The call must follow, since it consumes a handle.
    fn slot(&mut self) -> u64 {
        match self.param.passing {
            Passing::Primitive => {
                let mut bits = 0u64;
                // SAFETY: a primitive of that size lies there.
                unsafe {
                    (&raw mut bits).cast::<u8>().copy_from(self.object, self.param.size.into())
                };
                bits
            }
            Passing::Reference if self.param.ty.handle => &raw mut self.object as u64,
            passing => {
                self.owns_object &= passing != Passing::Object;
                self.object as u64
            }
        }
    }
}

impl Drop for Argument<'_> {
    fn drop(&mut self) {
        if self.owns_object {
            // SAFETY: `new` made it, or added this reference.
            unsafe { self.param.class.release(self.object) };
        }
    }
}

/// Calls `opCmp` or `opEquals` on two objects that stay alive.
fn call_operator(operator: FunctionRef, left: *mut u8, right: *mut u8) -> Raising<u64> {
    let mut argument = Argument::new(&operator.params[0], right)?;
    // SAFETY: it is a method of the elements, and takes one of them.
    unsafe { vm::call(&operator.callable, left, null_mut(), &[argument.slot()]) }
}

/// Lets the budget stop a long loop, whose work was charged before it began.
#[inline(always)]
fn pause_at(index: u32) -> Raising {
    if (index + 1).is_multiple_of(ELEMENTS_PER_CHARGE) { vm::check_budget() } else { Ok(()) }
}

/// A sort that the budget can stop.
fn sort_in_parts<T: Ord>(items: &mut [T]) -> Raising {
    const LARGEST_PART: usize = 1 << 21;
    if items.len() <= LARGEST_PART {
        items.sort_unstable();
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable(items.len() / 2);
    [lower, upper]
        .into_iter()
        .try_for_each(|part| vm::check_budget().and_then(|()| sort_in_parts(part)))
}

/// A stable merge sort, which ends whatever `is_less` answers.
fn sorted_order(
    heap: &Heap,
    count: u32,
    mut is_less: impl FnMut(u32, u32) -> Raising<bool>,
) -> Raising<Counted<'_, u32>> {
    let mut order = Counted::from_iter(heap, 0..count)?;
    let (mut left, mut width) = (Counted::new(heap), 1);
    while width < order.len() {
        for run in order.chunks_mut(2 * width).filter(|run| run.len() > width) {
            if width > 2 && !is_less(run[width], run[width - 1])? {
                continue;
            }
            left.truncate(0);
            left.extend(&run[..width])?;
            let (mut taken, mut right) = (0, width);
            while taken < width {
                let from_right = right < run.len() && is_less(run[right], left[taken])?;
                run[taken + right - width] = if from_right { run[right] } else { left[taken] };
                *if from_right { &mut right } else { &mut taken } += 1;
            }
        }
        width *= 2;
    }
    Ok(order)
}

impl Array {
    #[expect(clippy::disallowed_methods, reason = "it is kept once for each type")]
    fn operators(&self) -> &Operators {
        let find = || Operators {
            compare: find_operator(self.element(), "opCmp", Type::INT),
            equals: find_operator(self.element(), "opEquals", Type::BOOL),
        };
        let cache = self.header.class.get().cache.get_or_init(|| Box::new(find()));
        cache.downcast_ref().expect("only this sets it")
    }

    fn lacks<T>(&self, count: usize, names: &str) -> Raising<T> {
        let ty = &self.element().class.name;
        fail(&match count {
            0 => format!("Type '{ty}' does not have a matching {names} method"),
            _ => format!("Type '{ty}' has multiple matching {names} methods"),
        })
    }

    /// How two elements are tested for equality. Their container may change during the test.
    /// Unless `is_strict`, it does without an operator: only a handle then equals itself.
    fn equality(&self, is_strict: bool) -> Raising<impl Fn(Value, Value) -> Raising<bool>> {
        let element = self.element();
        let operator = match (element.class.lifetime, self.operators()) {
            (Lifetime::Primitive(_), _) => None,
            (_, Operators { equals: (Some(equals), 1), .. }) => Some((*equals, true)),
            (_, Operators { compare: (Some(compare), 1), .. }) => Some((*compare, false)),
            _ if !is_strict => None,
            (_, Operators { equals, compare }) => {
                return self.lacks(equals.1 + compare.1, "opEquals or opCmp");
            }
        };
        Ok(move |left: Value, right: Value| {
            let Some((operator, is_equals)) = operator else {
                let Lifetime::Primitive(ty) = element.class.lifetime else {
                    return Ok(element.ty.handle
                        && Held::new(element, left).1 == Held::new(element, right).1);
                };
                // SAFETY: both are primitives of that type.
                return Ok(unsafe {
                    Number::read(ty, left.address()) == Number::read(ty, right.address())
                });
            };
            let (left, right) = (Held::new(element, left), Held::new(element, right));
            if element.ty.handle && (left.1 == right.1 || left.1.is_null() || right.1.is_null()) {
                return Ok(left.1 == right.1);
            }
            let result = call_operator(operator, left.1, right.1)?;
            Ok(if is_equals { result as u8 != 0 } else { result as i32 == 0 })
        })
    }

    /// The elements as a slice of their primitive type.
    ///
    /// # Safety
    /// They have the size of a `T`, and no script code runs while the slice is in use.
    unsafe fn primitives<'a, T>(&self) -> &'a mut [T] {
        if self.length() == 0 {
            &mut []
        } else {
            // SAFETY: the caller's promise.
            unsafe { std::slice::from_raw_parts_mut(self.data().cast(), self.length() as usize) }
        }
    }

    pub fn find(&self, start: u32, value: Value) -> Raising<i32> {
        let element = self.element();
        self.charge_for(self.length().saturating_sub(start))?;
        if let Lifetime::Primitive(Primitive::Int32 | Primitive::UInt32) = element.class.lifetime {
            // SAFETY: the elements and the value have 32 bits.
            let (all, wanted) = unsafe {
                (self.primitives::<u32>(), value.address().cast::<u32>().read_unaligned())
            };
            let found = all
                .get(start as usize..)
                .and_then(|rest| rest.iter().position(|one| *one == wanted));
            return Ok(found.map_or(-1, |at| at as i32 + start as i32));
        }
        let are_equal = self.equality(true)?;
        // The value may be an element, which an operator could remove.
        let mut held = Held::new(element, value);
        let value = if element.ty.handle {
            // SAFETY: it stands for the same value.
            unsafe { Value::at((&raw mut held.1).cast()) }
        } else {
            value
        };
        for (index, candidate) in
            (start..self.length()).map_while(|index| Some((index, self.get(index)?)))
        {
            pause_at(index)?;
            if are_equal(candidate, value)? {
                return Ok(index as i32);
            }
        }
        Ok(-1)
    }

    pub fn find_by_reference(&self, start: u32, value: Value) -> Raising<i32> {
        let (element, wanted) = (self.element(), value.object(self.element()));
        let is_it = |index: &u32| self.get(*index).is_some_and(|one| one.object(element) == wanted);
        self.charge_for(self.length().saturating_sub(start))?;
        Ok((start..self.length()).find(is_it).map_or(-1, |index| index as i32))
    }

    pub fn equals(&self, other: &Array) -> Raising<bool> {
        if self.header.class != other.header.class || self.length() != other.length() {
            return Ok(false);
        }
        if self.length() == 0 {
            return Ok(true);
        }
        let are_equal = self.equality(false)?;
        self.charge_for(self.length())?;
        for index in 0..self.length() {
            let Some((ours, theirs)) = self.get(index).zip(other.get(index)) else { break };
            pause_at(index)?;
            if !are_equal(ours, theirs)? {
                return Ok(false);
            }
        }
        Ok(self.length() == other.length())
    }

    pub fn sort(&self, start: u32, count: u32, ascending: bool) -> Raising {
        let element = self.element();
        let compare = match (element.class.lifetime, self.operators().compare) {
            (Lifetime::Primitive(ty), _) => Err(ty),
            (_, (Some(compare), 1)) => Ok(compare),
            (_, (_, matches)) => return self.lacks(matches, "opCmp"),
        };
        if count < 2 {
            return Ok(());
        }
        if start.checked_add(count).is_none_or(|end| end > self.length()) {
            return out_of_bounds();
        }
        vm::spend_steps(u64::from(count) * u64::from(count.ilog2()))?;
        match compare {
            Err(ty) => self.sort_primitives(
                ty,
                start as usize..start as usize + count as usize,
                ascending,
            )?,
            Ok(compare) => self.sort_snapshot(start, count, |first, second| {
                let (left, right) = if ascending { (first, second) } else { (second, first) };
                if left.is_null() || right.is_null() {
                    return vm::spend_steps(1).map(|()| !right.is_null());
                }
                Ok((call_operator(compare, left, right)? as i32) < 0)
            })?,
        }
        Ok(())
    }

    fn sort_primitives(
        &self,
        ty: Primitive,
        range: std::ops::Range<usize>,
        ascending: bool,
    ) -> Raising {
        /// Flips bits so that the unsigned order is the wanted one, which saves a sort for each type.
        macro_rules! sort_as {
            ($word:ty) => {{
                // SAFETY: the elements have this size.
                let words = unsafe { &mut self.primitives::<$word>()[range] };
                let sign = if ty.is_signed() || ty.is_real() { !(<$word>::MAX >> 1) } else { 0 };
                let flip = |is_negative: bool| if is_negative && ty.is_real() { !0 } else { sign };
                words.iter_mut().for_each(|word| *word ^= flip(*word & sign != 0));
                let sorted = sort_in_parts(words);
                words.iter_mut().for_each(|word| *word ^= flip(*word & sign == 0));
                if !ascending {
                    words.reverse();
                }
                sorted
            }};
        }
        match ty.size() {
            1 => sort_as!(u8),
            2 => sort_as!(u16),
            4 => sort_as!(u32),
            _ => sort_as!(u64),
        }
    }

    /// `less` is any function whose two parameters accept the elements. `count` is clamped.
    pub fn sort_by(&self, less: &Callable, start: u32, count: u32) -> Raising {
        let (element, function) = (self.element(), less.target);
        let accepts =
            |param: &Passed| element.class.is_subtype_of(param.ty.id) && param.mode != RefMode::Out;
        let ([first, second], true) =
            (&function.params[..], function.result.ty.id == Type::BOOL.id)
        else {
            return fail("The function does not compare two elements");
        };
        if !accepts(first) || !accepts(second) {
            return fail("The function does not compare two elements");
        }
        if count < 2 || self.length() == 0 {
            return Ok(());
        }
        self.at(start)?;
        self.sort_snapshot(start, count.min(self.length() - start), |left, right| {
            let (mut left, mut right) =
                (Argument::new(first, left)?, Argument::new(second, right)?);
            // SAFETY: the function takes these two, and the caller keeps it alive.
            Ok(unsafe { vm::call(less, null_mut(), null_mut(), &[left.slot(), right.slot()]) }?
                as u8
                != 0)
        })
    }

    /// `is_less` receives two objects, which are null for null handles, or two addresses of primitives.
    fn sort_snapshot(
        &self,
        start: u32,
        count: u32,
        mut is_less: impl FnMut(*mut u8, *mut u8) -> Raising<bool>,
    ) -> Raising {
        let (element, length) = (self.element(), self.length());
        let mut snapshot = Buffer::with_capacity(element, count)?;
        (start..start + count)
            .map_while(|index| self.get(index))
            .try_for_each(|value| snapshot.push_shared(value))?;
        let object = |index| snapshot.value(index).object(element);
        let order = sorted_order(heap_of(element), snapshot.length, |left, right| {
            is_less(object(left), object(right))
        })?;
        if self.length() != length || snapshot.length != count {
            return fail("The array was resized while it was being sorted");
        }
        let _hidden = self.header.hide();
        if element.holding == Holding::Indirect && !is_shareable(element) && count > 0 {
            // The objects themselves are put in order, not their copies, so references to them last.
            let size = count as usize * element.size as usize;
            // SAFETY: both blocks have so many elements.
            unsafe { std::ptr::swap_nonoverlapping(self.place(start), snapshot.data, size) };
        }
        // The snapshot takes the array's elements in exchange, and drops them.
        for (index, from) in (start..).zip(order.iter().copied()) {
            let (place, sorted, size) =
                (self.place(index), snapshot.place(from), element.size as usize);
            // SAFETY: both elements exist, in different blocks.
            unsafe {
                match element.holding {
                    Holding::Plain => place.copy_from_nonoverlapping(sorted, size),
                    _ => std::ptr::swap_nonoverlapping(place, sorted, size),
                }
            }
        }
        Ok(())
    }
}
