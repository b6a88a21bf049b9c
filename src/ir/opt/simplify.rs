//! Propagating constants, copies and what else is known, and folding what that decides.
//!
//! One forward walk carries a short list of facts. A forward jump leaves its facts at its label,
//! where only those survive that hold on every way in. At the head of a loop, whatever the loop may
//! change is forgotten. Code that no path reaches is dropped.

use smallvec::SmallVec;

use super::{is_marker, shows_the_stack};
use crate::ir::*;
use crate::types::{Intrinsic, Primitive, Registry, TypeKind};

const MOST_FACTS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Fact {
    Equals(Local, Operand),
    NotNull(Local),
    /// The `bool` is this comparison's outcome, or with `false` its opposite.
    Tests(Local, Comparison, bool),
    /// A script's field or global holds this.
    Holds(Place, Operand),
}

impl Fact {
    fn mentions(&self, mut is_it: impl FnMut(Local) -> bool) -> bool {
        let mut reads = |operand: Operand| matches!(operand, Operand::Local(local) if is_it(local));
        match *self {
            Fact::Equals(local, value) => reads(Operand::Local(local)) || reads(value),
            Fact::NotNull(local) => reads(Operand::Local(local)),
            Fact::Tests(local, test, _) => {
                [Operand::Local(local), test.left, test.right].into_iter().any(reads)
            }
            Fact::Holds(place, value) => {
                reads(value)
                    || place.pointer().is_some_and(|pointer| reads(Operand::Local(pointer)))
            }
        }
    }
}

#[derive(Clone, Default)]
struct LabelState {
    /// What holds on all forward jumps to it so far. `None` if there was none.
    facts: Option<Vec<Fact>>,
    /// The index of the last backward jump to it.
    loop_end: Option<u32>,
    /// The branch that it leads straight to, and whether a label is wanted after that.
    branch: Option<(Comparison, bool, Label)>,
    after_branch: Option<Label>,
}

/// What the instructions of a site have in common about the object of its inlined method.
#[derive(Clone, Copy, Default)]
struct ThisState {
    holder: Option<Local>,
    is_seen: bool,
}

struct Simplifier<'a> {
    registry: &'a Registry,
    body: &'a mut Body,
    usage: Vec<Usage>,
    /// For a fixed local, what it equals everywhere.
    aliases: Vec<Option<Operand>>,
    facts: Vec<Fact>,
    /// Spares most searches: the locals that any fact has mentioned, and whether one was of memory.
    may_have_facts: Vec<bool>,
    may_know_memory: bool,
    is_reachable: bool,
    labels: Vec<LabelState>,
    positions: Vec<u32>,
    /// The labels of the code that came in.
    in_order: Vec<Label>,
    index: u32,
    site: SiteId,
    /// One for each site, or none if no method is inlined.
    objects: Vec<ThisState>,
    /// The labels to place after the next branch.
    after_branch: SmallVec<[Label; 2]>,
    invites_another_round: bool,
}

