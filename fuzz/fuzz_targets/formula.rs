//! Any text, with and without juxtaposition.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    tabdecomp_fuzz::check(text, false);
    tabdecomp_fuzz::check(text, true);
});
