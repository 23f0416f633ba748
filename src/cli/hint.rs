//! Hints as sentences, each with a command to copy.

use super::console::Console;
use super::preview::wrapped;
use super::repair_advice::repair_options;
use super::shell::option;
use super::split_args::SplitArgs;
use super::tree_view::{Detail, tree};
use crate::Hint;
use crate::text::{counted, number, printable, quoted};
use crate::text::{defect_terms, product};

pub(super) fn hint_text(
    hint: &Hint,
    rows: u64,
    args: &SplitArgs,
    console: &Console,
) -> Option<String> {
    let with_command = |sentence: String, subcommand, options: &[String]| {
        format!(
            "{}\n  {}",
            wrapped(&sentence, ""),
            args.command(subcommand, options)
        )
    };
    Some(match hint {
        Hint::NearProduct {
            sizes,
            missing,
            extra,
            ..
        } => with_command(
            format!(
                "It is nearly a product: {}{}.",
                product(sizes.iter().copied(), " × "),
                defect_terms(*missing, *extra)
            ),
            None,
            &[option("--max-defect", &(missing + extra).to_string())],
        ),
        Hint::Grid { axes, missing, .. } => {
            let axis =
                |(name, size): &(String, usize)| format!("{} ({})", printable(name), number(*size));
            let axes: Vec<String> = axes.iter().map(axis).collect();
            let gaps = if *missing == 0 {
                "no combination".into()
            } else {
                counted(missing, "combination")
            };
            with_command(
                format!("It is a grid of {}, with {gaps} missing.", axes.join(" × ")),
                Some("grid"),
                &[],
            )
        }
        Hint::Schema {
            tables,
            joins,
            conflicts,
            ..
        } => {
            let (mut said, mut options) = (Vec::new(), vec!["--auto".to_owned()]);
            if tables.len() > 1 {
                said.push(format!("It is a join of {} tables:", tables.len()));
                said.push(tree(tables, joins, Detail::Brief, console));
            }
            if let Some(first) = conflicts.first() {
                said.push(wrapped(&format!("{first}."), ""));
            }
            let mut command = None;
            if tables.len() == 1 && conflicts.iter().any(|conflict| conflict.slips > 0) {
                options.extend(repair_options(&Vec::from_iter(conflicts), rows));
            } else if tables.len() == 1 {
                (command, options) = (Some("normalize"), Vec::new());
            }
            format!(
                "{}\n{}",
                said.join("\n"),
                with_command("To see all of it:".into(), command, &options)
            )
        }
        Hint::FanOut { column, .. } => with_command(
            format!(
                "The join on {} multiplied its rows. To undo only that:",
                quoted(column)
            ),
            None,
            &[option("--shared", column)],
        ),
        Hint::Cover { blocks, .. } => with_command(
            format!("It is a union of {blocks} products."),
            Some("cover"),
            &[],
        ),
        #[allow(unreachable_patterns, reason = "hints may grow")]
        _ => return None,
    })
}