/// Returns whether it changed the control flow or the uses of an address, so that more may follow.
pub fn run(registry: &Registry, body: &mut Body) -> bool {
    let (usage, positions) = (body.usage(), body.label_positions());
    let mut labels = vec![LabelState::default(); positions.len()];
    for (index, inst) in (0..).zip(&body.code) {
        inst.op.targets(|label| {
            if positions[label.index()] <= index {
                labels[label.index()].loop_end = Some(index);
            }
        });
    }
    let label_of = |inst: &Inst| if let Op::Label(label) = inst.op { Some(label) } else { None };
    let in_order = body.code.iter().filter_map(label_of).collect();
    let mut next_branch = None;
    for inst in body.code.iter().rev().filter(|inst| !is_marker(&inst.op)) {
        match inst.op {
            // No jump may pass the head of a loop, where facts are forgotten.
            Op::Label(label) if labels[label.index()].loop_end.is_some() => next_branch = None,
            Op::Label(label) => labels[label.index()].branch = next_branch,
            Op::Branch { test, when, target } => next_branch = Some((test, when, target)),
            _ => next_branch = None,
        }
    }
    let code = std::mem::take(&mut body.code);
    body.code.reserve(code.len());
    let has_objects = body.sites.iter().any(|site| site.this.local().is_some());
    let mut simplifier = Simplifier {
        objects: vec![ThisState::default(); if has_objects { body.sites.len() } else { 0 }],
        registry,
        aliases: vec![None; usage.len()],
        may_have_facts: vec![false; usage.len()],
        may_know_memory: false,
        usage,
        facts: Vec::with_capacity(12),
        body,
        is_reachable: true,
        labels,
        positions,
        in_order,
        index: 0,
        site: SiteId::default(),
        after_branch: SmallVec::new(),
        invites_another_round: false,
    };
    if let Some(this) = simplifier.body.this {
        simplifier.add(Fact::NotNull(this));
    }
    for (index, inst) in (0..).zip(code) {
        (simplifier.index, simplifier.site) = (index, inst.site);
        simplifier.one(inst.op);
    }
    for (site, state) in simplifier.body.sites.iter_mut().zip(simplifier.objects) {
        if site.this != InlinedThis::None {
            let holder = state.holder.filter(|_| state.is_seen);
            site.this = holder.map_or(InlinedThis::Unseen, InlinedThis::In);
        }
    }
    simplifier.invites_another_round
}

