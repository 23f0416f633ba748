//! The names that a person would give the tables.

use foldhash::HashSet;

use crate::table::{Column, Relation};
use crate::value::{Meaning, Name, commonest, letter_words, singular};

/// Words that say nothing of what a table's rows are.
#[rustfmt::skip]
const EMPTY_WORDS: &[&str] = &[
    "main", "row", "column", "col", "index", "idx", "rec", "record", "unique", "unnamed", "full", "first",
    "last", "clean", "data", "dataset", "table", "sheet", "export", "file", "flat", "input", "in", "out",
    "output", "part", "test", "tmp", "temp", "raw", "all", "final", "new", "old", "copy", "report",
    "description", "desc", "title", "label", "hash", "x", "v", "c", "rowid", "obs", "object", "seq",
];

/// Documents that have lines.
const DOCUMENTS: &[&str] = &["order", "invoice", "receipt", "bill", "quote", "contract"];

/// Words for the lines of a document, which name a table together with that document.
const LINE_WORDS: &[&str] = &["line", "item", "position", "pos", "detail"];

#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("cust", "customer"), ("supp", "supplier"), ("prod", "product"), ("emp", "employee"),
    ("dept", "department"), ("org", "organization"), ("acct", "account"), ("addr", "address"),
    ("ord", "order"), ("txn", "transaction"), ("cat", "category"), ("loc", "location"),
    ("subj", "subject"), ("usubj", "subject"), ("param", "parameter"), ("vend", "vendor"),
    ("mgr", "manager"), ("dest", "destination"), ("linenumber", "line"),
];

/// A key's subject of up to this many letters may be an acronym for a kind of code.
const LONGEST_ACRONYM: usize = 4;

/// What the column `name` is about, in whole words; `None` if it does not say.
fn subject_of(name: &str) -> Option<String> {
    let subject = Name::new(name).subject();
    let words = subject.split('_').filter(|word| {
        let bare = word.trim_end_matches(|c: char| c.is_ascii_digit());
        // In `final_four3` or `part_key` the word is meant.
        !bare.is_empty()
            && (!EMPTY_WORDS.contains(&bare)
                || matches!(bare, "final" | "part" | "test" | "report"))
    });
    fn in_full(word: &str) -> &str {
        let known = ABBREVIATIONS.iter().find(|(short, _)| *short == word);
        known.map_or(word, |(_, full)| full)
    }
    Some(Vec::from_iter(words.map(in_full)).join("_")).filter(|subject| !subject.is_empty())
}

/// The word that at least `least` of the `columns` start with.
fn common_word(columns: &[String], least: usize) -> Option<String> {
    let first = |column: &String| Some(subject_of(column)?.split('_').next()?.to_owned());
    let words = Vec::from_iter(columns.iter().filter_map(first));
    let word = commonest(words.iter())?;
    (words.iter().filter(|other| *other == word).count() >= least).then(|| word.clone())
}

/// The name of a lookup: what its key identifies, unless its other columns say that better.
/// `label` is the first of them that tells its rows apart.
pub(crate) fn lookup_name(key: &[String], columns: &[String], label: Option<&String>) -> String {
    let mut subjects = Vec::from_iter(key.iter().filter_map(|column| subject_of(column)));
    subjects.dedup();
    let is_short = matches!(&subjects[..], [only] if only.chars().count() <= LONGEST_ACRONYM && only.is_ascii());
    let has_no_vowel = is_short && !subjects[0].contains(['a', 'e', 'i', 'o', 'u', 'y']);
    // In `code_ipa` the short word is the register that gives the codes out.
    let is_register = |name: Name| {
        is_short
            && subjects[0].len() < LONGEST_ACRONYM
            && name.meaning == Meaning::Code
            && label.is_some()
    };
    let is_bare_code =
        key.len() == 1 && (Name::new(&key[0]).is_bare_code() || is_register(Name::new(&key[0])));
    let is_echoed = |subject: &String| {
        columns
            .iter()
            .any(|column| letter_words(column).contains(subject))
    };
    if subjects.is_empty() || ((has_no_vowel || is_bare_code) && !is_echoed(&subjects[0])) {
        // `item_name` beside `nsn` says that these are items.
        let is_label = |column: &&String| Name::new(column).is_label();
        let by_label = columns
            .iter()
            .filter(is_label)
            .find_map(|column| subject_of(column));
        let first = label.filter(|column| {
            letter_words(column).len() == 1 && Name::new(column).meaning == Meaning::Unknown
        });
        let is_person = key.iter().chain(columns).any(|column| {
            matches!(
                &*letter_words(column).concat(),
                "fullname" | "firstname" | "lastname" | "surname"
            )
        });
        let better = by_label
            .or_else(|| common_word(columns, 2))
            .or(is_person.then(|| "person".into()))
            .or_else(|| subject_of(first?));
        if let Some(better) = better {
            return better;
        }
    }
    match subjects.is_empty() {
        true => key
            .first()
            .map(|column| letter_words(column).join("_"))
            .filter(|name| subject_of(name).is_some())
            .unwrap_or("entity".into()),
        false => subjects.join("_"),
    }
}

