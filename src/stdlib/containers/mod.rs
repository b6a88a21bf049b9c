//! The types that hold other values.

mod array;
mod boxes;
mod buffer;
mod dictionary;
mod grid;
mod order;
mod variant;
mod weak;

pub use array::{Array, register_array};
pub use boxes::{AnyBox, register_any, register_ref};
pub use buffer::Value;
pub use dictionary::{Dictionary, register_dictionary};
pub use grid::{Grid, register_grid};
pub use variant::{Conversion, Number, Variant};
pub use weak::{WeakReference, register_weak_references};
