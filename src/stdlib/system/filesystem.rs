//! `filesystem`: folders and files, from a current path of its own.

use std::cell::Cell;
use std::path::PathBuf;
use std::{fs, io};

use super::DateTime;
use super::file::{path_of, status};
use crate::engine::{Engine, Outcome};
use crate::native::Made;
use crate::platform::paths;
use crate::runtime::{Class, ClassRef, Header, Hooks};
use crate::stdlib::containers::Array;
use crate::stdlib::registrar::{Lib, Registrar};
use crate::stdlib::text::{Bytes, Returned};
use crate::stdlib::{Library, Raising, fail, new_object};
use crate::types::TypeFlags;

/// A pointer, so that all zeros is a value.
struct Current(PathBuf);

#[repr(C)]
pub struct FileSystem {
    pub header: Header,
    current: Cell<Option<Box<Current>>>,
}

impl FileSystem {
    /// It starts in the process's working folder.
    pub fn create(class: &Class) -> Raising<*mut FileSystem> {
        let current = Box::new(Current(std::env::current_dir().unwrap_or_default()));
        // SAFETY: it was just made.
        new_object::<FileSystem>(class)
            .inspect(|this| unsafe { &**this }.current.set(Some(current)))
    }

    pub fn current_path(&self) -> PathBuf {
        let current = self.current.take();
        let path = current.as_ref().map(|current| current.0.clone()).unwrap_or_default();
        self.current.set(current);
        path
    }

    fn resolve(&self, path: &[u8]) -> PathBuf {
        self.current_path().join(path_of(path))
    }

    /// Here alone a backslash separates folders on every system, as in the SDK's add-on.
    pub fn change_current_path(&self, path: &[u8]) -> bool {
        let path: Vec<u8> =
            path.iter().map(|byte| if *byte == b'\\' { b'/' } else { *byte }).collect();
        let path: PathBuf = self.resolve(&path).components().collect();
        let exists = path.is_dir();
        if exists {
            self.current.set(Some(Box::new(Current(path))));
        }
        exists
    }

    /// The sorted names of the folders, or of the rest. Names that start with a dot are left out.
    pub fn list(&self, library: &'static Library, folders: bool) -> Raising<*mut Array> {
        let entries = fs::read_dir(self.current_path()).into_iter().flatten().flatten();
        let names = entries
            .filter(|entry| entry.path().is_dir() == folders)
            .map(|entry| entry.file_name().into_encoded_bytes());
        let mut names: Vec<Vec<u8>> = names.filter(|name| !name.starts_with(b".")).collect();
        names.sort();
        library.new_string_array(names.iter())
    }

    pub fn is_folder(&self, path: &[u8]) -> bool {
        self.resolve(path).is_dir()
    }

    pub fn is_link(&self, path: &[u8]) -> bool {
        self.resolve(path).is_symlink()
    }

    pub fn size(&self, path: &[u8]) -> i64 {
        self.resolve(path).metadata().map_or(-1, |file| file.len() as i64)
    }

    pub fn make_folder(&self, path: &[u8]) -> i32 {
        status(fs::create_dir(self.resolve(path)).is_ok())
    }

    pub fn remove_folder(&self, path: &[u8]) -> i32 {
        status(fs::remove_dir(self.resolve(path)).is_ok())
    }

    pub fn delete_file(&self, path: &[u8]) -> i32 {
        status(fs::remove_file(self.resolve(path)).is_ok())
    }

    pub fn copy_file(&self, source: &[u8], target: &[u8]) -> i32 {
        let (source, target) = (self.resolve(source), self.resolve(target));
        // Copying a file onto itself would empty it.
        let is_same = target
            .canonicalize()
            .is_ok_and(|target| source.canonicalize().is_ok_and(|source| source == target));
        status(!is_same && fs::copy(source, target).is_ok())
    }

    pub fn rename(&self, source: &[u8], target: &[u8]) -> i32 {
        status(fs::rename(self.resolve(source), self.resolve(target)).is_ok())
    }

    pub fn created(&self, path: &[u8]) -> Raising<DateTime> {
        let time = |file: fs::Metadata| file.created().or_else(|_: io::Error| file.modified());
        self.resolve(path)
            .metadata()
            .and_then(time)
            .map_or_else(|_| fail("Failed to get file creation date/time"), |time| Ok(time.into()))
    }

    pub fn modified(&self, path: &[u8]) -> Raising<DateTime> {
        let time = self.resolve(path).metadata().and_then(|file| file.modified());
        time.map_or_else(|_| fail("Failed to get file modify date/time"), |time| Ok(time.into()))
    }
}

/// It needs `string`, `array` and `datetime`.
pub fn register_file_system(engine: &Engine) -> Outcome {
    let hooks = Hooks {
        // SAFETY: the hook's argument is a file system.
        finalize: Some(|this| drop(unsafe { &*this.cast::<FileSystem>() }.current.take())),
        ..Hooks::default()
    };
    let mut r = Registrar::with_strings(engine, "RegisterFileSystem")?;
    r.leaf = true;
    let class = r.managed_type::<FileSystem>("filesystem", TypeFlags::empty(), hooks)?;
    r.library.file_system.get_or_init(|| class);
    r.factory("filesystem @f()", |class: ClassRef| FileSystem::create(&class));
    r.method("bool changeCurrentPath(const string &in)", |this: &FileSystem, path: Bytes| {
        this.change_current_path(&path)
    });
    r.method("string getCurrentPath() const", |out: Returned, this: &FileSystem| {
        out.set(&paths::to_bytes(&this.current_path()))
    });
    r.method("array<string> @getDirs() const", |lib: Lib, this: &FileSystem| {
        this.list(lib.0, true)
    });
    r.method("array<string> @getFiles() const", |lib: Lib, this: &FileSystem| {
        this.list(lib.0, false)
    });
    r.method("bool isDir(const string &in) const", |this: &FileSystem, path: Bytes| {
        this.is_folder(&path)
    });
    r.method("bool isLink(const string &in) const", |this: &FileSystem, path: Bytes| {
        this.is_link(&path)
    });
    r.method("int64 getSize(const string &in) const", |this: &FileSystem, path: Bytes| {
        this.size(&path)
    });
    r.method("int makeDir(const string &in)", |this: &FileSystem, path: Bytes| {
        this.make_folder(&path)
    });
    r.method("int removeDir(const string &in)", |this: &FileSystem, path: Bytes| {
        this.remove_folder(&path)
    });
    r.method("int deleteFile(const string &in)", |this: &FileSystem, path: Bytes| {
        this.delete_file(&path)
    });
    r.method(
        "int copyFile(const string &in, const string &in)",
        |this: &FileSystem, from: Bytes, to: Bytes| this.copy_file(&from, &to),
    );
    r.method(
        "int move(const string &in, const string &in)",
        |this: &FileSystem, from: Bytes, to: Bytes| this.rename(&from, &to),
    );
    r.method(
        "datetime getCreateDateTime(const string &in) const",
        |this: &FileSystem, path: Bytes| this.created(&path).map(Made),
    );
    r.method(
        "datetime getModifyDateTime(const string &in) const",
        |this: &FileSystem, path: Bytes| this.modified(&path).map(Made),
    );
    r.require_own_array();
    r.finish()
}
