//! Saving a module, and loading one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Code, Module, Outcome};
use crate::ir::{Body, saved};
use crate::types::{FuncId, ModuleScope, Origin};

/// A file says how long it is, and may lie; so memory is taken as its bytes arrive.
const PIECE: usize = 256 << 10;

fn read_file(read: &mut dyn FnMut(&mut [u8]) -> bool) -> Result<Vec<u8>, String> {
    let mut file = vec![0; saved::HEADER_LEN];
    let has_header = read(&mut file);
    let length = saved::payload_len(&file).map_err(|reason| match has_header {
        true => reason,
        false => "it is too short to be a saved module".into(),
    })?;
    for start in (0..length).step_by(PIECE) {
        let filled = file.len();
        file.resize(filled + PIECE.min(length - start), 0);
        if !read(&mut file[filled..]) {
            return Err("it is cut short".into());
        }
    }
    Ok(file)
}

impl Module {
    pub fn save(&self, strip_debug_info: bool) -> Outcome<Vec<u8>> {
        let result = {
            let (state, mut program) = (self.state(), self.engine().program());
            let functions: Vec<FuncId> = program.registry.function_ids().collect();
            let bodies: FxHashMap<FuncId, Arc<Body>> =
                functions.into_iter().filter_map(|id| Some((id, program.body(id)?))).collect();
            let body_of = |id: FuncId| bodies.get(&id).cloned();
            match state.units.is_empty() {
                true => Err("nothing has been built in it".into()),
                false => saved::save(
                    &program.registry,
                    &state.scope,
                    &state.init_order,
                    &body_of,
                    strip_debug_info,
                ),
            }
        };
        result.map_err(|reason| self.refuse("saved", &reason))
    }

    fn refuse(&self, verb: &str, reason: &str) -> Code {
        let name = self.state().name.clone();
        self.engine().error(&format!("the module '{name}' cannot be {verb}: {reason}"));
        Code::Error
    }

    /// `read` fills its slice, or returns false. The result says if the debug information was stripped.
    pub fn load(&self, read: &mut dyn FnMut(&mut [u8]) -> bool) -> Outcome<bool> {
        let engine = self.engine();
        self.clear();
        let building = engine.start_building()?;
        let loaded = read_file(read).and_then(|file| {
            let (mut state, mut program) = (self.state(), engine.program());
            let unit = program.registry.add_unit();
            state.units.push(unit);
            let (origin, mut scope) = (
                Origin { unit: Some(unit), group: 0, access_mask: state.access_mask },
                ModuleScope::default(),
            );
            let mut loaded = saved::load(&mut program.registry, &mut scope, origin, file)?;
            program.set_archive(unit, std::mem::take(&mut loaded.code));
            state.scope = scope;
            Ok(loaded)
        });
        let approved = |loaded: saved::Loaded| {
            loaded.instances.iter().try_for_each(|id| engine.approve_instance(*id)).map(|()| loaded)
        };
        let loaded = loaded.and_then(approved).map_err(|reason| {
            self.clear();
            self.refuse("loaded", &reason)
        })?;
        drop(building);
        self.add_globals(loaded.init_order).map(|()| loaded.stripped)
    }
}
