//! Arrays, grids, dictionaries, and the values of any type that they hold.
//!
//! A failure is also raised as a script exception, if a script is running.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::{CText, answer, non_null, put, required, status, value};
use super::engine_lists::WITH_DICTIONARY;
use super::library::{asSHostString, raised};
use crate::engine::{Engine, Outcome};
use crate::native::AnyValue;
use crate::runtime::{Callable, Class};
use crate::stdlib::Library;
use crate::stdlib::containers::*;
use crate::types::TypeFlags;

/// A value of any type: a `dictionaryValue`, a `ref`, or what an `any` holds. All zeros is the
/// empty one, and it may be moved with memcpy. It owns its object until asVariant_Clear.
#[repr(C)]
pub struct asSVariant {
    pub opaque: [u64; 3],
}

/// A `weakref<T>` or a `const_weakref<T>`. It may be moved with memcpy.
#[repr(C)]
pub struct asSWeakRef {
    pub opaque: [*mut c_void; 2],
    /// The instance of the template. Set it, and the rest to NULL, to make a null reference.
    pub instance: *mut Class,
}

const _: () = assert!(
    size_of::<asSVariant>() == size_of::<Variant>()
        && size_of::<asSWeakRef>() == size_of::<WeakReference>()
);

fn instance<'a>(info: Option<&'a Class>, template: &str) -> Option<&'a Class> {
    let is_instance = |class: &&Class| {
        class
            .arguments
            .iter()
            .all(|argument| !argument.class.flags.contains(TypeFlags::TEMPLATE_SUBTYPE))
    };
    info.filter(|class| class.flags.contains(TypeFlags::MANAGED) && &*class.name == template)
        .filter(is_instance)
}

fn element(address: *const c_void) -> Option<Value> {
    // SAFETY: the host lends a value of the container's element type.
    non_null(address.cast_mut()).map(|address| unsafe { Value::at(address.cast()) })
}

fn variant<'call>(variant: *const asSVariant) -> Option<&'call Variant> {
    // SAFETY: the host lends a variant.
    unsafe { variant.cast::<Variant>().as_ref() }
}

fn as_c(variant: &Variant) -> *mut asSVariant {
    std::ptr::from_ref(variant).cast_mut().cast()
}

fn weak<'call>(reference: *const asSWeakRef) -> Option<(&'call WeakReference, &'call Class)> {
    // SAFETY: the host lends a weak reference, whose instance is null or alive.
    unsafe {
        Some((
            reference.cast::<WeakReference>().as_ref()?,
            (*reference).instance.as_ref().filter(|class| class.arguments.len() == 1)?,
        ))
    }
}

fn any_value(address: *const c_void, type_id: c_int) -> Outcome<AnyValue> {
    required(
        (type_id == 0 || !address.is_null())
            .then_some(AnyValue { address: address.cast_mut().cast(), type_id }),
    )
}

fn library_of(dictionary: &Dictionary) -> &'static Library {
    Library::of(Engine::of(dictionary.header.runtime()))
}

/// A new array of the type `info`, as in `array<int>`, with `length` default elements, or copies of
/// `fill` unless that is NULL. The caller owns it, and ends it with asBuiltIn_Release.
///
/// An element is given and returned by its address: of the primitive, of the handle, or of the
/// object.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Create(
    info: Option<&Class>,
    length: u32,
    fill: *const c_void,
) -> *mut Array {
    answer(instance(info, "array"), |class| Array::create(class, length, element(fill)).ok())
}

/// A new array from the buffer of a `{repeat T}` list. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_CreateFromList(info: Option<&Class>, list: *mut c_void) -> *mut Array {
    answer(instance(info, "array").zip(non_null(list)), |(class, list)| {
        // SAFETY: the host lends such a buffer.
        unsafe { Array::from_list(class, list.cast()) }.ok()
    })
}

/// The number of elements.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_GetSize(array: Option<&Array>) -> u32 {
    value(array, Array::length)
}

/// An element's address, valid until the array's size changes; NULL for an index out of bounds.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_At(array: Option<&Array>, index: u32) -> *mut c_void {
    answer(array, |array| Some(array.at(index).ok()?.cast()))
}

/// The elements, one after the other. Those of a reference type, and values that cannot be moved,
/// lie there as pointers. With asEP_ELEMENTS_BY_POINTER all objects do.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_GetBuffer(array: Option<&Array>) -> *mut c_void {
    value(array, |array| array.data().cast())
}

/// Assigns to an element. A handle gets a reference of its own.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_SetValue(
    array: Option<&Array>,
    index: u32,
    item: *const c_void,
) -> c_int {
    status(array.zip(element(item)), |(array, item)| raised(array.set(index, item)))
}

