//! PLA files: any text that starts with a dot, and any text after a valid start.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    tabdecomp_fuzz::check(&format!(".{text}"), false);
    tabdecomp_fuzz::check(&format!(".i 3\n.o 2\n{text}"), false);
});
