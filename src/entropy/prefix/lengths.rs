//! The lengths of a code's words: fitting them to counts, and sending them.

use crate::entropy::bit_io::{BitReader, BitWriter};

/// Every code is for the values of a byte.
pub(crate) const SYMBOLS: usize = 256;
/// The longest word. Five fit one load, and a table to read them takes 4 KiB.
pub(super) const LONGEST: u32 = 11;
/// The length that the first one on the wire is compared with.
const FIRST_GUESS: u8 = 6;

/// How often each symbol occurred. The sum must stay under 2^24.
pub(crate) type SymbolCounts = [u32; SYMBOLS];

/// Counts `symbols`, in four tables so that equal neighbours do not wait for each other.
pub(crate) fn count(symbols: &[u8]) -> SymbolCounts {
    let mut tables = [[0; SYMBOLS]; 4];
    let (groups, rest) = symbols.as_chunks::<8>();
    for group in groups {
        for (index, &symbol) in group.iter().enumerate() {
            tables[index % 4][usize::from(symbol)] += 1;
        }
    }
    rest.iter().for_each(|&symbol| tables[0][usize::from(symbol)] += 1);
    core::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}

/// A complete prefix code that can write every symbol.
///
/// If any symbol has no word, then one word is the *escape*. The symbols without a word, and the
/// one whose word the escape took, are written as the escape and eight plain bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PrefixCode {
    /// Zero for a symbol without a word.
    pub(super) bits: [u8; SYMBOLS],
    pub(super) escape: Option<u8>,
}

impl PrefixCode {
    /// A Huffman code for `counts`, of which at least one is not zero, and in which an occurrence
    /// counts as `unit`. The first symbol that did not occur is the escape. As in Good and Turing's
    /// estimate, it is as likely as all symbols that occurred no more than once.
    pub fn fit(counts: &SymbolCounts, unit: u32) -> Self {
        let escapes = 1 + counts.iter().filter(|&&count| count <= unit).sum::<u32>();
        let (mut keys, mut used) = ([0; SYMBOLS], 0);
        for (symbol, &count) in counts.iter().enumerate() {
            keys[used % SYMBOLS] = count << 8 | symbol as u32;
            used += usize::from(count > 0);
        }
        let escape = counts.iter().position(|&count| count == 0).map(|symbol| symbol as u8);
        if let Some(symbol) = escape {
            keys[used] = escapes << 8 | u32::from(symbol);
            used += 1;
        }
        let keys = &mut keys[..used];
        keys.sort_unstable();
        let (mut bits, mut rarest_first) = ([0; SYMBOLS], keys.iter());
        for (length, &words) in words_of_each_length(keys).iter().enumerate().rev() {
            for &key in rarest_first.by_ref().take(words as usize) {
                bits[key as usize % SYMBOLS] = length as u8;
            }
        }
        Self { bits, escape: escape.filter(|_| used < SYMBOLS) }
    }

    /// SymbolCounts that would give about this code, and that add up to 2^[`LONGEST`] at most.
    pub(super) fn implied_counts(&self) -> SymbolCounts {
        let mut counts = self.bits.map(|bits| if bits > 0 { 1 << LONGEST >> bits } else { 0 });
        if let Some(escape) = self.escape {
            counts[usize::from(escape)] = 0;
        }
        counts
    }

    /// The bits that each symbol takes, with those after an escape.
    pub fn widths(&self) -> [u8; SYMBOLS] {
        let Some(escape) = self.escape.map(usize::from) else { return self.bits };
        let escaped = self.bits[escape] + 8;
        let mut widths = self.bits.map(|bits| if bits > 0 { bits } else { escaped });
        widths[escape] = escaped;
        widths
    }

    /// The bits that symbols with these counts take.
    pub fn cost(&self, counts: &SymbolCounts) -> u32 {
        counts.iter().zip(self.widths()).map(|(count, width)| count * u32::from(width)).sum()
    }

    /// The bits that [`Self::write`] takes.
    pub fn size(&self) -> u32 {
        let mut bits = 0;
        self.describe(|value| bits += 2 * (value + 1).ilog2() + 1);
        bits + if self.escape.is_some() { 8 } else { 0 }
    }

    pub fn write(&self, writer: &mut BitWriter<'_>) {
        self.describe(|value| writer.gamma(value));
        if let Some(escape) = self.escape {
            writer.put(escape.into(), 8);
        }
    }

