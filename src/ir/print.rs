//! The IR as text, for people.

use std::fmt::Write;

use super::*;
use crate::types::{FuncId, Registry, Type, TypeId};

struct Printer<'a>(&'a Registry);

impl Body {
    /// One line for each instruction, after the row of its statement.
    pub fn print(&self, registry: &Registry) -> String {
        let printer = Printer(registry);
        let mut text = String::new();
        for inst in &self.code {
            let row = self.sites.get(inst.site.0 as usize).map_or(0, |site| site.position.row);
            let indent = if matches!(inst.op, Op::Label(_)) { "" } else { "  " };
            let _ = writeln!(text, "{row:>5} {indent}{}", printer.op(&inst.op));
        }
        text
    }
}

fn scalar(ty: Scalar) -> &'static str {
    match ty {
        Scalar::Primitive(primitive) => primitive.name(),
        Scalar::Pointer => "pointer",
    }
}

impl Printer<'_> {
    fn ty(&self, id: TypeId) -> String {
        self.0.show(Type::new(id))
    }

    fn function(&self, id: FuncId) -> String {
        let decl = &self.0[id];
        decl.owner.map_or(decl.name.to_string(), |of| format!("{}::{}", self.ty(of), decl.name))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Local(local) => format!("%{}", local.0),
            Operand::Const(bits) => (*bits as i64).to_string(),
            Operand::Address(local) => format!("&%{}", local.0),
            Operand::TypeId(ty) => format!("typeid({})", self.0.show(*ty)),
        }
    }

    fn place(&self, place: &Place) -> String {
        match place {
            Place::Local(local) => format!("%{}", local.0),
            Place::Global(id) => format!("::{}", self.0[*id].name),
            Place::Field { object, owner, index } => {
                format!("{}.{}", self.operand(object), self.0[*owner].fields[*index as usize].name)
            }
            Place::Deref(pointer) => format!("*%{}", pointer.0),
            Place::Item { list, index } => format!("%{}[{index}]", list.0),
        }
    }

    fn test(&self, test: &Comparison) -> String {
        let (left, right) = (self.operand(&test.left), self.operand(&test.right));
        format!("{:?}.{} {left}, {right}", test.relation, scalar(test.ty))
    }

    fn call(&self, call: &Call) -> String {
        let callee = match &call.callee {
            Callee::Direct(id) => self.function(*id),
            Callee::Virtual(id) => format!("virtual {}", self.function(*id)),
            Callee::Handle { function, .. } => self.operand(function),
        };
        let this = call.this.iter().map(|this| format!("this {}", self.operand(this)));
        let args: Vec<String> = this.chain(call.args.iter().map(|a| self.operand(a))).collect();
        let into = call.result_address.map(|address| format!(" into {}", self.operand(&address)));
        format!("call {callee}({}){}", args.join(", "), into.unwrap_or_default())
    }

    fn op(&self, op: &Op) -> String {
        let value = |operand| self.operand(operand);
        let text = match op {
            Op::Copy { src, .. } => value(src),
            Op::Unary { op, ty, src, .. } => format!("{op:?}.{} {}", ty.name(), value(src)),
            Op::Binary { op, ty, left, right, .. } => {
                format!("{op:?}.{} {}, {}", ty.name(), value(left), value(right))
            }
            Op::Compare { test, .. } => self.test(test),
            Op::Convert { from, to, src, .. } => {
                format!("{} from {} {}", to.name(), from.name(), value(src))
            }
            Op::Load { place, .. } => format!("load {}", self.place(place)),
            Op::Store { place, src, .. } => format!("store {}, {}", self.place(place), value(src)),
            Op::AddressOf { place, checked, .. } => {
                format!("address {}{}", self.place(place), if *checked { " checked" } else { "" })
            }
            Op::CheckNull(src) => format!("check {}", value(src)),
            Op::CheckShared(local) => format!("check shared %{}", local.0),
            Op::Retain { src, .. } => format!("retain {}", value(src)),
            Op::Move { src, .. } => format!("move %{}", src.0),
            Op::Replace { place, src } => format!("replace {}, %{}", self.place(place), src.0),
            Op::Drop(local) => format!("drop %{}", local.0),
            Op::Constructed(place) => format!("constructed {}", self.place(place)),
            Op::CopyBytes { ty, dst, src } => {
                format!("copy {} {}, {}", self.ty(*ty), value(dst), value(src))
            }
            Op::New { class, .. } => format!("new {}", self.ty(*class)),
            Op::NewList { items, .. } => format!("list of {}", items.len()),
            Op::Cast { src, target, .. } => format!("cast<{}> {}", self.ty(*target), value(src)),
            Op::Text { bytes, .. } => format!("\"{}\"", bytes.escape_ascii()),
            Op::Function { function, .. } => format!("function {}", self.function(*function)),
            Op::Delegate { method, object, .. } => {
                format!("delegate {}, {}", self.function(*method), value(object))
            }
            Op::Call(call) => self.call(call),
            Op::Label(label) => format!("L{}:", label.0),
            Op::Jump(label) => format!("jump L{}", label.0),
            Op::Branch { test, when, target } => {
                format!(
                    "jump L{} {} {}",
                    target.0,
                    if *when { "if" } else { "unless" },
                    self.test(test)
                )
            }
            Op::Switch { value: tested, cases, default, .. } => {
                let cases = cases.iter().map(|(key, to)| format!("{}: L{}, ", *key as i64, to.0));
                format!("switch {} {}else L{}", value(tested), cases.collect::<String>(), default.0)
            }
            Op::Return(result) => {
                format!("return {}", result.as_ref().map(value).unwrap_or_default())
            }
            Op::Raise(fault) => format!("raise \"{}\"", fault.text()),
            Op::Try { handler } => format!("try, catch at L{}", handler.0),
            Op::EndTry => "end try".into(),
            Op::Statement => "statement".into(),
            Op::Enter(variable) => format!("enter variable {variable}"),
            Op::Leave(variable) => format!("leave variable {variable}"),
        };
        match op.written() {
            Some(dst) if op.place() != Some(&Place::Local(dst)) => format!("%{} = {text}", dst.0),
            _ => text,
        }
    }
}
