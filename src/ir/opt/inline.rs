//! Inlining small functions that, once optimised, call nothing and have no loop.
//!
//! So an inlined function is never on the stack while a script is suspended or the host is called,
//! other than below a destructor. Its sites say where it was inlined, which keeps call stacks exact.
//! They also name a method's object, wherever the host could ask for it. Its variables are lost, so
//! one that can raise an exception is inlined only into a loop.

use std::sync::Arc;

use super::{Library, is_marker, optimize_body};
use crate::ir::*;
use crate::syntax::recurse;
use crate::types::{FuncId, FuncKind, Intrinsic, Registry};

/// The instructions of a candidate as the compiler wrote it, and once optimised.
const LARGEST_CANDIDATE: usize = 200;
const LARGEST_INLINED: usize = 56;
const MOST_SITES: usize = 96;
/// Each place that has a string literal gets a copy of it.
const LONGEST_TEXT: usize = 256;
/// The instructions that inlining may add to one function.
const MOST_GROWTH: usize = 4000;

/// The body without statement markers and with its calls inlined.
pub fn expand(library: &mut dyn Library, source: &Body, depth: u32) -> Body {
    let mut body = Body {
        locals: source.locals.clone(),
        params: source.params.clone(),
        code: Vec::with_capacity(source.code.len()),
        sites: source.sites.clone(),
        sections: source.sections.clone(),
        variables: source.variables.clone(),
        ..*source
    };

    let loop_ends = loop_ends(source);
    let mut in_loop_until = 0;
    for (index, inst) in source.code.iter().enumerate() {
        if let Op::Label(label) = inst.op {
            in_loop_until = in_loop_until.max(loop_ends[label.index()]);
        }
        if let Op::Call(call) = &inst.op
            && body.code.len() < index + MOST_GROWTH
            && let Callee::Direct(function) = call.callee
            && let Some(callee) = inlinable(library, function, depth)
            && (!can_raise(library.registry(), &callee)
                || index < in_loop_until && keeps_order(source, index, call, &callee))
        {
            splice(&mut body, call, inst.site, function, &callee);
        } else if !matches!(inst.op, Op::Statement) {
            body.code.push(inst.clone());
        }
    }
    body
}

/// For each label, the index of the last jump back to it.
fn loop_ends(body: &Body) -> Vec<usize> {
    let mut ends = vec![0; body.label_count as usize];
    let mut is_placed = vec![false; ends.len()];
    for (index, inst) in body.code.iter().enumerate() {
        match inst.op {
            Op::Label(label) => is_placed[label.index()] = true,
            Op::Jump(label) | Op::Branch { target: label, .. } if is_placed[label.index()] => {
                ends[label.index()] = index;
            }
            _ => {}
        }
    }
    ends
}

/// Whether a mistake in the script can raise an exception here. A member is missing only while its
/// object is being constructed, so the test for that does not count.
fn can_raise(registry: &Registry, body: &Body) -> bool {
    let is_member = |pointer: Local, before: &[Inst]| {
        before.iter().rev().any(|inst| match inst.op {
            Op::Load { dst, place: Place::Field { owner, index, .. } } if dst == pointer => {
                registry[owner].fields[index as usize].indirect
            }
            _ => false,
        })
    };
    body.code.iter().enumerate().any(|(index, inst)| match inst.op {
        Op::Binary { op: BinaryOp::Divide | BinaryOp::Remainder, right, .. } => {
            !matches!(right, Operand::Const(1..))
        }
        Op::CheckNull(Operand::Local(pointer)) => !is_member(pointer, &body.code[..index]),
        Op::Call(ref call) => registry[call.signature()].intrinsic == Some(Intrinsic::Element),
        Op::Binary { op: BinaryOp::Power, .. }
        | Op::CheckNull(_)
        | Op::CheckShared(_)
        | Op::Raise(_) => true,
        _ => false,
    })
}

fn inlinable(library: &mut dyn Library, function: FuncId, depth: u32) -> Option<Arc<Body>> {
    if library.registry()[function].kind != FuncKind::Script {
        return None;
    }
    if let Some(known) = library.inlinable().0.get(&function) {
        return known.clone();
    }
    // A function that reaches itself finds this.
    library.inlinable().0.insert(function, None);
    let source = library.body(function).filter(|body| is_candidate(body))?;
    let mut body = recurse(depth, || {
        let calls_nothing = source.code.iter().all(|inst| match &inst.op {
            Op::Call(call) if !call.is_leaf(library.registry()) => {
                matches!(call.callee, Callee::Direct(id) if inlinable(library, id, depth + 1).is_some())
            }
            _ => true,
        });
        calls_nothing.then(|| optimize_body(library, function, &source, depth + 1))
    })?;
    let is_call = |op: &Op| matches!(op, Op::Call(call) if !call.is_leaf(library.registry()));
    let size = body.code.iter().filter(|inst| !is_marker(&inst.op)).count();
    if size > LARGEST_INLINED
        || body.sites.len() > MOST_SITES
        || could_lose_result(library.registry(), function, &body)
        || body.code.iter().any(|i| is_call(&i.op))
    {
        return None;
    }
    let body = Some(Arc::new(body.take_fitted()));
    library.inlinable().0.insert(function, body.clone());
    body
}

