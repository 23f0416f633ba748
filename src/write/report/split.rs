//! The page for a split.

use foldhash::HashMap;

use super::diagram::{Attribute, Join, Node, diagram};
use super::findings::findings;
use super::page::{Heading, LONGEST_NOTE, Page, escaped, percent, short};
use crate::describe::type_name;
use crate::factor::Link;
use crate::normalize::StoredJoin;
use crate::table::Relation;
use crate::text::{counted, number};
use crate::write::Plan;
use crate::write::database::{Constraints, constraints_of};
use crate::write::field::Field;
use crate::{Description, Result};

const MOST_TABLES: usize = 40;
const FIRST_ROWS: usize = 5;

struct Subject<'a> {
    plan: &'a Plan<'a>,
    fields: &'a [Field],
    positions: HashMap<&'a str, usize>,
    keys: Vec<Constraints>,
    links: Vec<Link>,
}

pub(in crate::write) fn split_page(plan: &Plan) -> Result<String> {
    let mut fields = Field::all(plan)?;
    let subject = Subject {
        plan,
        keys: constraints_of(plan, &mut fields)?,
        links: plan.tree(),
        positions: fields.iter().map(Field::name).zip(0..).collect(),
        fields: &fields,
    };
    let description = Description::new(plan);
    let mut page = Page::new(plan.origin, &escaped(&description.answer, LONGEST_NOTE));
    page.figures(&figures(plan));
    subject.schema(&mut page);
    findings(&description, &plan.split.conflicts, &mut page);
    subject.tables(&mut page);
    Ok(page.finish(&plan.manifest.notes))
}

fn figures(plan: &Plan) -> Vec<(String, String)> {
    let split = plan.split;
    let (before, after) = (
        split.table.cells(),
        plan.tables().map(Relation::cells).sum::<u64>(),
    );
    let joins = (plan.manifest.joins.iter())
        .filter(|join| !join.on.is_empty())
        .count();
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
            counted(plan.layout.tables.len(), "table"),
            format!("with {}", counted(joins, "join")),
        ),
        (
            percent(after.into(), before.into()),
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
    type_name(field.whole.dictionary(), &field.data_type)
}

impl Subject<'_> {
    fn roles(&self, part: usize, field: usize) -> &'static str {
        let Some(keys) = self.keys.get(part) else {
            return "";
        };
        let is_foreign = keys
            .foreign_keys
            .iter()
            .any(|key| key.columns.contains(&field));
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
        let refers = |holder: usize, target: usize| {
            self.keys[holder]
                .foreign_keys
                .iter()
                .any(|key| key.target == target)
        };
        let join = |join: &StoredJoin| {
            let (link, parent) = (&join.link, join.link.parent?);
            Some(Join {
                parent: self.links.iter().position(|link| link.part == parent)?,
                on: link.on.first().cloned(),
                own: join.part_columns.first().cloned(),
                parent_is_one: link.from_one || (!link.to_one && refers(link.part, parent)),
                child_is_one: link.to_one || (!link.from_one && refers(parent, link.part)),
            })
        };
        let joins = self.plan.layout.joins(&self.plan.links);
        let joins = joins
            .iter()
            .filter(|join| join.link.part == link.part)
            .filter_map(join);
        let mut joins = joins.filter(|join| join.parent < MOST_TABLES);
        Node {
            name: entry.title(),
            size: counted(entry.rows, "row"),
            columns: entry.columns.iter().map(attribute).collect(),
            join: link.parent.and_then(|_| joins.next()),
            other_joins: joins.collect(),
        }
    }

    fn schema(&self, page: &mut Page) {
        let links = &self.links;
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
        let order = self.links.iter().take(MOST_TABLES).map(|link| link.part);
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
                short(&entry.title()),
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
