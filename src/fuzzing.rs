//! What the fuzzers in `tests/fuzz` call. It is compiled only for them.

use crate::checker::ErrorKind;
use crate::syntax::{self, Style, encoding};
use crate::trusted::machine::Limits;
use crate::views::report::Reporter;
use crate::workspace::{Source, Workspace};

/// Any bytes decode or are refused, any text parses or is refused, and what parses prints as text that parses.
pub fn parse(bytes: &[u8]) {
    let Ok((text, _)) = encoding::decode(bytes) else { return };
    _ = (syntax::parse_term(&text), syntax::parse_formula(&text), syntax::parse_process(&text));
    for declaration in syntax::parse_file(&text).into_iter().flatten() {
        let printed = Style { ascii: bytes.len() % 2 == 0, ..Style::default() }.declaration(&declaration);
        assert!(matches!(syntax::parse_file(&printed)[..], [Ok(_)]), "this does not parse back:\n{printed}");
    }
}

/// Any text is checked and reported on, and the kernel accepts every derivation that the checker proposes.
pub fn check(text: &str) {
    // An import would read the files of the machine that runs the fuzzer.
    if text.contains('"') {
        return;
    }
    let mut workspace = Workspace::default();
    workspace.set_limits(Limits { steps: 100_000, memory: 1 << 26 });
    workspace.load(&Source::new("fuzz", text), |workspace, outcome| {
        let answer = Reporter { workspace, style: Style::default() }.answer(outcome);
        assert!(!outcome.result.as_ref().is_err_and(|refusal| refusal.error.kind == ErrorKind::Kernel), "{answer}");
    });
}
