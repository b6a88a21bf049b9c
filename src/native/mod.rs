//! Calling the host's functions.
//!
//! Registration turns a function into a [`Binding`](crate::runtime::Binding), whose thunk takes the
//! slots of a call. How to call is decided once, in `plan`:
//!
//! | the host gave | the thunk |
//! | --- | --- |
//! | a C++ function with its type | the header's typed thunk, which the C++ compiler wrote |
//! | one whose type is not quite the declared one | `adapter`, around either kind; `matching` says how |
//! | a bare pointer, with scalars only | `registers`: one call through a wide function type |
//! | a bare pointer, with structs or many arguments | `foreign`: libffi |
//! | a generic function | `generic`: it reads the slots itself |
//! | a Rust closure of the standard library | `closure`: a typed thunk that rustc wrote |

mod abi;
mod adapter;
mod callback;
mod closure;
mod cpp_type;
mod foreign;
mod generic;
mod matching;
mod plan;
mod pointer;
mod registers;
mod thrown;

pub use callback::Callback;
pub use closure::{AnyValue, FromSlots, Made, NativeClosure, Slots, Variadic};
pub use generic::Generic;
pub use plan::{Refusal, Request, Surroundings, bind};
pub use pointer::{Convention, HostFunction, PointerKind, Traits};
pub use thrown::{Guard, GuardFunction, Mark, Threw, Thrown};
