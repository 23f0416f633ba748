//! The tables that there could be: `lookups` on one column, `composite` keys, and the branches of a `fan_out`.

pub(super) mod composite;
pub(super) mod fan_out;
pub(super) mod lookups;
pub(super) mod owner;
pub(super) mod subsets;
