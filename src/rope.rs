//! Output that is put together from pieces. A result can run to many megabytes, so long
//! pieces are shared instead of copied.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Rope {
    done: Vec<(Arc<Vec<u8>>, Range<usize>)>,
    tail: Vec<u8>,
    done_bytes: usize,
}

impl Rope {
    /// Shorter pieces are cheaper to copy than to write on their own.
    const SHARED_FROM: usize = 1 << 15;
    /// A tail that stops growing here is never moved in memory.
    const LONGEST_TAIL: usize = 1 << 20;

    pub fn push(&mut self, bytes: impl AsRef<[u8]>) {
        let bytes = bytes.as_ref();
        if self.tail.len() + bytes.len() > Self::LONGEST_TAIL {
            self.seal();
            self.tail.reserve(Self::LONGEST_TAIL);
        }
        self.tail.extend_from_slice(bytes);
    }

    pub fn push_shared(&mut self, bytes: &Arc<Vec<u8>>, range: Range<usize>) {
        if range.len() < Self::SHARED_FROM {
            return self.push(&bytes[range]);
        }
        self.seal();
        self.done_bytes += range.len();
        self.done.push((Arc::clone(bytes), range));
    }

    pub fn append(&mut self, other: &Self) {
        other.done.iter().for_each(|(bytes, range)| self.push_shared(bytes, range.clone()));
        self.push(&other.tail);
    }

    fn seal(&mut self) {
        let length = self.tail.len();
        if length > 0 {
            self.done_bytes += length;
            self.done.push((Arc::new(std::mem::take(&mut self.tail)), 0..length));
        }
    }

    pub fn len(&self) -> usize {
        self.done_bytes + self.tail.len()
    }

    pub fn pieces(&self) -> impl DoubleEndedIterator<Item = &[u8]> {
        self.done.iter().map(|(bytes, range)| &bytes[range.clone()]).chain([self.tail.as_slice()])
    }

    /// The bytes from the last to the first.
    pub fn backwards(&self) -> impl Iterator<Item = u8> + '_ {
        self.pieces().rev().flat_map(|piece| piece.iter().rev().copied())
    }

    pub fn write_to(&self, writer: &mut impl Write) -> io::Result<()> {
        self.pieces().try_for_each(|piece| writer.write_all(piece))
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.pieces().collect::<Vec<_>>().concat()
    }

    pub fn to_text(&self) -> String {
        String::from_utf8_lossy(&self.to_vec()).into_owned()
    }

    pub fn equals(&self, bytes: &[u8]) -> bool {
        self.len() == bytes.len()
            && self.pieces().try_fold(bytes, |rest, piece| rest.strip_prefix(piece)).is_some()
    }
}

impl From<Vec<u8>> for Rope {
    fn from(tail: Vec<u8>) -> Self {
        Self { tail, ..Self::default() }
    }
}