/// Whether a script could stop between constructing the result and the return. Only the function's
/// own frame knows that it must then destroy the result.
fn could_lose_result(registry: &Registry, function: FuncId, body: &Body) -> bool {
    let count =
        |is_wanted: fn(&Op) -> bool| body.code.iter().filter(|inst| is_wanted(&inst.op)).count();
    body.result_address.is_some()
        && !registry[registry[function].signature.result.id].is_pod()
        && (count(|op| matches!(op, Op::Drop(_) | Op::Jump(_))) > 0
            || count(|op| matches!(op, Op::Return(_))) > 1)
}

fn is_candidate(body: &Body) -> bool {
    if body.code.len() > LARGEST_CANDIDATE {
        return false;
    }
    let labels = body.label_positions();
    (0..).zip(&body.code).all(|(index, inst)| {
        let mut goes_forward = true;
        inst.op.targets(|label| goes_forward &= labels[label.index()] > index);
        match &inst.op {
            Op::Try { .. } => false,
            Op::Text { bytes, .. } => bytes.len() <= LONGEST_TEXT,
            _ => goes_forward,
        }
    })
}

/// Arguments become live last to first and parameters first to last. After inlining an exception
/// would drop them in the other order, which shows if two of them can be last references.
fn keeps_order(caller: &Body, index: usize, call: &Call, callee: &Body) -> bool {
    let is_copy = |argument: &Operand| {
        let mut before = caller.code[..index].iter().rev().take(24);
        before.any(
            |inst| matches!(inst.op, Op::Retain { dst, .. } if Operand::Local(dst) == *argument),
        )
    };
    let owned =
        call.args.iter().zip(&callee.params).filter(|(_, to)| callee.storage(**to).is_owned());
    owned.filter(|(argument, _)| !is_copy(argument)).count() < 2
}

fn pass(body: &Body, dst: Local, src: Operand) -> Op {
    match src {
        _ if !body.storage(dst).is_owned() => Op::Copy { dst, src },
        Operand::Local(src) => Op::Move { dst, src },
        _ => Op::Retain { dst, src },
    }
}

fn splice(body: &mut Body, call: &Call, site: SiteId, function: FuncId, callee: &Body) {
    body.code.reserve(callee.code.len() + call.args.len() + 4);
    body.sites.reserve(callee.sites.len());
    let mut locals =
        smallvec::SmallVec::<[Option<Local>; 32]>::from_elem(None, callee.locals.len());
    let mut own = |body: &mut Body, local: Local| {
        *locals[local.index()].get_or_insert_with(|| body.add_local(callee.storage(local)))
    };
    let first_site = body.sites.len() as u32;
    for inner in &callee.sites {
        let section = callee.sections.get(inner.section as usize).map_or(u32::MAX, |name| {
            let known = body.sections.iter().position(|section| section == name);
            known.unwrap_or_else(|| {
                body.sections.push(name.clone());
                body.sections.len() - 1
            }) as u32
        });
        let nested = inner.inlined.map(|(id, parent)| (id, SiteId(first_site + parent.0)));
        let inlined = nested.or(Some((function, site)));
        let this = match inner.this.local().or(callee.this.filter(|_| nested.is_none())) {
            Some(local) => InlinedThis::In(own(body, local)),
            None => inner.this,
        };
        body.sites.push(Site { section, position: inner.position, inlined, this });
    }

    let hidden = [callee.result_address.zip(call.result_address), callee.this.zip(call.this)];
    let params = callee.params.iter().copied().zip(call.args.iter().copied());
    for (param, argument) in hidden.into_iter().flatten().chain(params) {
        let param = own(body, param);
        body.code.push(Inst { op: pass(body, param, argument), site });
    }

    let first_label = body.label_count;
    body.label_count += callee.label_count;
    let end = body.add_label();
    let last = callee.code.iter().rposition(|inst| !is_marker(&inst.op));
    let mut jumps_to_end = false;
    for (index, inst) in callee.code.iter().enumerate().filter(|(_, inst)| !is_marker(&inst.op)) {
        let (mut op, site) = (inst.op.clone(), SiteId(first_site + inst.site.0));
        op.locals_mut(|local, _| *local = own(body, *local));
        op.labels_mut(|label| label.0 += first_label);
        let Op::Return(value) = op else {
            body.code.push(Inst { op, site });
            continue;
        };
        if let Some((dst, value)) = call.dst.zip(value) {
            body.code.push(Inst { op: pass(body, dst, value), site });
        }
        if Some(index) != last {
            body.code.push(Inst { op: Op::Jump(end), site });
            jumps_to_end = true;
        }
    }
    if jumps_to_end {
        body.code.push(Inst { op: Op::Label(end), site });
    }
}
