//! Several outputs of one run. Each file is written in full before any is put in place.

use std::path::{Component, Path, PathBuf};

use super::atomic::{StagedFile, check_file, input_file, refusal};
use super::earlier::path_from;
use super::field::note_on_untyped;
use super::{Manifest, Plan, WriteOptions, report, write_error, write_folder};
use crate::Result;
use crate::output_files::LOAD_FILE;
use crate::text::quoted;

/// Where to write a result: any of a folder, a database, a workbook and a page. The files may lie in the folder.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Exports {
    pub(crate) folder: Option<PathBuf>,
    pub(crate) sqlite: Option<PathBuf>,
    pub(crate) xlsx: Option<PathBuf>,
    pub(crate) report: Option<PathBuf>,
}

impl Exports {
    /// No output yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The output folder.
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folder = Some(folder.into());
        self
    }

    /// An SQLite database, with keys and a view of the flat table.
    #[cfg(feature = "sqlite")]
    pub fn sqlite(mut self, file: impl Into<PathBuf>) -> Self {
        self.sqlite = Some(file.into());
        self
    }

    /// An Excel workbook, with a sheet for each table.
    #[cfg(feature = "workbooks")]
    pub fn xlsx(mut self, file: impl Into<PathBuf>) -> Self {
        self.xlsx = Some(file.into());
        self
    }

    /// An HTML page that needs no other file.
    pub fn report(mut self, file: impl Into<PathBuf>) -> Self {
        self.report = Some(file.into());
        self
    }

    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.sqlite, &self.xlsx, &self.report]
            .into_iter()
            .flatten()
    }

    /// Fails now, before the long work, if an output would be refused for `inputs`.
    ///
    /// # Errors
    /// As [`WriteOptions::check`], and if a file exists, is an input, or is named twice.
    pub fn check(&self, inputs: &[PathBuf], options: &WriteOptions) -> Result<()> {
        if let Some(folder) = &self.folder {
            options.check(folder, inputs)?;
        }
        self.check_files(inputs, options)
    }

    fn check_files(&self, inputs: &[PathBuf], options: &WriteOptions) -> Result<()> {
        let mut outputs = Vec::from_iter(self.folder.as_deref().map(resolved));
        let folders = outputs.len();
        for path in self.files() {
            let place = resolved(path);
            let is_special = path
                .metadata()
                .is_ok_and(|found| !found.is_file() && !found.is_dir());
            if path == "-" || is_special {
                return Err(refusal(
                    path,
                    "this output is put in place whole, so it cannot go to a pipe or a device",
                    "name a file",
                ));
            }
            if inputs
                .iter()
                .any(|path| resolved(input_file(path)) == place)
            {
                return Err(refusal(
                    path,
                    "this is an input, which is never replaced",
                    "name another file",
                ));
            }
            let holds_other = outputs.iter().any(|other| other.starts_with(&place));
            if holds_other
                || outputs[folders..]
                    .iter()
                    .any(|file| place.starts_with(file))
            {
                return Err(refusal(
                    path,
                    "another output needs this name",
                    "give each its own",
                ));
            }
            check_file(path, options.replaces_file(path))?;
            outputs.push(place);
        }
        self.sqlite.as_deref().map_or(Ok(()), check_unused)
    }

    /// As [`check`](Self::check), once the names of the folder's own `files` are known.
    pub(crate) fn check_with(
        &self,
        inputs: &[PathBuf],
        files: &[String],
        options: &WriteOptions,
    ) -> Result<()> {
        let folder = self.folder.as_deref().map(resolved);
        for path in self.files() {
            let place = resolved(path);
            let inner = folder
                .as_ref()
                .and_then(|folder| place.strip_prefix(folder).ok());
            let first = inner.and_then(|inner| inner.iter().next()?.to_str());
            if first.is_some_and(|first| {
                files
                    .iter()
                    .any(|file| file.to_lowercase() == first.to_lowercase())
            }) {
                return Err(refusal(
                    path,
                    "the output folder has a file of its own by this name",
                    "name another file",
                ));
            }
        }
        self.check(inputs, options)
    }

    /// Starts one of the files. One inside the folder is prepared beside it, since the folder is swapped.
    fn stage(&self, path: &Path, options: &WriteOptions) -> Result<StagedFile> {
        let place = resolved(path);
        let folder = self.folder.as_deref().map(resolved);
        let beside = folder.filter(|folder| place.starts_with(folder));
        StagedFile::begin(
            path,
            place,
            beside.as_deref(),
            options.replaces_file(path),
            &options.progress,
        )
    }

    pub(crate) fn stage_page(
        &self,
        page: impl FnOnce() -> Result<String>,
        options: &WriteOptions,
    ) -> Result<Option<StagedFile>> {
        let Some(path) = &self.report else {
            return Ok(None);
        };
        let (page, file) = (page()?, self.stage(path, options)?);
        file.write(|out| out.write_all(page.as_bytes()).map_err(write_error))?;
        Ok(Some(file))
    }
}

