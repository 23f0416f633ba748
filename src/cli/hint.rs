//! Hints as sentences, each with a command to copy.

use super::numbers::{defect_terms, percent, product};
use super::preview::wrapped;
use super::shell::option;
use super::split_args::SplitArgs;
use crate::text::{counted, number, printable, quoted};
use crate::{Hint, Manifest};

pub(super) fn hint_text(hint: &Hint, manifest: &Manifest, args: &SplitArgs) -> Option<String> {
    let (sentence, command, option) = match hint {
        Hint::NearProduct {
            sizes,
            missing,
            extra,
            ..
        } => (
            format!(
                "It is nearly a product: {}{}.",
                product(sizes.iter().copied(), " × "),
                defect_terms(*missing, *extra)
            ),
            None,
            option("--max-defect", &(missing + extra).to_string()),
        ),
        Hint::Grid { axes, missing, .. } => {
            let axes: Vec<String> = axes
                .iter()
                .map(|(name, size)| format!("{} ({})", printable(name), number(*size)))
                .collect();
            let gaps = if *missing == 0 {
                "no combination".into()
            } else {
                counted(missing, "combination")
            };
            (
                format!("It is a grid of {}, with {gaps} missing.", axes.join(" × ")),
                Some("grid"),
                String::new(),
            )
        }
        Hint::Shared {
            column,
            tables,
            cells,
            ..
        } => {
            let share = percent(
                (*cells).into(),
                u128::from(manifest.rows) * manifest.columns.len() as u128,
            );
            let sentence = format!(
                "It is a join on {}: {tables} tables with {share} of the cells. --auto looks for more.",
                quoted(column)
            );
            (sentence, None, option("--shared", column))
        }
        Hint::Repeats { column, .. } => (
            format!(
                "{} determines all other columns, which fit a lookup table.",
                quoted(column)
            ),
            None,
            "--auto".into(),
        ),
        #[allow(unreachable_patterns, reason = "hints may grow")]
        _ => return None,
    };
    let more = Vec::from_iter((!option.is_empty()).then_some(option));
    Some(format!(
        "{}\n  {}",
        wrapped(&sentence, ""),
        args.command(command, &more)
    ))
}