impl Simplifier<'_> {
    fn push(&mut self, op: Op) {
        self.body.code.push(Inst { op, site: self.site });
    }

    /// Lets the sites name what their objects were copied from, so that the copies can go.
    fn note_objects(&mut self, op: &Op) {
        if self.objects.is_empty() {
            return;
        }
        for (site, this) in self.body.objects_at(self.site) {
            let source = match self.value_of(Operand::Local(this)) {
                Operand::Local(source) => source,
                _ => this,
            };
            let state = &mut self.objects[site.0 as usize];
            let is_agreed = state.holder.is_none_or(|holder| holder == source);
            state.holder = Some(if is_agreed { source } else { this });
            state.is_seen = state.is_seen || shows_the_stack(self.registry, self.body, op);
        }
    }

    fn one(&mut self, mut op: Op) {
        match op {
            Op::Label(label) => return self.arrive(label),
            Op::Enter(_) | Op::Leave(_) | Op::EndTry => return self.push(op),
            Op::Try { handler } if self.is_reachable => {
                self.labels[handler.index()].facts = Some(Vec::new());
                return self.push(op);
            }
            Op::Try { .. } => return self.push(op),
            Op::Branch { test, when, target } => {
                if self.is_reachable {
                    self.branch(test, when, target);
                }
                for label in std::mem::take(&mut self.after_branch) {
                    self.merge(label);
                }
                return;
            }
            _ if !self.is_reachable => return,
            _ => {}
        }
        self.substitute(&mut op);
        match self.fold(op) {
            None => {}
            Some(Op::Jump(target)) => self.jump(target),
            Some(op) => {
                self.note_objects(&op);
                op.targets(|label| self.leave_facts(label, None));
                self.is_reachable = op.falls_through();
                self.learn(&op);
                self.push(op);
            }
        }
    }

    // ---- What is known ----

    fn value_of(&self, operand: Operand) -> Operand {
        let Operand::Local(local) = operand else { return operand };
        let known = || {
            self.may_have_facts[local.index()].then_some(())?;
            self.facts.iter().find_map(|fact| match *fact {
                Fact::Equals(of, value) if of == local => Some(value),
                _ => None,
            })
        };
        self.aliases[local.index()].or_else(known).unwrap_or(operand)
    }

    fn is_not_null(&self, operand: Operand) -> bool {
        match operand {
            Operand::Local(local) => self
                .facts
                .iter()
                .any(|fact| matches!(*fact, Fact::NotNull(known) if known == local)),
            _ => operand != Operand::NULL,
        }
    }

    fn add(&mut self, fact: Fact) {
        let is_unstable = fact.mentions(|local| {
            self.may_have_facts[local.index()] = true;
            self.usage[local.index()].is_addressed
        });
        if is_unstable {
            return;
        }
        self.may_know_memory |= matches!(fact, Fact::Holds(..));
        if self.facts.len() == MOST_FACTS {
            // The first is usually about `this`.
            self.facts.drain(1..MOST_FACTS / 4);
        }
        self.facts.push(fact);
    }

    fn forget_memory(&mut self, may_be_written: impl Fn(&Place) -> bool) {
        if self.may_know_memory {
            self.facts
                .retain(|fact| !matches!(fact, Fact::Holds(place, _) if may_be_written(place)));
        }
    }

    /// Whether only scripts write to the place, as far as a leaf function knows.
    fn is_scripts(&self, place: Place) -> bool {
        match place {
            Place::Global(id) => self.registry[id].origin.unit.is_some(),
            Place::Field { object: Operand::Local(_), owner, .. } => {
                self.registry[owner].kind == TypeKind::Class
            }
            _ => false,
        }
    }

    /// Whether it pays to keep what is loaded from the place: a number or a container's address is
    /// read as an operand at no cost, but a script object's address takes an instruction.
    fn is_worth_keeping(&self, place: Place) -> bool {
        let ty = match place {
            Place::Global(id) => self.registry[id].ty,
            Place::Field { owner, index, .. } => self.registry[owner].fields[index as usize].ty,
            _ => return false,
        };
        self.is_scripts(place) && self.registry[ty.id].is_script_object()
    }

    fn note_write(&mut self, written: Place) {
        match written {
            Place::Local(_)
            | Place::Item { .. }
            | Place::Field { object: Operand::Address(_), .. } => {}
            Place::Global(_) if self.is_scripts(written) => self.forget_memory(|p| *p == written),
            Place::Field { index: field, .. } if self.is_scripts(written) => {
                self.forget_memory(|p| matches!(*p, Place::Field { index, .. } if index == field));
            }
            _ => self.forget_memory(|_| true),
        }
    }

    fn learn(&mut self, op: &Op) {
        match *op {
            Op::Store { place, .. } => self.note_write(place),
            Op::Call(ref call) if self.is_instruction(call) => {}
            Op::Call(ref call) if call.is_leaf(self.registry) => {
                // It may write through a reference, but only a number.
                let registry = self.registry;
                let is_number = |place: &Place| !Simplifier::holds_pointer(registry, place);
                self.forget_memory(is_number);
            }
            Op::Call(_)
            | Op::Replace { .. }
            | Op::Drop(_)
            | Op::CopyBytes { .. }
            | Op::Delegate { .. } => {
                self.forget_memory(|_| true);
            }
            _ => {}
        }
        if let Some(dst) = op.written().filter(|dst| !self.usage[dst.index()].is_fixed()) {
            if self.may_have_facts[dst.index()] {
                self.facts.retain(|fact| !fact.mentions(|local| local == dst));
            }
            if reads(op, dst) {
                return;
            }
        }
        match *op {
            Op::Copy { dst, src } => self.learn_copy(dst, src),
            Op::Retain { dst, src } if self.is_not_null(src) => self.add(Fact::NotNull(dst)),
            Op::Move { dst, src } if self.is_not_null(Operand::Local(src)) => {
                self.add(Fact::NotNull(dst))
            }
            Op::New { dst, .. } | Op::CheckNull(Operand::Local(dst)) => {
                self.add(Fact::NotNull(dst))
            }
            Op::Compare { dst, test } => self.add(Fact::Tests(dst, test, true)),
            Op::Unary { op: UnaryOp::Not, dst, src, .. } => {
                let (test, when) = self.refine(is_true(src), false);
                self.add(Fact::Tests(dst, test, when));
            }
            Op::Load { dst, place } if self.is_worth_keeping(place) => {
                self.add(Fact::Holds(place, Operand::Local(dst)));
            }
            Op::Store { place: place @ Place::Global(_), src, .. } if self.is_scripts(place) => {
                self.add(Fact::Holds(place, src));
            }
            _ => {}
        }
    }

    fn holds_pointer(registry: &Registry, place: &Place) -> bool {
        !matches!(*place, Place::Global(id) if registry.primitive(registry[id].ty).is_some())
    }

    fn is_instruction(&self, call: &Call) -> bool {
        self.registry[call.signature()].intrinsic.is_some_and(Intrinsic::is_instruction)
    }

    fn learn_copy(&mut self, dst: Local, src: Operand) {
        let usage = self.usage[dst.index()];
        let source_is_fixed = match src {
            Operand::Local(local) => self.usage[local.index()].is_fixed(),
            _ => true,
        };
        if usage.is_fixed() && source_is_fixed {
            self.aliases[dst.index()] = Some(src);
        } else if !usage.is_named || !matches!(src, Operand::Local(_)) {
            // A variable is better read itself: what it was copied from can then be computed into it.
            self.add(Fact::Equals(dst, src));
        } else if self.is_not_null(src) {
            self.add(Fact::NotNull(dst));
        }
    }

    // ---- Rewriting one instruction ----

    fn substitute(&mut self, op: &mut Op) {
        let returned = if let Op::Return(value) = *op { value } else { None };
        op.operands_mut(|operand| *operand = self.value_of(*operand));
        // A borrowed pointer that is returned must not turn into the reference that it is borrowed from.
        if let Op::Return(Some(Operand::Local(local))) = *op
            && self.body.storage(local).is_owned()
        {
            *op = Op::Return(returned);
        }
        let Some(place) = op.place_mut() else { return };
        let Place::Deref(pointer) = *place else { return };
        match self.value_of(Operand::Local(pointer)) {
            Operand::Local(same) => *place = Place::Deref(same),
            Operand::Address(local) if !matches!(self.body.storage(local), Storage::Value(_)) => {
                *place = Place::Local(local);
                self.invites_another_round = true;
            }
            _ => {}
        }
    }

    fn copy(&self, dst: Local, src: Operand) -> Option<Op> {
        let src = match (src, self.body.storage(dst)) {
            (Operand::Const(bits), Storage::Scalar(Scalar::Primitive(ty))) => {
                Operand::Const(Constant::new(ty, bits).bits)
            }
            _ => src,
        };
        (src != Operand::Local(dst)).then_some(Op::Copy { dst, src })
    }

    /// The instruction in its simplest form. `None` if it does nothing.
    fn fold(&mut self, op: Op) -> Option<Op> {
        use Operand::Const;
        match op {
            Op::Copy { dst, src } => self.copy(dst, src),
            Op::Load { dst, place: Place::Local(src) } => {
                self.copy(dst, self.value_of(Operand::Local(src)))
            }
            Op::Store { place: Place::Local(dst), src, .. }
                if !self.body.storage(dst).is_owned() =>
            {
                self.copy(dst, src)
            }
            Op::AddressOf { dst, place: Place::Local(of), .. } => {
                self.copy(dst, Operand::Address(of))
            }
            Op::AddressOf { dst, place: Place::Deref(at), .. } => {
                self.copy(dst, Operand::Local(at))
            }
            Op::Load { dst, place } => {
                let known = self.facts.iter().find_map(|fact| match *fact {
                    Fact::Holds(held, value) if held == place => Some(value),
                    _ => None,
                });
                known.map_or(Some(op), |value| self.copy(dst, value))
            }
            Op::CheckNull(pointer) if self.is_not_null(pointer) => None,
            Op::Unary { op, ty, dst, src: Const(bits) } => {
                self.copy(dst, Const(Constant::new(ty, bits).unary(op).bits))
            }
            Op::Convert { from, to, dst, src: Const(bits) } => {
                self.copy(dst, Const(Constant::new(from, bits).convert(to).bits))
            }
            Op::Convert { from, to, dst, src } if is_reinterpretation(from, to) => {
                self.copy(dst, src)
            }
            Op::Binary { op: operator, ty, dst, left, right } => {
                match binary(operator, ty, left, right) {
                    Some(Reduced::To(value)) => self.copy(dst, value),
                    Some(Reduced::With(op, bits)) => {
                        Some(Op::Binary { op, ty, dst, left, right: Const(bits) })
                    }
                    None => Some(op),
                }
            }
            Op::Compare { dst, test } => match (self.decide(test), self.refine(test, true)) {
                (Some(outcome), _) => self.copy(dst, Const(outcome.into())),
                (None, (test, true)) => Some(Op::Compare { dst, test }),
                (None, _) => Some(op),
            },
            Op::Cast { dst, src: Operand::NULL, .. } => self.copy(dst, Operand::NULL),
            Op::Switch { ty, value: Const(bits), cases, default } => {
                let is_it =
                    |case: &&(u64, Label)| Constant::new(ty, case.0) == Constant::new(ty, bits);
                self.invites_another_round = true;
                Some(Op::Jump(cases.iter().find(is_it).map_or(default, |case| case.1)))
            }
            op => Some(op),
        }
    }

    fn decide(&self, test: Comparison) -> Option<bool> {
        let is_equal = match (test.ty, test.left, test.right) {
            (Scalar::Primitive(Primitive::Bool), Operand::Const(left), Operand::Const(right)) => {
                (left as u8 == 0) == (right as u8 == 0)
            }
            (Scalar::Primitive(ty), Operand::Const(left), Operand::Const(right)) => {
                return Some(
                    Constant::new(ty, left).compare(test.relation, Constant::new(ty, right)),
                );
            }
            (Scalar::Primitive(_), ..) => return None,
            (_, left, right) if left == right => true,
            (_, other, Operand::NULL) | (_, Operand::NULL, other) if self.is_not_null(other) => {
                false
            }
            _ => return None,
        };
        Some(is_equal == (test.relation == Relation::Equal))
    }

    /// A test of a `bool` as the comparison that gave the `bool`.
    fn refine(&self, test: Comparison, when: bool) -> (Comparison, bool) {
        let known = self.facts.iter().find_map(|fact| match *fact {
            Fact::Tests(of, inner, holds) if test == is_true(Operand::Local(of)) => {
                Some((inner, holds == when))
            }
            _ => None,
        });
        known.unwrap_or((test, when))
    }

    // ---- Control flow ----

    fn substituted(&self, test: Comparison) -> Comparison {
        Comparison { left: self.value_of(test.left), right: self.value_of(test.right), ..test }
    }

    fn is_ahead(&self, label: Label) -> bool {
        self.positions[label.index()] > self.index
    }

    fn leave_facts(&mut self, label: Label, also: Option<Fact>) {
        if !self.is_ahead(label) {
            return;
        }
        match &mut self.labels[label.index()].facts {
            Some(known) => known.retain(|fact| self.facts.contains(fact) || Some(*fact) == also),
            unset => {
                *unset = Some(self.facts.iter().copied().chain(also).take(MOST_FACTS).collect())
            }
        }
    }

    /// Where a jump to the label ends up, if the facts decide the branch that stands there.
    fn shortcut(&mut self, label: Label) -> Option<Label> {
        let (test, when, target) = self.labels[label.index()].branch?;
        let outcome = self.decide(self.substituted(test))?;
        self.invites_another_round = true;
        if outcome == when {
            // Only a jump that the walk has seen coming may go back.
            return (self.positions[target.index()] > self.positions[label.index()])
                .then_some(target);
        }
        if self.labels[label.index()].after_branch.is_none() {
            self.labels[label.index()].after_branch = Some(self.body.add_label());
            self.labels.push(LabelState::default());
            self.positions.push(u32::MAX);
        }
        self.labels[label.index()].after_branch
    }

    fn final_target(&mut self, label: Label) -> Label {
        if self.is_ahead(label) { self.shortcut(label).unwrap_or(label) } else { label }
    }

    fn jump(&mut self, target: Label) {
        let target = self.final_target(target);
        self.leave_facts(target, None);
        self.push(Op::Jump(target));
        self.is_reachable = false;
    }

    fn branch(&mut self, test: Comparison, when: bool, target: Label) {
        let (test, when) = self.refine(self.substituted(test), when);
        if let Some(outcome) = self.decide(test) {
            self.invites_another_round = true;
            if outcome == when {
                self.jump(target);
            }
            return;
        }
        let tested = match (test.ty, test.left, test.right) {
            (Scalar::Pointer, Operand::Local(local), Operand::NULL) => Some(local),
            _ => None,
        };
        let not_null =
            tested.filter(|local| !self.usage[local.index()].is_addressed).map(Fact::NotNull);
        tested.inspect(|local| self.may_have_facts[local.index()] = true);
        let jumps_if_null = (test.relation == Relation::Equal) == when;
        let target = self.final_target(target);
        self.leave_facts(target, not_null.filter(|_| !jumps_if_null));
        self.push(Op::Branch { test, when, target });
        if let Some(fact) = not_null.filter(|_| jumps_if_null) {
            self.add(fact);
        }
    }

    fn arrive(&mut self, label: Label) {
        let is_joined = self.labels[label.index()].facts.is_some();
        if self.is_reachable
            && is_joined
            && let Some(target) = self.shortcut(label)
        {
            self.leave_facts(target, None);
            self.push(Op::Jump(target));
            self.is_reachable = false;
        }
        self.after_branch.extend(self.labels[label.index()].after_branch);
        self.merge(label);
        let Some(end) = self.labels[label.index()].loop_end else { return };
        if !self.is_reachable {
            // A jump may enter the loop further down.
            let passed =
                self.in_order.partition_point(|it| self.positions[it.index()] < self.index);
            let mut within =
                self.in_order[passed..].iter().take_while(|it| self.positions[it.index()] <= end);
            self.is_reachable = within.any(|it| self.labels[it.index()].facts.is_some());
            self.facts.clear();
        }
        let (usage, start) = (&self.usage, self.index);
        let may_change =
            |local: Local| usage[local.index()].written_at.is_some_and(|last| last > start);
        self.facts.retain(|fact| !matches!(fact, Fact::Holds(..)) && !fact.mentions(may_change));
    }

    fn merge(&mut self, label: Label) {
        match self.labels[label.index()].facts.take() {
            Some(jumped) if self.is_reachable => self.facts.retain(|fact| jumped.contains(fact)),
            Some(jumped) => (self.facts, self.is_reachable) = (jumped, true),
            None => {}
        }
        self.push(Op::Label(label));
    }
}

