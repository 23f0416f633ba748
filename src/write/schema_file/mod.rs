//! `schema.toml`: a schema as a short file that a person edits, and `--schema` reads.

mod types;

use super::atomic::Staging;
use super::checksum::checksum_of_bytes;
use super::{Manifest, Plan, write_error};
use crate::normalize::{ChildOf, StoredTable};
use crate::output_files::{MANIFEST_FILE, SCHEMA_FILE};
use crate::search::explain::offers;
use crate::search::{Split, Version};
use crate::value::{Meaning, Name};
use crate::{Error, Result};

const HEAD: &str = "\
# Rename a table, move a column or set a key, then split by this file with --schema.
# A table holds its key or id, then its columns. Tables join on equal column names.
";

/// A longer list gets a line for each name.
const WIDEST_LINE: usize = 100;

/// The checksum lets the next run tell whether the file was edited.
pub(super) fn write(staging: &Staging, plan: &Plan, manifest: &mut Manifest) -> Result<()> {
    // In a folder with no manifest it is the user's own file, to which only types are added.
    let is_own = staging.earlier(SCHEMA_FILE).is_some() && staging.earlier(MANIFEST_FILE).is_none();
    let own = plan
        .split
        .options
        .schema
        .as_ref()
        .filter(|_| is_own && plan.steps.is_none());
    let text = own.map_or_else(|| schema_text(plan), |design| design.text.clone());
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

pub(crate) fn schema_text(plan: &Plan) -> String {
    let design = plan.split.options.schema.as_ref();
    let tables = design.map_or_else(|| tables_text(plan), |design| design.text.clone());
    match plan.steps {
        Some(steps) => types::with_types(&tables, design, steps),
        None => tables,
    }
}

fn tables_text(plan: &Plan) -> String {
    let (split, tables) = (plan.split, &plan.layout.tables);
    let mut text = String::from(HEAD);
    // The tables get the columns of their versions and children by themselves.
    let versions = (split.versions.iter()).chain(tables.iter().flat_map(|table| &table.version));
    let lists = tables
        .iter()
        .flat_map(|table| &table.child_of)
        .flat_map(|child_of| &child_of.lists);
    let for_children = (lists.flat_map(|list| &list.as_written))
        .chain(tables.iter().flat_map(|table| &table.row_id));
    let implied = Vec::from_iter(versions.flat_map(Version::generated).chain(for_children));
    let is_implied = |name: &String| implied.contains(&name);
    for table in tables {
        let (part, version) = (&table.part, table.version.as_ref());
        let key = part.identifier();
        let mut columns = part.table.names().split_off(key.len());
        columns.retain(|name| !is_implied(name));
        let key = &key[..key.len() - usize::from(version.is_some())];
        text += &format!("\n[tables.{}]\n", bare(table.name()));
        if let Some(child_of) = &table.child_of {
            text += &(child_text(child_of) + &steps_text(table, is_implied));
            continue;
        }
        text.extend(
            (table.lookup_of.iter()).map(|holder| format!("lookup_of = {}\n", string(holder))),
        );
        // An id's own table holds it first, and is the last to hold it.
        let is_last_holder = |id: &String| {
            (tables.iter().filter(|other| other.child_of.is_none()))
                .rfind(|other| other.part.table.names().contains(id))
                .is_some_and(|last| std::ptr::eq(last, table))
        };
        match key {
            [] => {}
            [id] if is_implied(id) => {}
            [id] if plan.manifest.generated.contains(id) && is_last_holder(id) => {
                text += &format!("id = {}\n", string(id))
            }
            _ if plan.steps.is_some() && may_be_chance(table, plan) => {
                text += &list("likely_key", key)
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
        text += &steps_text(table, is_implied);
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

/// Whether the next file may well repeat the key of `table`: nothing refers to it, and no part is an id or a date.
fn may_be_chance(table: &StoredTable, plan: &Plan) -> bool {
    let (key, layout) = (table.part.identifier(), &plan.layout);
    let refers = |other: &StoredTable| {
        other.name() != table.name()
            && key
                .iter()
                .all(|name| other.part.table.names().contains(name))
    };
    let identifies = |column: &String| {
        let name = Name::new(column);
        !plan.manifest.generated.contains(column)
            && (name.is_date() || matches!(name.meaning, Meaning::Identifier | Meaning::Code))
    };
    let is_plain = table.version.is_none() && table.roles.is_empty() && table.lookup_of.is_none();
    is_plain
        && table.part.optional_key.is_empty()
        && !layout.tables.iter().any(refers)
        && !key.iter().any(identifies)
}

fn child_text(child_of: &ChildOf) -> String {
    let (syntax, parent, position) = (
        &child_of.syntax,
        string(&child_of.table),
        string(&child_of.position),
    );
    let mut text = format!("child_of = {parent}\nposition = {position}\n");
    for own in &child_of.lists {
        text += &format!("lists.{} = {}\n", bare(&own.item), string(&own.column));
    }
    if child_of.lists.iter().any(|list| list.arrow_type.is_none()) {
        text += &format!("separator = {}\n", string(&syntax.separator));
        text.extend(
            (!syntax.brackets.concat().is_empty()).then(|| list("brackets", &syntax.brackets)),
        );
        text.extend(
            (!syntax.quote.is_empty()).then(|| format!("quote = {}\n", string(&syntax.quote))),
        );
    }
    for (item, slots) in &child_of.slots {
        text += &list(&format!("slots.{}", bare(item)), slots);
    }
    if child_of
        .numbers
        .iter()
        .zip(1..)
        .any(|(&number, place)| number != place)
    {
        text += &format!("numbers = {:?}\n", child_of.numbers);
    }
    text
}

/// The references and the roles of a table.
fn steps_text(table: &StoredTable, is_implied: impl Fn(&String) -> bool) -> String {
    let mut text = String::new();
    for reference in &table.references {
        text += &format!(
            "references.{} = {}\n",
            bare(&reference.column),
            string(&reference.table)
        );
    }
    for role in &table.roles {
        text += &format!(
            "\n[tables.{}.roles.{}]\n",
            bare(table.name()),
            bare(&role.name)
        );
        for (stored, own) in role
            .columns
            .iter()
            .filter(|(stored, _)| !is_implied(stored))
        {
            text += &format!("{} = {}\n", bare(stored), string(own));
        }
    }
    text
}

/// A key of TOML, in quotes if it needs them.
fn bare(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-".contains(c);
    match !name.is_empty() && name.chars().all(is_plain) {
        true => name.into(),
        false => string(name),
    }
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
