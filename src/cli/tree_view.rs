//! The tables of a schema as a tree, each with its key and columns, at any width of terminal.

use unicode_width::UnicodeWidthStr;

use super::console::Console;
use super::preview::{clipped, terminal_width};
use crate::text::{counted, number, printable};
use crate::{Link, SchemaTable};

/// In brief, a table's columns get one line; in full, as many as they need.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Brief,
    Full,
}

/// More columns than this are no longer read; the manifest has them all.
const MOST_COLUMNS: usize = 200;

pub(super) fn tree(
    tables: &[SchemaTable],
    joins: &[Link],
    detail: Detail,
    console: &Console,
) -> String {
    let mut lines = Vec::new();
    for (link, branch, stem) in in_tree_order(joins) {
        let table = &tables[link.part];
        let has_children = joins.iter().any(|child| child.parent == Some(link.part));
        // A deep tree must leave room for the names.
        let [branch, stem] = [branch, stem + if has_children { "│ " } else { "  " }]
            .map(|lead| last_columns(&lead, terminal_width() / 3));
        let mut title = vec![
            printable(&table.name).into_owned() + " ",
            counted(table.rows, "row"),
        ];
        title.extend(labelled(" key ", &table.key));
        match (link.parent, &link.on[..]) {
            (Some(_), []) => title.push(" × every row".into()),
            (Some(_), on) if on != table.key => title.extend(labelled(" joins on ", on)),
            _ => {}
        }
        let mut title = filled(&title, &branch, &stem);
        let name = printable(&table.name);
        if let Some(rest) = title[0].strip_prefix(&format!("{branch}{name}")) {
            title[0] = format!("{branch}{}{}", console.bold(&name), console.dim(rest));
        }
        lines.extend(title);
        lines.extend(column_lines(&table.attributes(), &stem, detail));
    }
    lines.join("\n")
}

fn column_lines(columns: &[String], stem: &str, detail: Detail) -> Vec<String> {
    let with = |shown: usize| {
        let mut words = labelled("", &columns[..shown]);
        words.extend(
            (shown < columns.len()).then(|| format!("and {} more", number(columns.len() - shown))),
        );
        filled(&words, stem, stem)
    };
    let most = columns.len().min(MOST_COLUMNS);
    match detail {
        Detail::Full => with(most),
        Detail::Brief => (1..=most)
            .rev()
            .map(with)
            .find(|lines| lines.len() == 1)
            .unwrap_or_else(|| with(most.min(1))),
    }
}

/// The items of a list as words, the first after `label`.
fn labelled(label: &str, names: &[String]) -> Vec<String> {
    let word = |(index, name): (usize, &String)| {
        let (before, after) = (
            if index == 0 { label } else { "" },
            if index + 1 < names.len() { "," } else { "" },
        );
        format!("{before}{}{after}", printable(name))
    };
    names.iter().enumerate().map(word).collect()
}

/// Lines of the terminal's width. A word that is longer than a line goes on in the next.
fn filled(words: &[String], first_lead: &str, lead: &str) -> Vec<String> {
    let (width, mut lines) = (terminal_width(), Vec::<String>::new());
    for word in words {
        if let Some(line) = lines
            .last_mut()
            .filter(|line| line.width() + 1 + word.trim_end().width() <= width)
        {
            *line += &format!(" {word}");
            continue;
        }
        let mut rest = word.trim_start();
        while !rest.trim_end().is_empty() {
            let lead = if lines.is_empty() { first_lead } else { lead };
            let room = width - lead.width();
            let end = if rest.trim_end().width() <= room {
                rest.len()
            } else {
                clipped(rest, room).len() - '…'.len_utf8()
            };
            lines.push(format!("{lead}{}", &rest[..end]));
            rest = &rest[end..];
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// The end of `lead`, which is drawn in characters of width one.
fn last_columns(lead: &str, most: usize) -> String {
    lead.chars()
        .skip(lead.chars().count().saturating_sub(most))
        .collect()
}

/// Each link after its parent and before its parent's next child, with the lines that lead to it
/// and those that pass it.
fn in_tree_order(links: &[Link]) -> Vec<(&Link, String, String)> {
    let mut ordered = Vec::new();
    let mut waiting = vec![(&links[0], String::new(), String::new())];
    while let Some((link, branch, stem)) = waiting.pop() {
        let children = links
            .iter()
            .rev()
            .filter(|child| child.parent == Some(link.part));
        for (from_last, child) in children.enumerate() {
            let (branch, below) = if from_last == 0 {
                ("└─ ", "   ")
            } else {
                ("├─ ", "│  ")
            };
            waiting.push((child, format!("{stem}{branch}"), format!("{stem}{below}")));
        }
        ordered.push((link, branch, stem));
    }
    ordered
}
