//! Removing what nothing needs: unused results, copies, labels and jumps.

use super::{REMOVED, compact, is_marker};
use crate::ir::*;
use crate::types::{Intrinsic, Registry};

/// Leaves nothing for another round, and so returns false.
pub fn run(registry: &Registry, body: &mut Body) -> bool {
    if body.label_count > 0 {
        shorten_jumps(body);
    }
    let mut usage = body.usage();
    remove_unused(registry, body, &mut usage);
    remove_copies(body, &mut usage);
    compact(body);
    false
}

/// The first instruction from `index` on that does something.
fn next_action(code: &[Inst], index: usize) -> Option<usize> {
    let is_idle = |op: &Op| is_marker(op) || matches!(op, Op::Label(_) | Op::Statement);
    // A bound keeps this linear where thousands of labels meet.
    (index..code.len()).take(32).find(|index| !is_idle(&code[*index].op))
}

fn shorten_jumps(body: &mut Body) {
    let positions = body.label_positions();
    let action_at =
        |code: &[Inst], label: Label| next_action(code, positions[label.index()] as usize);
    let mut is_used = vec![false; positions.len()];
    // Backwards, so that a chain of jumps is followed once.
    for index in (0..body.code.len()).rev() {
        let (Op::Jump(mut target) | Op::Branch { mut target, .. }) = body.code[index].op else {
            body.code[index].op.targets(|label| is_used[label.index()] = true);
            continue;
        };
        // Loops keep their own backward jumps: the passes rely on their shape.
        let is_ahead = |label: Label| positions[label.index()] as usize > index;
        if let Some(action) = action_at(&body.code, target).filter(|_| is_ahead(target))
            && let Op::Jump(further) = body.code[action].op
            && positions[further.index()] as usize > action
        {
            target = further;
        }
        let (action, next) = (action_at(&body.code, target), next_action(&body.code, index + 1));
        let op = match (&body.code[index].op, action.map(|action| &body.code[action].op)) {
            _ if is_ahead(target) && action.is_some() && action == next => REMOVED,
            (Op::Jump(_), Some(exit @ Op::Return(_))) => exit.clone(),
            (Op::Jump(_), _) => Op::Jump(target),
            (&Op::Branch { test, when, .. }, _) => {
                match body.code.get(index + 1).map(|inst| &inst.op) {
                    // A branch around a jump.
                    Some(&Op::Jump(other))
                        if is_ahead(target)
                            && action.is_some()
                            && action == next_action(&body.code, index + 2) =>
                    {
                        body.code[index + 1].op = REMOVED;
                        Op::Branch { test, when: !when, target: other }
                    }
                    _ => Op::Branch { test, when, target },
                }
            }
            _ => continue,
        };
        op.targets(|label| is_used[label.index()] = true);
        body.code[index].op = op;
    }
    for inst in &mut body.code {
        if matches!(inst.op, Op::Label(label) if !is_used[label.index()]) {
            inst.op = REMOVED;
        }
    }
}

/// Whether the instruction does nothing but compute its result.
pub fn is_pure(registry: &Registry, op: &Op) -> bool {
    match op {
        Op::Binary { op: BinaryOp::Divide | BinaryOp::Remainder | BinaryOp::Power, .. } => false,
        Op::AddressOf { checked, .. } => !checked,
        Op::Call(call) => {
            let intrinsic = registry[call.signature()].intrinsic;
            intrinsic.is_some_and(|known| known.is_instruction() && known != Intrinsic::Element)
        }
        _ => matches!(
            op,
            Op::Copy { .. }
                | Op::Unary { .. }
                | Op::Binary { .. }
                | Op::Compare { .. }
                | Op::Convert { .. }
                | Op::Load { .. }
                | Op::Cast { .. }
                | Op::Text { .. }
                | Op::Function { .. }
        ),
    }
}

fn remove_unused(registry: &Registry, body: &mut Body, usage: &mut [Usage]) {
    // For each local, the stretch of straight code in which it is next written before it is read.
    let mut overwritten = vec![0u32; usage.len()];
    let mut stretch = 1;
    let has_try = body.code.iter().any(|inst| matches!(inst.op, Op::Try { .. }));
    for inst in body.code.iter_mut().rev() {
        inst.op.targets(|_| stretch += 1);
        if let Some(dst) = inst.op.written().filter(|_| is_pure(registry, &inst.op)) {
            let Usage { reads, is_named, is_addressed, is_inlined_this, .. } = usage[dst.index()];
            let is_dead = reads == 0 || overwritten[dst.index()] == stretch && !has_try;
            if is_dead && !is_named && !is_addressed && !is_inlined_this {
                inst.op.locals(|local, mention| match mention {
                    Mention::Read => usage[local.index()].reads -= 1,
                    Mention::Write => usage[local.index()].writes -= 1,
                    Mention::Address => {}
                });
                inst.op = REMOVED;
                continue;
            }
            overwritten[dst.index()] = stretch;
        }
        inst.op.locals(|local, mention| {
            if mention != Mention::Write {
                overwritten[local.index()] = 0;
            }
        });
    }
}

fn can_share(body: &Body, a: Local, b: Local) -> bool {
    match (body.storage(a), body.storage(b)) {
        (Storage::Handle(_), Storage::Handle(_)) => true,
        (Storage::Scalar(Scalar::Primitive(a)), Storage::Scalar(Scalar::Primitive(b))) => {
            a == b || a.is_integer() && b.is_integer() && a.size() == b.size()
        }
        (a, b) => a == b,
    }
}

/// Has a temporary's value computed straight into the local that it is copied or moved to.
fn remove_copies(body: &mut Body, usage: &mut [Usage]) {
    let mut renamed: Vec<Option<Local>> = Vec::new();
    let mut previous: Option<usize> = None;
    for index in 0..body.code.len() {
        let (Op::Copy { dst, src: Operand::Local(src) } | Op::Move { dst, src }) =
            body.code[index].op
        else {
            if !is_marker(&body.code[index].op) && !matches!(body.code[index].op, Op::Statement) {
                previous = Some(index);
            }
            continue;
        };
        let (source, is_move) =
            (usage[src.index()], matches!(body.code[index].op, Op::Move { .. }));
        let is_free = source.is_fixed()
            && !source.is_named
            && source.written_at.is_some()
            && can_share(body, dst, src)
            && is_move == body.storage(src).is_owned()
            && renamed.get(src.index()).is_none_or(Option::is_none);
        let maker = previous.filter(|maker| body.code[*maker].op.written() == Some(src));
        if is_free && usage[dst.index()].is_fixed() {
            renamed.resize(usage.len(), None);
            renamed[src.index()] = Some(dst);
            usage[dst.index()].reads += source.reads - 1;
        } else if let Some(maker) =
            maker.filter(|_| is_free && source.reads == 1 && !usage[dst.index()].is_addressed)
        {
            body.code[maker].op.locals_mut(|local, mention| {
                if mention == Mention::Write {
                    *local = dst;
                }
            });
        } else {
            previous = Some(index);
            continue;
        }
        body.code[index].op = REMOVED;
    }
    if renamed.is_empty() {
        return;
    }
    for index in 0..renamed.len() {
        let mut last = Local(index as u32);
        while let Some(next) = renamed[last.index()] {
            last = next;
        }
        renamed[index] = renamed[index].and(Some(last));
    }
    for inst in &mut body.code {
        inst.op.locals_mut(|local, _| *local = renamed[local.index()].unwrap_or(*local));
    }
    for site in &mut body.sites {
        if let InlinedThis::In(local) = &mut site.this {
            *local = renamed[local.index()].unwrap_or(*local);
        }
    }
}