/// Makes room for so many elements.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Reserve(array: Option<&Array>, capacity: u32) -> c_int {
    status(array, |array| raised(array.reserve(capacity)))
}

/// Removes elements from the end, or adds default ones.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Resize(array: Option<&Array>, length: u32) -> c_int {
    status(array, |array| raised(array.resize(length)))
}

/// Inserts a copy of `item`. An index that equals the size appends.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_InsertAt(
    array: Option<&Array>,
    index: u32,
    item: *const c_void,
) -> c_int {
    status(array.zip(element(item)), |(array, item)| raised(array.insert(Some(index), item)))
}

/// Inserts copies of the elements of another array of the same type.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_InsertArray(
    array: Option<&Array>,
    index: u32,
    other: Option<&Array>,
) -> c_int {
    status(array.zip(other), |(array, other)| raised(array.insert_array(index, other)))
}

/// Removes an element.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_RemoveAt(array: Option<&Array>, index: u32) -> c_int {
    status(array, |array| raised(array.remove_at(index)))
}

/// Removes up to `count` elements.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_RemoveRange(array: Option<&Array>, start: u32, count: u32) -> c_int {
    status(array, |array| raised(array.remove_range(start, count)))
}

/// Makes the array a copy of another of the same type.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Assign(array: Option<&Array>, other: Option<&Array>) -> c_int {
    status(
        array.zip(other).filter(|(ours, theirs)| ours.header.class == theirs.header.class),
        |(array, other)| raised(array.assign(other)),
    )
}

/// Whether two arrays have the same type and equal elements.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Equals(array: Option<&Array>, other: Option<&Array>) -> bool {
    answer(array.zip(other), |(array, other)| array.equals(other).ok())
}

/// Sorts `count` elements, objects by their `opCmp`.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Sort(
    array: Option<&Array>,
    start: u32,
    count: u32,
    ascending: bool,
) -> c_int {
    status(array, |array| raised(array.sort(start, count, ascending)))
}

/// Sorts up to `count` elements by a function that says whether its first argument comes first.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_SortBy(
    array: Option<&Array>,
    less: Option<&Callable>,
    start: u32,
    count: u32,
) -> c_int {
    status(array.zip(less), |(array, less)| raised(array.sort_by(less, start, count)))
}

/// Reverses the order of the elements.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Reverse(array: Option<&Array>) {
    answer(array, |array| array.reverse().ok());
}

/// The index of the first element from `start` on that equals `item`, or a negative number.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_Find(array: Option<&Array>, start: u32, item: *const c_void) -> c_int {
    status(array.zip(element(item)), |(array, item)| raised(array.find(start, item)))
}

/// The index of the first element from `start` on that is the very object, or a negative number.
#[unsafe(no_mangle)]
pub extern "C" fn asArray_FindByRef(
    array: Option<&Array>,
    start: u32,
    item: *const c_void,
) -> c_int {
    status(array.zip(element(item)), |(array, item)| raised(array.find_by_reference(start, item)))
}

/// A new grid of the type `info`, with default cells, or copies of `fill` unless that is NULL. The
/// caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_Create(
    info: Option<&Class>,
    width: u32,
    height: u32,
    fill: *const c_void,
) -> *mut Grid {
    answer(instance(info, "grid"), |class| Grid::create(class, width, height, element(fill)).ok())
}

/// A new grid from the buffer of a `{repeat {repeat_same T}}` list. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_CreateFromList(info: Option<&Class>, list: *mut c_void) -> *mut Grid {
    answer(instance(info, "grid").zip(non_null(list)), |(class, list)| {
        // SAFETY: the host lends such a buffer.
        unsafe { Grid::from_list(class, list.cast()) }.ok()
    })
}

/// The number of columns.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_GetWidth(grid: Option<&Grid>) -> u32 {
    value(grid, Grid::width)
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_GetHeight(grid: Option<&Grid>) -> u32 {
    value(grid, Grid::height)
}

/// Changes the size. Each cell that remains keeps its coordinates.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_Resize(grid: Option<&Grid>, width: u32, height: u32) -> c_int {
    status(grid, |grid| raised(grid.resize(width, height)))
}

/// A cell's address, valid until the grid is resized; NULL if it is out of bounds.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_At(grid: Option<&Grid>, x: u32, y: u32) -> *mut c_void {
    answer(grid, |grid| Some(grid.at(x, y).ok()?.cast()))
}

