//! Names for what the steps make. A column's name is its own in the whole schema, since equal names join.

use foldhash::HashSet;

/// The names in use, whatever their case.
#[derive(Clone, Default)]
pub(super) struct Taken(HashSet<String>);

impl Taken {
    pub fn of(names: impl IntoIterator<Item = String>) -> Self {
        Self(names.into_iter().map(|name| name.to_lowercase()).collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name.to_lowercase())
    }

    /// Takes `name`, and tells whether it was free.
    pub fn take(&mut self, name: &str) -> bool {
        self.0.insert(name.to_lowercase())
    }

    pub fn release(&mut self, name: &str) {
        self.0.remove(&name.to_lowercase());
    }

    /// Takes `wanted`, with a number if need be.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let (mut name, mut number) = (wanted.to_owned(), 1);
        while !self.take(&name) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        name
    }
}

/// The words and numbers of a name, as it spells them: `cand1_Name` gives `cand`, `1`, `Name`.
pub(super) fn tokens(name: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for word in name.split(|c: char| !c.is_alphanumeric()) {
        let mut start = 0;
        for (before, (at, next)) in word.chars().zip(word.char_indices().skip(1)) {
            if before.is_numeric() != next.is_numeric()
                || (before.is_lowercase() && next.is_uppercase())
            {
                tokens.push(&word[start..at]);
                start = at;
            }
        }
        tokens.extend(Some(&word[start..]).filter(|rest| !rest.is_empty()));
    }
    tokens
}

pub(super) fn has_token(name: &str, token: &str) -> bool {
    let token = token.to_lowercase();
    tokens(name).iter().any(|own| own.to_lowercase() == token)
}

/// `tokens`, joined in the manner of the name `model`.
pub(super) fn joined_like(model: &str, tokens: &[&str]) -> String {
    let joint = ["_", " ", ".", "-"]
        .into_iter()
        .find(|joint| model.contains(joint));
    tokens.join(joint.unwrap_or(""))
}

/// What all of `names` say: `team_id` for `home_team_id` and `away_team_id`. It may be empty.
pub(super) fn common_part(names: &[String]) -> String {
    let mut common = tokens(&names[0]);
    common.retain(|token| names[1..].iter().all(|name| has_token(name, token)));
    if !common.is_empty() {
        return joined_like(&names[0], &common);
    }
    // Words may be glued together, as in `ARMCD` and `ACTARMCD`.
    let is_in_all = |part: &&String| {
        (names.iter()).all(|name| name.starts_with(*part) || name.ends_with(*part))
    };
    names.iter().find(is_in_all).cloned().unwrap_or_default()
}

/// `genre` for `genres`, and `category` for `categories`. Other names stay as they are.
pub(super) fn singular(name: &str) -> String {
    let is_plural = name.len() > 3
        && !["ss", "us", "is", "species", "series"]
            .iter()
            .any(|end| name.to_lowercase().ends_with(end));
    match (
        name.strip_suffix("ies"),
        name.strip_suffix("sses"),
        name.strip_suffix('s'),
    ) {
        _ if !is_plural => name.into(),
        (Some(stem), ..) if !stem.ends_with('v') => format!("{stem}y"),
        (_, Some(stem), _) => format!("{stem}ss"),
        (.., stem) => stem.unwrap_or(name).into(),
    }
}
