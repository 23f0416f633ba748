//! One HTML page that needs no other file and has no script.
//!
//! It stays under 2 MB because everything in it is bounded: each piece of users' text is clipped,
//! each list is cut, and tables of rows are left out once the page is large.

mod diagram;
mod findings;
mod grid;
mod heat_map;
mod page;
mod split;

pub(crate) use self::grid::grid_page;
pub(super) use self::split::split_page;
