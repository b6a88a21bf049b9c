//! The table of all C functions, for Rust and for C. A function keeps its place for ever.

use std::collections::HashMap;

use crate::MADE_BY;

/// Each function's result and parameter types.
type Prototypes<'a> = HashMap<&'a str, (&'a str, String)>;

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn without_name(param: &str) -> &str {
    if param.trim() == "void" { "void" } else { param.trim_end_matches(is_word).trim() }
}

pub struct Table {
    pub for_rust: String,
    pub for_c: String,
}

impl Table {
    /// It has the names in `committed` in their order, then those that are new in `header`.
    pub fn new(header: &str, committed: &str, modules: &[String]) -> Table {
        let functions = header.split("extern \"C\" {").nth(1).unwrap().lines();
        let code: Vec<&str> =
            functions.map(str::trim).filter(|line| !line.starts_with(['/', '#'])).collect();
        let code = code.join(" ");
        let listed =
            committed.lines().filter_map(|line| line.strip_prefix("    ")?.strip_suffix(','));
        let mut names: Vec<&str> = listed.map(str::trim).collect();
        let mut prototypes = Prototypes::new();
        for (start, params) in code.split(");").filter_map(|it| it.trim().split_once('(')) {
            let (result, name) = start.split_at(start.trim_end_matches(is_word).len());
            let types: Vec<&str> = params.split(',').map(without_name).collect();
            prototypes.insert(name, (result, types.join(", ")));
            if !names.contains(&name) {
                names.push(name);
            }
        }
        Table { for_rust: for_rust(&names, modules), for_c: for_c(&names, &prototypes) }
    }
}

fn for_rust(names: &[&str], modules: &[String]) -> String {
    let imports: String = modules.iter().map(|name| format!("use super::{name}::*;\n")).collect();
    let entries: String = names.iter().map(|name| format!("    {name},\n")).collect();
    format!(
        "//! The functions of `asSApi`, in their order.\n//! {MADE_BY}\n\n{imports}\n\
         functions! {{\n{entries}}}\n"
    )
}

fn for_c(names: &[&str], prototypes: &Prototypes) -> String {
    let field = |name: &&str| {
        let (result, params) = prototypes.get(name).unwrap_or_else(|| panic!("{name} is gone"));
        format!("    {result}(*{name})({params});\n")
    };
    let fields: String = names.iter().map(field).collect();
    format!(
        "\
/* All functions of the C API, for plug-ins that link nothing.
 * {MADE_BY} */
#ifndef ANGELSCRIPT_RS_TABLE_H
#define ANGELSCRIPT_RS_TABLE_H

#include \"../angelscript_rs.h\"

#pragma push_macro(\"asGetLibraryVersion\")
#undef asGetLibraryVersion

#if defined(__cplusplus) && defined(AS_USE_NAMESPACE)
namespace AngelScript {{
#endif

/* It only grows. An engine, a module, a context, a type, a generic call and a shared bool start with
 * its address. An object or a function has the address of a type after its first 8 bytes. */
struct asSApi {{
    /* How many of the functions this library has. */
    size_t functionCount;
    /* For angelscript.h: see asTakeHostException. */
    volatile size_t throws;

{fields}}};

#if defined(__cplusplus) && defined(AS_USE_NAMESPACE)
}} /* namespace AngelScript */
#endif

#pragma pop_macro(\"asGetLibraryVersion\")

#endif
"
    )
}
