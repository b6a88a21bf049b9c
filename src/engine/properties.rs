//! The engine properties: their ranges, their defaults, and where each takes effect.

use std::sync::atomic::Ordering::Relaxed;

use super::{Code, Config, Engine, Outcome};
use crate::constants;
use crate::syntax::{self, HeredocTrim, NamedArguments};
use crate::types::{AccessorMode, Generate, LanguageOptions, Warnings};

/// A property that takes any value, and keeps only whether it is 0.
const SWITCH: usize = 0;
const ANY: usize = usize::MAX;

macro_rules! properties {
    ($($name:ident = $id:ident, default $default:literal, up to $most:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Property {
            $($name,)*
        }

        /// Each with the host API's number, its default and its greatest value.
        const TABLE: &[(Property, u32, usize, usize)] = &[$((Property::$name, constants::$id, $default, $most),)*];
    };
}

properties! {
    AllowUnsafeReferences = asEP_ALLOW_UNSAFE_REFERENCES, default 0, up to SWITCH;
    OptimizeBytecode = asEP_OPTIMIZE_BYTECODE, default 1, up to SWITCH;
    CopyScriptSections = asEP_COPY_SCRIPT_SECTIONS, default 1, up to SWITCH;
    MaxStackSize = asEP_MAX_STACK_SIZE, default 0, up to ANY;
    UseCharacterLiterals = asEP_USE_CHARACTER_LITERALS, default 0, up to SWITCH;
    AllowMultilineStrings = asEP_ALLOW_MULTILINE_STRINGS, default 0, up to SWITCH;
    AllowImplicitHandleTypes = asEP_ALLOW_IMPLICIT_HANDLE_TYPES, default 0, up to SWITCH;
    BuildWithoutLineCues = asEP_BUILD_WITHOUT_LINE_CUES, default 0, up to SWITCH;
    InitGlobalsAfterBuild = asEP_INIT_GLOBAL_VARS_AFTER_BUILD, default 1, up to SWITCH;
    RequireEnumScope = asEP_REQUIRE_ENUM_SCOPE, default 0, up to SWITCH;
    ScriptScanner = asEP_SCRIPT_SCANNER, default 1, up to 1;
    IncludeJitInstructions = asEP_INCLUDE_JIT_INSTRUCTIONS, default 0, up to SWITCH;
    StringEncoding = asEP_STRING_ENCODING, default 0, up to 1;
    Accessors = asEP_PROPERTY_ACCESSOR_MODE, default 3, up to 3;
    ExpandDefaultArray = asEP_EXPAND_DEF_ARRAY_TO_TMPL, default 0, up to SWITCH;
    AutoGarbageCollect = asEP_AUTO_GARBAGE_COLLECT, default 1, up to SWITCH;
    DisallowGlobalVariables = asEP_DISALLOW_GLOBAL_VARS, default 0, up to SWITCH;
    DefaultConstructor = asEP_ALWAYS_IMPL_DEFAULT_CONSTRUCT, default 0, up to 2;
    CompilerWarnings = asEP_COMPILER_WARNINGS, default 1, up to 2;
    DisallowValueAssignForRefTypes = asEP_DISALLOW_VALUE_ASSIGN_FOR_REF_TYPE, default 0, up to SWITCH;
    NamedArgumentSyntax = asEP_ALTER_SYNTAX_NAMED_ARGS, default 0, up to 2;
    DisableIntegerDivision = asEP_DISABLE_INTEGER_DIVISION, default 0, up to SWITCH;
    DisallowEmptyListElements = asEP_DISALLOW_EMPTY_LIST_ELEMENTS, default 0, up to SWITCH;
    PrivateAsProtected = asEP_PRIVATE_PROP_AS_PROTECTED, default 0, up to SWITCH;
    AllowUnicodeIdentifiers = asEP_ALLOW_UNICODE_IDENTIFIERS, default 0, up to SWITCH;
    HeredocTrimMode = asEP_HEREDOC_TRIM_MODE, default 1, up to 2;
    MaxNestedCalls = asEP_MAX_NESTED_CALLS, default 100, up to ANY;
    GenericCallMode = asEP_GENERIC_CALL_MODE, default 1, up to SWITCH;
    InitStackSize = asEP_INIT_STACK_SIZE, default 4096, up to ANY;
    InitCallStackSize = asEP_INIT_CALL_STACK_SIZE, default 10, up to ANY;
    MaxCallStackSize = asEP_MAX_CALL_STACK_SIZE, default 0, up to ANY;
    IgnoreDuplicateSharedInterfaces = asEP_IGNORE_DUPLICATE_SHARED_INTF, default 0, up to SWITCH;
    NoDebugOutput = asEP_NO_DEBUG_OUTPUT, default 0, up to SWITCH;
    DisableScriptClassGc = asEP_DISABLE_SCRIPT_CLASS_GC, default 0, up to SWITCH;
    JitInterfaceVersion = asEP_JIT_INTERFACE_VERSION, default 1, up to 2;
    DefaultCopy = asEP_ALWAYS_IMPL_DEFAULT_COPY, default 0, up to 2;
    DefaultCopyConstructor = asEP_ALWAYS_IMPL_DEFAULT_COPY_CONSTRUCT, default 0, up to 2;
    MemberInitMode = asEP_MEMBER_INIT_MODE, default 1, up to 1;
    BoolConversionMode = asEP_BOOL_CONVERSION_MODE, default 0, up to 1;
    ForeachSupport = asEP_FOREACH_SUPPORT, default 1, up to SWITCH;
    NullSafeReferences = asEP_NULL_SAFE_REFERENCES, default 0, up to SWITCH;
    Lints = asEP_LINTS, default 0, up to SWITCH;
    ElementsByPointer = asEP_ELEMENTS_BY_POINTER, default 0, up to SWITCH;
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
            elements_by_pointer: self.is_on(ElementsByPointer),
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
            lints: self.is_on(Lints),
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
        // The original grants the initial size under any limit.
        let stack_bytes = match config.property(MaxStackSize) {
            0 => 0,
            limit => limit.max(config.property(InitStackSize)),
        };
        settings.max_stack_bytes.store(stack_bytes, Relaxed);
        settings.set_max_call_depth(count(MaxCallStackSize));
        settings.max_nested_calls.store(count(MaxNestedCalls), Relaxed);
        Ok(())
    }
}