/// Assigns to a cell.
#[unsafe(no_mangle)]
pub extern "C" fn asGrid_SetValue(
    grid: Option<&Grid>,
    x: u32,
    y: u32,
    item: *const c_void,
) -> c_int {
    status(grid.zip(element(item)), |(grid, item)| {
        raised(grid.index(x, y).and_then(|index| grid.cells.set(index, item)))
    })
}

/// A new, empty dictionary. The caller owns it, and ends it with asBuiltIn_Release.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_Create(engine: Option<&Engine>) -> *mut Dictionary {
    answer(engine, |engine| Dictionary::create(Library::of(engine).dictionary.get()?).ok())
}

/// A new dictionary from the buffer of a `{repeat {string, ?}}` list. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_CreateFromList(
    engine: Option<&Engine>,
    list: *mut c_void,
) -> *mut Dictionary {
    answer(engine.map(Library::of).zip(non_null(list)), |(library, list)| {
        // SAFETY: the host lends such a buffer.
        unsafe { Dictionary::from_list(library, library.dictionary.get()?, list.cast()) }.ok()
    })
}

/// The number of keys.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetSize(dictionary: Option<&Dictionary>) -> u32 {
    value(dictionary, Dictionary::length)
}

/// A number that changes whenever a key is added or deleted.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetVersion(dictionary: Option<&Dictionary>) -> u32 {
    value(dictionary, Dictionary::version)
}

/// For the calls of the C++ `CScriptDictValue` that name no engine: one of the living engines that
/// have `dictionary`, counted from the one that registered it last. NULL past the end.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetRecentEngine(index: u32) -> *mut Engine {
    WITH_DICTIONARY.recent(index as usize)
}

/// The value under a key, which is added with an empty value if it is new. It is valid until the
/// key is deleted.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_Insert(
    dictionary: Option<&Dictionary>,
    key: CText,
    keyLength: usize,
) -> *mut asSVariant {
    answer(dictionary, |dictionary| dictionary.slot(key.sized(keyLength)?.into()).ok().map(as_c))
}

/// The value under a key, or NULL.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_Find(
    dictionary: Option<&Dictionary>,
    key: CText,
    keyLength: usize,
) -> *mut asSVariant {
    answer(dictionary, |dictionary| dictionary.find(key.sized(keyLength)?).map(as_c))
}

/// The index of a key for asDictionary_GetItem, or a negative number.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetIndex(
    dictionary: Option<&Dictionary>,
    key: CText,
    keyLength: usize,
) -> c_int {
    status(dictionary, |dictionary| {
        Ok(dictionary.index_of(required(key.sized(keyLength))?).map_or(-1, |index| index as c_int))
    })
}

/// The value at an index below the size, with its key. The order is arbitrary, and changes when a
/// key is deleted.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetItem(
    dictionary: Option<&Dictionary>,
    index: u32,
    outKey: Option<&mut *const c_char>,
    outKeyLength: Option<&mut usize>,
) -> *mut asSVariant {
    answer(dictionary, |dictionary| {
        let (key, item) = dictionary.item(index)?;
        put(outKey, key.data.cast());
        put(outKeyLength, key.length);
        Some(as_c(item))
    })
}

/// A key as a string of the host's type, or NULL if it is not there. The dictionary owns the string,
/// which is valid until the key is deleted. Give the same type in every call on one dictionary.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetHostKey(
    dictionary: Option<&Dictionary>,
    key: CText,
    keyLength: usize,
    string: Option<&asSHostString>,
) -> *const c_void {
    answer(dictionary.zip(string), |(dictionary, string)| {
        library_of(dictionary).host_key(dictionary, key.sized(keyLength)?, string.read()?)
    })
}

/// Deletes a key, and returns whether it was there.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_Delete(
    dictionary: Option<&Dictionary>,
    key: CText,
    keyLength: usize,
) -> bool {
    answer(dictionary, |dictionary| Some(dictionary.delete(key.sized(keyLength)?)))
}

/// Deletes all keys.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_DeleteAll(dictionary: Option<&Dictionary>) {
    value(dictionary, Dictionary::delete_all);
}

/// Replaces the contents with copies of another dictionary's.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_Assign(
    dictionary: Option<&Dictionary>,
    other: Option<&Dictionary>,
) -> c_int {
    status(dictionary.zip(other), |(dictionary, other)| raised(dictionary.assign(other)))
}

/// The keys, as a new `array<string>`. The caller owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asDictionary_GetKeys(dictionary: Option<&Dictionary>) -> *mut Array {
    answer(dictionary, |dictionary| dictionary.keys(library_of(dictionary)).ok())
}

