//! Pairs a declaration with the C++ function that it was registered for.
//!
//! The original never sees a C++ type. It fills the registers as the declaration says, and the
//! function reads them as its own type says. Large bindings rely on that in many small ways: an
//! ignored result, a parameter that one side lacks, a `float` declared before an `int` that C++ takes
//! after it. So this file works out what each parameter would receive there. Where that is a value
//! of its kind, the call goes ahead. Where it is not, there is no sound call.
//!
//! What a thunk can put right, such as the order, is accepted on every platform. A call that must
//! follow the declaration is accepted only where the platform's convention makes it sound.

use super::abi::{Bank, Layout, Slot, is_returned_in_memory, microsoft_returns_in_memory};
use super::cpp_type::{Category, CppType, Fit, Route};
use crate::constants::*;
use crate::platform::abi::{FAMILY, Family, RESULT_ADDRESS_IS_FIRST, passes_as_numbers};
use crate::types::{Primitive, Registry, TypeId};

const POINTER_BYTES: u32 = size_of::<usize>() as u32;
const STRUCTS_RETURN_AS_REALS: bool = matches!(FAMILY, Family::Banked);
const VOID: Slot = Slot::Primitive(Primitive::Void);

/// What the declaration and the calling convention pass, without a method's `this`.
pub struct Declared<'a> {
    pub registry: &'a Registry,
    /// Each with the index of its slot.
    pub arguments: Vec<(usize, Slot)>,
    pub result: Slot,
    /// The type whose method it is.
    pub owner: Option<TypeId>,
    pub is_assignment: bool,
    pub calls_method: bool,
    pub ends_with_object: bool,
    pub is_microsoft: bool,
}

/// What becomes of the function's result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Answer {
    #[default]
    AsGiven,
    /// The script's object stands in for it.
    This,
    Zero,
    /// It is narrower than declared.
    Extended(Primitive),
    /// Its lowest byte becomes a `bool`.
    Truth,
    /// So many bytes are copied to the declared value from the address, or are zero without one.
    Copied(u32),
    Zeroed(u32),
    /// It is of no use, so only a script that does not read it may call the function.
    Unusable,
}

#[derive(Default)]
pub struct Match {
    /// The C++ parameters, each with the index of its declared argument.
    pub params: Vec<(CppType, Option<(usize, Route)>)>,
    /// The declared arguments that the function never sees.
    pub dropped: Vec<usize>,
    /// No thunk can make the call.
    pub follows_declaration: bool,
    pub answer: Answer,
    /// The result as the call takes it, if not as declared.
    pub taken_result: Option<Slot>,
    pub warning: Option<String>,
}

impl Match {
    fn warn(&mut self, text: String) {
        self.warning.get_or_insert(text);
    }

    fn ignore_result(&mut self, answer: Answer) {
        (self.answer, self.taken_result) = (answer, Some(VOID));
    }
}

/// For each C++ parameter, the index of a declared argument.
type Sources = Vec<Option<usize>>;

