//! The page for a split.

use arrow::datatypes::DataType;
use foldhash::HashMap;

use super::diagram::{Attribute, Join, Node, diagram};
use super::findings::{conflicts, sums};
use super::page::{Heading, Page, percent, product, short};
use crate::Result;
use crate::factor::Link;
use crate::text::{counted, number};
use crate::write::Plan;
use crate::write::database::{Keys, key_layout};
use crate::write::field::Field;
use crate::write::names::title;

const MOST_TABLES: usize = 40;
const FIRST_ROWS: usize = 5;

struct Subject<'a> {
    plan: &'a Plan<'a>,
    fields: &'a [Field],
    positions: HashMap<&'a str, usize>,
    keys: Vec<Keys>,
}

pub(in crate::write) fn split_page(plan: &Plan) -> Result<String> {
    let mut fields = Field::all(plan);
    let subject = Subject {
        plan,
        keys: key_layout(plan, &mut fields, false)?,
        positions: fields.iter().map(Field::name).zip(0..).collect(),
        fields: &fields,
    };
    let mut page = Page::new(plan.origin, &answer(plan));
    page.figures(&figures(plan));
    subject.schema(&mut page);
    conflicts(&plan.split.conflicts, &mut page);
    sums(plan, &mut page);
    subject.tables(&mut page);
    Ok(page.finish(&plan.manifest.notes))
}

fn answer(plan: &Plan) -> String {
    let (split, manifest) = (plan.split, &plan.manifest);
    let (rows, tables) = (counted(manifest.rows, "row"), split.parts.len());
    let mut answer = match tables {
        1 if split.options.schema.is_some() => format!("{rows}: the table fits the schema"),
        1 => format!("{rows}: the table does not split"),
        _ if plan.links.iter().all(|link| link.on.is_empty()) => {
            format!(
                "{rows} = {}",
                product(manifest.components.iter().map(|entry| entry.rows.into()))
            )
        }
        _ => format!("{rows} = a join of {}", counted(tables, "table")),
    };
    for (sign, entry, role) in [
        ("−", &manifest.missing, "missing"),
        ("+", &manifest.extra, "extra"),
    ] {
        if let Some(entry) = entry.as_ref().filter(|_| !split.options.repair) {
            answer += &format!(" {sign} {} {role}", number(entry.rows));
        }
    }
    if let Some(entry) = manifest.extra.as_ref().filter(|_| split.options.repair) {
        answer += &format!(", with {} repaired", counted(entry.rows, "row"));
    }
    answer
}

fn figures(plan: &Plan) -> Vec<(String, String)> {
    let split = plan.split;
    let (before, after) = (split.table.cells(), split.cells());
    let joins = plan.links.iter().filter(|link| !link.on.is_empty()).count();
    let mut figures = vec![
        (
            format!(
                "{} × {}",
                number(split.table.rows()),
                number(split.table.width())
            ),
            "rows and columns in the input".into(),
        ),
        (
            counted(split.parts.len(), "table"),
            format!("with {}", counted(joins, "join")),
        ),
        (
            percent(after as f64, before as f64),
            format!(
                "of the cells: {}&nbsp;→&nbsp;{}",
                number(before),
                number(after)
            ),
        ),
    ];
    if split.options.wants_schema() {
        let cells: u64 = split.conflicts.iter().map(|conflict| conflict.rows).sum();
        let caption = if cells == 1 {
            "departs from its key"
        } else {
            "depart from their keys"
        };
        figures.push((counted(cells, "cell"), caption.into()));
    }
    figures
}

fn kind(field: &Field) -> &'static str {
    match &field.data_type {
        _ if field.is_text() => "text",
        _ if field.is_uuid() => "uuid",
        _ if field.is_binary() => "binary",
        DataType::Boolean => "boolean",
        DataType::Date32 | DataType::Date64 => "date",
        DataType::Timestamp(..) => "timestamp",
        DataType::Time32(_) | DataType::Time64(_) => "time",
        DataType::Null => "null",
        other if other.is_integer() => "integer",
        other if other.is_floating() => "float",
        other if other.is_decimal() => "decimal",
        other if other.is_nested() => "nested",
        _ => "interval",
    }
}

