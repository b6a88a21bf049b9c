//! Which locals and labels an instruction names.

use super::{Callee, Label, Local, Op, Operand, Place};

/// What an instruction does with a local.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mention {
    /// Reads, lends, consumes or drops it.
    Read,
    Write,
    /// Takes its address.
    Address,
}

/// One of the things that an instruction names.
enum Part<L, O, P> {
    Local(L, Mention),
    Operand(O),
    Place(P, Mention),
}

// One list of the parts, for shared and for mutable access. What is read comes first.
macro_rules! parts {
    ($name:ident $(, $mutable:tt)?) => {
        #[inline(always)]
        fn $name(
            op: &$($mutable)? Op,
            mut visit: impl FnMut(
                Part<&$($mutable)? Local, &$($mutable)? Operand, &$($mutable)? Place>,
            ),
        ) {
            use Mention::*;
            match op {
                Op::Copy { dst, src }
                | Op::Unary { dst, src, .. }
                | Op::Convert { dst, src, .. }
                | Op::Retain { dst, src }
                | Op::Cast { dst, src, .. }
                | Op::Delegate { dst, object: src, .. } => {
                    visit(Part::Operand(src));
                    visit(Part::Local(dst, Write));
                }
                Op::Binary { dst, left, right, .. }
                | Op::Compare { dst, test: super::Comparison { left, right, .. } } => {
                    visit(Part::Operand(left));
                    visit(Part::Operand(right));
                    visit(Part::Local(dst, Write));
                }
                Op::Load { dst, place } => {
                    visit(Part::Place(place, Read));
                    visit(Part::Local(dst, Write));
                }
                Op::Store { place, src, .. } => {
                    visit(Part::Operand(src));
                    visit(Part::Place(place, Write));
                }
                Op::AddressOf { dst, place, .. } => {
                    visit(Part::Place(place, Address));
                    visit(Part::Local(dst, Write));
                }
                Op::CheckNull(value) | Op::Switch { value, .. } | Op::Return(Some(value)) => {
                    visit(Part::Operand(value));
                }
                Op::Move { dst, src } => {
                    visit(Part::Local(src, Read));
                    visit(Part::Local(dst, Write));
                }
                Op::Replace { place, src } => {
                    visit(Part::Local(src, Read));
                    visit(Part::Place(place, Write));
                }
                Op::Drop(local) | Op::CheckShared(local) => visit(Part::Local(local, Read)),
                Op::Constructed(place) => visit(Part::Place(place, Write)),
                Op::CopyBytes { dst: left, src: right, .. }
                | Op::Branch { test: super::Comparison { left, right, .. }, .. } => {
                    visit(Part::Operand(left));
                    visit(Part::Operand(right));
                }
                Op::New { dst, .. }
                | Op::NewList { dst, .. }
                | Op::Text { dst, .. }
                | Op::Function { dst, .. } => visit(Part::Local(dst, Write)),
                Op::Call(call) => {
                    let super::Call { callee, result_address, this, args, dst } =
                        &$($mutable)? **call;
                    if let Callee::Handle { function, .. } = callee {
                        visit(Part::Operand(function));
                    }
                    for operand in result_address.into_iter().chain(this).chain(args) {
                        visit(Part::Operand(operand));
                    }
                    if let Some(dst) = dst {
                        visit(Part::Local(dst, Write));
                    }
                }
                Op::Label(_)
                | Op::Jump(_)
                | Op::Return(None)
                | Op::Raise(_)
                | Op::Try { .. }
                | Op::EndTry
                | Op::Statement
                | Op::Enter(_)
                | Op::Leave(_) => {}
            }
        }
    };
}

parts!(parts);
parts!(parts_mut, mut);

macro_rules! locals {
    ($part:expr, $visit:ident) => {
        match $part {
            Part::Local(local, mention) | Part::Place(Place::Local(local), mention) => {
                $visit(local, mention)
            }
            Part::Operand(operand) | Part::Place(Place::Field { object: operand, .. }, _) => {
                match operand {
                    Operand::Local(local) => $visit(local, Mention::Read),
                    Operand::Address(local) => $visit(local, Mention::Address),
                    Operand::Const(_) | Operand::TypeId(_) => {}
                }
            }
            Part::Place(Place::Deref(local) | Place::Item { list: local, .. }, _) => {
                $visit(local, Mention::Read)
            }
            Part::Place(Place::Global(_), _) => {}
        }
    };
}

impl Op {
    /// Visits every mention of a local, reads before writes.
    #[inline(always)]
    pub fn locals(&self, mut visit: impl FnMut(Local, Mention)) {
        let mut visit = |local: &Local, mention| visit(*local, mention);
        parts(
            self,
            #[inline(always)]
            |part| locals!(part, visit),
        );
    }

    #[inline(always)]
    pub fn locals_mut(&mut self, mut visit: impl FnMut(&mut Local, Mention)) {
        parts_mut(
            self,
            #[inline(always)]
            |part| locals!(part, visit),
        );
    }

