//! Reading the text of a schema. Each mistake gets its line and a remedy.

use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::steps::{Pairs, StepFields};
use super::{Declared, Design, Named, TYPE_SECTIONS, TypeSection, mistake};
use crate::text::{line_breaks, quoted, suggestion};
use crate::{Error, Result};

const FIELDS: [&str; 18] = [
    "key",
    "likely_key",
    "id",
    "columns",
    "rest",
    "version",
    "dated_by",
    "roles",
    "references",
    "child_of",
    "lookup_of",
    "position",
    "lists",
    "separator",
    "brackets",
    "quote",
    "slots",
    "numbers",
];
const SHAPE: &str = "start each table with a line such as [tables.orders]";

impl FromStr for Design {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parser = Parser(text);
        let document = DeTable::parse(text).map_err(|error| {
            let line = parser.line(error.span().map_or(0, |span| span.start));
            mistake(
                line,
                format!("this is not valid TOML: {}", error.message()),
                "write each table and field once, with names in quotes, as in columns = [\"city\"]",
            )
        })?;
        let (mut tables, mut types) = (Vec::new(), <[TypeSection; 2]>::default());
        for (section, value) in parser.entries(document.get_ref()) {
            let index = TYPE_SECTIONS.iter().position(|name| *name == section.text);
            if let Some((index, entries)) = index.zip(value.get_ref().as_table()) {
                types[index] = parser.type_section(parser.entries(entries), value.span().start)?;
                continue;
            }
            let (true, Some(entries)) = (section.text == "tables", value.get_ref().as_table())
            else {
                return Err(mistake(
                    section.line,
                    format!("{} is not part of a schema", quoted(&section.text)),
                    SHAPE,
                ));
            };
            for (name, value) in parser.entries(entries) {
                tables.push(parser.table(name, value)?);
            }
        }
        check(&tables)?;
        Ok(Self {
            tables,
            types,
            text: text.into(),
            path: None,
        })
    }
}

pub(super) type Value<'a> = Spanned<DeValue<'a>>;

pub(super) struct Parser<'a>(&'a str);

