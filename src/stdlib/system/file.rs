//! `file`.

use std::cell::Cell;
use std::fs;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::engine::{Engine, Outcome};
use crate::platform::paths;
use crate::runtime::{Class, ClassRef, Header, Hooks};
use crate::stdlib::registrar::Registrar;
use crate::stdlib::text::{Bytes, Returned};
use crate::stdlib::{Raising, charge, new_object};
use crate::types::TypeFlags;

struct Open {
    reader: BufReader<fs::File>,
    /// A read has met the end.
    is_at_end: bool,
}

/// All zeros is a closed file.
#[repr(C)]
pub struct File {
    pub header: Header,
    pub most_significant_byte_first: Cell<bool>,
    open: Cell<Option<Box<Open>>>,
}

/// A script's text as a path.
pub(super) fn path_of(text: &[u8]) -> PathBuf {
    // No system takes a longer one, nor a NUL, which costs nothing to copy.
    const LONGEST: usize = 1 << 17;
    paths::from_bytes(if text.len() > LONGEST { b"\0" } else { text })
}

pub(super) fn status(succeeded: bool) -> i32 {
    if succeeded { 0 } else { -1 }
}

impl File {
    pub fn create(class: &Class) -> Raising<*mut File> {
        new_object(class)
    }

    fn with_open<R>(&self, work: impl FnOnce(&mut Open) -> R) -> Option<R> {
        let mut open = self.open.take()?;
        let result = work(&mut open);
        self.open.set(Some(open));
        Some(result)
    }

    /// The mode is `r`, `w` or `a`.
    pub fn open(&self, path: &[u8], mode: &[u8]) -> i32 {
        self.close();
        let mut options = fs::OpenOptions::new();
        match mode {
            b"r" => options.read(true),
            b"w" => options.write(true).create(true).truncate(true),
            b"a" => options.append(true).create(true),
            _ => return -1,
        };
        let Ok(file) = options.open(path_of(path)) else { return -1 };
        self.open.set(Some(Box::new(Open { reader: BufReader::new(file), is_at_end: false })));
        if mode == b"a" {
            self.seek(SeekFrom::End(0));
        }
        0
    }

    pub fn close(&self) -> i32 {
        status(self.open.take().is_some())
    }

    pub fn size(&self) -> i32 {
        self.with_open(|open| open.reader.get_ref().metadata().ok())
            .flatten()
            .map_or(-1, |file| file.len() as i32)
    }

    pub fn is_at_end(&self) -> bool {
        self.with_open(|open| open.is_at_end).unwrap_or(true)
    }

    /// Hands over up to `most` bytes in pieces, and stops after `last` if there is one.
    pub fn read(
        &self,
        mut most: usize,
        last: Option<u8>,
        mut take: impl FnMut(&[u8]) -> Raising,
    ) -> Raising {
        let read = |open: &mut Open| {
            while most > 0 {
                let piece = open.reader.fill_buf().unwrap_or_default();
                let piece = &piece[..piece.len().min(most)];
                let end = last.and_then(|last| memchr::memchr(last, piece)).map(|at| at + 1);
                let length = end.unwrap_or(piece.len());
                take(&piece[..length])?;
                open.reader.consume(length);
                open.is_at_end = length == 0;
                most = if end.is_some() || length == 0 { 0 } else { most - length };
            }
            Ok(())
        };
        self.with_open(read).unwrap_or(Ok(()))
    }

    /// 0 if there are not so many bytes.
    pub fn read_unsigned(&self, size: u32) -> u64 {
        let mut bytes = [0; 8];
        let used = &mut bytes[..size.min(8) as usize];
        let read = |open: &mut Open| {
            open.reader.read_exact(used).inspect_err(|_| open.is_at_end = true).is_ok()
        };
        if self.with_open(read) != Some(true) {
            return 0;
        }
        if self.most_significant_byte_first.get() {
            used.reverse();
        }
        u64::from_le_bytes(bytes)
    }

