//! From a function's IR to the VM's code.
//!
//! `fold` decides which instructions become operands of a later one, `slots` gives every local a
//! place in the frame, and the rest picks an instruction for each IR operation that is left.
//!
//! With the optimiser off nothing is folded, fused or read from an accumulator. The tests compare the
//! two, so the plain way must stay plain.

#[macro_use]
mod assembler;
mod arithmetic;
mod calls;
mod fold;
mod objects;
mod operands;
mod slots;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use self::assembler::{Arg, Assembler};
use self::fold::Folding;
use super::code::*;
use super::instructions as op;
use super::machine::Form;
use super::stack::FrameHeader;
use crate::ir::*;
use crate::runtime::{Function, Lifetime, ListLayout, Program, Runtime, Twin};
use crate::types::{Behaviour, Effect, FuncId};

/// Why a function cannot run. It becomes the text of an exception.
pub type Refusal = &'static str;

/// `None` stands for IR that has no instruction, which the compiler never emits.
type Lowering<T = ()> = Option<T>;

const INVALID: Refusal = "The function's code is invalid";

/// The function's code, which is made now if this is its first call.
#[inline(never)]
pub fn code_of(function: &Function, variant: Variant) -> Result<&Code, Refusal> {
    if Code::existing(function, variant).is_none() {
        let (code, _) = lower(function, variant, false)?;
        // Another thread may have been quicker.
        drop(function.code[variant as usize].set(Box::new(code)));
    }
    let code = Code::existing(function, variant).ok_or(INVALID)?;
    let lowered = &function.lowered[variant as usize];
    lowered.entry.store(code.bytes.as_ptr().cast_mut(), Ordering::Relaxed);
    lowered.frame_bytes.store(code.frame_bytes as usize, Ordering::Release);
    Ok(code)
}

/// The instructions that the function runs as, one on each line.
pub fn listing(function: &Function) -> Result<String, Refusal> {
    Ok(lower(function, Variant::Fast, true)?.1)
}

/// The IR that is lowered. If the optimiser broke it, that is the compiler's, and the host is told.
pub fn prepared_body(function: &Function, variant: Variant) -> Result<(Body, Ownership), Refusal> {
    const UNBOUND: Refusal = Fault::UnboundFunction.text();
    let runtime = function.runtime();
    let mut program = runtime.lock();
    let mut fault = None;
    if variant == Variant::Fast && runtime.optimizes() {
        let body = opt::optimize(&mut *program, function.id).ok_or(UNBOUND)?;
        match opt::check(&program.registry, function.id, &body) {
            Ok(ownership) => return Ok((body, ownership)),
            Err(found) => fault = Some(found),
        }
    }
    let source = program.body(function.id).ok_or(UNBOUND)?;
    let mut body = Body::clone(&source);
    if variant == Variant::Fast {
        body.code.retain(|inst| !matches!(inst.op, Op::Statement));
    }
    let ownership = Ownership::of(&program.registry, &body).or(Err(INVALID))?;
    if opt::check(&program.registry, function.id, &body).is_err() {
        let is_excused =
            function.decl.origin.unit.is_some_and(|it| program.registry[it].is_unproven);
        return is_excused.then_some((body, ownership)).ok_or(INVALID);
    }
    drop(program);
    if let Some(fault) = fault {
        let name = &function.decl.name;
        let message =
            format!("'{name}' runs unoptimised, because of a fault in the optimiser: {fault}");
        (runtime.services.report)(runtime, &message);
    }
    Ok((body, ownership))
}

