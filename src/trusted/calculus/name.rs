//! Interned names, which compare by address.

use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

#[derive(Clone, Copy)]
pub struct Name(&'static Interned);

struct Interned {
    text: &'static str,
    /// Taken from the text and not the address, so that hash tables have the same order in every run.
    hash: u64,
}

impl Interned {
    const fn new(text: &'static str) -> Self {
        let (mut hash, mut at) = (0xcbf2_9ce4_8422_2325_u64, 0);
        while at < text.len() {
            hash = (hash ^ text.as_bytes()[at] as u64).wrapping_mul(0x0100_0000_01b3);
            at += 1;
        }
        Interned { text, hash }
    }
}

macro_rules! known_names {
    ($($constant:ident = $text:literal),*) => {
        impl Name {
            $(pub const $constant: Name = {
                static INTERNED: Interned = Interned::new($text);
                Name(&INTERNED)
            };)*
        }
        const KNOWN: &[Name] = &[$(Name::$constant),*];
    };
}

known_names! {
    ANONYMOUS = "_", ZERO = "Z", SUCC = "S", TRUE = "True", FALSE = "False", NIL = "Nil", CONS = "Cons",
    LEFT = "Left", RIGHT = "Right", FIRST = "1", SECOND = "2"
}

static TABLE: LazyLock<Mutex<FxHashMap<&'static str, Name>>> =
    LazyLock::new(|| Mutex::new(KNOWN.iter().map(|name| (name.as_str(), *name)).collect()));

impl Name {
    pub fn new(text: &str) -> Name {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(name) = table.get(text) {
            return *name;
        }
        let name = Name(Box::leak(Box::new(Interned::new(String::leak(text.to_owned())))));
        table.insert(name.as_str(), name);
        name
    }

    /// The label of a tuple's component; the first has index 0 and label `1`.
    pub fn position(index: usize) -> Name {
        match index {
            0 => Name::FIRST,
            1 => Name::SECOND,
            _ => Name::new(&(index + 1).to_string()),
        }
    }

    pub fn as_str(self) -> &'static str {
        self.0.text
    }

    pub fn is_capitalised(self) -> bool {
        self.as_str().starts_with(char::is_uppercase)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Shorter names come first, so that the labels of a tuple sort by position.
impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        (self.as_str().len(), self.as_str()).cmp(&(other.as_str().len(), other.as_str()))
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.as_str())
    }
}