impl Parser<'_> {
    fn line(&self, offset: usize) -> u64 {
        1 + line_breaks(&self.0.as_bytes()[..offset.min(self.0.len())])
    }

    /// In the order of the text.
    pub(super) fn entries<'t, 'v>(&self, table: &'t DeTable<'v>) -> Vec<(Named, &'t Value<'v>)> {
        let mut entries = Vec::from_iter(table);
        entries.sort_by_key(|(name, _)| name.span().start);
        let named = |(name, value): (&Spanned<std::borrow::Cow<str>>, _)| {
            (
                Named {
                    text: name.get_ref().to_string(),
                    line: self.line(name.span().start),
                },
                value,
            )
        };
        entries.into_iter().map(named).collect()
    }

    fn table(&self, name: Named, value: &Value) -> Result<Declared> {
        let Some(fields) = value.get_ref().as_table() else {
            return Err(mistake(
                name.line,
                format!("{} is not a table", quoted(&name.text)),
                SHAPE,
            ));
        };
        let mut table = Declared {
            name,
            key: Vec::new(),
            likely_key: Vec::new(),
            id: None,
            version: None,
            dated_by: None,
            columns: Vec::new(),
            rest: None,
            steps: StepFields::default(),
            is_role: false,
        };
        for (field, value) in self.entries(fields) {
            let wrong = |example: &str| {
                mistake(
                    field.line,
                    format!("{} has the wrong kind of value", field.text),
                    format!("write {} = {example}", field.text),
                )
            };
            let names = || self.names(value).ok_or_else(|| wrong("[\"a\", \"b\"]"));
            let name = |example: &str| {
                let name = self.name(value).filter(|name| !name.text.trim().is_empty());
                name.ok_or_else(|| wrong(example))
            };
            match field.text.as_str() {
                "key" => table.key = names()?,
                "likely_key" => table.likely_key = names()?,
                "columns" => table.columns = names()?,
                "id" => table.id = Some(name("\"species_id\"")?),
                "version" => table.version = Some(name("\"customer_version\"")?),
                "dated_by" => table.dated_by = Some(name("\"order_date\"")?),
                "roles" => {
                    let roles = self.pairs(value, |role| self.pairs(role, |name| self.name(name)));
                    table.steps.roles =
                        roles.ok_or_else(|| wrong("{ home = { id = \"home_id\" } }"))?;
                }
                "references" => {
                    let references = self.pairs(value, |table| self.name(table));
                    table.steps.references =
                        references.ok_or_else(|| wrong("{ manager_id = \"employee\" }"))?;
                }
                "child_of" => table.steps.child_of = Some(name("\"orders\"")?),
                "lookup_of" => table.steps.lookup_of = Some(name("\"order_item\"")?),
                "position" => table.steps.position = Some(name("\"item_position\"")?),
                "lists" => {
                    let lists = self.pairs(value, |column| Some(vec![self.name(column)?]));
                    table.steps.lists = lists.ok_or_else(|| wrong("{ genre = \"genres\" }"))?;
                }
                "slots" => {
                    let slots = self.pairs(value, |columns| self.names(columns));
                    table.steps.slots =
                        slots.ok_or_else(|| wrong("{ phone = [\"phone1\", \"phone2\"] }"))?;
                }
                "separator" => {
                    table.steps.syntax.separator =
                        self.name(value).ok_or_else(|| wrong("\"; \""))?.text
                }
                "quote" => table.steps.syntax.quote = name("\"'\"")?.text,
                "brackets" => {
                    let pair = self
                        .names(value)
                        .and_then(|names| <[Named; 2]>::try_from(names).ok());
                    table.steps.syntax.brackets = pair
                        .ok_or_else(|| wrong("[\"[\", \"]\"]"))?
                        .map(|name| name.text);
                }
                "numbers" => {
                    let number = |item: &Value| {
                        let integer = item.get_ref().as_integer()?;
                        i64::from_str_radix(integer.as_str(), integer.radix()).ok()
                    };
                    let numbers = value
                        .get_ref()
                        .as_array()
                        .and_then(|items| items.iter().map(number).collect());
                    table.steps.numbers = numbers.ok_or_else(|| wrong("[2023, 2024]"))?;
                }
                "rest" => {
                    table.rest = value
                        .get_ref()
                        .as_bool()
                        .ok_or_else(|| wrong("true"))?
                        .then_some(field.line)
                }
                other => {
                    return Err(mistake(
                        field.line,
                        format!("a table has no field {}", quoted(other)),
                        suggestion(other, &FIELDS, "field"),
                    ));
                }
            }
        }
        Ok(table)
    }

    pub(super) fn name(&self, value: &Value) -> Option<Named> {
        Some(Named {
            text: value.get_ref().as_str()?.into(),
            line: self.line(value.span().start),
        })
    }

    /// The entries of a TOML table, if `read` takes all their values.
    fn pairs<T>(&self, value: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<Pairs<T>> {
        let entries = self.entries(value.get_ref().as_table()?).into_iter();
        entries
            .map(|(name, value)| Some((name, read(value)?)))
            .collect()
    }

    /// A list of names, or one by itself.
    pub(super) fn names(&self, value: &Value) -> Option<Vec<Named>> {
        match value.get_ref().as_array() {
            Some(items) => items.iter().map(|item| self.name(item)).collect(),
            None => Some(vec![self.name(value)?]),
        }
    }
}

/// The mistakes that show without the data.
fn check(tables: &[Declared]) -> Result<()> {
    if tables.is_empty() {
        return Err(mistake(1, "the schema has no tables", SHAPE));
    }
    if let Some(second) = tables.iter().filter_map(|table| table.rest).nth(1) {
        return Err(mistake(
            second,
            "a second table takes the rest",
            "keep rest = true on one table",
        ));
    }
    for (index, table) in tables.iter().enumerate() {
        let (name, line) = (quoted(&table.name.text), table.name.line);
        if table.name.text.trim().is_empty() {
            return Err(mistake(line, "this table has no name", SHAPE));
        }
        if tables[..index]
            .iter()
            .any(|other| other.name.text.to_lowercase() == table.name.text.to_lowercase())
        {
            return Err(mistake(
                line,
                format!("{name} differs from another table's name only in case"),
                "rename one of them",
            ));
        }
        if let Some(version) = table.version.as_ref().filter(|_| table.key.is_empty()) {
            return Err(mistake(
                version.line,
                format!("{name} has versions, but no key"),
                "give it the key whose values change",
            ));
        }
        if let Some(date) = table.dated_by.as_ref().filter(|_| table.version.is_none()) {
            return Err(mistake(
                date.line,
                format!("{name} has a date for its versions, but no versions"),
                "add a line such as version = \"customer_version\"",
            ));
        }
        let is_plain = table.key.is_empty() && table.id.is_none() && table.is_part();
        if let Some(column) = table.likely_key.first().filter(|_| !is_plain) {
            return Err(mistake(
                column.line,
                format!("{name} cannot have a likely key"),
                "it is for a table with no key, id or parent",
            ));
        }
        if let Some(id) = table.id.as_ref().filter(|_| !table.key.is_empty()) {
            return Err(mistake(
                id.line,
                format!("{name} has both a key and a generated id"),
                "keep key if the data has one, and id if not",
            ));
        }
    }
    Ok(())
}
