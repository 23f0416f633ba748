//! `--sqlite`, `load.sql`, `--xlsx` and `--report`.
