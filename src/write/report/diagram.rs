//! The tables and their joins, drawn as SVG: across the page, and again as an outline for a narrow one.

use super::page::{clipped, escaped};

const MOST_LINES: usize = 14;
const LONGEST_NAME: usize = 28;

/// In pixels. The font has one width.
const LETTER: usize = 8;
const HEAD: usize = 30;
const LINE: usize = 20;
const ROLES: usize = 44;
const MARGIN: usize = 18;
const GAP_ACROSS: usize = 56;
const GAP_DOWN: usize = 18;
const INDENT: usize = 30;
const PAGE: usize = 1400;

/// From this depth on, an only child goes below its parent and not beside it.
const STACKED_DEPTH: usize = 3;

/// A table. Parents come before their children.
pub(super) struct Node {
    pub name: String,
    pub size: String,
    pub columns: Vec<Attribute>,
    pub join: Option<Join>,
    /// Those of its other roles, which do not decide its place.
    pub other_joins: Vec<Join>,
}

pub(super) struct Attribute {
    pub name: String,
    pub kind: &'static str,
    /// Such as `PK`.
    pub roles: &'static str,
    pub has_conflicts: bool,
}

pub(super) struct Join {
    pub parent: usize,
    /// A column in common, unless it is a product.
    pub on: Option<String>,
    /// That column, as this table names it.
    pub own: Option<String>,
    pub parent_is_one: bool,
    pub child_is_one: bool,
}

#[derive(Clone, Copy, Default)]
struct Place {
    x: usize,
    y: usize,
    width: usize,
}

fn text_width(text: &str) -> usize {
    // East Asian letters and emoji take two places.
    let places = |c: char| if c >= '\u{2e80}' { 2 } else { 1 };
    LETTER
        * clipped(text, LONGEST_NAME)
            .chars()
            .map(places)
            .sum::<usize>()
}

impl Node {
    /// The keys, then the first other columns that there is room for.
    fn shown(&self) -> Vec<&Attribute> {
        let room = MOST_LINES - usize::from(self.columns.len() > MOST_LINES);
        let mut shown = Vec::from_iter(&self.columns);
        shown.sort_by_key(|column| column.roles.is_empty());
        shown.truncate(room);
        shown
    }

    fn height(&self) -> usize {
        HEAD + LINE * self.columns.len().min(MOST_LINES) + 8
    }

    fn width(&self) -> usize {
        let line =
            |column: &&Attribute| ROLES + text_width(&column.name) + 7 * column.kind.len() + 18;
        let head = text_width(&self.name) + 7 * self.size.len() + 32;
        self.shown()
            .iter()
            .map(line)
            .fold(head.max(170), usize::max)
    }

    /// How far down its box a join on `column` meets it.
    fn anchor(&self, column: Option<&String>) -> usize {
        let line = self
            .shown()
            .iter()
            .position(|shown| Some(&shown.name) == column);
        line.map_or(HEAD / 2, |line| HEAD + 4 + LINE * line + LINE / 2)
    }

    fn draw(&self, Place { x, y, width }: Place) -> String {
        let (height, right) = (self.height(), width - 10);
        let mut svg = format!(
            "<g transform=\"translate({x} {y})\"><rect class=\"box\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>\
             <path class=\"head\" d=\"M.5 {HEAD}V6q0-5.5 5.5-5.5H{}q5.5 0 5.5 5.5V{HEAD}z\"/>\
             <text class=\"name\" x=\"10\" y=\"20\">{}</text><text class=\"soft\" x=\"{right}\" y=\"20\" text-anchor=\"end\">{}</text>",
            width - 6,
            escaped(&self.name, LONGEST_NAME),
            self.size
        );
        let (shown, mut y) = (self.shown(), HEAD + 18);
        for column in &shown {
            if !column.roles.is_empty() {
                svg += &format!(
                    "<text class=\"role\" x=\"8\" y=\"{y}\">{}</text>",
                    column.roles
                );
            }
            let class = match (column.has_conflicts, column.roles.starts_with("PK")) {
                (true, _) => " class=\"dirty\"",
                (_, true) => " class=\"key\"",
                _ => "",
            };
            svg += &format!(
                "<text{class} x=\"{ROLES}\" y=\"{y}\">{}</text><text class=\"soft\" x=\"{right}\" y=\"{y}\" text-anchor=\"end\">{}</text>",
                escaped(&column.name, LONGEST_NAME),
                column.kind
            );
            y += LINE;
        }
        if let more @ 1.. = self.columns.len() - shown.len() {
            svg += &format!("<text class=\"soft\" x=\"{ROLES}\" y=\"{y}\">… {more} more</text>");
        }
        svg + "</g>\n"
    }
}

