//! Arranging components as a join tree.
//!
//! If any tree keeps each column's components connected, so does every spanning tree that shares
//! the most columns along its edges. Ties are broken the way a person would draw the schema.

use std::cmp::Reverse;

use foldhash::HashSet;

use crate::table::Relation;

/// One component.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub table: Relation,
    /// Columns known to identify its rows; empty if none are.
    pub key: Vec<String>,
    /// A key that is blank in some rows, and identifies the others.
    pub optional_key: Vec<String>,
    /// Its name in a schema.
    pub name: Option<String>,
}

impl Part {
    pub fn shape(&self) -> Shape {
        Shape {
            columns: self.table.names(),
            rows: self.table.rows() as u64,
            key: self.key.clone(),
        }
    }

    /// The key that a database would declare.
    pub fn identifier(&self) -> &[String] {
        if self.optional_key.is_empty() {
            &self.key
        } else {
            &self.optional_key
        }
    }
}

/// What the arrangement needs to know of a component.
pub(crate) struct Shape {
    pub columns: Vec<String>,
    pub rows: u64,
    pub key: Vec<String>,
}

impl Shape {
    /// Whether it has at most one row for each value of `columns`.
    pub fn is_unique_on(&self, columns: &[String]) -> bool {
        self.rows <= 1
            || (!self.key.is_empty() && self.key.iter().all(|column| columns.contains(column)))
    }
}

/// A component's place in the join tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its position among the components.
    pub part: usize,
    /// The position of the component that it joins; `None` for the root.
    pub parent: Option<usize>,
    /// The columns in common; none for a Cartesian product.
    pub on: Vec<String>,
    /// Whether a row of the parent meets one row of this part.
    pub to_one: bool,
    /// Whether a row of this part meets one row of the parent.
    pub from_one: bool,
}

/// The order in which certified parts join.
pub(crate) fn links(parts: &[Part]) -> Vec<Link> {
    join_tree(&Vec::from_iter(parts.iter().map(Part::shape))).expect("a certified split is a tree")
}

/// The parts, each after its parent; or `None` if they join in a cycle.
pub(crate) fn join_tree(shapes: &[Shape]) -> Option<Vec<Link>> {
    let largest = (0..shapes.len()).min_by_key(|&part| Reverse(shapes[part].rows))?;
    let links = grow_from(shapes, largest)?;
    // A table that fans out is the natural root: a customer above both orders and phones.
    match links
        .iter()
        .find(|link| link.from_one && !link.to_one && !link.on.is_empty())
    {
        Some(fan_out) => grow_from(shapes, fan_out.parent?),
        None => Some(links),
    }
}

fn grow_from(shapes: &[Shape], root: usize) -> Option<Vec<Link>> {
    let link = |part: usize, parent: usize| {
        let theirs: HashSet<&String> = shapes[parent].columns.iter().collect();
        let on: Vec<String> = shapes[part]
            .columns
            .iter()
            .filter(|column| theirs.contains(column))
            .cloned()
            .collect();
        Link {
            part,
            parent: Some(parent),
            to_one: shapes[part].is_unique_on(&on),
            from_one: shapes[parent].is_unique_on(&on),
            on,
        }
    };
    let strength = |link: &Link| {
        (
            link.on.len(),
            !link.on.is_empty() && (link.to_one || link.from_one),
        )
    };
    let mut placed = vec![Link {
        parent: None,
        on: Vec::new(),
        to_one: false,
        from_one: false,
        part: root,
    }];
    let mut seen: HashSet<&String> = shapes[root].columns.iter().collect();
    let mut waiting: Vec<Link> = (0..shapes.len())
        .filter(|&part| part != root)
        .map(|part| link(part, root))
        .collect();
    while let Some(best) =
        (0..waiting.len()).min_by_key(|&index| Reverse(strength(&waiting[index])))
    {
        let next = waiting.remove(best);
        let columns = &shapes[next.part].columns;
        if columns
            .iter()
            .filter(|column| seen.contains(column))
            .count()
            != next.on.len()
        {
            return None;
        }
        seen.extend(columns);
        for other in &mut waiting {
            let candidate = link(other.part, next.part);
            if strength(&candidate) > strength(other) {
                *other = candidate;
            }
        }
        placed.push(next);
    }
    Some(placed)
}