impl Subject<'_> {
    fn roles(&self, part: usize, field: usize) -> &'static str {
        let Some(keys) = self.keys.get(part) else {
            return "";
        };
        let is_foreign =
            (keys.references.iter()).any(|&target| self.keys[target].key.contains(&field));
        match (keys.key.contains(&field), is_foreign) {
            (true, true) => "PK FK",
            (true, false) => "PK",
            (false, true) => "FK",
            (false, false) => "",
        }
    }

    fn node(&self, link: &Link) -> Node {
        let entry = &self.plan.manifest.components[link.part];
        let attribute = |name: &String| Attribute {
            name: name.clone(),
            kind: kind(&self.fields[self.positions[&**name]]),
            roles: self.roles(link.part, self.positions[&**name]),
            has_conflicts: self
                .plan
                .split
                .conflicts
                .iter()
                .any(|conflict| conflict.column == *name),
        };
        let join = |parent: usize| {
            Some(Join {
                parent: self
                    .plan
                    .links
                    .iter()
                    .position(|link| link.part == parent)?,
                on: link.on.first().cloned(),
                parent_is_one: link.from_one || self.keys[link.part].references.contains(&parent),
                child_is_one: link.to_one || self.keys[parent].references.contains(&link.part),
            })
        };
        Node {
            name: title(entry),
            size: counted(entry.rows, "row"),
            columns: entry.columns.iter().map(attribute).collect(),
            join: link.parent.and_then(join),
        }
    }

    fn schema(&self, page: &mut Page) {
        let links = &self.plan.links;
        let nodes = Vec::from_iter(links.iter().take(MOST_TABLES).map(|link| self.node(link)));
        let legend = [
            (
                self.keys.iter().any(|keys| !keys.key.is_empty()),
                "PK marks a table's key, and FK the key of another.",
            ),
            (
                links.len() > 1,
                "A line forks at the side that has many rows.",
            ),
            (
                links[1..].iter().any(|link| link.on.is_empty()),
                "A dashed line is every combination.",
            ),
            (
                !self.plan.split.conflicts.is_empty(),
                "Columns in red have conflicts.",
            ),
        ];
        let legend = legend
            .into_iter()
            .filter_map(|(applies, sentence)| applies.then_some(sentence));
        page.section("Schema", &Vec::from_iter(legend).join(" "));
        page.push(&diagram(&nodes));
        page.left_out(links.len() as u128, nodes.len(), "table");
    }

    fn tables(&self, page: &mut Page) {
        page.section("Tables", &format!("The first {FIRST_ROWS} rows of each."));
        let (plan, parts) = (self.plan, self.keys.len());
        let all = Vec::from_iter(plan.manifest.entries().zip(plan.tables()));
        let order = plan.links.iter().take(MOST_TABLES).map(|link| link.part);
        let mut shown = 0;
        for index in order.chain(parts..all.len()) {
            if !page.has_room() {
                break;
            }
            let (entry, table) = all[index];
            let is_missing = index == parts && plan.split.missing.is_some();
            let role = match (index < parts, is_missing, plan.split.options.repair) {
                (true, ..) => "",
                (_, true, true) => " as repaired",
                (_, false, true) => " as the input has them",
                (_, true, false) => " in the join but not in the input",
                (_, false, false) => " in the input but not in the join",
            };
            page.push(&format!(
                "<h3>{} <small>{}{role}</small></h3>",
                short(&title(entry)),
                counted(entry.rows, "row")
            ));
            page.rows(table, FIRST_ROWS, |column| {
                let name = table.column(column).name();
                let (field, roles) = (
                    &self.fields[self.positions[name]],
                    self.roles(index, self.positions[name]),
                );
                let roles = if roles.is_empty() {
                    String::new()
                } else {
                    format!("<em>{roles}</em> ")
                };
                Heading {
                    html: format!("{}<small>{roles}{}</small>", short(name), kind(field)),
                    is_number: field.data_type.is_numeric(),
                }
            });
            shown += 1;
        }
        page.left_out(all.len() as u128, shown, "table");
    }
}