pub(super) fn diagram(nodes: &[Node]) -> String {
    let (wide, narrow) = (across(nodes), outline(nodes));
    format!(
        "<div class=\"card\">{}{}</div>",
        svg(nodes, &wide, true),
        svg(nodes, &narrow, false)
    )
}

/// A column for each depth. Where that would be tall, the root's branches go to both of its sides.
fn across(nodes: &[Node]) -> Vec<Place> {
    let (one_side, two_sides) = (in_columns(nodes, false), in_columns(nodes, true));
    let ((_, tall), (wide, short)) = (extent(nodes, &one_side), extent(nodes, &two_sides));
    match wide <= PAGE && 5 * short < 4 * tall {
        true => two_sides,
        false => one_side,
    }
}

fn in_columns(nodes: &[Node], has_two_sides: bool) -> Vec<Place> {
    let parent = |node: usize| nodes[node].join.as_ref().map(|join| join.parent);
    let order = depth_first(nodes);
    // The root is in the middle of as many columns as could be needed.
    let middle = nodes.len();
    let (mut columns, mut places) = (
        vec![middle; nodes.len()],
        vec![Place::default(); nodes.len()],
    );
    let (mut widths, mut bottoms) = (vec![0; 2 * middle], vec![MARGIN; 2 * middle]);
    for &node in &order {
        let is_only = order
            .iter()
            .all(|&other| other == node || parent(other) != parent(node));
        columns[node] = match parent(node).map(|parent| columns[parent]) {
            None => middle,
            Some(column) if is_only && column.abs_diff(middle) >= STACKED_DEPTH => {
                bottoms[column] += GAP_DOWN;
                column
            }
            Some(column) if column < middle => column - 1,
            Some(column)
                if column == middle
                    && has_two_sides
                    && bottoms[middle - 1] < bottoms[middle + 1] =>
            {
                column - 1
            }
            Some(column) => column + 1,
        };
        let column = columns[node];
        places[node].y = bottoms[column].max(parent(node).map_or(0, |parent| places[parent].y));
        bottoms[column] = places[node].y + nodes[node].height() + GAP_DOWN;
        widths[column] = widths[column].max(nodes[node].width());
    }
    for (place, &column) in places.iter_mut().zip(&columns) {
        let before = widths[..column].iter().filter(|&&width| width > 0);
        place.x = MARGIN + before.map(|width| width + GAP_ACROSS).sum::<usize>();
        place.width = widths[column];
    }
    let beside = bottoms[middle - 1].max(bottoms.get(middle + 1).copied().unwrap_or(0));
    places[0].y += beside.saturating_sub(bottoms[middle]) / 2;
    places
}

/// Each table below its parent, and indented.
fn outline(nodes: &[Node]) -> Vec<Place> {
    let (mut places, mut y) = (vec![Place::default(); nodes.len()], MARGIN);
    for node in depth_first(nodes) {
        let x = (nodes[node].join.as_ref()).map_or(MARGIN, |join| places[join.parent].x + INDENT);
        places[node] = Place {
            x,
            y,
            width: nodes[node].width(),
        };
        y += nodes[node].height() + GAP_DOWN;
    }
    let (right, _) = extent(nodes, &places);
    places
        .iter_mut()
        .for_each(|place| place.width = right - MARGIN - place.x);
    places
}

/// Children in the order of their columns in the parent, so that their lines do not cross.
fn depth_first(nodes: &[Node]) -> Vec<usize> {
    let (mut order, mut waiting) = (Vec::new(), vec![0]);
    while let Some(parent) = waiting.pop() {
        order.push(parent);
        let child = |(child, node): (usize, &Node)| {
            let join = node.join.as_ref().filter(|join| join.parent == parent)?;
            Some((nodes[parent].anchor(join.on.as_ref()), child))
        };
        let mut children = Vec::from_iter(nodes.iter().enumerate().filter_map(child));
        children.sort_unstable();
        waiting.extend(children.into_iter().rev().map(|(_, child)| child));
    }
    order
}

