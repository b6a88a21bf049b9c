//! The engine properties that change what scripts mean.

/// Which `get_` and `set_` functions are property accessors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AccessorMode {
    None,
    /// Those that the host registered.
    Registered,
    All,
    /// Those marked `property`.
    #[default]
    Marked,
}

/// When a class gets a constructor or an `opAssign` that it does not declare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Generate {
    #[default]
    ByLanguageRule,
    Always,
    Never,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Warnings {
    Off,
    #[default]
    On,
    AsErrors,
}

/// The default of every field is the engine's default.
#[derive(Clone, Copy, Debug, Default)]
pub struct LanguageOptions {
    pub unsafe_references: bool,
    /// The container types that are made from now on hold every object by pointer.
    pub elements_by_pointer: bool,
    pub implicit_handle_types: bool,
    pub require_enum_scope: bool,
    pub accessors: AccessorMode,
    /// Show `T[]` as `array<T>` in declarations.
    pub expand_default_array: bool,
    pub disallow_global_variables: bool,
    pub default_constructor: Generate,
    pub copy_constructor: Generate,
    pub copy_assignment: Generate,
    pub warnings: Warnings,
    /// Report doubtful code that the original accepts in silence.
    pub lints: bool,
    pub disallow_value_assign_for_ref_types: bool,
    /// `/` on integers computes in floating point.
    pub disable_integer_division: bool,
    pub disallow_empty_list_elements: bool,
    pub private_fields_as_protected: bool,
    pub ignore_duplicate_shared_interfaces: bool,
    /// Members are initialised as before 2.38: never by a constructor's assignment.
    pub legacy_member_initialization: bool,
    /// Conditions also use `opConv`, and also on reference types.
    pub contextual_bool_conversion: bool,
    /// `T&`, `T?` and `!!`.
    pub null_safe_references: bool,
}