    /// Gives the numbers that describe the lengths: in turn a gap without words, and a run of words
    /// with the change of length at each, until the code is complete.
    fn describe(&self, mut number: impl FnMut(u32)) {
        let (mut gap, mut last) = (0, FIRST_GUESS);
        for run in self.bits.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
            if run[0] == 0 {
                gap = run.len() as u32;
                continue;
            }
            number(gap);
            number(run.len() as u32 - 1);
            for &bits in run {
                let change = i32::from(bits) - i32::from(last);
                number((change << 1 ^ change >> 31) as u32);
                last = bits;
            }
        }
    }

    /// Reads what [`Self::write`] wrote, unless that is no complete code.
    pub fn read(source: &mut BitReader<'_>) -> Option<Self> {
        let (mut bits, mut reader) = ([0; SYMBOLS], *source);
        let (mut rest, mut last, mut room) =
            (&mut bits[..], u32::from(FIRST_GUESS), 1u32 << LONGEST);
        while room > 0 {
            let run;
            rest = rest.get_mut(reader.gamma() as usize..)?;
            (run, rest) = rest.split_at_mut_checked((reader.gamma() as usize).checked_add(1)?)?;
            for bits in run {
                let change = reader.gamma();
                last = last.wrapping_add(change >> 1 ^ (change & 1).wrapping_neg());
                if !(1..=LONGEST).contains(&last) {
                    return None;
                }
                (*bits, room) = (last as u8, room.checked_sub(1 << LONGEST >> last)?);
            }
        }
        let escape = bits.contains(&0).then(|| reader.take(8) as u8);
        *source = reader;
        escape.is_none_or(|escape| bits[usize::from(escape)] > 0).then_some(Self { bits, escape })
    }
}

/// How many words have each length, for two or more ascending keys of a count and a symbol.
fn words_of_each_length(keys: &[u32]) -> [u32; LONGEST as usize + 1] {
    // Huffman's merging with two queues. Inner nodes arise by weight, and a leaf wins a tie.
    let (mut leaves, mut nodes) = ([u32::MAX; SYMBOLS + 1], [u32::MAX; SYMBOLS]);
    leaves.iter_mut().zip(keys).for_each(|(leaf, key)| *leaf = key >> 8);
    let (mut leaf, mut node, mut nodes_merged_before) = (0, 0, [0u8; SYMBOLS]);
    for parent in 0..keys.len() - 1 {
        nodes_merged_before[parent] = node as u8;
        let mut weight = 0;
        for _ in 0..2 {
            let takes_leaf = leaves[leaf] <= nodes[node];
            weight += leaves[leaf].min(nodes[node]);
            (leaf, node) = (leaf + usize::from(takes_leaf), node + usize::from(!takes_leaf));
        }
        nodes[parent] = weight;
    }
    // The inner nodes of one depth are neighbours, so each level's follow from the level above.
    let mut words = [0; LONGEST as usize + 1];
    let (mut level, mut depth) = (keys.len() - 2..keys.len() - 1, 0);
    while !level.is_empty() {
        let below = usize::from(nodes_merged_before[level.start])..level.start;
        depth = (depth + 1).min(LONGEST as usize);
        words[depth] += (2 * level.len() - below.len()) as u32;
        level = below;
    }
    // Words that were cut to the limit overfill the code. Each step frees one longest word's room.
    let filled: u32 = words.iter().enumerate().map(|(length, n)| n << LONGEST >> length).sum();
    for _ in 1 << LONGEST..filled {
        let shorter = words[..LONGEST as usize].iter().rposition(|&n| n > 0);
        let shorter = shorter.expect("256 longest words do not fill a code");
        words[shorter] -= 1;
        words[shorter + 1] += 2;
        words[LONGEST as usize] -= 1;
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fitted_codes_are_complete_and_survive_the_wire() {
        let shapes: [fn(usize) -> u32; 5] = [
            |symbol| u32::from(symbol == 7),
            |_| 3,
            |symbol| 1 << 20 >> symbol.min(20),
            |symbol| (symbol % 3 * symbol) as u32,
            |symbol| u32::from(symbol > 0),
        ];
        for shape in shapes {
            let code = PrefixCode::fit(&core::array::from_fn(shape), 1);
            let words = code.bits.iter().filter(|&&bits| bits > 0);
            assert_eq!(words.map(|bits| 1 << LONGEST >> bits).sum::<u32>(), 1 << LONGEST);
            let mut bytes = [0; 400];
            let mut writer = BitWriter::new(&mut bytes);
            code.write(&mut writer);
            assert_eq!(writer.position(), code.size() as usize);
            assert_eq!(PrefixCode::read(&mut BitReader::new(&bytes, &mut [0; 8])), Some(code));
        }
    }

    #[test]
    fn powers_of_two_get_their_exact_lengths() {
        let mut counts = [0; SYMBOLS];
        counts[1..5].copy_from_slice(&[16, 2, 8, 4]);
        assert_eq!(PrefixCode::fit(&counts, 1).bits[..6], [4, 1, 4, 2, 3, 0]);
    }
}