fn reads(op: &Op, wanted: Local) -> bool {
    let mut is_read = false;
    op.locals(|local, mention| is_read |= mention != Mention::Write && local == wanted);
    is_read
}

fn is_true(value: Operand) -> Comparison {
    let ty = Scalar::Primitive(Primitive::Bool);
    Comparison { relation: Relation::NotEqual, ty, left: value, right: Operand::Const(0) }
}

/// Whether the result is the low bytes of the operand.
fn is_reinterpretation(from: Primitive, to: Primitive) -> bool {
    from.is_integer() && to.is_integer() && to.size() <= from.size()
}

enum Reduced {
    To(Operand),
    /// A cheaper operator, with this constant on the right.
    With(BinaryOp, u64),
}

fn binary(op: BinaryOp, ty: Primitive, left: Operand, right: Operand) -> Option<Reduced> {
    use BinaryOp::*;
    let constant = |bits| Constant::new(ty, bits);
    match (left, right) {
        (Operand::Const(left), Operand::Const(right)) => {
            Some(Reduced::To(Operand::Const(constant(left).binary(op, constant(right)).ok()?.bits)))
        }
        (_, Operand::Const(bits)) if ty.is_real() => {
            // The reciprocal of a power of two is exact.
            let divisor = constant(bits).as_real();
            let is_power_of_two =
                divisor.to_bits() << 12 == 0 && (1e-30..1e30).contains(&divisor.abs());
            let reciprocal = Constant::real(ty, 1.0 / divisor).bits;
            (op == Divide && is_power_of_two).then_some(Reduced::With(Multiply, reciprocal))
        }
        (_, Operand::Const(bits)) => match (op, constant(bits).bits) {
            (Add | Subtract | Or | Xor, 0) | (Multiply | Divide, 1) => Some(Reduced::To(left)),
            (Divide, bits) if ty.is_unsigned() && bits.is_power_of_two() => {
                Some(Reduced::With(ShiftRightLogical, bits.ilog2().into()))
            }
            (Remainder, bits) if ty.is_unsigned() && bits.is_power_of_two() => {
                Some(Reduced::With(And, bits - 1))
            }
            _ => None,
        },
        _ => None,
    }
}
