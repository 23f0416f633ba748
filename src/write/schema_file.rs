//! `schema.toml`: a schema as a short file that a person edits, and `--schema` reads.

use crate::search::Split;

const HEAD: &str = "\
# Rename a table, move a column or set a key, then split by this file with --schema.
# A table holds its key or id, then its columns. Tables join on equal column names.
";

/// A longer list gets a line for each name.
const WIDEST_LINE: usize = 100;

pub(super) fn schema_text(split: &Split) -> String {
    if let Some(design) = &split.options.schema {
        return design.text.clone();
    }
    let mut text = String::from(HEAD);
    for part in &split.parts {
        let (name, key) = (part.name.as_deref().unwrap_or_default(), part.identifier());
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
        text += &list("columns", &part.table.names()[key.len()..]);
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
