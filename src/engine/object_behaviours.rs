//! The behaviours of script classes and built-in containers, for hosts that look for them.
//! The engine itself counts and collects such objects directly.

use super::{BehaviourKind, Engine};
use crate::native::NativeClosure;
use crate::runtime::{Binding, Header, THIS_SLOT, Thunk};
use crate::types::*;

fn method<P>(closure: impl NativeClosure<P>) -> Thunk {
    closure.thunk::<THIS_SLOT>()
}

impl Engine {
    pub fn object_behaviours(&self) -> &[(BehaviourKind, FuncId)] {
        use BehaviourKind::*;
        // SAFETY: each is called on a live object, and the caller of a release owns a reference.
        let table = unsafe {
            [
                (AddRef, Type::VOID, method(|this: &Header| _ = this.add_ref())),
                (Release, Type::VOID, method(|this: *mut Header| _ = Header::release(this))),
                (GetRefCount, Type::INT, method(|this: &Header| this.refs.get())),
                // There is no flag, so an object always seems to have been touched.
                (SetGcFlag, Type::VOID, method(|| ())),
                (GetGcFlag, Type::BOOL, method(|| false)),
                (
                    EnumRefs,
                    Type::VOID,
                    method(|this: *mut Header| (*this).class.forward_references(this.cast())),
                ),
                (
                    ReleaseRefs,
                    Type::VOID,
                    method(|this: *mut Header| (*this).class.release_references(this.cast())),
                ),
                (GetWeakRefFlag, Type::INT, method(Header::weak_flag)),
            ]
        };
        let declare = |(kind, result, thunk): (BehaviourKind, Type, Thunk)| {
            let params = vec![
                Param::new(Type::INT, RefMode::In);
                matches!(kind, EnumRefs | ReleaseRefs).into()
            ];
            let signature = Signature {
                result,
                returns_ref: kind == GetWeakRefFlag,
                params,
                ..Signature::default()
            };
            let name = Name::new(&format!("$beh{}", kind as u32));
            let mut program = self.program();
            let id = program.registry.add_function(FuncDecl {
                name,
                kind: FuncKind::Host,
                role: Role::Method,
                signature,
                ..FuncDecl::default()
            });
            program.bind(id, Binding::new(thunk));
            (kind, id)
        };
        self.object_behaviours.get_or_init(|| table.map(declare).into())
    }
}
