//! Regular expressions as C++'s `std::regex` reads them: ECMAScript's, on bytes, with `[[:alpha:]]`.
//!
//! Back-references and look-ahead need backtracking, which can take exponential time. The crates
//! that offer both cannot be stopped, so this small matcher counts its steps. A pattern compiles to
//! a list of instructions, and the choices that are still open live on a stack of their own.

use std::ops::Range;

use crate::runtime::{Counted, Heap};
use crate::stdlib::{Raising, charge, fail};
use crate::vm::{self, Raised};

const MAX_INSTRUCTIONS: usize = 50_000;
const MAX_GROUP_DEPTH: u32 = 100;
const MAX_OPEN_CHOICES: usize = 2_000_000;
/// Allowed besides `STEPS_PER_BYTE` of the text.
const MAX_STEPS: usize = 20_000_000;
const STEPS_PER_BYTE: usize = 100;
const STEPS_PER_CHARGE: usize = 1024;

type Code<'a> = Counted<'a, Instruction>;

const INVALID: &str = "Invalid regular expression";
const TOO_COMPLEX: &str = "Too complex regular expression";

fn invalid() -> Raised {
    vm::raise(INVALID)
}

#[derive(Clone, Copy, Default)]
struct Set([u64; 4]);

impl Set {
    fn of(wanted: impl Fn(&u8) -> bool) -> Set {
        (0..=255).filter(wanted).map(Set::single).fold(Set::default(), Set::union)
    }

    fn single(byte: u8) -> Set {
        Set(std::array::from_fn(|word| u64::from(usize::from(byte / 64) == word) << (byte % 64)))
    }

    fn union(self, other: Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn inverted_if(self, invert: bool) -> Set {
        Set(self.0.map(|word| if invert { !word } else { word }))
    }

    fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    fn as_byte(&self) -> Option<u8> {
        (0..=255).find(|byte| self.has(*byte)).filter(|byte| Set::single(*byte).0 == self.0)
    }
}

/// Jumps are relative, so that a piece of code can be copied.
#[derive(Clone, Copy)]
enum Instruction {
    Byte(Set),
    /// Tries the first, and then the second.
    Split(isize, isize),
    Jump(isize),
    /// Notes the position in a register. Group `n` has the registers `2n` and `2n + 1`.
    Save(usize),
    /// Fails a repetition that has matched nothing since that register was saved.
    Progress(usize),
    SameAsGroup(usize),
    Start,
    End,
    WordBoundary(bool),
    /// The code up to the jump's target must match here, or must not.
    Ahead(bool, isize),
    Match,
}

fn is_word(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn append(code: &mut Code, more: &[Instruction]) -> Raising {
    vm::spend_steps(1 + more.len() as u64)?;
    Ok(code.extend(more)?)
}

struct Compiler<'a> {
    rest: &'a [u8],
    /// The first register of each numbered group.
    groups: Counted<'a, usize>,
    registers: usize,
    heap: &'a Heap,
}

impl<'a> Compiler<'a> {
    fn join(&self, parts: &[&[Instruction]]) -> Raising<Code<'a>> {
        let mut code = Counted::new(self.heap);
        parts.iter().try_for_each(|part| append(&mut code, part))?;
        Ok(code)
    }

    fn eat(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).inspect(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Raising<u8> {
        self.rest.split_off_first().copied().ok_or_else(invalid)
    }

    fn number(&mut self, radix: u32, most_digits: usize) -> Option<usize> {
        let digits =
            self.rest.iter().take(most_digits).map_while(|byte| char::from(*byte).to_digit(radix));
        let (value, length) =
            digits.fold((0, 0), |(value, length), digit| (value * radix + digit, length + 1));
        self.rest = &self.rest[length..];
        (length > 0).then_some(value as usize)
    }

    fn alternatives(&mut self, depth: u32) -> Raising<Code<'a>> {
        let (mut code, mut exits) = (self.join(&[])?, Counted::new(self.heap));
        loop {
            let mut sequence = self.join(&[])?;
            while !matches!(self.rest.first(), None | Some(b'|' | b')')) {
                let atom = self.atom(depth)?;
                append(&mut sequence, &self.repeated(atom)?)?;
                if code.len() + sequence.len() > MAX_INSTRUCTIONS {
                    return fail(TOO_COMPLEX);
                }
            }
            if !self.eat(b"|") {
                append(&mut code, &sequence)?;
                let end = code.len();
                exits
                    .iter()
                    .for_each(|&at: &usize| code[at] = Instruction::Jump((end - at) as isize));
                return Ok(code);
            }
            code.push(Instruction::Split(1, sequence.len() as isize + 2))?;
            append(&mut code, &sequence)?;
            exits.push(code.len())?;
            code.push(Instruction::Match)?;
        }
    }