fn lower(function: &Function, variant: Variant, lists: bool) -> Result<(Code, String), Refusal> {
    let runtime = function.runtime();
    let (mut body, ownership) = prepared_body(function, variant)?;
    let optimizes = runtime.optimizes();
    let (texts, text_addresses) = fetch_texts(runtime, &body)?;

    let mut program = runtime.lock();
    let folding = Folding::of(&program.registry, &body, &ownership, optimizes);
    let (homes, locals_end) = slots::allocate(&mut program, function, &body, &ownership, &folding)
        .ok_or("The function's variables are too large")?;
    let callee_frame = locals_end.next_multiple_of(16) + size_of::<FrameHeader>() as u32;
    let mut lowerer = Lowerer {
        program: &mut program,
        body: &body,
        ownership: &ownership,
        folding: &folding,
        homes: &homes,
        variant,
        text_addresses,
        assembler: Assembler::new(&body, optimizes, lists),
        callee_frame,
        callee_slots: 0,
        next_scratch: 0,
        has_try: body.code.iter().any(|inst| matches!(inst.op, Op::Try { .. })),
        has_result: past_the_result(&body),
        lists: FxHashMap::default(),
        tables: Vec::new(),
        results_in_place: Vec::new(),
    };
    lowerer.all().ok_or(INVALID)?;
    let Lowerer { assembler, callee_slots, tables, results_in_place, .. } = lowerer;
    let mut inlined: Vec<_> = body.sites.iter().filter_map(|site| Some(site.inlined?.0)).collect();
    inlined.dedup();
    let inlined = inlined.into_iter().map(|id| program.function(id)).collect();
    drop(program);

    let is_temporary_value = |local: &Local| {
        let home = &homes[local.index()];
        let is_value = matches!(home.content, Content::Value(_));
        is_value && !home.span.is_empty() && !folding.usage[local.index()].is_named
    };
    let temporary_values = (0..homes.len() as u32).map(Local).filter(is_temporary_value).collect();
    let tries = try_regions(&body, &ownership, &assembler);
    let (bytes, records, listing) = assembler.finish().ok_or("The function is too large")?;
    let code = Code {
        bytes,
        frame_bytes: callee_frame + 8 * callee_slots,
        callee_frame,
        records,
        sets: ownership.sets,
        homes,
        tries,
        variables: variables(&mut body),
        sites: body.sites,
        sections: body.sections,
        temporary_values,
        inlined,
        results_in_place,
        _tables: tables,
        _texts: texts,
    };
    Ok((code, listing))
}

/// Asks the host for the string constants. Returns them, and each by its instruction's index.
fn fetch_texts(runtime: &Runtime, body: &Body) -> Result<(Texts, FxHashMap<u32, u64>), Refusal> {
    // SAFETY: the runtime outlives its functions' code.
    let mut texts = Texts { runtime: unsafe { Twin::new(runtime) }, constants: Vec::new() };
    let mut addresses = FxHashMap::default();
    for (index, inst) in body.code.iter().enumerate() {
        let Op::Text { bytes, .. } = &inst.op else { continue };
        // SAFETY: the program's lock is not held.
        let constant = unsafe { (runtime.services.get_text)(runtime, bytes) };
        if constant.is_null() {
            return Err(super::machine::Trap::OutOfMemory.text());
        }
        texts.constants.push(constant as usize);
        addresses.insert(index as u32, constant as u64);
    }
    Ok((texts, addresses))
}

/// For a function that returns a value in place: from which instructions only clean-up leads to a return.
fn past_the_result(body: &Body) -> Vec<bool> {
    if body.result_address.is_none() {
        return Vec::new();
    }
    let (labels, mut is_past) = (body.label_positions(), vec![false; body.code.len() + 1]);
    for (index, inst) in body.code.iter().enumerate().rev() {
        is_past[index] = match inst.op {
            Op::Return(_) => true,
            Op::Jump(label) => is_past[labels[label.index()] as usize],
            Op::Drop(_)
            | Op::Label(_)
            | Op::Enter(_)
            | Op::Leave(_)
            | Op::EndTry
            | Op::Statement => is_past[index + 1],
            _ => false,
        };
    }
    is_past
}

fn try_regions(body: &Body, ownership: &Ownership, assembler: &Assembler) -> Vec<TryRegion> {
    let (mut regions, mut open) = (Vec::<TryRegion>::new(), Vec::new());
    for (index, inst) in body.code.iter().enumerate() {
        match (&inst.op, ownership.at[index]) {
            (Op::Try { handler }, Some(liveness)) => {
                open.push(Some(regions.len()));
                let (positions, handler) = (index as u32..u32::MAX, assembler.offset_of(*handler));
                regions.push(TryRegion { positions, handler, live: liveness.before });
            }
            (Op::Try { .. }, None) => open.push(None),
            (Op::EndTry, _) => {
                if let Some(region) = open.pop().flatten() {
                    regions[region].positions.end = index as u32;
                }
            }
            _ => {}
        }
    }
    regions
}

