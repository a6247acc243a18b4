#![no_main]

use induct_lang::LoadOptions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    induct_fuzz::read(bytes, |it| induct_tla::load(it, &LoadOptions::default()).map_err(|error| vec![error]))
});
