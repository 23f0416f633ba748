//! `schema.toml`: a schema as a short file that a person edits, and `--schema` reads.

use super::atomic::Staging;
use super::checksum::checksum_of_bytes;
use super::{Manifest, write_error};
use crate::output_files::{MANIFEST_FILE, SCHEMA_FILE};
use crate::search::explain::offers;
use crate::search::{Split, Version};
use crate::{Error, Result};

const HEAD: &str = "\
# Rename a table, move a column or set a key, then split by this file with --schema.
# A table holds its key or id, then its columns. Tables join on equal column names.
";

/// A longer list gets a line for each name.
const WIDEST_LINE: usize = 100;

/// The checksum lets the next run tell whether the file was edited.
pub(super) fn write(staging: &Staging, split: &Split, manifest: &mut Manifest) -> Result<()> {
    let text = schema_text(split);
    let checksum = staging.write(SCHEMA_FILE, |out| {
        out.write_all(text.as_bytes()).map_err(write_error)
    })?;
    manifest.checksums.insert(SCHEMA_FILE.into(), checksum);
    Ok(())
}

/// Copies a person's schema out of the folder that is being replaced, and returns a note on it.
pub(super) fn keep_earlier(staging: &Staging, split: &Split) -> Result<Option<String>> {
    let earlier = staging
        .earlier(MANIFEST_FILE)
        .and_then(|path| serde_json::from_slice::<Manifest>(&std::fs::read(path).ok()?).ok())
        .filter(|earlier| earlier.files.iter().any(|file| file == SCHEMA_FILE));
    let path = staging.earlier(SCHEMA_FILE).filter(|path| path.is_file());
    let (Some(earlier), Some(path)) = (earlier, path) else {
        return Ok(None);
    };
    let bytes = std::fs::read(&path).map_err(|error| Error::io("read it", error).in_file(&path))?;
    let is_edited = earlier.checksums.get(SCHEMA_FILE) != Some(&checksum_of_bytes(&bytes));
    let is_kept = match &split.options.schema {
        Some(design) => is_edited && design.text.as_bytes() != bytes,
        // The folder may hold the only copy of the schema that it followed.
        None => is_edited || earlier.options.schema,
    };
    if !is_kept {
        return Ok(None);
    }
    let mut names = (1..).map(|number| format!("schema.earlier-{number}.toml"));
    let name = names
        .find(|name| staging.earlier(name).is_none())
        .unwrap_or_default();
    staging.write(&name, |out| out.write_all(&bytes).map_err(write_error))?;
    Ok(Some(format!(
        "the earlier {SCHEMA_FILE} was written or edited by hand, and is kept as {name}"
    )))
}

fn schema_text(split: &Split) -> String {
    if let Some(design) = &split.options.schema {
        return design.text.clone();
    }
    let mut text = String::from(HEAD);
    for part in &split.parts {
        let (name, key) = (part.name.as_deref().unwrap_or_default(), part.identifier());
        let version = split.version_of(part);
        // The tables get the columns of their versions by themselves.
        let is_implied = |name: &String| {
            split
                .versions
                .iter()
                .flat_map(Version::generated)
                .any(|own| own == name)
        };
        let mut columns = part.table.names().split_off(key.len());
        columns.retain(|name| !is_implied(name));
        let key = &key[..key.len() - usize::from(version.is_some())];
        let is_bare = !name.is_empty()
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
        text += &format!(
            "\n[tables.{}]\n",
            if is_bare { name.into() } else { string(name) }
        );
        // An id's own table holds it first, and is the last to hold it.
        let is_last_holder = |id: &String| {
            split
                .parts
                .iter()
                .rfind(|other| other.table.names().contains(id))
                .is_some_and(|last| std::ptr::eq(last, part))
        };
        match key {
            [] => {}
            [id] if split.generated.contains(id) && is_last_holder(id) => {
                text += &format!("id = {}\n", string(id))
            }
            _ => text += &list("key", key),
        }
        if let Some(version) = version {
            text += &format!("version = {}\n", string(&version.column));
            text.extend(
                version
                    .dates
                    .iter()
                    .map(|[date, ..]| format!("dated_by = {}\n", string(date))),
            );
        }
        text += &list("columns", &columns);
    }
    for offer in offers(split) {
        let table = format!(
            "[tables.{}]\n{}{}",
            string(&offer.name),
            list("key", offer.key),
            list("columns", offer.columns)
        );
        text += "\n# Nearly drawn. To draw it, remove the # signs, and take its columns out of the table above that has them.\n";
        text.extend(table.lines().map(|line| format!("# {line}\n")));
    }
    text
}

/// JSON's escapes are TOML's too.
fn string(text: &str) -> String {
    crate::text::json(&text)
}

fn list(field: &str, names: &[String]) -> String {
    let items: Vec<String> = names.iter().map(|name| string(name)).collect();
    let line = format!("{field} = [{}]\n", items.join(", "));
    if line.chars().count() <= WIDEST_LINE {
        return line;
    }
    format!("{field} = [\n    {},\n]\n", items.join(",\n    "))
}
