//! How much memory is left. Linux grants an allocation that it cannot back, and kills the process later.

use std::fs::read_to_string;
use std::path::Path;

use arrow::datatypes::{DataType, Schema};
use tabdecomp::text::number;

use crate::error::{Failure, Result};

/// The bytes that the process can still fill, where the system tells.
pub fn available() -> Option<u64> {
    let machine = read_to_string("/proc/meminfo").ok()?;
    let swap = figure(&machine, "SwapFree:")? << 10;
    let own = figure(&machine, "MemAvailable:")? << 10;
    Some(in_control_groups().map_or(own, |left| left.min(own)) + swap)
}

/// What the tightest limit of a container or a batch job leaves.
fn in_control_groups() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"))?;
    let left = |group: &Path| {
        let read = |name| read_to_string(Path::new("/sys/fs/cgroup").join(group).join(name)).ok();
        let bytes = |name| read(name)?.trim().parse::<u64>().ok();
        let (limit, used) = (bytes("memory.max")?, bytes("memory.current")?);
        // Caches count as used, but yield.
        let details = read("memory.stat")?;
        let caches = ["active_file", "inactive_file", "slab_reclaimable"];
        let cached: u64 = caches
            .iter()
            .filter_map(|name| figure(&details, name))
            .sum();
        Some(limit.saturating_sub(used.saturating_sub(cached)))
    };
    Path::new(own).ancestors().filter_map(left).min()
}

/// The number after `name`, which starts a line.
fn figure(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    let mut words = lines.find_map(|mut words| (words.next()? == name).then_some(words))?;
    words.next()?.parse().ok()
}

/// Fails if `rows` cannot fit as Arrow batches, however short their text is.
pub fn check_room(schema: &Schema, rows: u64) -> Result<()> {
    let least_bytes = |kind: &DataType| match kind {
        DataType::Utf8 | DataType::LargeUtf8 | DataType::Binary | DataType::LargeBinary => 4,
        DataType::Utf8View | DataType::BinaryView => 16,
        DataType::Dictionary(key, _) => key.primitive_width().unwrap_or(0),
        other => other.primitive_width().unwrap_or(0),
    };
    let widths = schema
        .fields()
        .iter()
        .map(|field| least_bytes(field.data_type()));
    let needed = rows.saturating_mul(widths.sum::<usize>() as u64);
    // Asking takes longer than making a small table.
    match (needed > 1 << 20).then(available).flatten() {
        Some(left) if left < needed => Err(Failure::OutOfMemory(format!(
            "out of memory: {} rows need at least {} MB, and {} MB are left\n  help: write them to a file with `out` or write(), or use an engine",
            number(rows),
            number(needed / 1_000_000),
            number(left / 1_000_000)
        ))),
        _ => Ok(()),
    }
}
