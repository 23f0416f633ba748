//! Union-find, for merging partitions of columns or variables.

/// A partition of `0..len` that can only grow coarser.
#[derive(Clone, Debug)]
pub(crate) struct DisjointSets {
    parents: Vec<usize>,
}

impl DisjointSets {
    pub fn new(len: usize) -> Self {
        Self {
            parents: (0..len).collect(),
        }
    }

    pub fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    /// Puts all of `items` into one set, and returns by how much the number of sets fell.
    pub fn join(&mut self, items: &[usize]) -> usize {
        let mut merges = 0;
        for pair in items.windows(2) {
            let (a, b) = (self.root(pair[0]), self.root(pair[1]));
            self.parents[a.max(b)] = a.min(b);
            merges += usize::from(a != b);
        }
        merges
    }

    /// `items` by set. The sets and their members keep the order given.
    pub fn sets(&mut self, items: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut sets = indexmap::IndexMap::<usize, Vec<usize>>::new();
        for item in items {
            sets.entry(self.root(item)).or_default().push(item);
        }
        sets.into_values().collect()
    }
}