    pub fn read_signed(&self, size: u32) -> i64 {
        let unused = 64 - 8 * size.clamp(1, 8);
        (self.read_unsigned(size) << unused) as i64 >> unused
    }

    /// The number of bytes that were written, or -1 if the file is closed.
    pub fn write(&self, bytes: &[u8]) -> i32 {
        let write = |open: &mut Open| {
            open.reader.get_mut().write_all(bytes).map_or(0, |()| bytes.len() as i32)
        };
        self.with_open(write).unwrap_or(-1)
    }

    /// 1 if the number was written, else 0.
    pub fn write_unsigned(&self, value: u64, size: u32) -> i32 {
        let bytes = &mut value.to_le_bytes()[..size.min(8) as usize];
        if self.most_significant_byte_first.get() {
            bytes.reverse();
        }
        i32::from(self.write(bytes) > 0)
    }

    pub fn position(&self) -> i32 {
        self.with_open(|open| open.reader.stream_position().ok())
            .flatten()
            .map_or(-1, |at| at as i32)
    }

    fn seek(&self, to: SeekFrom) -> i32 {
        status(
            self.with_open(|open| open.reader.seek(to).inspect(|_| open.is_at_end = false).is_ok())
                == Some(true),
        )
    }

    pub fn set_position(&self, position: i32) -> i32 {
        u64::try_from(position).map_or(-1, |position| self.seek(SeekFrom::Start(position)))
    }

    pub fn move_position(&self, distance: i32) -> i32 {
        self.seek(SeekFrom::Current(distance.into()))
    }
}

pub fn register_file(engine: &Engine) -> Outcome {
    let hooks = Hooks {
        // SAFETY: the hook's argument is a file.
        finalize: Some(|file| _ = unsafe { &*file.cast::<File>() }.close()),
        ..Hooks::default()
    };
    let mut r = Registrar::with_strings(engine, "RegisterFile")?;
    r.leaf = true;
    let class = r.managed_type::<File>("file", TypeFlags::empty(), hooks)?;
    r.library.file.get_or_init(|| class);
    r.factory("file @f()", |class: ClassRef| File::create(&class));
    r.property(
        "bool mostSignificantByteFirst",
        std::mem::offset_of!(File, most_significant_byte_first),
    );
    r.method(
        "int open(const string &in, const string &in)",
        |this: &File, path: Bytes, mode: Bytes| this.open(&path, &mode),
    );
    r.method("int close()", File::close);
    r.method("int getSize() const", File::size);
    r.method("bool isEndOfFile() const", File::is_at_end);
    r.method("string readString(uint)", |out: Returned, this: &File, length: u32| {
        out.0.build(|text| this.read(length as usize, None, |piece| text.append(piece.into())))
    });
    r.method("string readLine()", |out: Returned, this: &File| {
        out.0.build(|text| this.read(usize::MAX, Some(b'\n'), |piece| text.append(piece.into())))
    });
    r.method("int64 readInt(uint)", File::read_signed);
    r.method("uint64 readUInt(uint)", File::read_unsigned);
    r.method("float readFloat()", |this: &File| f32::from_bits(this.read_unsigned(4) as u32));
    r.method("double readDouble()", |this: &File| f64::from_bits(this.read_unsigned(8)));
    r.method("int writeString(const string &in)", |this: &File, text: Bytes| {
        charge(text.length).map(|()| this.write(&text))
    });
    r.method("int writeInt(int64, uint)", File::write_unsigned);
    r.method("int writeUInt(uint64, uint)", File::write_unsigned);
    r.method("int writeFloat(float)", |this: &File, value: f32| {
        this.write_unsigned(value.to_bits().into(), 4)
    });
    r.method("int writeDouble(double)", |this: &File, value: f64| {
        this.write_unsigned(value.to_bits(), 8)
    });
    r.method("int getPos() const", File::position);
    r.method("int setPos(int)", File::set_position);
    r.method("int movePos(int)", File::move_position);
    r.finish()
}
