//! What to call an entity, its roles and its columns: the words that the roles share, and those that they do not.

use crate::normalize::names::{Taken, common_part, has_token, tokens};
use crate::table::Column;
use crate::value::Name;

/// For each role's key, the words that not all the others have. `None` where those are only a number.
pub(super) fn role_names(keys: &[String]) -> Vec<Option<String>> {
    let name = |key: &String| {
        let mut own = tokens(key);
        own.retain(|token| !keys.iter().all(|other| has_token(other, token)));
        let name = Name::new(&own.join("_")).subject();
        name.contains(char::is_alphabetic).then_some(name)
    };
    keys.iter().map(name).collect()
}

/// `team` for `home_team_id` and `away_team_id`. Where the keys share no such word, the roles lend theirs.
pub(super) fn entity_name(keys: &[String], roles: &[String]) -> String {
    match Name::new(&common_part(keys)).subject() {
        subject if subject.contains(char::is_alphabetic) => subject,
        _ => roles[..2].join("_or_"),
    }
}

/// The name of the column that the roles call `names`. `needs_subject` if another lookup will hold it.
pub(super) fn column_name(
    names: &[String],
    values: &Column,
    entity: &str,
    needs_subject: bool,
    taken: &mut Taken,
) -> String {
    let mut name = common_part(names);
    if !name.contains(char::is_alphabetic) {
        let is_wordy = |code| {
            (values.dictionary().show(code)).is_some_and(|text| text.contains(char::is_lowercase))
        };
        let is_name = (0..values.distinct().min(100) as u32).any(is_wordy);
        name = if is_name { "name" } else { "code" }.into();
    }
    if names.contains(&name) {
        return name;
    }
    if taken.has(&name) || (needs_subject && !has_token(&name, entity)) {
        name = format!("{entity}_{name}");
    }
    taken.fresh(&name)
}