/// SQLite would apply the old database's journal to the new one, and so damage it.
fn check_unused(database: &Path) -> Result<()> {
    let place = resolved(database);
    for ending in ["-wal", "-journal"] {
        let mut journal = place.clone().into_os_string();
        journal.push(ending);
        let journal = PathBuf::from(journal);
        if journal.metadata().is_ok_and(|found| found.len() > 0) {
            let name = quoted(&journal.file_name().unwrap_or_default().to_string_lossy());
            let cause =
                format!("{name} shows that a program has this database open, or did not close it");
            return Err(refusal(
                database,
                cause,
                "close that program, or name another file",
            ));
        }
    }
    Ok(())
}

/// The absolute path without links, whether or not it exists yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let mut place = PathBuf::new();
    for component in std::path::absolute(path)
        .unwrap_or_else(|_| path.into())
        .components()
    {
        if component == Component::ParentDir {
            place.pop();
        } else {
            place.push(component);
        }
        place = place.canonicalize().unwrap_or(place);
    }
    place
}

/// Writes a split's outputs, and returns its manifest with the notes on them.
pub(crate) fn write_exports(
    mut plan: Plan,
    exports: &Exports,
    options: &WriteOptions,
) -> Result<Manifest> {
    let own = plan
        .manifest
        .stored_entries()
        .map(|entry| &entry.file)
        .chain(&plan.manifest.files);
    let own = Vec::from_iter(
        own.cloned()
            .chain([crate::output_files::MANIFEST_FILE.into()]),
    );
    exports.check_with(&plan.origin.paths, &own, options)?;
    // The folder may replace the schema's file, since it keeps the text.
    let design = plan.split.options.schema.as_ref();
    exports.check_files(design.map_or(&[], |design| design.path.as_slice()), options)?;

    if let Some((load, folder)) = plan.manifest.loads.last_mut().zip(exports.folder.as_ref()) {
        load.exports = Vec::from_iter(exports.files().map(|file| path_from(folder, file)));
    }
    let has_script = plan.manifest.files.iter().any(|file| file == LOAD_FILE);
    if exports.sqlite.is_some()
        || exports.xlsx.is_some()
        || (has_script && exports.folder.is_some())
    {
        let note = note_on_untyped(&plan);
        plan.manifest.notes.extend(note);
    }
    let (files, notes) = stage_files(&plan, exports, options)?;
    plan.manifest.notes.extend(notes);
    plan.manifest
        .notes
        .extend(files.iter().filter_map(|file| file.note.clone()));
    options.progress.check()?;
    let manifest = match &exports.folder {
        Some(folder) => write_folder(&plan, folder, options)?,
        None => plan.manifest,
    };
    files.into_iter().try_for_each(StagedFile::commit)?;
    Ok(manifest)
}

#[cfg_attr(not(any(feature = "sqlite", feature = "workbooks")), allow(unused_mut))]
fn stage_files(
    plan: &Plan,
    exports: &Exports,
    options: &WriteOptions,
) -> Result<(Vec<StagedFile>, Vec<String>)> {
    let (mut files, mut notes) = (Vec::new(), Vec::new());
    // What does not fit is refused before anything is written.
    #[cfg(feature = "workbooks")]
    let sheets = prepared(&exports.xlsx, || super::workbook::Sheets::new(plan))?;
    #[cfg(feature = "sqlite")]
    if let Some((path, database)) = prepared(&exports.sqlite, || {
        super::database::sqlite::Sqlite::new(plan)
    })? {
        let file = exports.stage(path, options)?;
        file.write_by_path(|staged| database.write(staged, &options.progress))?;
        notes.extend_from_slice(database.notes());
        files.push(file);
    }
    #[cfg(feature = "workbooks")]
    if let Some((path, sheets)) = sheets {
        let file = exports.stage(path, options)?;
        file.write(|out| sheets.write(out, &options.progress))?;
        notes.extend(sheets.notes);
        files.push(file);
    }
    if exports.sqlite.is_some() || exports.xlsx.is_some() {
        notes.extend(super::conflicts::note_if_partial(plan.split));
    }
    files.extend(exports.stage_page(|| report::split_page(plan), options)?);
    Ok((files, notes))
}

#[cfg(any(feature = "sqlite", feature = "workbooks"))]
fn prepared<T>(
    path: &Option<PathBuf>,
    prepare: impl FnOnce() -> Result<T>,
) -> Result<Option<(&Path, T)>> {
    let prepare = |path| Ok((path, prepare().map_err(|error| error.in_file(path))?));
    path.as_deref().map(prepare).transpose()
}
