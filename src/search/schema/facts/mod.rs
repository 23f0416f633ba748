//! What the data says, with no judgement of which tables there should be: what each column looks
//! like, which functional dependencies hold and how far, and what is only a formula of another column.

pub(super) mod calendar;
pub(super) mod dependency;
pub(super) mod derived;
pub(super) mod evidence;
mod history;
pub(super) mod key;
pub(super) mod probes;
pub(super) mod profile;
pub(super) mod spelling;
pub(super) mod timeline;
pub(super) mod votes;