fn variables(body: &mut Body) -> Vec<VariableInfo> {
    let describe = |variable| VariableInfo { variable, scope: 0..u32::MAX };
    let mut variables: Vec<VariableInfo> = body.variables.drain(..).map(describe).collect();
    for (index, inst) in body.code.iter().enumerate() {
        match inst.op {
            Op::Enter(variable) => variables[variable as usize].scope.start = index as u32,
            Op::Leave(variable) => variables[variable as usize].scope.end = index as u32,
            _ => {}
        }
    }
    variables
}

struct Lowerer<'a> {
    program: &'a mut Program,
    body: &'a Body,
    ownership: &'a Ownership,
    folding: &'a Folding,
    homes: &'a [Home],
    variant: Variant,
    text_addresses: FxHashMap<u32, u64>,
    assembler: Assembler,
    callee_frame: u32,
    /// The most slots that a call has needed.
    callee_slots: u32,
    next_scratch: u32,
    has_try: bool,
    has_result: Vec<bool>,
    lists: FxHashMap<Local, Arc<ListLayout>>,
    tables: Vec<Arc<dyn Send + Sync>>,
    results_in_place: Vec<(u32, Local)>,
}

impl<'a> Lowerer<'a> {
    fn all(&mut self) -> Lowering {
        let mut next = self.emitted_from(0);
        while let Some(index) = next {
            next = self.emitted_from(index + 1);
            self.move_to(index);
            match self.fused(index)? {
                Some(last) => next = self.emitted_from(last + 1),
                None => self.one(index)?,
            }
        }
        Some(())
    }

    /// Emits one instruction for this one and those right after it, if there is such an instruction.
    /// Returns the index of the last.
    fn fused(&mut self, first: usize) -> Lowering<Option<usize>> {
        let second = self.following(first).filter(|_| self.assembler.optimizes);
        let Some(second) = second else { return Some(None) };
        match self.op(first) {
            Op::Binary { .. } => Some(self.loop_step(first, second)?.then_some(second)),
            Op::Retain { .. } => Some(self.assign(first, second)?.then_some(second)),
            Op::Load { .. } | Op::Call(_) => self.load_object(first, second),
            _ => Some(None),
        }
    }

    /// The next instruction to emit that does something.
    fn following(&self, index: usize) -> Option<usize> {
        self.skip_markers(self.emitted_from(index + 1))
    }

    /// The first instruction from `index` on that is reachable and not part of another.
    fn emitted_from(&self, index: usize) -> Option<usize> {
        (index..self.body.code.len())
            .find(|index| self.ownership.at[*index].is_some() && !self.folding.is_absorbed(*index))
    }

    fn skip_markers(&self, mut index: Option<usize>) -> Option<usize> {
        while matches!(self.op(index?), Op::Enter(_) | Op::Leave(_)) {
            index = self.emitted_from(index? + 1);
        }
        index
    }

