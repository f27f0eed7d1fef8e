//! Ctrl-C while another program has the terminal.

/// Ctrl-C inside an editor is meant for the editor, and must neither end this program nor stop its next work.
#[cfg(unix)]
#[expect(unsafe_code, reason = "the standard library cannot set a signal's handler")]
pub fn deaf_to_ctrl_c<T>(work: impl FnOnce() -> T) -> T {
    use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};
    // A child would go on ignoring a signal that is ignored, but it forgets a handler.
    extern "C" fn nothing(_: std::ffi::c_int) {}
    let deaf = SigAction::new(SigHandler::Handler(nothing), SaFlags::SA_RESTART, SigSet::empty());
    // SAFETY: the handler does nothing.
    let old = unsafe { sigaction(Signal::SIGINT, &deaf) };
    let result = work();
    // SAFETY: this action was in force before.
    _ = old.map(|old| unsafe { sigaction(Signal::SIGINT, &old) });
    result
}

#[cfg(not(unix))]
pub fn deaf_to_ctrl_c<T>(work: impl FnOnce() -> T) -> T {
    let result = work();
    crate::trusted::machine::interrupt::clear();
    result
}