    fn atom(&mut self, depth: u32) -> Raising<Code<'a>> {
        let instruction = match self.next()? {
            b'(' => return self.group(depth + 1),
            b'^' => Instruction::Start,
            b'$' => Instruction::End,
            b'.' => {
                Instruction::Byte(Set::single(b'\n').union(Set::single(b'\r')).inverted_if(true))
            }
            b'[' => Instruction::Byte(self.class()?),
            b'*' | b'+' | b'?' | b'{' => return fail(INVALID),
            b'\\' if self.eat(b"b") => Instruction::WordBoundary(true),
            b'\\' if self.eat(b"B") => Instruction::WordBoundary(false),
            b'\\' if matches!(self.rest, [b'1'..=b'9', ..]) => {
                let group = self.number(10, 4).and_then(|number| self.groups.get(number - 1));
                Instruction::SameAsGroup(*group.ok_or_else(invalid)?)
            }
            b'\\' => Instruction::Byte(self.escape()?),
            byte => Instruction::Byte(Set::single(byte)),
        };
        self.join(&[&[instruction]])
    }

    fn group(&mut self, depth: u32) -> Raising<Code<'a>> {
        if depth > MAX_GROUP_DEPTH {
            return fail(TOO_COMPLEX);
        }
        let ahead = if self.eat(b"?=") { Some(true) } else { self.eat(b"?!").then_some(false) };
        let register = (ahead.is_none() && !self.eat(b"?:")).then_some(self.registers);
        self.groups.extend(register.as_slice())?;
        self.registers += 2;
        let inner = self.alternatives(depth)?;
        self.eat(b")").then_some(()).ok_or_else(invalid)?;
        let (open, close) = match (ahead, register) {
            (Some(wanted), _) => {
                (Instruction::Ahead(wanted, inner.len() as isize + 2), Instruction::Match)
            }
            (_, Some(register)) => (Instruction::Save(register), Instruction::Save(register + 1)),
            _ => return Ok(inner),
        };
        self.join(&[&[open], &inner, &[close]])
    }

    fn escape(&mut self) -> Raising<Set> {
        let letter = self.next()?;
        let class =
            |test: fn(&u8) -> bool| Ok(Set::of(test).inverted_if(letter.is_ascii_uppercase()));
        Ok(Set::single(match letter {
            b'd' | b'D' => return class(u8::is_ascii_digit),
            b'w' | b'W' => return class(is_word),
            b's' | b'S' => return class(|byte| super::number::is_space(*byte)),
            b'0' => 0,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => 11,
            b'f' => 12,
            b'r' => b'\r',
            b'c' => self.next()? % 32,
            b'x' => self.number(16, 2).ok_or_else(invalid)? as u8,
            b'u' => self.number(16, 4).ok_or_else(invalid)? as u8,
            other => other,
        }))
    }

    fn class(&mut self) -> Raising<Set> {
        let (inverted, mut set) = (self.eat(b"^"), Set::default());
        while !self.eat(b"]") {
            let mut item = self.class_item()?;
            if let (Some(first), [b'-', next, ..]) = (item.as_byte(), self.rest)
                && *next != b']'
            {
                self.next()?;
                let last = self
                    .class_item()?
                    .as_byte()
                    .filter(|last| *last >= first)
                    .ok_or_else(invalid)?;
                item = Set::of(|byte| (first..=last).contains(byte));
            }
            set = set.union(item);
        }
        Ok(set.inverted_if(inverted))
    }

    fn class_item(&mut self) -> Raising<Set> {
        type Test = fn(&u8) -> bool;
        const NAMED: [(&[u8], Test); 13] = [
            (b"alnum:]", u8::is_ascii_alphanumeric),
            (b"alpha:]", u8::is_ascii_alphabetic),
            (b"blank:]", |byte| matches!(byte, b' ' | b'\t')),
            (b"cntrl:]", u8::is_ascii_control),
            (b"digit:]", u8::is_ascii_digit),
            (b"graph:]", u8::is_ascii_graphic),
            (b"lower:]", u8::is_ascii_lowercase),
            (b"print:]", |byte| matches!(byte, b' '..=b'~')),
            (b"punct:]", u8::is_ascii_punctuation),
            (b"space:]", |byte| super::number::is_space(*byte)),
            (b"upper:]", u8::is_ascii_uppercase),
            (b"xdigit:]", u8::is_ascii_hexdigit),
            (b"w:]", is_word),
        ];
        if self.eat(b"[:") {
            return NAMED
                .iter()
                .find(|named| self.eat(named.0))
                .map(|named| Set::of(named.1))
                .ok_or_else(invalid);
        }
        match self.next()? {
            b'\\' => self.escape(),
            byte => Ok(Set::single(byte)),
        }
    }

    fn counts(&mut self) -> Raising<Option<(usize, Option<usize>)>> {
        Ok(Some(match () {
            _ if self.eat(b"*") => (0, None),
            _ if self.eat(b"+") => (1, None),
            _ if self.eat(b"?") => (0, Some(1)),
            _ if self.eat(b"{") => {
                let least = self.number(10, 8).ok_or_else(invalid)?;
                let most = if self.eat(b",") { self.number(10, 8) } else { Some(least) };
                (self.eat(b"}") && most.is_none_or(|most| most >= least))
                    .then_some((least, most))
                    .ok_or_else(invalid)?
            }
            _ => return Ok(None),
        }))
    }

    fn repeated(&mut self, atom: Code<'a>) -> Raising<Code<'a>> {
        let Some((least, most)) = self.counts()? else { return Ok(atom) };
        let is_lazy = self.eat(b"?");
        let split = |exit: usize| match is_lazy {
            true => Instruction::Split(exit as isize, 1),
            false => Instruction::Split(1, exit as isize),
        };
        if most.unwrap_or(least).saturating_mul(atom.len() + 1) > MAX_INSTRUCTIONS {
            return fail(TOO_COMPLEX);
        }
        let mut code = self.join(&[])?;
        (0..least).try_for_each(|_| append(&mut code, &atom))?;
        if let Some(most) = most {
            for remaining in (1..=most - least).rev() {
                code.push(split(remaining * (atom.len() + 1)))?;
                append(&mut code, &atom)?;
            }
            return Ok(code);
        }
        let register = self.registers;
        self.registers += 1;
        let body = match atom[..] {
            [Instruction::Byte(_)] => atom,
            _ => self.join(&[
                &[Instruction::Save(register)],
                &atom,
                &[Instruction::Progress(register)],
            ])?,
        };
        code.push(split(body.len() + 2))?;
        append(&mut code, &body)?;
        code.push(Instruction::Jump(-1 - body.len() as isize))?;
        Ok(code)
    }
}

