//! The order of the folders in `src/`, which docs/architecture.md shows.

use std::path::{Path, PathBuf};

/// Each may use those before it.
const LAYERS: [&str; 9] =
    ["trusted", "syntax", "checker", "workspace", "assistant", "views", "analysis", "session", "frontends"];

/// Ways to meet the outside without the host.
#[rustfmt::skip]
const OUTSIDE: &[&str] = &[
    "fs::", "env::", "std::process", "std::net", "std::os", "thread::", "Instant::", "SystemTime", "stdin(", "stdout(",
    "stderr(", "print!", "println!", "dbg!", ".exists()", ".is_file()", ".is_dir()", ".is_symlink()", ".canonicalize()",
    ".metadata()", ".read_dir()", ".read_link()", "clap::", "ctrlc::", "dirs::", "rustyline::", "tempfile::",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// Each line of the product's code under the path, without its comment, and where it is.
fn code(path: &Path) -> Vec<(String, String)> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return entries(path).flat_map(|path| code(&path)).collect();
    }
    let text = if path.extension().is_some_and(|it| it == "rs") {
        std::fs::read_to_string(path).unwrap()
    } else {
        String::new()
    };
    let lines = text.lines().take_while(|line| *line != "mod tests {").map(|line| line.split("//").next().unwrap());
    lines.zip(1..).map(|(line, number)| (line.to_owned(), format!("{}:{number}", path.display()))).collect()
}

fn assert_absent(layer: &str, words: &[impl AsRef<str>]) {
    for (line, place) in code(&root().join("src").join(layer)) {
        for word in words.iter().map(AsRef::as_ref) {
            let is_whole =
                |at: usize| word.starts_with('.') || !line[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            assert!(!line.match_indices(word).any(|(at, _)| is_whole(at)), "{place}: `{layer}` may not use `{word}`");
        }
    }
}

#[test]
fn each_layer_uses_only_those_before_it() {
    for (place, layer) in LAYERS.iter().enumerate() {
        let later = LAYERS[place + 1..].iter().flat_map(|it| [format!("crate::{it}"), format!("super::super::{it}::")]);
        // A group could hide a layer's name from this test.
        assert_absent(layer, &later.chain(["crate::{".to_owned(), "crate::*".to_owned()]).collect::<Vec<_>>());
    }
}

#[test]
fn only_the_front_ends_meet_the_outside() {
    LAYERS[..LAYERS.len() - 1].iter().for_each(|layer| assert_absent(layer, OUTSIDE));
}

#[test]
fn every_folder_is_a_layer_and_the_page_shows_their_order() {
    for folder in entries(&root().join("src")).filter(|path| path.is_dir()) {
        assert!(LAYERS.iter().any(|layer| folder.ends_with(layer)), "{} is no layer", folder.display());
    }
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once("` |")?.0));
    assert_eq!(rows.filter(|name| LAYERS.contains(name)).collect::<Vec<_>>(), LAYERS);
}