/// A new, empty `any`. The caller owns it, and ends it with asBuiltIn_Release.
#[unsafe(no_mangle)]
pub extern "C" fn asAny_Create(engine: Option<&Engine>) -> *mut AnyBox {
    answer(engine, |engine| AnyBox::create(Library::of(engine).any.get()?, Variant::default()).ok())
}

/// Empties an `any`, and has it hold the values of that engine, which must outlive it. This is for
/// the `new` of C++, which learns the engine after it has allocated. The object stays in the memory
/// of the engine that made it, and if that is another, no cycle through it is collected.
#[unsafe(no_mangle)]
pub extern "C" fn asAny_SetEngine(any: Option<&AnyBox>, engine: Option<&Engine>) {
    value(any.zip(engine), |(any, engine)| any.serve(engine));
}

/// The engine whose values the `any` holds.
#[unsafe(no_mangle)]
pub extern "C" fn asAny_GetEngine(any: Option<&AnyBox>) -> *mut Engine {
    value(any, AnyBox::engine)
}

/// What the `any` holds, which it owns.
#[unsafe(no_mangle)]
pub extern "C" fn asAny_GetValue(any: Option<&AnyBox>) -> *mut asSVariant {
    value(any, |any| as_c(&any.value))
}

/// Stores a copy of the primitive or the object at `address`, or a new reference to the handle
/// there.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_Set(
    engine: Option<&Engine>,
    target: *mut asSVariant,
    address: *const c_void,
    typeId: c_int,
) -> c_int {
    status(engine.zip(variant(target)), |(engine, target)| {
        // SAFETY: the host lends a value of that type.
        raised(unsafe { Variant::copy_of(Library::of(engine), any_value(address, typeId)?) })
            .map(|copy| target.put(copy))
    })
}

/// Stores a copy of another variant's value.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_Assign(target: *mut asSVariant, source: *const asSVariant) -> c_int {
    status(variant(target).zip(variant(source)), |(target, source)| {
        raised(source.duplicate()).map(|copy| target.put(copy))
    })
}

/// Reads the value as that type, and returns whether it could. Numbers convert to each other; with
/// `loose`, also to and from enums and `bool`, as in a dictionary. An object at `address` is
/// assigned to. A handle there is overwritten with a reference that the caller owns.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_Get(
    engine: Option<&Engine>,
    source: *const asSVariant,
    address: *mut c_void,
    typeId: c_int,
    loose: bool,
) -> bool {
    let conversion = if loose { Conversion::Loose } else { Conversion::Strict };
    answer(engine.zip(variant(source)), |(engine, source)| {
        // SAFETY: the host lends room for that type, or a live object.
        unsafe { source.get(Library::of(engine), any_value(address, typeId).ok()?, conversion) }
            .ok()
    })
}

/// The stored value's type id; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_GetTypeId(source: *const asSVariant) -> c_int {
    value(variant(source), Variant::type_id)
}

/// The stored object's or handle's type; NULL for a primitive.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_GetType(source: *const asSVariant) -> *mut Class {
    answer(variant(source), |source| Some(source.object()?.1.as_ptr()))
}

/// The address of the stored primitive, handle or object.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_GetAddress(source: *const asSVariant) -> *mut c_void {
    value(variant(source), |source| source.as_any().address.cast())
}

/// Reports the references that the variant owns, from inside a host type's asBEHAVE_ENUMREFS.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_EnumReferences(source: *const asSVariant) {
    value(variant(source), Variant::report_references);
}

/// Releases the value, and leaves the variant empty.
#[unsafe(no_mangle)]
pub extern "C" fn asVariant_Clear(target: *mut asSVariant) {
    value(variant(target), Variant::clear);
}

/// Points the weak reference at an object, or at nothing. Set it to NULL before its memory goes.
#[unsafe(no_mangle)]
pub extern "C" fn asWeakRef_Set(reference: *mut asSWeakRef, object: *mut c_void) {
    // SAFETY: the host lends null or an object of the instance's argument type.
    value(weak(reference), |(reference, instance)| unsafe {
        reference.set(instance, object.cast())
    });
}

/// Points the weak reference at what another points at.
#[unsafe(no_mangle)]
pub extern "C" fn asWeakRef_Assign(reference: *mut asSWeakRef, other: *const asSWeakRef) {
    value(weak(reference).zip(weak(other)), |((reference, _), (other, _))| {
        _ = reference.assign(other)
    });
}

/// The object, or NULL if it has died. The caller owns the reference.
#[unsafe(no_mangle)]
pub extern "C" fn asWeakRef_Get(reference: *const asSWeakRef) -> *mut c_void {
    value(weak(reference), |(reference, instance)| reference.upgrade(instance).cast())
}
