//! The file that holds all short results: an index, then the records.
//!
//! Most results take microseconds to compute, less than opening a file. With one file, a warm
//! build reads the index and then just its own records, in order.

use std::io::{BufReader, Read, Seek};

use super::record;
use crate::engine::{Answer, Key};

pub const MAGIC: &[u8] = concat!("dirac-tex cache ", env!("DIRAC_TEX_ENGINE"), "\n").as_bytes();
const ENTRY_BYTES: usize = 12;

/// The first bytes of a key. The record holds all of it.
pub type Prefix = [u8; 8];

pub fn prefix(key: &Key) -> Prefix {
    std::array::from_fn(|at| key[at])
}

pub struct Pack<R> {
    reader: BufReader<R>,
    /// The length of each record; 0 if it has a file of its own.
    pub index: Vec<(Prefix, usize)>,
}

impl<R: Read + Seek> Pack<R> {
    /// `None` if the file, of `length` bytes, is from another version or is not whole.
    pub fn open(file: R, length: u64) -> Option<Self> {
        let mut reader = BufReader::with_capacity(1 << 16, file);
        let mut head = [0; MAGIC.len() + 4];
        reader.read_exact(&mut head).ok()?;
        let count = u64::from(u32::from_le_bytes(head.strip_prefix(MAGIC)?.try_into().ok()?));
        let records = length.checked_sub(head.len() as u64 + count * ENTRY_BYTES as u64)?;
        let mut entries = vec![0; count as usize * ENTRY_BYTES];
        reader.read_exact(&mut entries).ok()?;
        let entry = |&[prefix @ .., a, b, c, d]: &[u8; ENTRY_BYTES]| {
            (prefix, u32::from_le_bytes([a, b, c, d]) as usize)
        };
        let index: Vec<(Prefix, usize)> = entries.as_chunks().0.iter().map(entry).collect();
        (index.iter().map(|&(_, length)| length as u64).sum::<u64>() == records)
            .then_some(Self { reader, index })
    }

    /// Hands each record whose prefix is `wanted` to `found`, until that returns `false`.
    pub fn visit(
        mut self,
        wanted: impl Fn(&Prefix) -> bool,
        mut found: impl FnMut(Prefix, &[u8]) -> bool,
    ) -> Option<()> {
        let (mut skipped, mut bytes) = (0, Vec::new());
        for (prefix, length) in self.index {
            if !wanted(&prefix) {
                skipped += length as i64;
                continue;
            }
            self.reader.seek_relative(std::mem::take(&mut skipped)).ok()?;
            bytes.resize(length, 0);
            self.reader.read_exact(&mut bytes).ok()?;
            found(prefix, &bytes).then_some(())?;
        }
        Some(())
    }
}

/// A pack in the making, most recently used records first.
#[derive(Default)]
pub struct Builder {
    index: Vec<u8>,
    records: Vec<u8>,
    seen: foldhash::HashSet<Prefix>,
}

impl Builder {
    /// An empty `record` stands for one in a file of its own.
    pub fn add(&mut self, prefix: Prefix, record: &[u8]) {
        if self.seen.insert(prefix) {
            self.index.extend(prefix.into_iter().chain((record.len() as u32).to_le_bytes()));
            self.records.extend_from_slice(record);
        }
    }

    pub fn add_answer(&mut self, key: &Key, answer: &Answer) {
        let mut bytes = Vec::with_capacity(record::length(answer));
        if record::write(key, answer, &mut bytes).is_ok() {
            self.add(prefix(key), &bytes);
        }
    }

    pub fn len(&self) -> usize {
        self.index.len() + self.records.len()
    }

    pub fn finish(self) -> Vec<u8> {
        [MAGIC, &(self.seen.len() as u32).to_le_bytes(), &self.index, &self.records].concat()
    }
}
