//! Drives the binary in scratch folders.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A product of two by two.
pub const SQUARE: &str = "a,b\n1,x\n1,y\n2,x\n2,y\n";

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub struct Scratch(TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Scratch {
    /// A folder with a copy of `data/`.
    pub fn new() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        scratch.copy_in(&project_path("data"), "data");
        scratch
    }

    /// With `contents` as `in.csv`.
    pub fn with(contents: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write("in.csv", contents);
        scratch
    }

    pub fn copy_in(&self, folder: &Path, name: &str) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            self.write(
                &format!("{name}/{}", entry.file_name().display()),
                fs::read(entry.path()).unwrap(),
            );
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} lacks {old:?}: {text}");
        self.write(name, text.replacen(old, new, 1));
    }

    /// The sorted names in a folder, hidden ones included.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        sorted(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()))
    }

    /// Every file of a folder, with its bytes.
    pub fn snapshot(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let with_bytes = |name: String| {
            (
                name.clone(),
                fs::read(self.path(folder).join(name)).unwrap(),
            )
        };
        self.list(folder).into_iter().map(with_bytes).collect()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env_remove("COLUMNS")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn binary(&self) -> Command {
        self.command(env!("CARGO_BIN_EXE_tabdecomp"))
    }

    /// Runs the binary with `arguments`, split at spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, b"")
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        Run::of(self.binary().args(arguments.split_whitespace()), input)
    }

    /// Runs a line of bash, with the binary on its path.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        let binaries = Path::new(env!("CARGO_BIN_EXE_tabdecomp")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        Run::of(
            self.command("bash").env("PATH", path).args(["-c", line]),
            b"",
        )
    }

    /// Splits `in.csv` into `out`, and returns the run and the rows that `join` gives, header first.
    #[track_caller]
    pub fn round_trip(&self, options: &str) -> (Run, Vec<Vec<String>>) {
        let split = self
            .run(&format!("in.csv --out out --force --json {options}"))
            .ok();
        self.run("verify in.csv out").ok();
        (
            split,
            parse_csv(&self.run("join out --delimiter ,").ok().out),
        )
    }
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        // The command may refuse its input before reading it all.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        Self {
            code: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    /// Exit status 2, no result, and an error with all of `parts`.
    #[track_caller]
    pub fn fails_with(self, parts: &[&str]) {
        let run = self.exits(2);
        assert_eq!(run.out, "");
        assert!(!run.err.contains("internal fault"), "{}", run.err);
        parts
            .iter()
            .for_each(|part| assert!(run.err.contains(part), "no {part:?} in: {}", run.err));
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.out.contains(text),
            "no {text:?} in:\n{}{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn notes(self, text: &str) -> Self {
        assert_eq!(
            self.err.matches(text).count(),
            1,
            "not one {text:?} in: {}",
            self.err
        );
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }

    /// Each component of a manifest as "columns:rows".
    pub fn components(&self) -> Vec<String> {
        let describe = |entry: &Value| {
            let columns: Vec<&str> = entry["columns"]
                .as_array()
                .unwrap()
                .iter()
                .map(|name| name.as_str().unwrap())
                .collect();
            format!("{}:{}", columns.join(","), entry["rows"])
        };
        self.json()["components"]
            .as_array()
            .unwrap()
            .iter()
            .map(describe)
            .collect()
    }
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

/// The header, then the rows sorted.
pub fn parse_csv(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    let mut rows: Vec<Vec<String>> = reader
        .records()
        .map(|record| record.unwrap().iter().map(String::from).collect())
        .collect();
    rows[1..].sort();
    rows
}
