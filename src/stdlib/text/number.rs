//! Numbers to text and back, with the results of C's `printf` and `strtod` in the "C" locale.

use std::fmt::{self, Write};

use smallvec::SmallVec;

/// Short text, built without allocating.
#[derive(Default)]
pub struct Digits(SmallVec<[u8; 40]>);

impl Write for Digits {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.extend_from_slice(text.as_bytes());
        Ok(())
    }
}

impl std::ops::Deref for Digits {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Digits {
    fn of(arguments: fmt::Arguments) -> Digits {
        let mut digits = Digits::default();
        let _ = digits.write_fmt(arguments);
        digits
    }

    fn trim_fraction(&mut self) {
        if self.0.contains(&b'.') {
            let zeros = self.0.iter().rev().take_while(|byte| **byte == b'0').count();
            let point = usize::from(self.0[self.0.len() - zeros - 1] == b'.');
            self.0.truncate(self.0.len() - zeros - point);
        }
    }
}

/// A value that `+` can join to a string.
pub trait ToText: Copy {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R;
}

impl ToText for bool {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R {
        take(if self { b"true" } else { b"false" })
    }
}

impl ToText for i64 {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R {
        take(itoa::Buffer::new().format(self).as_bytes())
    }
}

impl ToText for u64 {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R {
        take(itoa::Buffer::new().format(self).as_bytes())
    }
}

impl ToText for f32 {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R {
        f64::from(self).with_text(take)
    }
}

/// As `%g`: six significant digits.
impl ToText for f64 {
    fn with_text<R>(self, take: impl FnOnce(&[u8]) -> R) -> R {
        if self != 0.0 && self.abs() < 1e6 && f64::from(self as i32) == self {
            return (self as i64).with_text(take);
        }
        if !self.is_finite() {
            let sign = if self.is_sign_negative() { "-" } else { "" };
            return take(&Digits::of(format_args!("{sign}{}", name_of_non_finite(self))));
        }
        let (mut text, exponent) = scientific(self, 5);
        if (-4..6).contains(&exponent) {
            text = Digits::of(format_args!("{self:.*}", (5 - exponent) as usize));
            text.trim_fraction();
        } else {
            text.trim_fraction();
            let _ = write!(text, "e{exponent:+03}");
        }
        take(&text)
    }
}

fn name_of_non_finite(value: f64) -> &'static str {
    if value.is_nan() { "nan" } else { "inf" }
}

/// The mantissa's text, and the exponent.
fn scientific(value: f64, decimals: usize) -> (Digits, i32) {
    let mut text = Digits::of(format_args!("{value:.decimals$e}"));
    let at = text.iter().rposition(|byte| *byte == b'e').unwrap_or(0);
    let exponent = parse_int(&text[at + 1..], 10).0 as i32;
    text.0.truncate(at);
    (text, exponent)
}

/// A formatted number. Padding is a count, so a huge width costs nothing until there is room.
#[derive(Default)]
pub struct Formatted {
    sign: &'static [u8],
    digits: Digits,
    /// Decimals beyond the last that a double can have.
    trailing_zeros: usize,
    exponent: Digits,
    width: usize,
    left_justified: bool,
    zero_padded: bool,
}

impl Formatted {
    fn new(options: &[u8], width: u32, negative: bool) -> Formatted {
        let sign: &[u8] = match () {
            _ if negative => b"-",
            _ if options.contains(&b'+') => b"+",
            _ if options.contains(&b' ') => b" ",
            _ => b"",
        };
        // As for `printf`, a negative width aligns left.
        let width = width.cast_signed();
        let left_justified = options.contains(&b'l') || width < 0;
        let zero_padded = options.contains(&b'0') && !left_justified;
        let width = width.unsigned_abs() as usize;
        Formatted { sign, width, left_justified, zero_padded, ..Default::default() }
    }

    pub fn signed(value: i64, options: &[u8], width: u32) -> Formatted {
        if options.iter().any(|option| matches!(option, b'h' | b'H')) {
            return Formatted::unsigned(value as u64, options, width);
        }
        let digits = value.unsigned_abs().with_text(|text| Digits(SmallVec::from_slice(text)));
        Formatted { digits, ..Formatted::new(options, width, value < 0) }
    }

    pub fn unsigned(value: u64, options: &[u8], width: u32) -> Formatted {
        let digits = match () {
            _ if options.contains(&b'h') => Digits::of(format_args!("{value:x}")),
            _ if options.contains(&b'H') => Digits::of(format_args!("{value:X}")),
            _ => value.with_text(|text| Digits(SmallVec::from_slice(text))),
        };
        Formatted { sign: b"", digits, ..Formatted::new(options, width, false) }
    }

    pub fn real(value: f64, options: &[u8], width: u32, precision: u32) -> Formatted {
        const EXACT_DECIMALS: usize = 1100;
        let mut text = Formatted::new(options, width, value.is_sign_negative());
        let letter = [b'e', b'E'].into_iter().find(|letter| options.contains(letter));
        if !value.is_finite() {
            text.digits = Digits::of(format_args!("{}", name_of_non_finite(value)));
            if letter == Some(b'E') {
                text.digits.0.make_ascii_uppercase();
            }
            return Formatted { zero_padded: false, ..text };
        }
        // As for `printf`, a negative precision is none.
        let precision = if precision.cast_signed() < 0 { 6 } else { precision };
        let decimals = EXACT_DECIMALS.min(precision as usize);
        text.trailing_zeros = precision as usize - decimals;
        if let Some(letter) = letter {
            let (mantissa, exponent) = scientific(value.abs(), decimals);
            text.digits = mantissa;
            text.exponent = Digits::of(format_args!("{}{exponent:+03}", char::from(letter)));
        } else {
            text.digits = Digits::of(format_args!("{:.decimals$}", value.abs()));
        }
        text
    }

