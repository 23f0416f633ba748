//! File names made from column names: safe, short and distinct on every file system.

use foldhash::HashSet;

use crate::read::Format;

const LONGEST_STEM: usize = 64;

/// The folder's own names, and the devices of Windows.
const RESERVED: &[&str] = &[
    "manifest", "rebuild", "schema", "missing", "extra", "con", "prn", "aux", "nul",
];

pub(super) struct FileNames {
    extension: &'static str,
    taken: HashSet<String>,
}

impl FileNames {
    pub fn new(format: Format) -> Self {
        Self {
            extension: format.extension(),
            taken: HashSet::default(),
        }
    }

    /// Keeps components from taking the name of another file in the folder.
    pub fn reserve(&mut self, file: &str) {
        self.taken
            .insert(file.split('.').next().unwrap_or(file).into());
    }

    pub fn next(&mut self, columns: &[String]) -> String {
        let mut stem = stem(columns);
        if is_reserved(&folded(&stem)) {
            stem += "_table";
        }
        let mut name = stem.clone();
        for number in 2.. {
            if self.taken.insert(folded(&name)) {
                break;
            }
            name = format!("{stem}_{number}");
        }
        format!("{name}.{}", self.extension)
    }
}

/// As a file system that ignores case sees a name.
fn folded(name: &str) -> String {
    name.to_uppercase().to_lowercase()
}

fn is_reserved(stem: &str) -> bool {
    let port = stem.strip_prefix("com").or(stem.strip_prefix("lpt"));
    RESERVED.contains(&stem)
        || port.is_some_and(|number| {
            number.chars().count() == 1 && number.starts_with(char::is_numeric)
        })
}

fn stem(columns: &[String]) -> String {
    let safe = |column: &String| {
        let words = column
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .map(|word| word.trim_matches('-'));
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_")
    };
    let mut stem = String::new();
    for name in columns.iter().map(safe).filter(|name| !name.is_empty()) {
        if stem.is_empty() {
            stem = name[..name.floor_char_boundary(LONGEST_STEM)].into();
        } else if stem.len() + 1 + name.len() <= LONGEST_STEM {
            stem = format!("{stem}_{name}");
        } else {
            return stem + "_etc";
        }
    }
    if stem.is_empty() {
        "table".into()
    } else {
        stem
    }
}

/// Names that differ even after `fold`. `spell` makes a name legal with a suffix, which numbers it
/// if need be. A name that is legal as it is has the first claim.
pub(super) fn distinct(
    wanted: &[&str],
    spell: impl Fn(&str, &str) -> String,
    fold: impl Fn(&str) -> String,
) -> Vec<String> {
    let mut taken = HashSet::default();
    let keeps = |name: &&str| spell(name, "") == *name && taken.insert(fold(name));
    let kept = Vec::from_iter(wanted.iter().map(keeps));
    let name = |(&name, is_kept): (&&str, bool)| {
        let suffixes =
            std::iter::once(String::new()).chain((2_u64..).map(|number| format!("_{number}")));
        let mut spellings = suffixes.map(|suffix| spell(name, &suffix));
        spellings
            .find(|name| is_kept || taken.insert(fold(name)))
            .unwrap_or_default()
    };
    wanted.iter().zip(kept).map(name).collect()
}
