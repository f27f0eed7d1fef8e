//! The libraries inside the binary. Each starts from nothing, and imports what it needs.

macro_rules! libraries {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../prelude/", $name, ".snip")))),*] };
}

/// Each name that `import` takes, and its text.
pub const LIBRARIES: &[(&str, &str)] = libraries![
    "binary",
    "bool",
    "closure",
    "core",
    "division",
    "exception",
    "finite_map",
    "halving",
    "imp",
    "int",
    "list",
    "logic",
    "machine",
    "mccarthy",
    "monad",
    "monoid",
    "nat",
    "option",
    "order",
    "pair",
    "permutation",
    "prime",
    "queue",
    "red_black",
    "regex",
    "search_tree",
    "sort",
    "stlc",
    "stream",
    "string",
    "substream",
    "tree",
    "vector",
];

/// What is checked at every start.
pub const PRELUDE: &str = "import core";
