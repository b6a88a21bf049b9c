//! The script builder: it loads files, follows `#include`, and keeps `[metadata]`.
//!
//! The host's include callback adds sections while another is being added, so every method takes
//! `&self`, and no borrow is held across a callback.

mod condition;
mod decode;
mod metadata;
mod preprocess;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

pub use metadata::Annotated;
use preprocess::{Block, Directive};

use crate::diagnostics::{Diagnostic, Position, Severity, Source, Span};
use crate::engine::{Code, Engine, Module, Outcome};
use crate::platform::paths;
use crate::syntax;
use crate::types::{Name, TypeId};

/// Real scripts include a few levels deep; a callback that invents names could go on for ever.
const MAX_INCLUDE_DEPTH: u32 = 200;

/// Receives the name that was written, and the section that it stands in.
pub type IncludeCallback = Rc<dyn Fn(&str, &str) -> bool>;
pub type PragmaCallback = Rc<dyn Fn(&str) -> bool>;

#[derive(Default)]
pub struct Builder {
    engine: Cell<Option<&'static Engine>>,
    /// The host may have discarded it since, so it is reached through `module()`.
    module: Cell<Option<&'static Module>>,
    /// The host's.
    words: RefCell<Vec<String>>,
    /// What the module's own `#define`s and `#undef`s have said.
    script_words: RefCell<HashMap<String, bool>>,
    /// Refuses the mistakes that the SDK's builder overlooks.
    is_strict: bool,
    /// See `asBuilder_FollowSdk`.
    pub follows_sdk: Cell<bool>,
    /// See `asBuilder_DisableMetadata`.
    pub leaves_metadata: Cell<bool>,
    sections: RefCell<Vec<Name>>,
    metadata: RefCell<metadata::Index>,
    /// Those of the module that it built. Another module may have types of the same names.
    built_types: RefCell<Option<HashSet<TypeId>>>,
    depth: Cell<u32>,
    /// A section could not be added, so the module would be incomplete.
    has_failed: Cell<bool>,
    pub on_include: RefCell<Option<IncludeCallback>>,
    pub on_pragma: RefCell<Option<PragmaCallback>>,
}

/// Without `.` and `..`, so that a file has one name however it was reached.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        let steps_back = part == Component::ParentDir && tidy.file_name().is_some();
        if !(steps_back && tidy.pop()) {
            tidy.push(part);
        }
    }
    tidy
}

/// A section while its directives are obeyed.
struct Section<'a> {
    builder: &'a Builder,
    written: Arc<Source>,
    /// As in the SDK's builder, a word that a callback defines counts from the next section on.
    host_words: usize,
    outcome: Cell<Outcome>,
}

impl preprocess::Host for Section<'_> {
    fn is_defined(&self, word: &str) -> bool {
        let by_script = self.builder.script_words.borrow().get(word).copied();
        by_script.unwrap_or_else(|| {
            self.builder.words.borrow()[..self.host_words].iter().any(|known| known == word)
        })
    }

    fn set_defined(&self, word: String, is_defined: bool) {
        self.builder.script_words.borrow_mut().insert(word, is_defined);
    }

    fn obey(&self, at: u32, directive: &Directive) {
        let obey = || self.builder.obey(directive, &self.written, at);
        let outcome = syntax::recurse(self.builder.depth.get(), obey);
        let may_fail = self.builder.follows_sdk.get() && matches!(directive, Directive::Include(_));
        if outcome.is_err() && !may_fail {
            self.builder.has_failed.set(true);
        }
        self.outcome.set(outcome.and(self.outcome.get()));
    }
}

impl Builder {
    #[cfg(feature = "cli")]
    pub fn strict() -> Builder {
        Builder { is_strict: true, ..Builder::default() }
    }

    /// Makes an empty module of that name, and forgets the sections of the last one.
    pub fn start(&self, engine: &Engine, name: &str) {
        let module = engine.create_module(name);
        self.engine.set(Some(module.engine()));
        self.module.set(Some(module));
        self.sections.take();
        self.script_words.take();
        self.metadata.take();
        self.built_types.take();
        self.has_failed.set(false);
    }

