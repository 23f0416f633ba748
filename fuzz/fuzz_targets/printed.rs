//! The commands' own output: any text around and between summary lines.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let summary = "1 term in 1 variable: does not decompose\n";
    tabdecomp_fuzz::check(&text.replace('@', summary), false);
    tabdecomp_fuzz::check(
        &format!("f: {summary}{}", text.replace('@', summary)),
        false,
    );
});
