//! Holds the order of the layers, and where `unsafe` may live. `docs/architecture.md` has the table.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each folder of the table, and whether it forbids `unsafe`.
fn documented_layers() -> Vec<(String, bool)> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows =
        page.lines().filter_map(|line| Some((line.strip_prefix("| `")?.split_once('`')?.0, line)));
    rows.map(|(name, line)| (name.to_owned(), line.ends_with("| forbidden |"))).collect()
}

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn the_table_lists_every_folder() {
    let entries = fs::read_dir(Path::new(ROOT).join("src")).unwrap().map(|entry| entry.unwrap());
    let mut folders: Vec<String> = entries
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    folders.retain(|folder| folder != "bin");
    let mut documented: Vec<String> =
        documented_layers().into_iter().map(|layer| layer.0).collect();
    folders.sort();
    documented.sort();
    assert_eq!(folders, documented);
}

#[test]
fn a_layer_uses_only_those_above_it() {
    let layers = documented_layers();
    for (index, (layer, _)) in layers.iter().enumerate() {
        for file in sources(&Path::new(ROOT).join("src").join(layer)) {
            let text = fs::read_to_string(&file).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                for (lower, _) in &layers[index + 1..] {
                    let in_group = line.contains("crate::{")
                        && line
                            .split(|c: char| !c.is_alphanumeric() && c != '_')
                            .any(|word| word == lower);
                    assert!(
                        !line.contains(&format!("crate::{lower}")) && !in_group,
                        "{} uses {lower}: {line}",
                        file.display()
                    );
                }
            }
        }
    }
}

#[test]
fn the_safe_layers_forbid_unsafe() {
    let root = fs::read_to_string(Path::new(ROOT).join("src/lib.rs")).unwrap();
    for (layer, _) in documented_layers().iter().filter(|layer| layer.1) {
        assert!(
            root.contains(&format!("#[forbid(unsafe_code)]\nmod {layer};")),
            "{layer} may use unsafe"
        );
    }
}

#[test]
fn only_one_folder_asks_for_the_platform() {
    let source = Path::new(ROOT).join("src");
    for file in sources(&source).iter().filter(|file| !file.starts_with(source.join("platform"))) {
        for line in fs::read_to_string(file).unwrap().lines() {
            let asks = line.contains("cfg")
                && ["target_", "unix", "windows"].iter().any(|word| line.contains(word));
            assert!(!asks && !line.contains("libc::"), "{}: {line}", file.display());
        }
    }
}
