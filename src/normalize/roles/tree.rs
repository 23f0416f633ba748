//! The join tree of a split, as the roles see it: which parts are lookups, and what hangs below them.

use crate::factor::Link;
use crate::normalize::rows::{is_unique, select};
use crate::search::Split;

pub(super) struct Tree {
    /// By part.
    links: Vec<Link>,
    is_found_by_key: Vec<bool>,
    has_generated_key: Vec<bool>,
}

impl Tree {
    pub fn new(split: &Split) -> Self {
        let mut links = split.links();
        links.sort_by_key(|link| link.part);
        let is_found_by_key = |link: &Link| {
            let part = &split.parts[link.part];
            let key = part.identifier();
            !key.is_empty()
                && link.on.len() == key.len()
                && key.iter().all(|name| link.on.contains(name))
                && select(&part.table, key).is_ok_and(|key| is_unique(&key))
        };
        let has_generated_key = |link: &Link| {
            let first = split.parts[link.part].identifier().first();
            first.is_some_and(|name| split.generated.contains(name))
        };
        Self {
            is_found_by_key: links.iter().map(is_found_by_key).collect(),
            has_generated_key: links.iter().map(has_generated_key).collect(),
            links,
        }
    }

    pub fn link(&self, part: usize) -> &Link {
        &self.links[part]
    }

    pub fn children(&self, part: usize) -> Vec<usize> {
        let children = self.links.iter().filter(|link| link.parent == Some(part));
        children.map(|link| link.part).collect()
    }

    pub fn height(&self, part: usize) -> usize {
        let below = self.children(part).into_iter();
        below.map(|child| 1 + self.height(child)).max().unwrap_or(0)
    }

    pub fn is_below(&self, part: usize, above: usize) -> bool {
        let parent = |&part: &usize| self.links[part].parent;
        std::iter::successors(parent(&part), parent).any(|found| found == above)
    }

    /// Whether its parent finds one of its rows by a key of the input, and so on all the way down.
    pub fn is_lookup(&self, part: usize) -> bool {
        self.is_found_by_key[part]
            && !self.has_generated_key[part]
            && self
                .children(part)
                .into_iter()
                .all(|child| self.is_lookup(child))
    }

    /// The lookups, each after those below it.
    pub fn lookups_from_leaves(&self) -> Vec<usize> {
        let mut lookups =
            Vec::from_iter((0..self.links.len()).filter(|&part| self.is_lookup(part)));
        lookups.sort_by_cached_key(|&part| self.height(part));
        lookups
    }
}
