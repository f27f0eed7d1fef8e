//! The functions through which the worker and the engine call each other.

#![expect(unsafe_code, reason = "calls to and from JavaScript cannot be checked")]

use super::Engine;
use std::cell::RefCell;
use std::time::Duration;

#[link(wasm_import_module = "worker")]
unsafe extern "C" {
    /// Writes the request there.
    fn read_request(start: *mut u8);
    safe fn write_reply(start: *const u8, length: usize);
    safe fn write_fault(start: *const u8, length: usize);
    /// Since 1970.
    safe fn milliseconds() -> f64;
}

fn fault(reason: &str) {
    write_fault(reason.as_ptr(), reason.len());
}

fn start() -> Engine {
    std::panic::set_hook(Box::new(|panic| fault(&panic.to_string())));
    Engine::new(|| Duration::from_millis(milliseconds() as u64))
}

/// Answers a request of this many bytes.
#[unsafe(no_mangle)]
extern "C" fn serve(length: usize) {
    thread_local!(static ENGINE: RefCell<Engine> = RefCell::new(start()));
    let mut request = vec![0; length];
    // SAFETY: the worker writes as many bytes as it has just said.
    unsafe { read_request(request.as_mut_ptr()) };
    match ENGINE.with_borrow_mut(|engine| engine.answer(&request)).map(|reply| reply.to_string()) {
        Ok(reply) => write_reply(reply.as_ptr(), reply.len()),
        Err(reason) => fault(&reason),
    }
}
