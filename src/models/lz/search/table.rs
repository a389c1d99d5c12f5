//! A hash table of earlier places.

use alloc::{vec, vec::Vec};

/// The bits of a hash that choose a bucket in the largest table. Those below them are the check.
const MOST_BUCKET_BITS: u32 = 18;

/// The newest places of one hash, the newest first. An entry is an index in the ring, with more
/// bits of the hash above it, so that most wrong candidates cost no look at the history.
pub(in crate::models::lz) type HashBucket<const WAYS: usize> = [u32; WAYS];

#[derive(Debug, Default)]
pub(in crate::models::lz) struct HashTable<const WAYS: usize> {
    buckets: Vec<HashBucket<WAYS>>,
}

impl<const WAYS: usize> HashTable<WAYS> {
    #[inline(always)]
    pub fn entries(&self) -> usize {
        self.buckets.len() * WAYS
    }

    /// Grows to so many entries, a power of two. Each bucket is copied to all that its hashes now
    /// lead to, so nothing is lost and the history is not read.
    #[cold]
    pub fn grow(&mut self, entries: usize) {
        let len = entries / WAYS;
        if self.buckets.is_empty() {
            self.buckets = vec![[0; WAYS]; len];
            return;
        }
        let old = self.buckets.len();
        self.buckets.reserve_exact(len - old);
        self.buckets.resize(len, [0; WAYS]);
        let doublings = (len / old).ilog2();
        for index in (0..len).rev() {
            self.buckets[index] = self.buckets[index >> doublings];
        }
    }

    #[inline(always)]
    fn shape(&self, reach: usize) -> HashSplit {
        HashSplit { shift: u64::BITS - self.buckets.len().ilog2(), places: reach as u32 - 1 }
    }

    /// The candidates for `hash`, of places below `reach`.
    #[inline(always)]
    pub fn find(&self, hash: u64, reach: usize) -> BucketHits<WAYS> {
        self.shape(reach).find(&self.buckets, hash)
    }

    /// The table for entering places below `reach`, a power of two.
    #[inline(always)]
    pub fn view(&mut self, reach: usize) -> OpenTable<'_, WAYS> {
        OpenTable { shape: self.shape(reach), buckets: &mut self.buckets }
    }
}

/// How a hash is divided between a bucket's index and an entry's check.
#[derive(Clone, Copy, Debug)]
struct HashSplit {
    shift: u32,
    /// The bits of an entry that hold the place.
    places: u32,
}

impl HashSplit {
    #[inline(always)]
    fn slot(self, hash: u64) -> usize {
        (hash >> self.shift) as usize
    }

    #[inline(always)]
    fn check(self, hash: u64) -> u32 {
        (hash >> (u32::BITS - MOST_BUCKET_BITS)) as u32 & !self.places
    }

    #[inline(always)]
    fn find<const WAYS: usize>(self, buckets: &[HashBucket<WAYS>], hash: u64) -> BucketHits<WAYS> {
        let mut entries = buckets[self.slot(hash)];
        entries.iter_mut().for_each(|entry| *entry ^= self.check(hash));
        BucketHits { entries, places: self.places }
    }
}

/// A table with what a parser wants to keep in registers.
#[derive(Debug)]
pub(in crate::models::lz) struct OpenTable<'a, const WAYS: usize> {
    buckets: &'a mut [HashBucket<WAYS>],
    shape: HashSplit,
}

impl<const WAYS: usize> OpenTable<'_, WAYS> {
    /// Where the bucket of `hash` lies in memory.
    #[inline(always)]
    pub fn address(&self, hash: u64) -> *const HashBucket<WAYS> {
        self.buckets.as_ptr().wrapping_add(self.shape.slot(hash))
    }

    #[inline(always)]
    pub fn find(&self, hash: u64) -> BucketHits<WAYS> {
        self.shape.find(self.buckets, hash)
    }

    /// Enters `at`, and returns the candidates that were there.
    #[inline(always)]
    pub fn insert(&mut self, hash: u64, at: usize) -> BucketHits<WAYS> {
        let found = self.find(hash);
        let bucket = &mut self.buckets[self.shape.slot(hash)];
        bucket.copy_within(..WAYS - 1, 1);
        bucket[0] = self.shape.check(hash) | at as u32;
        found
    }
}

/// The entries of a bucket, each as a place if its check agrees, and as more than any if not.
#[derive(Clone, Copy, Debug)]
pub(in crate::models::lz) struct BucketHits<const WAYS: usize> {
    entries: HashBucket<WAYS>,
    places: u32,
}

impl BucketHits<1> {
    #[inline(always)]
    pub fn only(self) -> Option<usize> {
        (self.entries[0] <= self.places).then_some(self.entries[0] as usize)
    }

    /// These if they hold a place, and else the others.
    #[inline(always)]
    pub fn or(self, others: Self) -> Self {
        let ([own], [other]) = (self.entries, others.entries);
        Self { entries: [core::hint::select_unpredictable(own <= self.places, own, other)], ..self }
    }
}

impl<const WAYS: usize> BucketHits<WAYS> {
    /// The places, the newest first.
    #[inline(always)]
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let agrees = |way: usize| u32::from(self.entries[way] <= self.places);
        let mut ways = (0..WAYS).fold(0, |ways, way| ways | agrees(way) << way);
        core::iter::from_fn(move || {
            (ways != 0).then(|| {
                let way = ways.trailing_zeros() as usize % WAYS;
                ways &= ways - 1;
                self.entries[way] as usize
            })
        })
    }
}