    /// Visits the operands, also the object of a field.
    #[inline(always)]
    pub fn operands_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        parts_mut(
            self,
            #[inline(always)]
            |part| match part {
                Part::Operand(operand) | Part::Place(Place::Field { object: operand, .. }, _) => {
                    visit(operand);
                }
                _ => {}
            },
        );
    }

    pub fn place(&self) -> Option<&Place> {
        match self {
            Op::Load { place, .. }
            | Op::Store { place, .. }
            | Op::AddressOf { place, .. }
            | Op::Replace { place, .. }
            | Op::Constructed(place) => Some(place),
            _ => None,
        }
    }

    pub fn place_mut(&mut self) -> Option<&mut Place> {
        match self {
            Op::Load { place, .. }
            | Op::Store { place, .. }
            | Op::AddressOf { place, .. }
            | Op::Replace { place, .. }
            | Op::Constructed(place) => Some(place),
            _ => None,
        }
    }

    /// The local that it writes.
    #[inline(always)]
    pub fn written(&self) -> Option<Local> {
        match *self {
            Op::Copy { dst, .. }
            | Op::Unary { dst, .. }
            | Op::Binary { dst, .. }
            | Op::Compare { dst, .. }
            | Op::Convert { dst, .. }
            | Op::Load { dst, .. }
            | Op::AddressOf { dst, .. }
            | Op::Retain { dst, .. }
            | Op::Move { dst, .. }
            | Op::New { dst, .. }
            | Op::NewList { dst, .. }
            | Op::Cast { dst, .. }
            | Op::Text { dst, .. }
            | Op::Function { dst, .. }
            | Op::Delegate { dst, .. }
            | Op::Store { place: Place::Local(dst), .. }
            | Op::Replace { place: Place::Local(dst), .. }
            | Op::Constructed(Place::Local(dst)) => Some(dst),
            Op::Call(ref call) => call.dst,
            _ => None,
        }
    }

    /// Visits the labels that it may continue at.
    #[inline(always)]
    pub fn targets(&self, mut visit: impl FnMut(Label)) {
        match self {
            Op::Jump(target) | Op::Branch { target, .. } | Op::Try { handler: target } => {
                visit(*target);
            }
            Op::Switch { cases, default, .. } => {
                cases.iter().for_each(|case| visit(case.1));
                visit(*default);
            }
            _ => {}
        }
    }

    /// Visits the labels that it places or may continue at.
    pub fn labels_mut(&mut self, mut visit: impl FnMut(&mut Label)) {
        match self {
            Op::Label(label)
            | Op::Jump(label)
            | Op::Branch { target: label, .. }
            | Op::Try { handler: label } => visit(label),
            Op::Switch { cases, default, .. } => {
                cases.iter_mut().for_each(|case| visit(&mut case.1));
                visit(default);
            }
            _ => {}
        }
    }

    /// Whether the next instruction can run after it.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Op::Jump(_) | Op::Switch { .. } | Op::Return(_) | Op::Raise(_))
    }
}

impl Place {
    /// The local whose value is the pointer that it is reached through.
    pub fn pointer(&self) -> Option<Local> {
        match *self {
            Place::Field { object: Operand::Local(local), .. } | Place::Deref(local) => Some(local),
            _ => None,
        }
    }
}

/// How often a body reads and writes one local. A parameter is written once on entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub reads: u32,
    pub writes: u32,
    pub is_addressed: bool,
    /// A host can see it as a variable.
    pub is_named: bool,
    /// A site names it as an inlined method's object, which counts as one read.
    pub is_inlined_this: bool,
    /// The index of its last write, if an instruction writes it.
    pub written_at: Option<u32>,
}

impl Usage {
    /// Whether it holds one value from its only write on.
    pub fn is_fixed(&self) -> bool {
        self.writes == 1 && !self.is_addressed
    }

    /// Whether it only carries a value from one instruction to another.
    pub fn is_carrier(&self) -> bool {
        self.is_fixed() && self.reads == 1 && !self.is_named && self.written_at.is_some()
    }
}

impl super::Body {
    /// The locals that have a value on entry.
    pub fn inputs(&self) -> impl Iterator<Item = Local> + '_ {
        self.result_address.iter().chain(&self.this).chain(&self.params).copied()
    }

    pub fn usage(&self) -> Vec<Usage> {
        let mut usage = vec![Usage::default(); self.locals.len()];
        self.inputs().for_each(|local| usage[local.index()].writes = 1);
        let named = self.variables.iter().map(|variable| variable.local).chain(self.this);
        named.for_each(|local| usage[local.index()].is_named = true);
        for local in self.sites.iter().filter_map(|site| site.this.local()) {
            (usage[local.index()].is_inlined_this, usage[local.index()].reads) = (true, 1);
        }
        for (index, inst) in self.code.iter().enumerate() {
            inst.op.locals(
                #[inline(always)]
                |local, mention| {
                    let usage = &mut usage[local.index()];
                    match mention {
                        Mention::Read => usage.reads += 1,
                        Mention::Address => usage.is_addressed = true,
                        Mention::Write => {
                            usage.writes += 1;
                            usage.written_at = Some(index as u32);
                        }
                    }
                },
            );
        }
        usage
    }

    /// The index of each label's instruction. One that is not placed is past the end.
    pub fn label_positions(&self) -> Vec<u32> {
        let mut positions = vec![u32::MAX; self.label_count as usize];
        if positions.is_empty() {
            return positions;
        }
        for (index, inst) in self.code.iter().enumerate() {
            if let Op::Label(label) = inst.op {
                positions[label.index()] = index as u32;
            }
        }
        positions
    }
}

impl Local {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Label {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