impl Declared<'_> {
    /// The error names the mismatch that leaves no sound call.
    pub fn pair_with(&self, result: CppType, params: &[CppType]) -> Result<Match, String> {
        let mut found = Match::default();
        if self.spells_out_result_address(result, params) {
            found.follows_declaration = true;
            found.warn(self.mismatch("the result", result, self.result));
            return Ok(found);
        }
        self.pair_result(result, &mut found)?;
        self.pair_params(params, &mut found)?;
        if FAMILY == Family::Stacked
            && found.follows_declaration
            && !self.fills_the_stack_of(params)
        {
            self.check_stack(&found)?;
        }
        Ok(found)
    }

    fn mismatch(&self, part: &str, cpp: CppType, slot: Slot) -> String {
        let declared = slot.describe(self.registry);
        format!("{part} of the C++ function is {cpp}, but is declared as {declared}")
    }

    fn param_mismatch(&self, index: usize, cpp: CppType, source: usize) -> String {
        self.mismatch(&format!("parameter {}", index + 1), cpp, self.arguments[source].1)
    }

    fn returns_in_memory(&self) -> bool {
        matches!(self.result, Slot::Object(id) if is_returned_in_memory(self.registry, id))
    }

    /// The words that an argument takes on the stack.
    fn words(&self, slot: Slot) -> u32 {
        match slot {
            Slot::Primitive(number) => number.size().div_ceil(POINTER_BYTES),
            Slot::Object(id) if slot.bank(self.registry) == Bank::Structs => {
                self.registry[id].size.div_ceil(POINTER_BYTES)
            }
            _ => 1,
        }
    }

    /// Whether both sides have as many words on the stack.
    fn fills_the_stack_of(&self, params: &[CppType]) -> bool {
        let declared = self.arguments.iter().map(|argument| self.words(argument.1));
        declared.sum::<u32>() == params.iter().map(|cpp| cpp.words()).sum()
    }

    /// On the stack, an argument of another size than its parameter shifts all that follow.
    fn check_stack(&self, found: &Match) -> Result<(), String> {
        let (mut declared, mut taken) = (0, 0);
        for (index, (cpp, source)) in found.params.iter().enumerate() {
            if let Some((source, route)) = *source {
                if declared != taken {
                    return Err(format!(
                        "the parameters before parameter {} of the C++ function are not of the declared sizes",
                        index + 1
                    ));
                }
                if route == Route::Widened || cpp.category == Category::Opaque {
                    continue;
                }
                declared += self.words(self.arguments[source].1);
            } else if declared == taken {
                continue;
            }
            taken += cpp.words();
        }
        Ok(())
    }

    fn spells_out_result_address(&self, result: CppType, params: &[CppType]) -> bool {
        let fit = |arguments: &[(usize, Slot)], params: &[CppType]| {
            let fits = |(argument, cpp): (&(usize, Slot), &CppType)| {
                cpp.receiving(self.registry, argument.1, false).is_some()
            };
            arguments.len() == params.len() && arguments.iter().zip(params).all(fits)
        };
        let returns_no_class = result.category == Category::Void || result.is_address();
        match (&self.arguments[..], params) {
            _ if self.calls_method || self.is_microsoft || !RESULT_ADDRESS_IS_FIRST => false,
            (all, [first, rest @ ..]) if self.returns_in_memory() && returns_no_class => {
                first.is_address() && fit(all, rest)
            }
            ([first, rest @ ..], all) if result.is_returned_in_memory() => {
                first.1.is_address()
                    && (self.result == VOID || self.result.is_address())
                    && fit(rest, all)
            }
            _ => false,
        }
    }

    fn pair_result(&self, cpp: CppType, found: &mut Match) -> Result<(), String> {
        let mismatch = || self.mismatch("the result", cpp, self.result);
        let may_be_struct =
            STRUCTS_RETURN_AS_REALS || self.result.bank(self.registry) != Bank::Reals;
        match (self.result, cpp.category) {
            (_, Category::Opaque) => found.follows_declaration = true,
            (Slot::Object(id), _) => {
                self.pair_object_result(id, cpp, found).ok_or_else(mismatch)?
            }
            // Microsoft's rule goes by more than the header can see.
            _ if cpp.is_returned_in_memory() || cpp.is_class() && self.is_microsoft => {
                return Err(mismatch());
            }
            (VOID, _) if !cpp.is_class() => {}
            (Slot::Reference(id), Category::Void) if Some(id) == self.owner => {
                found.ignore_result(Answer::This);
                if !self.is_assignment {
                    found
                        .warn("the C++ function returns nothing, so scripts get its object".into());
                }
            }
            (Slot::Primitive(_) | Slot::Pointer, Category::Void) => {
                found.ignore_result(Answer::Zero);
                let zero = if self.result == Slot::Pointer { "null" } else { "0" };
                found.warn(format!("the C++ function returns nothing, so scripts get {zero}"));
            }
            _ if cpp.is_class()
                && may_be_struct
                && !cpp.is_referent_of(self.registry, self.result) =>
            {
                found.follows_declaration = true;
                if cpp.size > POINTER_BYTES {
                    found.warn(mismatch());
                }
            }
            _ => {
                found.answer = scalar_answer(self.result, cpp);
                if found.answer == Answer::Unusable {
                    found.follows_declaration = cpp.is_class();
                    found.ignore_result(Answer::Unusable);
                    found.warn(mismatch());
                }
            }
        }
        Ok(())
    }

    fn pair_object_result(&self, id: TypeId, cpp: CppType, found: &mut Match) -> Option<()> {
        let decl = &self.registry[id];
        let wraps_address =
            decl.size == POINTER_BYTES && decl.flags.bits() & asOBJ_APP_PRIMITIVE != 0;
        match cpp.category {
            Category::TrivialClass | Category::Class if cpp.size <= decl.size => return Some(()),
            _ if cpp.is_returned_in_memory() || cpp.is_class() && self.is_microsoft => return None,
            Category::Void if decl.is_pod() => found.ignore_result(Answer::Zeroed(decl.size)),
            Category::Reference if decl.is_pod() && !wraps_address => {
                (found.answer, found.taken_result) =
                    (Answer::Copied(decl.size), Some(Slot::Pointer));
            }
            _ if self.returns_in_memory() || cpp.category == Category::Void => return None,
            _ if self.is_microsoft
                && microsoft_returns_in_memory(self.registry, id, self.calls_method) =>
            {
                return None;
            }
            _ => {
                found.follows_declaration = true;
                let starts_real = Layout::of(self.registry, id).map(|layout| match layout {
                    Layout::Struct(_) if !STRUCTS_RETURN_AS_REALS => false,
                    layout => layout.starts_real(),
                });
                if !STRUCTS_RETURN_AS_REALS && starts_real == Some(cpp.category != Category::Real) {
                    return None;
                }
                if cpp.size == decl.size && starts_real != Some(cpp.category != Category::Real) {
                    return Some(());
                }
            }
        }
        found.warn(self.mismatch("the result", cpp, self.result));
        Some(())
    }

    fn pair_params(&self, params: &[CppType], found: &mut Match) -> Result<(), String> {
        let count = self.arguments.len();
        let in_order: Sources = (0..params.len()).map(|at| (at < count).then_some(at)).collect();
        let by_bank = self.by_bank(params);
        let is_crossed = by_bank.contains(&None) && by_bank.iter().flatten().count() < count;
        let object_at_end = self.with_object_at_end(params, &by_bank);
        let moves_object = object_at_end.is_some();
        let chosen = match object_at_end {
            Some(sources) => self.fits(params, &sources),
            None => self.fits(params, &in_order).or_else(|mismatch| {
                self.fits(params, &by_bank).ok().filter(|_| !is_crossed).ok_or(mismatch)
            }),
        };
        let fits = match chosen {
            Ok(fits) => fits,
            Err(mismatch) if is_crossed && self.may_regroup(params, &by_bank) => {
                found.follows_declaration = true;
                found.warn(mismatch);
                return Ok(());
            }
            Err(mismatch) => return Err(mismatch),
        };

        // A function that has no use for its object may leave that last parameter out.
        let omits_object = self.ends_with_object && params.len() + 1 == count && !moves_object;
        if params.len() != count && !omits_object {
            found.warn(format!(
                "the C++ function takes {} parameters, but this declaration and calling convention pass {count}",
                params.len()
            ));
        }
        for (index, (cpp, fit)) in params.iter().zip(&fits).enumerate() {
            found.params.push((*cpp, fit.map(|(source, fit)| (source, fit.route))));
            let Some((source, fit)) = *fit else { continue };
            found.follows_declaration |= fit.route == Route::Declared;
            if fit.is_doubtful {
                found.warn(self.param_mismatch(index, *cpp, source));
            } else if source != index {
                found.warn("the C++ function takes its parameters in another order".into());
            }
        }
        let is_used = |at: &usize| fits.iter().flatten().any(|fit| fit.0 == *at);
        // A struct may take the registers of several arguments.
        if !found.follows_declaration || moves_object {
            found.dropped = (0..count).filter(|at| !is_used(at)).collect();
        }
        Ok(())
    }

    fn fits(
        &self,
        params: &[CppType],
        sources: &Sources,
    ) -> Result<Vec<Option<(usize, Fit)>>, String> {
        let may_spread = params.len() > self.arguments.len();
        let fit = |index: usize, source: usize| {
            let fit = params[index].receiving(self.registry, self.arguments[source].1, may_spread);
            Ok((source, fit.ok_or_else(|| self.param_mismatch(index, params[index], source))?))
        };
        let sources = sources.iter().enumerate();
        sources.map(|(index, source)| source.map(|source| fit(index, source)).transpose()).collect()
    }

    /// Each parameter takes the next argument in its kind of register.
    fn by_bank(&self, params: &[CppType]) -> Sources {
        let bank_of = |argument: &(usize, Slot)| Some(argument.1.bank(self.registry));
        let mut left: Vec<Option<Bank>> = self.arguments.iter().map(bank_of).collect();
        let take = |cpp: &CppType| {
            let source = left.iter().position(|bank| *bank == Some(cpp.bank()))?;
            left[source] = None;
            Some(source)
        };
        params.iter().map(take).collect()
    }

    /// Where a surplus before the object would have the last parameter miss it.
    fn with_object_at_end(&self, params: &[CppType], by_bank: &Sources) -> Option<Sources> {
        let (object, last) = (self.arguments.len().checked_sub(1)?, params.len().checked_sub(1)?);
        let misses_it = match by_bank[last].map(|source| self.arguments[source].1) {
            Some(Slot::Primitive(number)) => number.size() < POINTER_BYTES,
            Some(_) => false,
            None => params.iter().zip(by_bank).any(|(p, s)| *s == Some(object) && !p.is_address()),
        };
        let before = (0..last).map(|at| (at < object).then_some(at));
        (self.ends_with_object && object != last && params[last].is_address() && misses_it)
            .then(|| before.chain([Some(object)]).collect())
    }

    /// Whether what is left over on one side may be the members of a struct on the other.
    fn may_regroup(&self, params: &[CppType], by_bank: &Sources) -> bool {
        let unfed =
            || params.iter().zip(by_bank).filter(|pair| pair.1.is_none()).map(|pair| *pair.0);
        let is_small_struct = |(at, (_, slot)): (usize, &(usize, Slot))| {
            !by_bank.contains(&Some(at))
                && slot.bank(self.registry) == Bank::Structs
                && matches!(slot, Slot::Object(id) if passes_as_numbers(self.registry[*id].size))
        };
        let has_room = match FAMILY {
            Family::Banked => true,
            Family::Positional => false,
            Family::Stacked => self.fills_the_stack_of(params),
        };
        has_room
            && unfed().all(|cpp| {
                cpp.primitive().is_some() && !cpp.is_address() || cpp.is_passed_as_numbers()
            })
            && (unfed().any(CppType::is_passed_as_numbers)
                || self.arguments.iter().enumerate().any(is_small_struct))
    }
}

/// For a declared number, reference or handle.
fn scalar_answer(declared: Slot, cpp: CppType) -> Answer {
    let given = cpp.primitive();
    match (declared, cpp.category) {
        (Slot::Primitive(real), _) if real.is_real() && given == Some(real) => Answer::AsGiven,
        (Slot::Primitive(real), _) if real.is_real() => Answer::Unusable,
        (Slot::Primitive(Primitive::Bool), Category::Integer { .. } | Category::Pointer)
            if cpp.size > 1 =>
        {
            Answer::Truth
        }
        (Slot::Primitive(integer), Category::Integer { is_signed: Some(is_signed) })
            if cpp.size < integer.size() =>
        {
            Answer::Extended(Primitive::integer(cpp.size, is_signed))
        }
        (Slot::Primitive(_), Category::Integer { .. } | Category::Pointer) => Answer::AsGiven,
        (Slot::Primitive(integer), _) if integer.size() < POINTER_BYTES => Answer::Unusable,
        (_, Category::Pointer | Category::Reference) => Answer::AsGiven,
        (_, Category::Integer { .. }) if cpp.size == POINTER_BYTES => Answer::AsGiven,
        _ => Answer::Unusable,
    }
}
