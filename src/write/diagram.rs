//! `schema.mmd`, a Mermaid entity-relationship diagram.

use foldhash::HashSet;

use super::Plan;
use super::manifest::Manifest;
use crate::table::Relation;
use crate::text::steers_terminal;

pub(super) fn er_diagram(manifest: &Manifest, plan: &Plan, tables: &[Relation]) -> String {
    // File names hold only letters, digits, `_`, `-` and the dot.
    let entity = |part: usize| format!("\"{}\"", manifest.components[part].file);
    let (links, joins) = (plan.tree(), plan.layout.joins(&plan.links));
    let mut foreign_keys = vec![HashSet::default(); links.len()];
    let mut text = String::from("erDiagram\n");
    for (join, parent) in joins
        .iter()
        .filter_map(|join| Some((join, join.link.parent?)))
    {
        let link = &join.link;
        // A row may be used in other roles only.
        let many = if join.part_columns == link.on {
            "}|"
        } else {
            "}o"
        };
        let (left, right) = (
            if link.from_one { "||" } else { many },
            if link.to_one { "||" } else { "|{" },
        );
        let (line, label) = if link.on.is_empty() {
            ("..", "every combination".into())
        } else {
            ("--", escaped(&link.on.join(", ")))
        };
        let right = if plan.layout.tables[link.part].child_of.is_some() && !link.to_one {
            "o{"
        } else {
            right
        };
        text += &format!(
            "    {} {left}{line}{right} {} : \"{label}\"\n",
            entity(parent),
            entity(link.part)
        );
        if link.to_one || link.from_one {
            foreign_keys[if link.to_one { parent } else { link.part }].extend(&link.on);
        }
    }
    for link in &links {
        let entry = &manifest.components[link.part];
        text += &format!("    {} {{\n", entity(link.part));
        for (name, column) in entry.columns.iter().zip(tables[link.part].columns()) {
            let roles = [
                ("PK", entry.key.contains(name)),
                ("FK", foreign_keys[link.part].contains(name)),
            ];
            let roles: Vec<&str> = roles
                .into_iter()
                .filter_map(|(role, has_it)| has_it.then_some(role))
                .collect();
            let data_type = column
                .dictionary()
                .plain_type()
                .to_string()
                .to_lowercase()
                .replace("largeutf8", "text")
                .replace("utf8", "text");
            let kind: String = data_type
                .chars()
                .take_while(char::is_ascii_alphanumeric)
                .collect();
            let word = word(name);
            let comment = if word == *name {
                String::new()
            } else {
                format!("\"{}\"", escaped(name))
            };
            let parts = [kind, word, roles.join(", "), comment];
            text += &format!(
                "        {}\n",
                parts
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        text += "    }\n";
    }
    text
}

/// The nearest name that Mermaid accepts for an attribute.
fn word(name: &str) -> String {
    // It takes everything from À upwards, so the marks and signs of all scripts can stay.
    let is_kept = |c: char| {
        c.is_ascii_alphanumeric() || (c >= 'À' && !c.is_whitespace() && !steers_terminal(c))
    };
    let word: String = name
        .chars()
        .map(|c| if is_kept(c) { c } else { '_' })
        .collect();
    // To its lexer a word ends at the first letter that is not ASCII, as "uk" does in "ukázka".
    let start = word.split(|c: char| !c.is_ascii()).next().unwrap_or("");
    let is_keyword = ["pk", "fk", "uk"]
        .iter()
        .any(|keyword| start.eq_ignore_ascii_case(keyword));
    if is_keyword || word.is_empty() || word.starts_with(|c: char| c.is_ascii_digit()) {
        format!("_{word}")
    } else {
        word
    }
}

/// Text for a quoted label, with Mermaid's entity codes for whatever could be markup.
fn escaped(text: &str) -> String {
    // A space would let the words "direction LR" through, which Mermaid obeys even inside quotes.
    let is_plain = |c: char| {
        c.is_alphanumeric()
            || "_.,-".contains(c)
            || (c == ' ' && !text.to_lowercase().contains("direction"))
    };
    text.chars()
        .map(|c| {
            if is_plain(c) {
                c.to_string()
            } else {
                format!("#{};", u32::from(c))
            }
        })
        .collect()
}
