//! The libraries inside the binary. Each starts from nothing, and imports what it needs.

macro_rules! libraries {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../prelude/", $name, ".snip")))),*] };
}

/// Each name that `import` takes, and its text.
pub const LIBRARIES: &[(&str, &str)] = libraries!["bool", "nat", "list", "option"];

/// What is checked at every start.
pub const PRELUDE: &str = "import bool import nat import list import option";