/// The first of `columns` that has about a value for each of `key`.
pub(super) fn label_of<'a>(
    table: &Relation,
    key: &[usize],
    columns: &'a [String],
) -> Option<&'a String> {
    let keys = table.group_by(key).count();
    let is_label = |column: &&Column| 4 * column.distinct() >= 3 * keys;
    let mut labels = table.columns().iter().filter(is_label);
    labels.find_map(|label| columns.iter().find(|name| *name == label.name()))
}

/// The name of a lookup of `columns` that has a generated id.
pub(super) fn extracted_name(columns: &[String]) -> String {
    match columns {
        [only] => only.clone(),
        _ => (common_word(columns, columns.len()).or_else(|| subject_of(&columns[0])))
            .unwrap_or_else(|| columns[0].clone()),
    }
}

/// What the first identifier of `table` that is unique, and says what it identifies, is about.
pub(super) fn identified_in(table: &Relation) -> Option<String> {
    let is_identifier = |column: &&Column| {
        column.distinct() == table.rows() && Name::new(column.name()).meaning == Meaning::Identifier
    };
    table
        .columns()
        .iter()
        .filter(is_identifier)
        .find_map(|column| subject_of(column.name()))
}

/// The name of a table that no other refers to. `file` is the stem of the input's name, if the table has all its rows.
pub(super) fn root_name(
    key: &[String],
    columns: &[String],
    references: &[String],
    file: Option<&str>,
    taken: &HashSet<String>,
) -> String {
    let subjects = Vec::from_iter(key.iter().filter_map(|column| subject_of(column)));
    let by_key =
        Some(subjects.join("_")).filter(|_| !key.is_empty() && subjects.len() == key.len());
    let is_identifier = matches!(key, [only] if matches!(Name::new(only).meaning, Meaning::Identifier | Meaning::Code));
    let is_line = key.len() > 1
        && subjects
            .last()
            .is_some_and(|last| LINE_WORDS.contains(&&**last));

    let mut words = file.map(letter_words).unwrap_or_default();
    words.retain(|word| word.chars().count() > 1 && !EMPTY_WORDS.contains(&&*singular(word)));
    // A file is mostly named after its rows, in the plural.
    let plural = words
        .iter()
        .rfind(|word| singular(word) != **word)
        .map(|word| singular(word));
    let whole = Some(words.join("_")).filter(|name| !name.is_empty());
    let is_attribute = |name: &String| {
        columns
            .iter()
            .any(|column| column.eq_ignore_ascii_case(name))
    };
    // Where the file is named after a document that has its own table, the rows are its lines.
    let lines = plural
        .as_ref()
        .filter(|name| taken.contains(*name) && subjects.first() == Some(name) && key.len() > 1);
    // A table that links two others is named after them, as a database's own would be.
    let is_link = subjects.len() == 2 && subjects.iter().all(|name| taken.contains(name));
    let mut first_subjects = (key.iter().chain(references.first()).chain(columns.first()))
        .filter_map(|column| subject_of(column));
    let document = first_subjects.find_map(|subject| {
        let word = subject.strip_suffix("_date").unwrap_or(&subject);
        DOCUMENTS.contains(&word).then(|| word.to_owned())
    });
    let names = [
        by_key
            .clone()
            .filter(|_| is_identifier || is_line || file.is_none()),
        plural.clone().filter(|name| !is_attribute(name)),
        by_key
            .clone()
            .filter(|_| key.len() > 1 && (is_link || lines.is_some() || whole.is_none())),
        document.map(|name| {
            if taken.contains(&name) {
                format!("{name}_line")
            } else {
                name
            }
        }),
        common_word(columns, columns.len().max(2) / 2 + 1),
        whole.filter(|name| !is_attribute(name) && !taken.contains(&singular(name))),
        by_key.filter(|_| key.len() > 1),
        columns
            .iter()
            .filter(|_| file.is_none())
            .find_map(|column| subject_of(column)),
    ];
    names
        .into_iter()
        .flatten()
        .find(|name| !taken.contains(name))
        .unwrap_or("record".into())
}

/// `name`, numbered if another has it in any case.
pub(crate) fn untaken(name: &str, taken: &mut HashSet<String>) -> String {
    let mut names =
        std::iter::once(name.to_owned()).chain((2_u64..).map(|number| format!("{name}_{number}")));
    names
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}
