//! The encoding of values. One declaration gives both directions, so they cannot drift apart.
//!
//! Ids and names are written as indexes into the file's tables. The `Writer` numbers them as they
//! turn up, and the `Reader` is given each table as it is loaded.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::types::{FuncId, GlobalId, Name, Registry, TypeId};

pub type Read<T> = Result<T, String>;

#[cold]
#[inline(never)]
pub fn damaged(how: &str) -> String {
    format!("the saved module is damaged: {how}")
}

/// Gives each new key the next number.
pub struct Numbering<K> {
    numbers: FxHashMap<K, u32>,
    pub keys: Vec<K>,
}

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Numbering { numbers: FxHashMap::default(), keys: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash> Numbering<K> {
    pub fn number(&mut self, key: &K) -> u32 {
        self.get(key).unwrap_or_else(|| {
            self.numbers.insert(key.clone(), self.keys.len() as u32);
            self.keys.push(key.clone());
            self.keys.len() as u32 - 1
        })
    }

    pub fn get(&self, key: &K) -> Option<u32> {
        self.numbers.get(key).copied()
    }
}

pub struct Writer<'a> {
    pub registry: &'a Registry,
    pub bytes: Vec<u8>,
    pub names: Numbering<Name>,
    pub types: Numbering<TypeId>,
    pub functions: Numbering<FuncId>,
    pub globals: Numbering<GlobalId>,
}

pub struct Reader<'a> {
    pub registry: &'a mut Registry,
    pub bytes: &'a [u8],
    pub tables: Tables,
}

/// What the file's indexes stand for.
#[derive(Default)]
pub struct Tables {
    pub names: Vec<Name>,
    pub types: Vec<TypeId>,
    pub functions: Vec<FuncId>,
    pub globals: Vec<GlobalId>,
}

impl Writer<'_> {
    pub fn put(&mut self, value: &impl Wire) {
        value.put(self);
    }

    /// Seven bits to a byte, the low ones first.
    pub fn unsigned(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }

    pub fn blob(&mut self, bytes: &[u8]) {
        self.unsigned(bytes.len() as u64);
        self.bytes.extend_from_slice(bytes);
    }

    pub fn sequence<T: Wire>(&mut self, items: &[T]) {
        self.unsigned(items.len() as u64);
        items.iter().for_each(|item| item.put(self));
    }

    /// Numbers a type after those that it is made of, so that a reader meets them first.
    fn type_number(&mut self, id: TypeId) -> u32 {
        if let Some(known) = self.types.get(&id) {
            return known;
        }
        super::records::parts_of(self.registry, id)
            .into_iter()
            .for_each(|part| _ = self.type_number(part));
        self.types.number(&id)
    }
}

impl<'a> Reader<'a> {
    #[inline(always)]
    pub fn get<T: Wire>(&mut self) -> Read<T> {
        T::get(self)
    }

    #[inline(always)]
    pub fn unsigned(&mut self) -> Read<u64> {
        match self.bytes {
            [byte @ ..0x80, rest @ ..] => {
                self.bytes = rest;
                Ok((*byte).into())
            }
            _ => self.long_unsigned(),
        }
    }

    #[inline(never)]
    fn long_unsigned(&mut self) -> Read<u64> {
        let mut value = 0;
        for (index, byte) in self.bytes.iter().enumerate().take(10) {
            value |= u64::from(byte & 0x7F) << (7 * index);
            if *byte < 0x80 {
                self.bytes = &self.bytes[index + 1..];
                return Ok(value);
            }
        }
        Err(damaged("a number does not end"))
    }

    /// The length of something whose items take at least a byte each.
    #[inline]
    pub fn count(&mut self) -> Read<usize> {
        let count = self.unsigned()?;
        usize::try_from(count)
            .ok()
            .filter(|count| *count <= self.bytes.len())
            .ok_or_else(|| damaged("a length is too great"))
    }

    pub fn blob(&mut self) -> Read<&'a [u8]> {
        let length = self.count()?;
        let (blob, rest) = self.bytes.split_at(length);
        self.bytes = rest;
        Ok(blob)
    }
}

pub trait Wire: Sized {
    fn put(&self, writer: &mut Writer);
    fn get(reader: &mut Reader) -> Read<Self>;
}

