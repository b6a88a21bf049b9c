//! Which instructions become part of a later one.
//!
//! A load whose result is used once can wait until that use, and become its operand; so can the
//! arithmetic before a store, and a product before a sum. A null check can wait until the access that it guards, since every
//! access tests its pointer anyway. Waiting is allowed past instructions that change nothing the
//! waiting one reads, and only if no script could tell from the exception which of two came first.
//!
//! The lowering is free to emit a waiting instruction on its own, just before its user.

use crate::ir::*;
use crate::types::{Intrinsic, Registry};

/// How many instructions one may wait.
const WINDOW: usize = 12;

/// How deeply they may nest, since the lowering follows them by recursion.
const DEEPEST: u8 = 8;

const NULL: u8 = 1;
const BOUNDS: u8 = 2;
const OTHER: u8 = 4;

#[derive(Clone, Copy)]
struct Entry {
    /// The instruction that it is part of, or itself.
    user: u32,
    /// The exceptions that it can raise, with what it has absorbed.
    faults: u8,
    site: SiteId,
    depth: u8,
    /// It changes nothing but a local that is written nowhere else.
    is_quiet: bool,
}

pub struct Folding {
    entries: Vec<Entry>,
    /// For each local, the instruction that computes it where it is used.
    deferred: Vec<Option<u32>>,
    pub usage: Vec<Usage>,
}

/// The intrinsic that a call is lowered to.
pub fn intrinsic(registry: &Registry, call: &Call) -> Option<Intrinsic> {
    let Callee::Direct(function) = call.callee else { return None };
    registry[function].intrinsic.filter(|intrinsic| intrinsic.is_instruction())
}

impl Folding {
    /// Unless it `optimizes`, nothing waits.
    pub fn of(registry: &Registry, body: &Body, ownership: &Ownership, optimizes: bool) -> Folding {
        let mut folding = Folding {
            entries: Vec::with_capacity(body.code.len()),
            deferred: vec![None; body.locals.len()],
            usage: body.usage(),
        };
        for (index, inst) in body.code.iter().enumerate() {
            let (faults, is_pure) = effects(registry, &inst.op);
            let is_fixed = |local: Local| folding.usage[local.index()].is_fixed();
            let is_quiet = is_pure && inst.op.written().is_none_or(is_fixed);
            folding.entries.push(Entry {
                user: index as u32,
                faults,
                site: inst.site,
                depth: 0,
                is_quiet,
            });
            if optimizes && ownership.at[index].is_some() {
                folding.absorb_into(index, registry, body);
            }
        }
        for index in (0..body.code.len()).rev() {
            folding.entries[index].user =
                folding.entries[folding.entries[index].user as usize].user;
        }
        folding
    }

    pub fn is_absorbed(&self, index: usize) -> bool {
        self.position(index) != index as u32
    }

    /// Where the instruction takes effect.
    pub fn position(&self, index: usize) -> u32 {
        self.entries[index].user
    }

    /// The site that its exceptions are reported at.
    pub fn site(&self, index: usize) -> SiteId {
        self.entries[index].site
    }

    pub fn deferred(&self, local: Local) -> Option<usize> {
        self.deferred[local.index()].map(|index| index as usize)
    }

    fn absorb_into(&mut self, user: usize, registry: &Registry, body: &Body) {
        let op = &body.code[user].op;
        let mut guarded = tested_pointer(registry, op);
        let mut carriers = smallvec::SmallVec::<[Local; 4]>::new();
        op.locals(|local, mention| {
            if mention == Mention::Read && self.usage[local.index()].is_carrier() {
                carriers.push(local);
            }
        });
        if guarded.is_none() && carriers.is_empty() {
            return;
        }
        for index in (user.saturating_sub(WINDOW)..user).rev() {
            let candidate = &body.code[index].op;
            let is_wanted = match *candidate {
                _ if self.entries[index].user != index as u32 => false,
                Op::CheckNull(Operand::Local(pointer)) => guarded == Some(pointer),
                _ => candidate.written().is_some_and(|result| {
                    carriers.contains(&result) && is_operand_of(registry, candidate, result, op)
                }),
            };
            if is_wanted && self.entries[index].depth < DEEPEST && self.can_wait(index, user) {
                let Entry { faults, site, depth, .. } = self.entries[index];
                self.entries[user].depth = self.entries[user].depth.max(depth + 1);
                self.entries[index].user = user as u32;
                self.entries[user].faults |= faults;
                if faults != 0 {
                    self.entries[user].site = site;
                }
                match candidate.written() {
                    Some(local) => self.deferred[local.index()] = Some(index as u32),
                    None => {
                        guarded = None;
                        let Op::CheckNull(Operand::Local(checked)) = *candidate else { continue };
                        // The access is now the check's reader as well.
                        self.usage[checked.index()].reads -= 1;
                        carriers
                            .extend(self.usage[checked.index()].is_carrier().then_some(checked));
                    }
                }
            } else if !self.entries[index].is_quiet {
                return;
            }
        }
    }

