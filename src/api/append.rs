//! Normalizing a table by the schema and the options of the folder that it is added to.

use std::path::PathBuf;

use super::normalize::normalize_after;
use crate::message::{Message, flag, message};
use crate::output_files::SCHEMA_FILE;
use crate::rebuild::Folder;
use crate::write::EarlierFolder;
use crate::{
    Decomposition, Design, Error, ErrorKind, Format, NormalizeOptions, Options, Result, Table,
};

pub(super) fn append(
    table: &Table,
    given: &NormalizeOptions,
    folder: &Folder,
) -> Result<Decomposition> {
    let (manifest, search) = (&folder.manifest, &given.search);
    let refusal = |cause: Message, remedy: &str| {
        Err(Error::new(ErrorKind::Usage, cause)
            .in_file(&folder.path)
            .remedy(remedy))
    };
    if manifest.loads.is_empty() {
        return refusal(
            message!(
                "{} needs a folder whose manifest lists its loads",
                flag("append")
            ),
            "write the first load with tabdecomp normalize",
        );
    }
    let format = manifest.input.format;
    if format != Some(table.origin.format()) {
        return refusal(
            "one of this input and the earlier ones is text, and the other typed".into(),
            "convert it to the format of the earlier ones",
        );
    }
    if format == Some(Format::Parquet) && manifest.csv.is_some() {
        return refusal(
            "it holds typed input as CSV, so the types of its rows are gone".into(),
            "write the first load as Parquet",
        );
    }
    let own = || Design::read(folder.path.join(SCHEMA_FILE));
    let mut design = search.schema.clone().map_or_else(own, Ok)?;
    if design.types[0].end.is_none() {
        for (section, recorded) in design.types.iter_mut().zip(own()?.types) {
            if section.end.is_none() {
                section.columns = recorded.columns;
            }
        }
    }
    if design.types[0].columns.is_empty() {
        return refusal("the schema has nothing under [types], so new rows could change the types of the earlier ones".into(), "add them, or write the first load to an empty folder");
    }
    let mut seen = foldhash::HashSet::default();
    let is_repeated = |path: &&PathBuf| path.canonicalize().is_ok_and(|path| !seen.insert(path));
    if let Some(path) = table.origin.paths.iter().find(is_repeated) {
        let refusal = Error::new(
            ErrorKind::Usage,
            "it is given twice, so its rows would be doubled",
        );
        return Err(refusal.in_file(path).remedy("name each file once"));
    }

    let recorded = &manifest.options;
    let or_recorded = |given: &Vec<String>, recorded: &Vec<String>| {
        if given.is_empty() {
            recorded.clone()
        } else {
            given.clone()
        }
    };
    let mut ignore = recorded.ignore.clone();
    ignore.retain(|name| table.column_names().contains(&&**name));
    let mut options = NormalizeOptions::new().no_repair(given.no_repair || !recorded.repair);
    options.search = Options {
        schema: Some(design),
        select: or_recorded(&search.select, &recorded.select),
        ignore: [ignore, search.ignore.clone()].concat(),
        distinct: search.distinct || recorded.distinct,
        decisions: search.decisions.clone(),
        progress: search.progress.clone(),
        ..Options::new()
    };
    (options.types.date_order, options.types.decimal_mark) =
        (given.types.date_order, given.types.decimal_mark);
    let earlier = search
        .progress
        .run("reading the folder", 0, || folder.earlier(search.distinct))?;
    let result = normalize_after(Some(earlier), table, &options)?;

    let guides = [&search.extract, &search.tables]
        .iter()
        .any(|keys| !keys.is_empty())
        || [
            &search.not_keys,
            &given.types.text,
            &given.lists.lists,
            &given.lists.no_lists,
        ]
        .iter()
        .any(|columns| !columns.is_empty());
    let note = guides.then(|| {
        "the schema decides the tables and the types, so the options for those were not used".into()
    });
    Ok(result.appended_to(
        EarlierFolder {
            path: folder.path.clone(),
            manifest: manifest.clone(),
            checksum: folder.checksum.clone(),
        },
        note,
    ))
}
