//! The host API's error codes.

use crate::native::Refusal;

pub type Outcome<T = ()> = Result<T, Code>;

macro_rules! codes {
    ($($variant:ident = $value:literal, $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($variant = $value,)*
        }

        impl Code {
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Error = -1, "asERROR";
    ContextActive = -2, "asCONTEXT_ACTIVE";
    InvalidArgument = -5, "asINVALID_ARG";
    NoFunction = -6, "asNO_FUNCTION";
    NotSupported = -7, "asNOT_SUPPORTED";
    InvalidName = -8, "asINVALID_NAME";
    NameTaken = -9, "asNAME_TAKEN";
    InvalidDeclaration = -10, "asINVALID_DECLARATION";
    InvalidObject = -11, "asINVALID_OBJECT";
    InvalidType = -12, "asINVALID_TYPE";
    AlreadyRegistered = -13, "asALREADY_REGISTERED";
    MultipleFunctions = -14, "asMULTIPLE_FUNCTIONS";
    NoModule = -15, "asNO_MODULE";
    NoGlobalVariable = -16, "asNO_GLOBAL_VAR";
    InvalidConfiguration = -17, "asINVALID_CONFIGURATION";
    InvalidInterface = -18, "asINVALID_INTERFACE";
    CannotBindAllFunctions = -19, "asCANT_BIND_ALL_FUNCTIONS";

    ConfigGroupInUse = -22, "asCONFIG_GROUP_IS_IN_USE";
    IllegalBehaviour = -23, "asILLEGAL_BEHAVIOUR_FOR_TYPE";
    WrongCallingConvention = -24, "asWRONG_CALLING_CONV";
    BuildInProgress = -25, "asBUILD_IN_PROGRESS";
    InitGlobalsFailed = -26, "asINIT_GLOBAL_VARS_FAILED";
    OutOfMemory = -27, "asOUT_OF_MEMORY";
}

/// A refused registration.
pub(super) struct Rejection {
    pub code: Code,
    /// Says how to mend it.
    pub reason: String,
    /// The column in the declaration, if one place in it is at fault.
    pub column: Option<i32>,
}

pub(super) type Checked<T = ()> = Result<T, Rejection>;

impl Code {
    pub(super) fn because<T>(self, reason: impl Into<String>) -> Checked<T> {
        Err(Rejection { code: self, reason: reason.into(), column: None })
    }

    /// Refuses unless `holds`.
    pub(super) fn unless(self, holds: bool, reason: &str) -> Checked {
        if holds { Ok(()) } else { self.because(reason) }
    }
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Rejection {
        let (code, reason) = match refusal {
            Refusal::Unsupported(reason) => (Code::NotSupported, reason),
            Refusal::WrongConvention(reason) => (Code::WrongCallingConvention, reason),
            Refusal::Argument(reason) => (Code::InvalidArgument, reason),
            Refusal::Mismatch(reason) => (Code::InvalidDeclaration, reason),
        };
        Rejection { code, reason, column: None }
    }
}

impl From<Refusal> for Code {
    fn from(refusal: Refusal) -> Code {
        Rejection::from(refusal).code
    }
}
