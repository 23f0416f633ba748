//! The bytes of a block.

/// Bytes in a vector that is never shrunk, so that reading into it need not clear it first.
#[derive(Default)]
pub(super) struct Buffer {
    bytes: Vec<u8>,
    pub len: usize,
}

impl Buffer {
    pub fn text(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    pub fn text_mut(&mut self) -> &mut [u8] {
        &mut self.bytes[..self.len]
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn push(&mut self, more: &[u8]) {
        self.room(self.len + more.len()).copy_from_slice(more);
        self.len += more.len();
    }

    /// The free space up to a length of `end`.
    pub fn room(&mut self, end: usize) -> &mut [u8] {
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        &mut self.bytes[self.len..end]
    }
}