    fn op(&self, index: usize) -> &'a Op {
        &self.body.code[index].op
    }

    fn move_to(&mut self, index: usize) {
        let Some(Liveness { before, during }) = self.ownership.at[index] else { return };
        let (position, site) = (index as u32, self.folding.site(index));
        self.assembler.record = Record {
            offset: 0,
            position,
            site,
            before,
            during,
            is_call: false,
            marks_value: matches!(self.op(index), Op::Constructed(_)),
            borrows: self.borrows_after(index),
            has_result: self.has_result.get(index) == Some(&true),
        };
    }

    /// Whether a fresh pointer can outlast the instruction, or come from it.
    fn borrows_after(&self, index: usize) -> Borrows {
        let registry = &self.program.registry;
        let when = |are_in_use| if are_in_use { Borrows::InUse } else { Borrows::None };
        let after_call = |id: FuncId| {
            let (callee, is_quiet) =
                (&registry[id], registry.effect_of(id) <= Effect::MovesElements);
            match when(is_quiet || callee.signature.returns_ref) {
                Borrows::InUse if !callee.is_built_in => Borrows::AcrossTheHost,
                borrows => borrows,
            }
        };
        match *self.op(index) {
            Op::Call(ref call) => match call.callee {
                Callee::Direct(id) => after_call(id),
                _ => when(registry[call.signature()].signature.returns_ref),
            },
            Op::Constructed(_) => {
                let maker = index.checked_sub(1).filter(|at| matches!(self.op(*at), Op::Call(_)));
                maker.map_or(Borrows::InUse, |maker| self.borrows_after(maker))
            }
            Op::Drop(local) => match self.homes[local.index()].content {
                Content::Value(class) => (registry[class.id].behaviours.get(Behaviour::Destruct))
                    .map_or(Borrows::InUse, after_call),
                Content::Handle(class) => when(class.lifetime != Lifetime::Managed),
                Content::List | Content::Scalar(_) => Borrows::None,
            },
            Op::Replace { .. } | Op::Statement => Borrows::None,
            _ => Borrows::InUse,
        }
    }

    fn one(&mut self, index: usize) -> Lowering {
        match *self.op(index) {
            Op::Copy { dst, src } => self.copy(self.slot(dst), src, self.scalar(dst)),
            Op::Move { dst, src } => {
                self.copy(self.slot(dst), Operand::Local(src), Scalar::Pointer)
            }
            Op::Unary { op, ty, dst, src } => self.unary(op, ty, dst, src),
            Op::Binary { op, ty, dst, left, right } => {
                self.binary(op, ty, Arg::Slot(self.slot(dst)), left, right)
            }
            Op::Compare { dst, test } => self.compare(dst, test),
            Op::Convert { from, to, dst, src } => self.convert(from, to, dst, src),
            Op::Load { dst, place } => {
                let place = self.place(place)?;
                self.load(self.slot(dst), place, self.scalar(dst))
            }
            Op::Store { ty, place, src } => self.store(ty, place, src),
            Op::AddressOf { dst, place, checked } => self.address_of(dst, place, checked),
            Op::CheckNull(pointer) => self.check_null(pointer),
            Op::CheckShared(local) => {
                self.assembler.emit(Form::of::<op::CheckShared>(), &[Arg::Slot(self.slot(local))]);
                Some(())
            }
            Op::Retain { dst, src } => self.retain(dst, src),
            Op::Replace { place, src } => self.replace(place, src),
            Op::Drop(local) => self.drop(local),
            Op::Constructed(place) => self.constructed(place),
            Op::CopyBytes { ty, dst, src } => self.copy_bytes(ty, dst, src),
            Op::New { dst, class } => {
                let class = Arg::pointer(self.program.shaped_class(class).as_ptr());
                self.assembler.emit(Form::of::<op::New>(), &[class, Arg::Slot(self.slot(dst))]);
                self.assembler.holds(self.slot(dst), Scalar::Pointer);
                Some(())
            }
            Op::NewList { dst, ref items } => self.new_list(dst, items),
            Op::Cast { dst, src, target } => self.cast(dst, src, target),
            Op::Text { dst, .. } | Op::Function { dst, .. } => {
                let constant = self.constant_of(index)?;
                self.load(self.slot(dst), constant, Scalar::Pointer)
            }
            Op::Delegate { dst, method, object, object_type } => {
                self.delegate(dst, method, object, object_type)
            }
            Op::Call(ref call) => self.call(call),
            Op::Label(label) => {
                self.assembler.bind(label);
                Some(())
            }
            Op::Jump(label) => self.jump(index, label),
            Op::Branch { test, when, target } => self.branch(test, when, target),
            Op::Switch { ty, value, ref cases, default } => self.switch(ty, value, cases, default),
            Op::Return(value) => self.give_back(value),
            Op::Raise(fault) => {
                let fault = self.keep(fault);
                self.assembler.emit(Form::of::<op::Raise>(), &[Arg::pointer(Arc::as_ptr(&fault))]);
                Some(())
            }
            Op::Statement => {
                self.assembler.emit(Form::of::<op::Statement>(), &[]);
                Some(())
            }
            Op::Try { .. } | Op::EndTry | Op::Enter(_) | Op::Leave(_) => Some(()),
        }
    }

    fn jump(&mut self, index: usize, target: Label) -> Lowering {
        if self.following(index).is_none_or(|following| *self.op(following) != Op::Label(target)) {
            self.assembler.emit(Form::of::<op::Jump>(), &[Arg::Label(target)]);
        }
        Some(())
    }

    /// Keeps something for as long as the code, which points at it.
    fn keep<T: Send + Sync + 'static>(&mut self, table: T) -> Arc<T> {
        let table = Arc::new(table);
        self.tables.push(table.clone());
        table
    }
}