fn extent(nodes: &[Node], places: &[Place]) -> (usize, usize) {
    (nodes.iter().zip(places)).fold((0, 0), |(width, height), (node, place)| {
        (
            width.max(place.x + place.width + MARGIN),
            height.max(place.y + node.height() + MARGIN),
        )
    })
}

/// A bar for one, or a crow's foot for many, at a box's edge. The line leaves it `right` or `down`.
fn line_end(x: usize, y: usize, (right, down): (isize, isize), is_one: bool) -> String {
    let point = |out: isize, aside: isize| {
        format!(
            "{} {}",
            x as isize + out * right + aside * down,
            y as isize + out * down + aside * right
        )
    };
    match is_one {
        true => format!("M{}L{}", point(9, -5), point(9, 5)),
        false => format!("M{}L{}L{}", point(0, -5), point(9, 0), point(0, 5)),
    }
}

fn svg(nodes: &[Node], places: &[Place], is_wide: bool) -> String {
    let (width, height) = extent(nodes, places);
    // It shrinks to fit, but only while it stays legible; then it scrolls.
    let mut svg = format!(
        "<svg class=\"{}\" role=\"img\" aria-label=\"The tables and their joins\" viewBox=\"0 0 {width} {height}\" \
         style=\"max-width:{width}px;min-width:{}px\">\n",
        if is_wide { "wide" } else { "narrow" },
        width * 13 / 20
    );
    for (node, &place) in nodes.iter().zip(places) {
        svg += &node.draw(place);
        for (index, join) in node.join.iter().chain(&node.other_joins).enumerate() {
            let (parent, from) = (&nodes[join.parent], places[join.parent]);
            let y2 = place.y + node.anchor(join.own.as_ref());
            let bottom = from.y + parent.height();
            let is_in_tree = index == 0 && node.join.is_some();
            let (line, ends) = if !is_in_tree && (place.x == from.x || !is_wide) {
                // Around the right side, where no other line runs.
                let (x1, x2) = (from.x + from.width, place.x + place.width);
                let y1 = from.y + parent.anchor(join.on.as_ref());
                (
                    format!("M{x1} {y1}H{}V{y2}H{x2}", x1.max(x2) + MARGIN - 4),
                    line_end(x1, y1, (1, 0), join.parent_is_one)
                        + &line_end(x2, y2, (1, 0), join.child_is_one),
                )
            } else if place.x == from.x {
                let x = place.x + place.width / 2;
                (
                    format!("M{x} {bottom}V{}", place.y),
                    line_end(x, bottom, (0, 1), join.parent_is_one)
                        + &line_end(x, place.y, (0, -1), join.child_is_one),
                )
            } else if is_wide {
                let (x1, x2, outwards) = match place.x > from.x {
                    true => (from.x + from.width, place.x, 1),
                    false => (from.x, place.x + place.width, -1),
                };
                let (y1, middle, stub) = (
                    from.y + parent.anchor(join.on.as_ref()),
                    (x1 + x2) / 2,
                    10 * outwards,
                );
                (
                    format!(
                        "M{x1} {y1}h{stub}C{middle} {y1} {middle} {y2} {} {y2}H{x2}",
                        x2 as isize - stub
                    ),
                    line_end(x1, y1, (outwards, 0), join.parent_is_one)
                        + &line_end(x2, y2, (-outwards, 0), join.child_is_one),
                )
            } else {
                let x = from.x + 10;
                (
                    format!("M{x} {bottom}V{y2}H{}", place.x),
                    line_end(x, bottom, (0, 1), join.parent_is_one)
                        + &line_end(place.x, y2, (-1, 0), join.child_is_one),
                )
            };
            let class = if join.on.is_none() {
                "join cross"
            } else {
                "join"
            };
            svg += &format!(
                "<path class=\"{class}\" d=\"{line}\"/><path class=\"join\" d=\"{ends}\"/>\n"
            );
        }
    }
    svg + "</svg>"
}
