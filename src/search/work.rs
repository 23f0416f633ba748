//! Bounding a search by work, not by the clock, so that its answer is the same on every machine.

use crate::Progress;

/// A budget of steps, each about one look at a cell.
#[derive(Clone, Debug)]
pub(crate) struct Work {
    left: u64,
    ran_out: bool,
    progress: Option<Progress>,
}

impl Work {
    pub fn new(steps: u64) -> Self {
        Self {
            left: steps,
            ran_out: false,
            progress: None,
        }
    }

    /// `base` steps and `passes` over `cells`, times the user's `effort`.
    pub fn scaled(base: u64, passes: u64, cells: u64, effort: Option<u32>) -> Self {
        Self::new((base + passes * cells).saturating_mul(effort.unwrap_or(1).into()))
    }

    /// For a look that nobody asked for: about as much as loading the table.
    pub fn for_hint(cells: u64) -> Self {
        Self::scaled(1 << 26, 3, cells, None)
    }

    /// Empties the budget as soon as `progress` is cancelled.
    pub fn watched_by(mut self, progress: &Progress) -> Self {
        self.progress = Some(progress.clone());
        self
    }

    /// Takes `steps` from the budget if it has them.
    pub fn afford(&mut self, steps: u64) -> bool {
        let affordable = steps <= self.left
            && self
                .progress
                .as_ref()
                .is_none_or(|progress| progress.check().is_ok());
        self.ran_out |= !affordable;
        self.left -= if affordable { steps } else { 0 };
        affordable
    }

    /// Records steps that have already been taken.
    pub fn charge(&mut self, steps: u64) {
        self.left = self.left.saturating_sub(steps);
    }

    /// Whether anything was refused.
    pub fn ran_out(&self) -> bool {
        self.ran_out
    }
}
