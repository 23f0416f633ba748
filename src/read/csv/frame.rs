//! Tables drawn for people: Markdown, and what psql, mysql, sqlite3, sqlcmd and Spark print.

use super::dialect::Frame;
use super::rules::row_count;

pub(super) const DELIMITER: u8 = b'|';

const BARS: [char; 3] = ['|', '│', '┃'];

/// The most lines that may stand above a drawn table.
const MOST_LINES_ABOVE: usize = 30;

fn is_box_drawing(c: char) -> bool {
    ('\u{2500}'..='\u{257f}').contains(&c)
}

fn is_stroke(c: char) -> bool {
    "-=─━═".contains(c)
}

/// Where a ruler meets a bar.
fn is_joint(c: char) -> bool {
    c == '+' || BARS.contains(&c) || (is_box_drawing(c) && !is_stroke(c))
}

/// Whether `line` is a ruler that no row could be, as it has no bar between cells.
pub(super) fn is_plain_ruler(line: &str) -> bool {
    let inside = line.trim().trim_matches(BARS);
    inside.contains(is_stroke)
        && inside.contains(is_joint)
        && inside.chars().count() > 2
        && !inside.contains(BARS)
        && inside.chars().all(|c| is_stroke(c) || is_joint(c))
}

/// The cells of a line, without their padding. Markdown writes a bar inside a value as `\|`.
pub(super) fn cells(line: &str, has_sides: bool) -> Vec<String> {
    let mut line = line.trim();
    // A table of boxes may hold `|` as data.
    let bars = if line.contains(&BARS[1..]) {
        &BARS[1..]
    } else {
        &BARS[..1]
    };
    if has_sides {
        line = line.strip_prefix(bars).unwrap_or(line);
        line = (line.strip_suffix(bars).filter(|rest| !rest.ends_with('\\'))).unwrap_or(line);
    }
    let (mut cells, mut cell) = (Vec::new(), String::new());
    for c in line.chars() {
        if !bars.contains(&c) {
            cell.push(c);
        } else if c == '|' && cell.ends_with('\\') {
            cell.pop();
            cell.push(c);
        } else {
            cells.push(std::mem::take(&mut cell));
        }
    }
    cells.push(cell);
    cells.iter().map(|cell| cell.trim().into()).collect()
}

/// The spaces that part the columns under a ruler such as `---- --`, counted in characters.
pub(super) fn gaps(ruler: &[u8]) -> Vec<usize> {
    let is_gap = |&(_, pair): &(usize, &[u8])| pair == b" -";
    let gaps = ruler
        .windows(2)
        .enumerate()
        .filter(is_gap)
        .map(|(gap, _)| gap);
    gaps.filter(|&gap| ruler[..gap].contains(&b'-')).collect()
}

/// The cells of a line, without their padding, unless it has text in one of the `gaps`.
pub(super) fn aligned_cells(line: &str, gaps: &[usize]) -> Option<Vec<String>> {
    let mut cells = vec![String::new(); gaps.len() + 1];
    for (position, c) in line.chars().enumerate() {
        match gaps.binary_search(&position) {
            Ok(_) if c != ' ' => return None,
            Ok(_) => {}
            Err(column) => cells[column].push(c),
        }
    }
    Some(cells.iter().map(|cell| cell.trim().into()).collect())
}

/// Whether `lines` are a header, a ruler of several runs of dashes, and rows that keep to these.
fn is_aligned(lines: &[&str]) -> bool {
    let (ruler, gaps) = (lines[1].trim_end(), gaps(lines[1].as_bytes()));
    let keeps_to_it = |line: &&str| {
        row_count(line.as_bytes()).is_some() || aligned_cells(line.trim_end(), &gaps).is_some()
    };
    !gaps.is_empty()
        && ruler.contains("--")
        && ruler.chars().all(|c| c == '-' || c == ' ')
        && !lines[0].trim().is_empty()
        && lines.iter().all(keeps_to_it)
}

/// The frame that a `header` with this `ruler` under it starts, if they are such.
fn frame_of(header: &str, ruler: &str) -> Option<Frame> {
    let drawn = ruler.trim();
    let has_sides = drawn.starts_with(is_joint);
    let is_dashes = |part: &str| {
        let part = part.trim().trim_matches(':');
        !part.is_empty() && part.chars().all(is_stroke)
    };
    let parts: Vec<&str> = drawn.trim_matches(is_joint).split(is_joint).collect();
    let is_clear = match parts.len() {
        // psql centres the name of a single column.
        1 if !has_sides => header.starts_with(' ') && header.chars().count() == drawn.len(),
        // "-|-" may be a row of missing values.
        _ => {
            header.contains(BARS)
                && (drawn.contains("---") || drawn.contains(|c| !"-|".contains(c)) || has_sides)
        }
    };
    (is_clear
        && parts.iter().all(|part| is_dashes(part))
        && parts.len() == cells(header, has_sides).len())
    .then_some(Frame::Bars { has_sides })
}

/// The offset of the header of a drawn table near the start of `text`, and whether more than its
/// top border stands above it.
pub(super) fn find(text: &[u8]) -> Option<(usize, Frame, bool)> {
    let text = text.utf8_chunks().next()?.valid();
    let lines: Vec<&str> = text
        .split_inclusive('\n')
        .take(MOST_LINES_ABOVE + 2)
        .collect();
    let content = |position: usize| lines[position].trim_end_matches(['\n', '\r']);
    let (header, frame) = (0..lines.len().saturating_sub(1)).find_map(|header| {
        let aligned = || is_aligned(&lines[header..]).then_some(Frame::Aligned);
        Some((
            header,
            frame_of(content(header), content(header + 1)).or_else(aligned)?,
        ))
    })?;
    let titles: Vec<&str> = (0..header)
        .map(content)
        .filter(|line| !line.trim().is_empty() && !is_plain_ruler(line))
        .collect();
    // It may be inside a quoted value, or below the rows of another table.
    let is_quoted = (0..=header).any(|line| lines[line].matches('"').count() % 2 == 1);
    let is_in_every_title = |mark| titles.iter().all(|line| line.contains(mark));
    let follows_rows = titles.iter().any(|line| line.contains(BARS))
        || (titles.len() > 1 && [',', ';', '\t'].into_iter().any(is_in_every_title));
    let offset = lines[..header].iter().map(|line| line.len()).sum();
    (!is_quoted && !follows_rows).then_some((offset, frame, !titles.is_empty()))
}
