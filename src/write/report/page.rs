//! The frame of a page, and the pieces that all pages have.

use crate::read::Origin;
use crate::table::Relation;
use crate::text::{counted, input_name, printable};

const STYLE: &str = include_str!("style.css");

/// Past this size no more rows are shown. One table adds a quarter of a megabyte at most.
const ROOMY_BYTES: usize = 1_300_000;
const MOST_COLUMNS: usize = 40;
const MOST_NOTES: usize = 30;
const LONGEST_VALUE: usize = 48;
pub(super) const LONGEST_NOTE: usize = 500;

/// `text` with no hidden characters, in at most `most` of them.
pub(super) fn clipped(text: &str, most: usize) -> String {
    let start = text
        .char_indices()
        .nth(most + 1)
        .map_or(text, |(end, _)| &text[..end]);
    let text = printable(start);
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.into_owned(),
    }
}

/// Users' text, clipped, for an element or a quoted attribute.
pub(super) fn escaped(text: &str, most: usize) -> String {
    let text = clipped(text, most)
        .replace('&', "&amp;")
        .replace('<', "&lt;");
    text.replace('>', "&gt;").replace('"', "&#34;")
}

/// A name or a value.
pub(super) fn short(text: &str) -> String {
    escaped(text, LONGEST_VALUE)
}

/// A value, or a mark for one that would not show.
pub(super) fn value(text: Option<&str>) -> String {
    match text {
        None => "<i>null</i>".into(),
        Some("") => "<i>empty</i>".into(),
        Some(text) => short(text),
    }
}

pub(super) fn percent(part: u128, whole: u128) -> String {
    short(&crate::text::percent(part, whole))
}

/// The head of a column.
pub(super) struct Heading {
    pub html: String,
    pub is_number: bool,
}

impl Heading {
    pub fn text(html: impl Into<String>) -> Self {
        Self {
            html: html.into(),
            is_number: false,
        }
    }

    pub fn number(html: impl Into<String>) -> Self {
        Self {
            is_number: true,
            ..Self::text(html)
        }
    }
}

/// Every method takes HTML.
pub(super) struct Page(String);

impl Page {
    pub fn new(origin: &Origin, answer: &str) -> Self {
        let mut subject = origin.paths.first().map_or("A table".into(), |path| {
            let name = input_name(path).file_name().unwrap_or_default();
            short(&name.to_string_lossy())
        });
        if origin.paths.len() > 1 {
            subject += &format!(" and {}", counted(origin.paths.len() - 1, "more file"));
        }
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{subject} · tabdecomp</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <header><p class=\"subject\">{subject}</p>\n<h1>{answer}</h1></header>\n"
        ))
    }

    pub fn push(&mut self, html: &str) {
        self.0 += html;
        self.0.push('\n');
    }

    pub fn has_room(&self) -> bool {
        self.0.len() < ROOMY_BYTES
    }

    /// Each figure with its caption.
    pub fn figures(&mut self, figures: &[(String, String)]) {
        let figure =
            |(figure, caption): &(String, String)| format!("<li><b>{figure}</b> {caption}</li>");
        self.push(&format!(
            "<ul class=\"figures\">{}</ul>",
            String::from_iter(figures.iter().map(figure))
        ));
    }

    pub fn section(&mut self, title: &str, lead: &str) {
        self.push(&format!("<h2>{title}</h2>"));
        self.aside(lead);
    }

    pub fn aside(&mut self, html: &str) {
        if !html.is_empty() {
            self.push(&format!("<p class=\"aside\">{html}</p>"));
        }
    }

    /// Says how many of `all` are not shown, if any.
    pub fn left_out(&mut self, all: u128, shown: usize, noun: &str) {
        if all > shown as u128 {
            self.aside(&format!(
                "… and {}",
                counted(all - shown as u128, &format!("more {noun}"))
            ));
        }
    }

    pub fn table(&mut self, headings: &[Heading], rows: impl Iterator<Item = Vec<String>>) {
        let cell = |tag: &str, heading: &Heading, html: &str| {
            let class = if heading.is_number {
                " class=\"number\""
            } else {
                ""
            };
            format!("<{tag}{class}>{html}</{tag}>")
        };
        let head = String::from_iter(
            headings
                .iter()
                .map(|heading| cell("th", heading, &heading.html)),
        );
        self.push(&format!(
            "<div class=\"card\"><table><thead><tr>{head}</tr></thead><tbody>"
        ));
        for row in rows {
            let cells = headings
                .iter()
                .zip(&row)
                .map(|(heading, html)| cell("td", heading, html));
            self.push(&format!("<tr>{}</tr>", String::from_iter(cells)));
        }
        self.push("</tbody></table></div>");
    }

    /// The first `most` rows of `table`, under the `heading` of each column's position.
    pub fn rows(&mut self, table: &Relation, most: usize, heading: impl Fn(usize) -> Heading) {
        let width = table.width().min(MOST_COLUMNS);
        let row = |row| {
            Vec::from_iter(
                table
                    .show_row(row)
                    .take(width)
                    .map(|text| value(text.as_deref())),
            )
        };
        self.table(
            &Vec::from_iter((0..width).map(heading)),
            (0..table.rows().min(most)).map(row),
        );
        self.left_out(table.width() as u128, width, "column");
    }

    pub fn finish(mut self, notes: &[String]) -> String {
        if !notes.is_empty() {
            self.section("Notes", "");
            let note = |note: &String| format!("<li>{}</li>", escaped(note, LONGEST_NOTE));
            self.push(&format!(
                "<ul>{}</ul>",
                String::from_iter(notes.iter().take(MOST_NOTES).map(note))
            ));
            self.left_out(notes.len() as u128, MOST_NOTES, "note");
        }
        let version = env!("CARGO_PKG_VERSION");
        self.push(&format!(
            "<footer>Made by tabdecomp {version}</footer>\n</body>\n</html>"
        ));
        self.0
    }
}
