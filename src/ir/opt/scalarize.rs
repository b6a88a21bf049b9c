//! Replacing an object that never leaves the function by one local for each field.
//!
//! It applies to classes of numbers without a destructor, such as vectors. A named variable keeps
//! its object if the function makes a call meanwhile, from which the host could look at it. So
//! does the object of an inlined method that can raise an exception or call the host.

use super::borrow::live_through;
use super::shows_the_stack;
use crate::ir::*;
use crate::types::{Behaviour, Registry, TypeId};

const MOST_FIELDS: usize = 16;

fn is_plain_numbers(registry: &Registry, class: TypeId) -> bool {
    let fields = &registry[class].fields;
    fields.len() <= MOST_FIELDS
        && fields.iter().all(|field| registry.primitive(field.ty).is_some())
        && registry
            .lineage(class)
            .all(|of| registry[of].behaviours.get(Behaviour::Destruct).is_none())
}

/// Takes out of `stays` the objects that the host could ask an inlined method for.
fn keep_seen_objects(registry: &Registry, body: &Body, stays: &mut [bool]) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        // Backwards, since a method's object is made before those that the method makes.
        for inst in body.code.iter().rev() {
            let is_seen = match inst.op {
                Op::New { dst, .. } | Op::Drop(dst) | Op::CheckNull(Operand::Local(dst)) => {
                    !stays[dst.index()]
                }
                ref op => shows_the_stack(registry, body, op),
            };
            for (_, this) in body.objects_at(inst.site).take_while(|_| is_seen) {
                has_changed |= std::mem::take(&mut stays[this.index()]);
            }
        }
    }
}

/// Returns whether it changed anything.
pub fn run(registry: &Registry, body: &mut Body) -> bool {
    let made: Vec<(Local, TypeId)> = (body.code.iter())
        .filter_map(|inst| match inst.op {
            Op::New { dst, class } if is_plain_numbers(registry, class) => Some((dst, class)),
            _ => None,
        })
        .collect();
    if made.is_empty() {
        return false;
    }
    let usage = body.usage();
    let mut stays = vec![false; body.locals.len()];
    made.iter().for_each(|(local, _)| stays[local.index()] = usage[local.index()].is_fixed());
    for inst in &body.code {
        match inst.op {
            Op::New { .. }
            | Op::Drop(_)
            | Op::CheckNull(_)
            | Op::Load { place: Place::Field { .. }, .. } => {}
            Op::Store { place: Place::Field { .. }, src: Operand::Local(src), .. } => {
                stays[src.index()] = false
            }
            Op::Store { place: Place::Field { .. }, .. } => {}
            ref op => op.locals(|local, _| stays[local.index()] = false),
        }
    }
    if made.iter().any(|(local, _)| stays[local.index()] && usage[local.index()].is_named) {
        let Ok(ownership) = Ownership::of(registry, body) else { return false };
        let is_call = |_, op: &Op| matches!(op, Op::Call(call) if !call.is_leaf(registry));
        for local in live_through(body, &ownership, is_call) {
            stays[local.index()] &= !usage[local.index()].is_named;
        }
    }
    keep_seen_objects(registry, body, &mut stays);

    // The fields of each replaced object are consecutive locals.
    let mut first_fields = vec![None; body.locals.len()];
    for (object, class) in made.into_iter().filter(|(local, _)| stays[local.index()]) {
        first_fields[object.index()] = Some(body.locals.len() as u32);
        let types = registry[class].fields.iter().filter_map(|field| registry.primitive(field.ty));
        body.locals.extend(types.map(|ty| Storage::Scalar(Scalar::Primitive(ty))));
    }
    if first_fields.iter().all(Option::is_none) {
        return false;
    }
    for site in &mut body.sites {
        if site.this.local().is_some_and(|this| stays[this.index()]) {
            site.this = InlinedThis::Unseen;
        }
    }
    let field_at = |place: Place| match place {
        Place::Field { object: Operand::Local(object), index, .. } => {
            first_fields[object.index()].map(|first| Local(first + index))
        }
        _ => None,
    };
    for Inst { op, site } in std::mem::take(&mut body.code) {
        let mut push = |op| body.code.push(Inst { op, site });
        match (&op, op.place().copied().and_then(field_at)) {
            (&Op::Load { dst, .. }, Some(field)) => {
                push(Op::Copy { dst, src: Operand::Local(field) })
            }
            (&Op::Store { src, .. }, Some(dst)) => push(Op::Copy { dst, src }),
            (&Op::New { dst, class }, _) if stays[dst.index()] => {
                let fields =
                    (first_fields[dst.index()].unwrap_or(0)..).take(registry[class].fields.len());
                fields
                    .for_each(|field| push(Op::Copy { dst: Local(field), src: Operand::Const(0) }));
            }
            (&Op::Drop(object) | &Op::CheckNull(Operand::Local(object)), _)
                if stays[object.index()] => {}
            _ => push(op),
        }
    }
    true
}