    fn unpadded_length(&self) -> usize {
        (self.sign.len() + self.digits.len() + self.exponent.len())
            .saturating_add(self.trailing_zeros)
    }

    pub fn length(&self) -> usize {
        self.unpadded_length().max(self.width)
    }

    /// `out` has `length()` bytes.
    pub fn write(&self, out: &mut [u8]) {
        let padding = out.len() - self.unpadded_length();
        out.fill(b' ');
        let sign_at = if self.left_justified || self.zero_padded { 0 } else { padding };
        let (sign, rest) = out[sign_at..].split_at_mut(self.sign.len());
        sign.copy_from_slice(self.sign);
        let (zeros, rest) = rest.split_at_mut(if self.zero_padded { padding } else { 0 });
        zeros.fill(b'0');
        let (digits, rest) = rest.split_at_mut(self.digits.len());
        digits.copy_from_slice(&self.digits);
        let (zeros, rest) = rest.split_at_mut(self.trailing_zeros);
        zeros.fill(b'0');
        rest[..self.exponent.len()].copy_from_slice(&self.exponent);
    }
}

fn sign_length(text: &[u8]) -> usize {
    usize::from(matches!(text.first(), Some(b'+' | b'-')))
}

fn digit_count(text: &[u8], radix: u32) -> usize {
    text.iter().take_while(|byte| char::from(**byte).is_digit(radix)).count()
}

pub fn space_length(text: &[u8]) -> usize {
    text.iter().take_while(|byte| is_space(**byte)).count()
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The value, which wraps, and the bytes that were used. Only the bases 10 and 16 are known.
pub fn parse_uint(text: &[u8], base: u32) -> (u64, usize) {
    if base != 10 && base != 16 {
        return (0, 0);
    }
    let digits = text.iter().map_while(|byte| char::from(*byte).to_digit(base));
    digits.fold((0, 0), |(value, used): (u64, usize), digit| {
        (value.wrapping_mul(base.into()).wrapping_add(digit.into()), used + 1)
    })
}

pub fn parse_int(text: &[u8], base: u32) -> (i64, usize) {
    let sign = if base == 10 || base == 16 { sign_length(text) } else { 0 };
    let (magnitude, used) = parse_uint(&text[sign..], base);
    let value = if text.starts_with(b"-") { magnitude.wrapping_neg() } else { magnitude };
    (value as i64, sign + used)
}

/// A decimal integer that fits `range`, and the bytes that were used.
pub fn parse_checked(text: &[u8], range: std::ops::RangeInclusive<i128>) -> Option<(i128, usize)> {
    let sign = sign_length(text);
    let used = sign + digit_count(&text[sign..], 10);
    let value = str::from_utf8(&text[..used]).ok()?.parse().ok()?;
    range.contains(&value).then_some((value, used))
}

/// The length of `digits[.digits][<mark>[sign]digits]`, and of its part before the mark.
fn real_length(text: &[u8], radix: u32, mark: u8) -> Option<(usize, usize)> {
    let whole = digit_count(text, radix);
    let fraction = text[whole..].strip_prefix(b".").map(|rest| digit_count(rest, radix));
    if whole + fraction.unwrap_or(0) == 0 {
        return None;
    }
    let mantissa = whole + fraction.map_or(0, |digits| digits + 1);
    let exponent = match &text[mantissa..] {
        [letter, rest @ ..] if letter.eq_ignore_ascii_case(&mark) => {
            let digits = digit_count(&rest[sign_length(rest)..], 10);
            if digits == 0 { 0 } else { 1 + sign_length(rest) + digits }
        }
        _ => 0,
    };
    Some((mantissa + exponent, mantissa))
}

fn parse_hex_real(text: &[u8]) -> Option<(f64, usize)> {
    let (length, mantissa) = real_length(text, 16, b'p')?;
    let (mut value, mut exponent, mut in_fraction) = (0.0, 0i128, false);
    for byte in &text[..mantissa] {
        match char::from(*byte).to_digit(16) {
            Some(digit) => value = value * 16.0 + f64::from(digit),
            None => in_fraction = true,
        }
        exponent -= 4 * i128::from(in_fraction && *byte != b'.');
    }
    let written = text[..length].get(mantissa + 1..).unwrap_or_default();
    exponent += parse_checked(written, i64::MIN.into()..=i64::MAX.into()).map_or(0, |read| read.0);
    // In two halves, since the power alone may not fit a double.
    let exponent = exponent.clamp(-2040, 2040) as i32;
    Some((value * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2), length))
}

/// The longest number after any white space, and the bytes that were used.
pub fn parse_real(text: &[u8]) -> (f64, usize) {
    let space = space_length(text);
    let start = space + sign_length(&text[space..]);
    let rest = &text[start..];
    let has = |word: &str| {
        rest.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word.as_bytes()))
    };
    let words = [("infinity", f64::INFINITY), ("inf", f64::INFINITY), ("nan", f64::NAN)];
    let word = words.into_iter().find(|word| has(word.0)).map(|(word, value)| (value, word.len()));
    let hex = || has("0x").then(|| parse_hex_real(&rest[2..]))?.map(|(v, used)| (v, used + 2));
    let decimal = || {
        let (length, _) = real_length(rest, 10, b'e')?;
        Some((str::from_utf8(&rest[..length]).ok()?.parse().ok()?, length))
    };
    match word.or_else(hex).or_else(decimal) {
        Some((value, used)) => (if text[space] == b'-' { -value } else { value }, start + used),
        None => (0.0, 0),
    }
}
