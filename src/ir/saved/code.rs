//! The encoding of function bodies.

use std::sync::Arc;

use super::wire::{Read, Reader, Writer, damaged, wire_by, wire_enums, wire_structs};
use crate::ir::*;
use crate::types::{Name, Symbol, Type, TypeId, TypeKind};

wire_by! {
    Local: |value, writer| writer.put(&value.0), |reader| reader.get().map(Local);
    Label: |value, writer| writer.put(&value.0), |reader| reader.get().map(Label);
    SiteId: |value, writer| writer.put(&value.0), |reader| reader.get().map(SiteId);
    Arc<[ListItem]>: |value, writer| writer.sequence(value), |reader| reader.get::<Vec<_>>().map(Into::into);
    Box<[(u64, Label)]>: |value, writer| writer.sequence(value), |reader| reader.get::<Vec<_>>().map(Into::into);
    Place: |value, writer| put_place(*value, writer), |reader| get_place(reader);
}

wire_structs! {
    Body { locals, result_address, this, params, label_count, sections, sites, variables, code }
    Site { section, position; inlined: None; this: InlinedThis::None }
    Variable { name, ty, mode, local, indirect }
    Inst { site, op }
    Comparison { relation, ty, left, right }
    Call { callee, result_address, this, args, dst }
}

wire_enums! {
    Scalar { 0 => Primitive(primitive), 1 => Pointer, }
    Storage { 0 => Scalar(scalar), 1 => Handle(ty), 2 => Value(ty), 3 => List, }
    Operand { 0 => Local(local), 1 => Const(bits), 2 => Address(local), 3 => TypeId(ty), }
    UnaryOp { 0 => Negate, 1 => Complement, 2 => Not, }
    BinaryOp {
        0 => Add, 1 => Subtract, 2 => Multiply, 3 => Divide, 4 => Remainder, 5 => Power, 6 => And, 7 => Or, 8 => Xor,
        9 => ShiftLeft, 10 => ShiftRightLogical, 11 => ShiftRightArithmetic,
    }
    Relation { 0 => Equal, 1 => NotEqual, 2 => Less, 3 => LessEqual, 4 => Greater, 5 => GreaterEqual, }
    Fault {
        0 => NullPointer, 1 => DivideByZero, 2 => DivisionOverflow, 3 => PowerOverflow, 4 => UnboundFunction,
        5 => MismatchedAssignment, 6 => MismatchedReference, 7 => DanglingReference,
    }
    Callee { 0 => Direct(function), 1 => Virtual(method), 2 => Handle { function, signature }, }
    ListItem { 0 => Count(count), 1 => TypeId(ty), 2 => Value(ty), }
    Op {
        0 => Copy { dst, src },
        1 => Unary { op, ty, dst, src },
        2 => Binary { op, ty, dst, left, right },
        3 => Compare { dst, test },
        4 => Convert { from, to, dst, src },
        5 => Load { dst, place },
        6 => Store { ty, place, src },
        7 => AddressOf { dst, place, checked },
        8 => CheckNull(pointer),
        9 => Retain { dst, src },
        10 => Move { dst, src },
        11 => Replace { place, src },
        12 => Drop(local),
        13 => Constructed(place),
        14 => CopyBytes { ty, dst, src },
        15 => New { dst, class },
        16 => NewList { dst, items },
        17 => Cast { dst, src, target },
        18 => Text { dst, bytes },
        19 => Function { dst, function },
        20 => Delegate { dst, method, object, object_type },
        21 => Call(call),
        22 => Label(label),
        23 => Jump(target),
        24 => Branch { test, when, target },
        25 => Switch { ty, value, cases, default },
        26 => Return(value),
        27 => Raise(fault),
        28 => Try { handler },
        29 => EndTry,
        30 => Statement,
        31 => Enter(variable),
        32 => Leave(variable),
        33 => CheckShared(local),
    }
}

/// A place as the file has it: a registered property goes by its name, since the loading host may
/// register its properties in another order.
enum SavedPlace {
    Local(Local),
    Global(crate::types::GlobalId),
    Field { object: Operand, owner: TypeId, index: u32 },
    Property { object: Operand, owner: TypeId, name: Name, ty: Type, indirect: bool },
    Deref(Local),
    Item { list: Local, index: u32 },
}

wire_enums! {
    SavedPlace {
        0 => Local(local),
        1 => Global(global),
        2 => Field { object, owner, index },
        3 => Property { object, owner, name, ty, indirect },
        4 => Deref(pointer),
        5 => Item { list, index },
    }
}

fn put_place(place: Place, writer: &mut Writer) {
    let saved = match place {
        Place::Local(local) => SavedPlace::Local(local),
        Place::Global(global) => SavedPlace::Global(global),
        Place::Field { object, owner, index } if writer.registry[owner].kind == TypeKind::Host => {
            let field = &writer.registry[owner].fields[index as usize];
            SavedPlace::Property {
                object,
                owner,
                name: field.name.clone(),
                ty: field.ty,
                indirect: field.indirect,
            }
        }
        Place::Field { object, owner, index } => SavedPlace::Field { object, owner, index },
        Place::Deref(pointer) => SavedPlace::Deref(pointer),
        Place::Item { list, index } => SavedPlace::Item { list, index },
    };
    writer.put(&saved);
}

fn get_place(reader: &mut Reader) -> Read<Place> {
    Ok(match reader.get()? {
        SavedPlace::Local(local) => Place::Local(local),
        SavedPlace::Global(global) => Place::Global(global),
        SavedPlace::Field { owner, .. } if reader.registry[owner].kind != TypeKind::Class => {
            return Err(damaged("a field of no class"));
        }
        SavedPlace::Field { object, owner, index } => Place::Field { object, owner, index },
        SavedPlace::Property { object, owner, name, ty, indirect } => {
            reader.registry.complete(owner);
            let (registry, decl) = (&*reader.registry, &reader.registry[owner]);
            let index = decl.members.members(&name).find_map(|symbol| match symbol {
                Symbol::Field(index)
                    if decl.fields[index as usize].ty == ty
                        && decl.fields[index as usize].indirect == indirect =>
                {
                    Some(index)
                }
                _ => None,
            });
            let describe = || {
                format!(
                    "the property '{} {}::{name}'",
                    registry.show(ty),
                    registry.show(Type::new(owner))
                )
            };
            Place::Field {
                object,
                owner,
                index: index.ok_or_else(|| super::link::not_registered(&describe()))?,
            }
        }
        SavedPlace::Deref(pointer) => Place::Deref(pointer),
        SavedPlace::Item { list, index } => Place::Item { list, index },
    })
}