    fn can_wait(&self, index: usize, user: usize) -> bool {
        let waiting = self.entries[index];
        let has_same_site = |other: &Entry| other.faults == 0 || other.site == waiting.site;
        let raises_the_same = |other: &Entry| {
            other.faults == 0
                || has_same_site(other) && [NULL, BOUNDS].contains(&(other.faults | waiting.faults))
        };
        waiting.faults == 0
            || has_same_site(&self.entries[user])
                && self.entries[index + 1..user].iter().all(raises_the_same)
    }
}

/// Whether `user` could take the result of `candidate` as an operand.
fn is_operand_of(registry: &Registry, candidate: &Op, result: Local, user: &Op) -> bool {
    match candidate {
        Op::Load { .. } | Op::Text { .. } | Op::Function { .. } => true,
        Op::AddressOf { checked, .. } => !checked,
        Op::Call(call) => {
            matches!(intrinsic(registry, call), Some(Intrinsic::Element | Intrinsic::Length))
        }
        Op::Binary { op: inner, ty, .. } => match *user {
            Op::Store { src, .. } => src == Operand::Local(result),
            Op::Binary { op, ty: outer, right, .. } => {
                let joins = op == BinaryOp::Add
                    || op == BinaryOp::Subtract && right == Operand::Local(result);
                joins
                    && *inner == BinaryOp::Multiply
                    && *ty == outer
                    && (ty.is_real() || ty.size() == 4)
            }
            _ => false,
        },
        _ => false,
    }
}

/// The exceptions that an instruction raises by itself, and whether it changes nothing but its result.
fn effects(registry: &Registry, op: &Op) -> (u8, bool) {
    match op {
        Op::Binary { op: BinaryOp::Divide | BinaryOp::Remainder, right, ty, .. } => {
            let is_safe =
                matches!(*right, Operand::Const(bits) if Constant::new(*ty, bits).as_real() > 0.0);
            (if is_safe { 0 } else { OTHER }, true)
        }
        Op::Binary { op: BinaryOp::Power, .. } => (OTHER, true),
        Op::CheckNull(_) | Op::AddressOf { checked: true, .. } => (NULL, true),
        Op::Copy { .. }
        | Op::Unary { .. }
        | Op::Binary { .. }
        | Op::Compare { .. }
        | Op::Convert { .. }
        | Op::Load { .. }
        | Op::AddressOf { .. }
        | Op::Cast { .. }
        | Op::Text { .. }
        | Op::Function { .. }
        | Op::Enter(_)
        | Op::Leave(_) => (0, true),
        Op::Call(call) => match intrinsic(registry, call) {
            Some(Intrinsic::Element) => (BOUNDS, true),
            Some(_) => (0, true),
            None => (OTHER, false),
        },
        Op::Retain { .. }
        | Op::Store { .. }
        | Op::Branch { .. }
        | Op::Switch { .. }
        | Op::Return(_)
        | Op::CopyBytes { .. } => (0, false),
        _ => (OTHER, false),
    }
}

/// The pointer that the instruction's lowering tests for null before it has any effect.
fn tested_pointer(registry: &Registry, op: &Op) -> Option<Local> {
    match op {
        Op::Call(call)
            if matches!(call.callee, Callee::Virtual(_)) || intrinsic(registry, call).is_some() =>
        {
            match call.this? {
                Operand::Local(this) => Some(this),
                _ => None,
            }
        }
        Op::Load { place, .. }
        | Op::Store { place, .. }
        | Op::AddressOf { place, .. }
        | Op::Replace { place, .. } => place.pointer(),
        _ => None,
    }
}
