//! The engine properties: their ranges, their defaults, and where each takes effect.

use std::sync::atomic::Ordering::Relaxed;

use super::{Code, Config, Engine, Outcome};
use crate::syntax::{self, HeredocTrim, NamedArguments};
use crate::types::{AccessorMode, Generate, LanguageOptions, Warnings};

/// A property that takes any value, and keeps only whether it is 0.
const SWITCH: usize = 0;
const ANY: usize = usize::MAX;

macro_rules! properties {
    ($($name:ident = $id:literal, default $default:literal, up to $most:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Property {
            $($name,)*
        }

        /// Each with the host API's number, its default and its greatest value.
        const TABLE: &[(Property, u32, usize, usize)] = &[$((Property::$name, $id, $default, $most),)*];
    };
}

properties! {
    AllowUnsafeReferences = 1, default 0, up to SWITCH;
    OptimizeBytecode = 2, default 1, up to SWITCH;
    CopyScriptSections = 3, default 1, up to SWITCH;
    MaxStackSize = 4, default 0, up to ANY;
    UseCharacterLiterals = 5, default 0, up to SWITCH;
    AllowMultilineStrings = 6, default 0, up to SWITCH;
    AllowImplicitHandleTypes = 7, default 0, up to SWITCH;
    BuildWithoutLineCues = 8, default 0, up to SWITCH;
    InitGlobalsAfterBuild = 9, default 1, up to SWITCH;
    RequireEnumScope = 10, default 0, up to SWITCH;
    ScriptScanner = 11, default 1, up to 1;
    IncludeJitInstructions = 12, default 0, up to SWITCH;
    StringEncoding = 13, default 0, up to 1;
    Accessors = 14, default 3, up to 3;
    ExpandDefaultArray = 15, default 0, up to SWITCH;
    AutoGarbageCollect = 16, default 1, up to SWITCH;
    DisallowGlobalVariables = 17, default 0, up to SWITCH;
    DefaultConstructor = 18, default 0, up to 2;
    CompilerWarnings = 19, default 1, up to 2;
    DisallowValueAssignForRefTypes = 20, default 0, up to SWITCH;
    NamedArgumentSyntax = 21, default 0, up to 2;
    DisableIntegerDivision = 22, default 0, up to SWITCH;
    DisallowEmptyListElements = 23, default 0, up to SWITCH;
    PrivateAsProtected = 24, default 0, up to SWITCH;
    AllowUnicodeIdentifiers = 25, default 0, up to SWITCH;
    HeredocTrimMode = 26, default 1, up to 2;
    MaxNestedCalls = 27, default 100, up to ANY;
    GenericCallMode = 28, default 1, up to SWITCH;
    InitStackSize = 29, default 4096, up to ANY;
    InitCallStackSize = 30, default 10, up to ANY;
    MaxCallStackSize = 31, default 0, up to ANY;
    IgnoreDuplicateSharedInterfaces = 32, default 0, up to SWITCH;
    NoDebugOutput = 33, default 0, up to SWITCH;
    DisableScriptClassGc = 34, default 0, up to SWITCH;
    JitInterfaceVersion = 35, default 1, up to 2;
    DefaultCopy = 36, default 0, up to 2;
    DefaultCopyConstructor = 37, default 0, up to 2;
    MemberInitMode = 38, default 1, up to 1;
    BoolConversionMode = 39, default 0, up to 1;
    ForeachSupport = 40, default 1, up to SWITCH;
    NullSafeReferences = 1000, default 0, up to SWITCH;
}

pub(super) const COUNT: usize = TABLE.len();

pub(super) fn defaults() -> [usize; COUNT] {
    std::array::from_fn(|index| TABLE[index].2)
}

impl Property {
    pub fn from_id(id: u32) -> Option<Property> {
        TABLE.iter().find(|row| row.1 == id).map(|row| row.0)
    }
}

impl Config {
    pub fn property(&self, property: Property) -> usize {
        self.properties[property as usize]
    }

    pub fn is_on(&self, property: Property) -> bool {
        self.property(property) != 0
    }

    fn choice<T: Copy>(&self, property: Property, choices: &[T]) -> T {
        choices[self.property(property)]
    }

    fn syntax_options(&self) -> syntax::Options {
        use Property::*;
        let trims = [HeredocTrim::Never, HeredocTrim::MultiLine, HeredocTrim::Always];
        let named =
            [NamedArguments::ColonOnly, NamedArguments::EqualsWithWarning, NamedArguments::Equals];
        syntax::Options {
            character_literals: self.is_on(UseCharacterLiterals),
            multiline_strings: self.is_on(AllowMultilineStrings),
            ascii_source: !self.is_on(ScriptScanner),
            utf16_strings: self.is_on(StringEncoding),
            heredoc_trim: self.choice(HeredocTrimMode, &trims),
            unicode_identifiers: self.is_on(AllowUnicodeIdentifiers),
            named_arguments: self.choice(NamedArgumentSyntax, &named),
            without_foreach: !self.is_on(ForeachSupport),
            implicit_handle_types: self.is_on(AllowImplicitHandleTypes),
        }
    }

    fn language_options(&self) -> LanguageOptions {
        use Property::*;
        let accessors =
            [AccessorMode::None, AccessorMode::Registered, AccessorMode::All, AccessorMode::Marked];
        let generate = [Generate::ByLanguageRule, Generate::Always, Generate::Never];
        LanguageOptions {
            unsafe_references: self.is_on(AllowUnsafeReferences),
            implicit_handle_types: self.is_on(AllowImplicitHandleTypes),
            require_enum_scope: self.is_on(RequireEnumScope),
            accessors: self.choice(Accessors, &accessors),
            expand_default_array: self.is_on(ExpandDefaultArray),
            disallow_global_variables: self.is_on(DisallowGlobalVariables),
            default_constructor: self.choice(DefaultConstructor, &generate),
            copy_constructor: self.choice(DefaultCopyConstructor, &generate),
            copy_assignment: self.choice(DefaultCopy, &generate),
            warnings: self
                .choice(CompilerWarnings, &[Warnings::Off, Warnings::On, Warnings::AsErrors]),
            disallow_value_assign_for_ref_types: self.is_on(DisallowValueAssignForRefTypes),
            disable_integer_division: self.is_on(DisableIntegerDivision),
            disallow_empty_list_elements: self.is_on(DisallowEmptyListElements),
            private_fields_as_protected: self.is_on(PrivateAsProtected),
            ignore_duplicate_shared_interfaces: self.is_on(IgnoreDuplicateSharedInterfaces),
            legacy_member_initialization: !self.is_on(MemberInitMode),
            contextual_bool_conversion: self.is_on(BoolConversionMode),
            null_safe_references: self.is_on(NullSafeReferences),
        }
    }
}

impl Engine {
    pub fn set_property(&self, property: Property, value: usize) -> Outcome {
        use Property::*;
        let mut config = self.config();
        config.properties[property as usize] = match TABLE[property as usize].3 {
            SWITCH => usize::from(value != 0),
            most if value > most || property == JitInterfaceVersion && value == 0 => {
                return Err(Code::InvalidArgument);
            }
            _ => value,
        };
        config.syntax = config.syntax_options();
        self.program().registry.options = config.language_options();
        let settings = &self.runtime.settings;
        let count = |property| u32::try_from(config.property(property)).unwrap_or(u32::MAX);
        settings.optimize.store(config.is_on(OptimizeBytecode), Relaxed);
        settings.auto_collect.store(config.is_on(AutoGarbageCollect), Relaxed);
        settings.max_stack_bytes.store(config.property(MaxStackSize), Relaxed);
        settings.set_max_call_depth(count(MaxCallStackSize));
        settings.max_nested_calls.store(count(MaxNestedCalls), Relaxed);
        Ok(())
    }
}
