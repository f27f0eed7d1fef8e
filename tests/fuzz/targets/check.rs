#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| scissors::fuzzing::check(text));