#[derive(Clone, Copy)]
enum Undo {
    Resume { instruction: usize, at: usize },
    Restore { register: usize, value: Option<usize> },
}

struct Matcher<'a> {
    code: &'a [Instruction],
    text: &'a [u8],
    registers: Counted<'a, Option<usize>>,
    undo: Counted<'a, Undo>,
    steps_left: usize,
}

impl Matcher<'_> {
    /// Where a match that starts at `at` ends.
    fn run(&mut self, mut next: usize, mut at: usize) -> Raising<Option<usize>> {
        let floor = self.undo.len();
        loop {
            self.steps_left = self
                .steps_left
                .checked_sub(1)
                .filter(|_| self.undo.len() < MAX_OPEN_CHOICES)
                .ok_or_else(|| vm::raise(TOO_COMPLEX))?;
            if self.steps_left.is_multiple_of(STEPS_PER_CHARGE) {
                vm::spend_steps(STEPS_PER_CHARGE as u64)?;
            }
            let here = next;
            next += 1;
            let holds = match &self.code[here] {
                Instruction::Match => {
                    self.undo.truncate(floor);
                    return Ok(Some(at));
                }
                Instruction::Byte(set) => {
                    at += 1;
                    self.text.get(at - 1).is_some_and(|byte| set.has(*byte))
                }
                Instruction::Split(first, second) => {
                    self.undo.push(Undo::Resume {
                        instruction: here.wrapping_add_signed(*second),
                        at,
                    })?;
                    next = here.wrapping_add_signed(*first);
                    true
                }
                Instruction::Jump(distance) => {
                    next = here.wrapping_add_signed(*distance);
                    true
                }
                &Instruction::Save(register) => {
                    self.undo.push(Undo::Restore {
                        register,
                        value: self.registers[register].replace(at),
                    })?;
                    true
                }
                Instruction::Progress(register) => self.registers[*register] != Some(at),
                Instruction::SameAsGroup(register) => {
                    let range = self.registers[*register].zip(self.registers[register + 1]);
                    let group = range
                        .and_then(|(start, end)| self.text.get(start..end))
                        .unwrap_or_default();
                    charge(group.len())?;
                    // In whole charges, so that the next one is not skipped.
                    let steps = group.len() / 16 / STEPS_PER_CHARGE * STEPS_PER_CHARGE;
                    self.steps_left = self.steps_left.saturating_sub(steps);
                    at += group.len();
                    self.text[at - group.len()..].starts_with(group)
                }
                Instruction::Start => at == 0,
                Instruction::End => at == self.text.len(),
                Instruction::WordBoundary(wanted) => {
                    let word_at = |at: usize| self.text.get(at).is_some_and(is_word);
                    (word_at(at.wrapping_sub(1)) != word_at(at)) == *wanted
                }
                &Instruction::Ahead(wanted, distance) => {
                    next = here.wrapping_add_signed(distance);
                    self.run(here + 1, at)?.is_some() == wanted
                }
            };
            if !holds {
                let Some(choice) = self.backtrack(floor) else { return Ok(None) };
                (next, at) = choice;
            }
        }
    }

    fn backtrack(&mut self, floor: usize) -> Option<(usize, usize)> {
        while self.undo.len() > floor {
            match self.undo.pop()? {
                Undo::Resume { instruction, at } => return Some((instruction, at)),
                Undo::Restore { register, value } => self.registers[register] = value,
            }
        }
        None
    }
}

/// The first match.
pub fn find(heap: &Heap, pattern: &[u8], text: &[u8]) -> Raising<Option<Range<usize>>> {
    if pattern.len() > MAX_INSTRUCTIONS {
        return fail(TOO_COMPLEX);
    }
    charge(pattern.len().saturating_mul(256))?;
    let mut compiler = Compiler { rest: pattern, groups: Counted::new(heap), registers: 0, heap };
    let mut code = compiler.alternatives(0)?;
    compiler.rest.is_empty().then_some(()).ok_or_else(invalid)?;
    code.push(Instruction::Match)?;
    let (registers, steps_left) = (
        Counted::from_iter(heap, std::iter::repeat_n(None, compiler.registers))?,
        (MAX_STEPS + STEPS_PER_BYTE * text.len()).next_multiple_of(STEPS_PER_CHARGE),
    );
    let mut matcher =
        Matcher { code: &code, text, registers, undo: Counted::new(heap), steps_left };
    for start in 0..=text.len() {
        if let Some(end) = matcher.run(0, start)? {
            return Ok(Some(start..end));
        }
    }
    Ok(None)
}
