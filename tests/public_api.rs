//! The command is a client of the library. Here its source is compiled outside the crate, where
//! `crate::` leads only to what is public, so any use of a private item fails to build.

use tabdecomp::*;

#[allow(dead_code, reason = "it is compiled, not run")]
#[path = "../src/cli/mod.rs"]
mod cli;