    pub fn module(&self) -> Outcome<&'static Module> {
        let (engine, module) = self.engine.get().zip(self.module.get()).ok_or(Code::NoModule)?;
        let mut living = (0..engine.module_count()).rev().filter_map(|at| engine.module_at(at));
        living.any(|other| std::ptr::eq(other, module)).then_some(module).ok_or(Code::NoModule)
    }

    pub fn define(&self, word: &str) {
        self.words.borrow_mut().push(word.into());
    }

    pub fn section_count(&self) -> usize {
        self.sections.borrow().len()
    }

    pub fn section_name(&self, index: usize) -> Option<Name> {
        self.sections.borrow().get(index).cloned()
    }

    /// False if that file was added before.
    pub fn add_file(&self, path: &str) -> Outcome<bool> {
        self.load(Path::new(path), &|module, reason| {
            module.engine().write_message(path, Position::default(), Severity::Error, reason);
        })
    }

    fn load(&self, path: &Path, report: &dyn Fn(&Module, &str)) -> Outcome<bool> {
        let (module, follows_sdk) = (self.module()?, self.follows_sdk.get());
        let tidied = if follows_sdk { tidy(&paths::as_the_sdk_names(path)) } else { tidy(path) };
        let name = String::from_utf8_lossy(&paths::to_bytes(&tidied)).into_owned();
        // The two differ where `..` follows a symbolic link, or a folder that does not exist.
        let path = if follows_sdk { &tidied } else { path };
        let identity = path.canonicalize().ok();
        let is_it = |known: &Name| {
            // Some file systems ignore case.
            let names = Path::new(&**known).file_name().zip(path.file_name());
            let is_namesake = names.is_some_and(|(known, new)| known.eq_ignore_ascii_case(new));
            **known == name
                || is_namesake
                    && identity.is_some()
                    && Path::new(&**known).canonicalize().ok() == identity
        };
        if self.sections.borrow().iter().any(is_it) {
            return Ok(false);
        }
        let bytes = std::fs::read(path).map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => "does not exist".to_owned(),
            _ if path.is_dir() => "is a folder, not a script".to_owned(),
            _ => format!("cannot be read: {error}"),
        });
        let decoded = bytes
            .and_then(|bytes| decode::decode(bytes, follows_sdk).map_err(String::from))
            .map_err(|reason| {
                report(module, &format!("the file '{name}' {reason}"));
                self.has_failed.set(self.has_failed.get() || !follows_sdk);
                Code::Error
            })?;
        if let Some(at) = decoded.first_legacy_byte {
            let message =
                "this file is not UTF-8, and is read as Windows-1252; save it as UTF-8".into();
            let (source, span) = (
                Source::new(&name, &decoded.text[..], 0),
                Span { start: at as u32, end: at as u32 },
            );
            module.engine().report(&Diagnostic::new(Severity::Warning, &source, span, message));
        }
        if self.depth.get() == 0
            && !follows_sdk
            && decoded
                .text
                .strip_prefix(b"\xEF\xBB\xBF")
                .unwrap_or(&decoded.text)
                .trim_ascii()
                .is_empty()
        {
            module.engine().write_message(
                &name,
                Position::default(),
                Severity::Warning,
                "the file is empty",
            );
        }
        self.add_text(&name, decoded.text, 0)
    }

    /// False if a section of that name was added before.
    pub fn add_text(&self, name: &str, mut text: Vec<u8>, line_offset: i32) -> Outcome<bool> {
        let module = self.module()?;
        if self.sections.borrow().iter().any(|known| &**known == name) {
            return Ok(false);
        }
        if text.len() >= i32::MAX as usize {
            return Err(Code::OutOfMemory);
        }
        self.sections.borrow_mut().push(name.into());
        let options = module.engine().config().syntax;
        // Messages about directives show the line as it was written.
        let section = Section {
            builder: self,
            written: Source::new(name, &text[..], line_offset),
            host_words: self.words.borrow().len(),
            outcome: Cell::new(Ok(())),
        };
        // It comes before the sections that it includes, though they are complete first.
        let place = module.source_count();
        self.depth.set(self.depth.get() + 1);
        let metadata =
            preprocess::preprocess(&mut text, options, !self.leaves_metadata.get(), &section);
        self.depth.set(self.depth.get() - 1);

        // A callback may have started another module.
        let (module, source) = (self.module()?, Source::new(name, text, line_offset));
        self.metadata.borrow_mut().add(module, &source, metadata, self.follows_sdk.get());
        module.insert_source(place, source);
        section.outcome.get().map(|()| true)
    }

    fn obey(&self, directive: &Directive, source: &Arc<Source>, at: u32) -> Outcome {
        let report = |module: &Module, message: &str| {
            let span = Span { start: at, end: source.line_at(at).end };
            module.engine().report(&Diagnostic::new(Severity::Error, source, span, message.into()));
        };
        let (on_include, on_pragma) =
            (self.on_include.borrow().clone(), self.on_pragma.borrow().clone());
        let message = match (directive, on_include) {
            (Directive::Doubt(_), _) if !self.is_strict => return Ok(()),
            (Directive::Mistake(message) | Directive::Doubt(message), _) => message.clone(),
            (Directive::Pragma(text), _) => match on_pragma {
                Some(callback) if callback(text) => return Ok(()),
                _ => format!("the host does not accept '#pragma {}'", text.trim()),
            },
            _ if self.depth.get() > MAX_INCLUDE_DEPTH => {
                format!("includes exceed the nesting limit of {MAX_INCLUDE_DEPTH}")
            }
            (Directive::Include(name), Some(callback)) if callback(name, &source.name) => {
                return Ok(());
            }
            (Directive::Include(name), Some(_)) => format!("the host could not include '{name}'"),
            (Directive::Include(name), None) => {
                let path = self.folder_of(&source.name).join(name.replace('\\', "/"));
                return self.load(&path, &report).map(drop);
            }
        };
        report(self.module()?, &message);
        Err(Code::Error)
    }

    fn folder_of(&self, section: &str) -> PathBuf {
        if self.follows_sdk.get() {
            let end = section.rfind(['/', '\\']).map_or(0, |slash| slash + 1);
            return section[..end].replace('\\', "/").into();
        }
        Path::new(section).parent().unwrap_or(Path::new("")).into()
    }

    pub fn build(&self) -> Outcome {
        let module = self.module()?;
        if self.has_failed.get() {
            return Err(Code::Error);
        }
        let outcome = module.build();
        let types = |module: &Module| module.state().scope.types.iter().copied().collect();
        self.built_types.replace(self.module().ok().map(types));
        if outcome.is_ok()
            && self.follows_sdk.get()
            && let Ok(module) = self.module()
        {
            module.set_default_namespace("")?;
        }
        outcome
    }

    /// The texts of the `[…]` blocks before a declaration of the module that was built.
    pub fn metadata(&self, of: Annotated) -> Vec<Block> {
        if let Annotated::Type(id) | Annotated::Field(id, _) = of
            && self.built_types.borrow().as_ref().is_some_and(|types| !types.contains(&id))
        {
            return Vec::new();
        }
        let (index, follows_sdk) = (self.metadata.borrow(), self.follows_sdk.get());
        let find = |engine| index.find(engine, self.module().ok(), of, follows_sdk);
        self.engine.get().and_then(find).unwrap_or_default()
    }
}
