//! Reading a table's files for another program, such as a database, without holding their rows.
//!
//! 1. Text and sheets are read as always, and copied to Parquet. No two programs read CSV alike.
//! 2. Parquet stays where it is. Its footer is read, and what a program may misread is listed.
//! 3. The parts must agree, and give their partition columns, as they do in memory.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::csv::{self, Attempt};
use super::encoding::Decoded;
use super::files::{self, InputFile};
use super::input::Input;
use super::options::ReadOptions;
use super::origin::Loaded;
use super::parquet::survey::{Feature, survey};
use super::seekable::Seekable;
use super::{parts, several};
use crate::progress::Progress;
use crate::table::{Column, Relation};
use crate::{Error, ErrorKind, Result};

/// Writes a table as Parquet, and says where.
pub(crate) type Copy<'a> = &'a (dyn Fn(&Relation) -> Result<PathBuf> + Sync);

/// One input file, as the other program gets it.
#[derive(Clone, Default)]
pub(crate) struct HandedPart {
    /// The file itself, or its copies.
    pub files: Vec<PathBuf>,
    pub rows: u64,
    pub features: Vec<(String, Feature)>,
}

pub(crate) struct Handed {
    /// Without rows. The partition columns are the last.
    pub header: Loaded,
    pub parts: Vec<HandedPart>,
    /// With a row for each part.
    pub partitions: Vec<Column>,
}

pub(crate) struct Handover<'a> {
    copy: Copy<'a>,
    piece_bytes: usize,
    /// A file may be read again in another dialect. The last reading that succeeds counts.
    parts: Mutex<HashMap<PathBuf, HandedPart>>,
}

impl<'a> Handover<'a> {
    /// Text is held `piece_bytes` at a time, or up to twice that.
    pub fn new(copy: Copy<'a>, piece_bytes: usize) -> Self {
        Self {
            copy,
            piece_bytes,
            parts: Mutex::default(),
        }
    }

    /// With `fills_columns`, a Parquet part may lack a column that another has.
    pub fn table(
        &self,
        inputs: &[PathBuf],
        options: &ReadOptions,
        fills_columns: bool,
    ) -> Result<Handed> {
        options.check()?;
        let (mut files, mut notes) = files::list_for(inputs, options)?;
        let progress = &options.progress;
        let mut headers = several::read(
            &mut files,
            inputs,
            options,
            Some(self),
            progress,
            &mut notes,
        )?;
        if fills_columns && headers.iter().all(|part| part.origin.csv.is_none()) {
            notes.extend(parts::unite_columns(&mut headers)?);
        }
        let (first, width) = (headers[0].origin.clone(), headers[0].table.width());
        let mut header = parts::stack(&files, headers, options.source_column.as_deref(), notes)?;
        header.origin.options = options.clone();

        let partition = |key: &String| {
            let values = Vec::from_iter(files.iter().map(|file| file.partitions[key].as_str()));
            parts::partition_column(key, &values, &first, &mut Vec::new())
        };
        let partitions = header.table.names()[width..].to_vec();
        let part = |file: &InputFile| self.parts().get(&file.path).cloned().unwrap_or_default();
        Ok(Handed {
            parts: files.iter().map(part).collect(),
            partitions: partitions.iter().map(partition).collect::<Result<_>>()?,
            header,
        })
    }

    /// A CSV file that this crate wrote. Nothing is guessed.
    pub fn component(&self, path: &Path, delimiter: u8) -> Result<Handed> {
        let mut part = HandedPart::default();
        let mut keep = |piece: &Relation| self.keep(piece, &mut part);
        let last = Input::open(path).and_then(|mut input| {
            csv::read_exact_in_pieces(input.bytes(), delimiter, self.piece_bytes, &mut keep)
        });
        Ok(Handed {
            header: Loaded {
                table: last.map_err(|error| error.in_file(path))?.take(&[])?,
                origin: Default::default(),
            },
            parts: vec![part],
            partitions: Vec::new(),
        })
    }

    /// Copies all but the last piece, which it returns.
    pub(super) fn text(
        &self,
        text: Decoded,
        path: &Path,
        options: &ReadOptions,
        attempt: &mut Attempt,
    ) -> Result<Option<Loaded>> {
        let mut part = HandedPart::default();
        let mut keep = |piece: &Relation| self.keep(piece, &mut part);
        let last = csv::read_in_pieces(text, path, options, attempt, self.piece_bytes, &mut keep)?;
        self.parts().insert(path.into(), part);
        Ok(last)
    }

    /// Its columns, without rows.
    pub(super) fn parquet(
        &self,
        file: &Seekable,
        path: &Path,
        progress: &Progress,
    ) -> Result<Loaded> {
        if file.is_in_memory() {
            let cause = "an engine cannot read Parquet from an archive or a pipe";
            return Err(Error::new(ErrorKind::Input, cause).remedy("save it as a plain file"));
        }
        let found = survey(file, progress)?;
        let part = HandedPart {
            files: vec![path.into()],
            rows: found.rows,
            features: found.features,
        };
        self.parts().insert(path.into(), part);
        Ok(found.header)
    }

    /// Copies the rows of text or of a sheet that are still in memory, and takes them out.
    pub(super) fn finish(&self, path: &Path, loaded: &mut Loaded) -> Result<()> {
        if loaded.origin.csv.is_some() {
            let mut part = self.parts().remove(path).unwrap_or_default();
            self.keep(&loaded.table, &mut part)?;
            self.parts().insert(path.into(), part);
            loaded.table = loaded.table.take(&[])?;
        }
        Ok(())
    }

    fn keep(&self, piece: &Relation, part: &mut HandedPart) -> Result<()> {
        part.files.push((self.copy)(piece)?);
        part.rows += piece.rows() as u64;
        Ok(())
    }

    fn parts(&self) -> MutexGuard<'_, HashMap<PathBuf, HandedPart>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
