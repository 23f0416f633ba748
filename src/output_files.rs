//! The fixed names in an output folder, which readers recognise and writers use.

pub(crate) const MANIFEST_FILE: &str = "manifest.json";
pub(crate) const SQL_FILE: &str = "rebuild.sql";
pub(crate) const LOAD_FILE: &str = "load.sql";
pub(crate) const DIAGRAM_FILE: &str = "schema.mmd";
pub(crate) const SCHEMA_FILE: &str = "schema.toml";
pub(crate) const CONFLICTS_FILE: &str = "conflicts.csv";

// These tables take the extension of the folder's format.
pub(crate) const MISSING_STEM: &str = "missing";
pub(crate) const EXTRA_STEM: &str = "extra";
pub(crate) const SPELLINGS_STEM: &str = "spellings";
pub(crate) const RESPELLED_STEM: &str = "respelled";
pub(crate) const REPEATED_STEM: &str = "repeated";

/// Whether a split or a grid wrote `folder`.
pub(crate) fn is_output(folder: &std::path::Path) -> bool {
    let holds = |name: &str| folder.join(name).is_file();
    let lists_repeats = |extension| holds(&format!("{REPEATED_STEM}.{extension}"));
    holds(MANIFEST_FILE)
        && (holds(SQL_FILE)
            || holds(DIAGRAM_FILE)
            || ["csv", "parquet"].into_iter().any(lists_repeats))
}
