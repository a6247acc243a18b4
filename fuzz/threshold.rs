#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| induct_fuzz::read(bytes, induct_threshold::parse));
