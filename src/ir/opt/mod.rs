//! The optimiser: from a function's IR to IR that does the same in fewer instructions.
//!
//! It runs when a function is first called, so each pass is one walk over the code. No script can
//! tell the difference: exceptions have the same text, line and call stack, and destructors run at
//! the same moments. A host can still read the function's variables when the function calls it.
//!
//! Most of the work rests on *fixed* locals, which are written once. The compiler writes every local
//! before it reads it, so a fixed local's one write comes before all its reads on every path.

mod borrow;
mod concatenate;
mod inline;
mod scalarize;
mod simplify;
mod tidy;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{BinaryOp, Body, Constant, Op, Operand, Ownership, Storage, Unproven, check_borrows};
use crate::types::{FuncId, Registry};

/// Where the optimiser finds functions.
pub trait Library {
    fn registry(&self) -> &Registry;
    /// As the compiler wrote it.
    fn body(&mut self, function: FuncId) -> Option<Arc<Body>>;
    fn inlinable(&mut self) -> &mut Inlinable;
}

/// The functions that were considered for inlining, each with its optimised body if it qualified.
#[derive(Default)]
pub struct Inlinable(FxHashMap<FuncId, Option<Arc<Body>>>);

impl Inlinable {
    pub fn forget(&mut self, function: FuncId) {
        self.0.remove(&function);
    }
}

/// The function's optimised body, without statement markers.
pub fn optimize(library: &mut dyn Library, function: FuncId) -> Option<Body> {
    if let Some(Some(known)) = library.inlinable().0.get(&function) {
        return Some(Body::clone(known));
    }
    let body = library.body(function)?;
    Some(optimize_body(library, function, &body, 0))
}

fn optimize_body(library: &mut dyn Library, function: FuncId, source: &Body, depth: u32) -> Body {
    let mut body = inline::expand(library, source, depth);
    let registry = library.registry();
    // Tests and fuzzers learn which pass is at fault. A release checks the outcome, before it runs.
    let is_watched = cfg!(debug_assertions) && check(registry, function, source).is_ok();
    let mut pass = |name: &str, run: fn(&Registry, &mut Body) -> bool| {
        let has_changed = run(registry, &mut body);
        if is_watched && let Err(fault) = check(registry, function, &body) {
            panic!(
                "in '{}', after {name}: {fault}\n{}",
                registry[function].name,
                body.print(registry)
            );
        }
        has_changed
    };
    pass("inlining", |_, _| false);
    let mut is_unsettled = pass("simplify", simplify::run);
    pass("tidy", tidy::run);
    pass("concatenate", concatenate::run);
    is_unsettled |= pass("borrow", borrow::run);
    for _ in 0..3 {
        if pass("scalarize", scalarize::run) {
            pass("borrow", borrow::run);
        } else if !is_unsettled {
            break;
        }
        is_unsettled = pass("simplify", simplify::run);
        pass("tidy", tidy::run);
    }
    body
}

/// Checks what a pass could break: the lives of owned locals, and borrowed pointers. The types of
/// operands are not among that, since the passes let integers of one size stand for each other.
pub fn check(registry: &Registry, function: FuncId, body: &Body) -> Result<Ownership, String> {
    let ownership = Ownership::of(registry, body).map_err(|found| found.to_string())?;
    match check_borrows(registry, &registry[function], body) {
        Ok(()) | Err(Unproven::TooLarge) => Ok(ownership),
        Err(found) => Err(found.to_string()),
    }
}

/// Whether the instruction is only there for debuggers.
fn is_marker(op: &Op) -> bool {
    matches!(op, Op::Enter(_) | Op::Leave(_))
}

/// Whether the host may look at the call stack during the instruction: it can raise an exception, or
/// run a destructor or one of the host's behaviours.
fn shows_the_stack(registry: &Registry, body: &Body, op: &Op) -> bool {
    match *op {
        Op::Binary { op: BinaryOp::Divide | BinaryOp::Remainder, ty, right, .. } => {
            !matches!(right, Operand::Const(bits) if Constant::new(ty, bits).as_real() > 0.0)
        }
        Op::Retain { dst, .. } => {
            !matches!(body.storage(dst), Storage::Handle(ty) if registry[ty].is_script_object())
        }
        Op::Move { .. }
        | Op::Store { .. }
        | Op::CopyBytes { .. }
        | Op::Label(_)
        | Op::Jump(_)
        | Op::Branch { .. }
        | Op::Switch { .. } => false,
        _ => !tidy::is_pure(registry, op),
    }
}

/// Stands for a removed instruction until `compact`. Optimised code has no statement markers.
const REMOVED: Op = Op::Statement;

fn compact(body: &mut Body) {
    body.code.retain(|inst| !matches!(inst.op, Op::Statement));
}