macro_rules! wire_by {
    ($($ty:ty: |$value:ident, $writer:ident| $put:expr, |$reader:ident| $get:expr;)*) => {$(
        impl $crate::ir::saved::wire::Wire for $ty {
            fn put(&self, $writer: &mut $crate::ir::saved::wire::Writer) {
                let $value = self;
                $put
            }

            #[inline]
            fn get($reader: &mut $crate::ir::saved::wire::Reader) -> $crate::ir::saved::wire::Read<Self> {
                $get
            }
        }
    )*};
}

/// The fields, in the order given here.
macro_rules! wire_structs {
    ($($ty:ident { $($field:ident),* $(; $other:ident: $default:expr)* })*) => {$(
        wire_by! { $ty:
            |value, writer| { $(writer.put(&value.$field);)* },
            |reader| Ok($ty { $($field: reader.get()?,)* $($other: $default,)* });
        }
    )*};
}

/// The tag, then the fields in the order given here. Tags are part of the format: never reuse one.
macro_rules! wire_enums {
    ($($ty:ident { $($tag:literal => $variant:ident $({ $($field:ident),* })? $(( $($item:ident),* ))?,)* })*) => {$(
        wire_by! { $ty:
            |value, writer| match value {$(
                $ty::$variant $({ $($field),* })? $(( $($item),* ))? => {
                    writer.unsigned($tag);
                    $($(writer.put($field);)*)?
                    $($(writer.put($item);)*)?
                }
            )*},
            |reader| match reader.unsigned()? {
                $($tag => {
                    $($(let $field = reader.get()?;)*)?
                    $($(let $item = reader.get()?;)*)?
                    Ok($ty::$variant $({ $($field),* })? $(( $($item),* ))?)
                })*
                _ => Err($crate::ir::saved::wire::damaged(concat!("an unknown ", stringify!($ty)))),
            };
        }
    )*};
}

pub(super) use {wire_by, wire_enums, wire_structs};

fn entry<T: Clone>(index: u64, table: &[T]) -> Read<T> {
    usize::try_from(index)
        .ok()
        .and_then(|index| table.get(index))
        .cloned()
        .ok_or_else(|| damaged("an index is out of range"))
}

wire_by! {
    bool: |value, writer| writer.unsigned((*value).into()), |reader| Ok(reader.unsigned()? != 0);
    u32: |value, writer| writer.unsigned((*value).into()), |reader| reader.unsigned()?.try_into().map_err(|_| damaged("a number is too great"));
    // The sign goes in the lowest bit, which keeps small negative numbers short.
    i64: |value, writer| writer.unsigned(((value << 1) ^ (value >> 63)) as u64), |reader| reader.unsigned().map(|bits| (bits >> 1) as i64 ^ -((bits & 1) as i64));
    i32: |value, writer| writer.put(&i64::from(*value)), |reader| Ok(reader.get::<i64>()? as i32);
    u64: |value, writer| writer.put(&(*value as i64)), |reader| Ok(reader.get::<i64>()? as u64);
    Arc<[u8]>: |value, writer| writer.blob(value), |reader| Ok(reader.blob()?.into());
    Name: |value, writer| { let number = writer.names.number(value); writer.put(&number) }, |reader| entry(reader.unsigned()?, &reader.tables.names);
    TypeId: |value, writer| { let number = writer.type_number(*value); writer.put(&number) }, |reader| entry(reader.unsigned()?, &reader.tables.types);
    FuncId: |value, writer| { let number = writer.functions.number(value); writer.put(&number) }, |reader| entry(reader.unsigned()?, &reader.tables.functions);
    GlobalId: |value, writer| { let number = writer.globals.number(value); writer.put(&number) }, |reader| entry(reader.unsigned()?, &reader.tables.globals);
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, writer: &mut Writer) {
        writer.sequence(self.as_slice());
    }

    fn get(reader: &mut Reader) -> Read<Self> {
        reader.get::<bool>()?.then(|| reader.get()).transpose()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, writer: &mut Writer) {
        writer.sequence(self);
    }

    fn get(reader: &mut Reader) -> Read<Self> {
        let count = reader.count()?;
        let mut items = Vec::with_capacity(count.min(4096));
        for _ in 0..count {
            items.push(reader.get()?);
        }
        Ok(items)
    }
}

impl<T: Wire> Wire for Box<T> {
    fn put(&self, writer: &mut Writer) {
        (**self).put(writer);
    }

    fn get(reader: &mut Reader) -> Read<Self> {
        reader.get().map(Box::new)
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, writer: &mut Writer) {
        writer.put(&self.0);
        writer.put(&self.1);
    }

    fn get(reader: &mut Reader) -> Read<Self> {
        Ok((reader.get()?, reader.get()?))
    }
}
