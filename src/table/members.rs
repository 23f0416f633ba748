//! A counting sort of items into groups.

/// Items listed by group, in one allocation.
#[derive(Clone, Debug)]
pub(crate) struct Members {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Members {
    /// From pairs of a group and an item. Each group keeps its items in the order given.
    pub fn new(groups: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; groups + 2];
        pairs
            .clone()
            .for_each(|(group, _)| starts[group as usize + 2] += 1);
        for group in 1..starts.len() {
            starts[group] += starts[group - 1];
        }
        let mut items = vec![0; starts[groups + 1] as usize];
        for (group, item) in pairs {
            let next = &mut starts[group as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    pub fn groups(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in all groups.
    pub fn total(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub fn of(&self, group: usize) -> &[u32] {
        &self.items[self.starts[group] as usize..self.starts[group + 1] as usize]
    }

    /// The items of one group after another.
    pub fn into_items(self) -> Vec<u32> {
        self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.groups()).map(|group| self.of(group))
    }
}
