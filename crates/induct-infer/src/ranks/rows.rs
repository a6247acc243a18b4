//! The truth of a formula on many samples at once.

/// The number of samples in a word.
pub(super) const BLOCK: usize = 64;

/// One bit for each sample and each value of some variables. For each block of samples there is one word for each value, and
/// the last variable varies fastest. So to quantify over the last variables is to join neighbouring words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Rows(pub Vec<u64>);

/// One bit of some rows.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub word: usize,
    pub bit: u32,
}

impl Rows {
    fn combined(&self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        let mut words = self.0.clone();
        for (word, other) in words.iter_mut().zip(&other.0) {
            *word = combine(*word, *other);
        }
        Self(words)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one & other)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one | other)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combined(other, |one, other| one & !other)
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|word| *word == 0)
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(one, other)| one & other != 0)
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(one, other)| one & !other == 0)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn has(&self, row: Row) -> bool {
        self.0[row.word] >> row.bit & 1 == 1
    }

    /// The first row of each word that has any.
    pub fn some(&self) -> impl Iterator<Item = Row> {
        let filled = self.0.iter().enumerate().filter(|(_, bits)| **bits != 0);
        filled.map(|(word, bits)| Row { word, bit: bits.trailing_zeros() })
    }

    /// Whether it holds for some value of the last variables, which have so many `values` together.
    pub fn exists(&self, values: usize) -> Self {
        Self(self.0.chunks(values).map(|words| words.iter().fold(0, |any, word| any | word)).collect())
    }

    /// The same truth, over further variables that have so many `values` together.
    pub fn spread(&self, values: usize) -> Self {
        Self(self.0.iter().flat_map(|word| std::iter::repeat_n(*word, values)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantifier_joins_the_words_of_one_block() {
        let rows = Rows(vec![0b001, 0b100, 0b000, 0b010]);
        assert_eq!(rows.exists(2), Rows(vec![0b101, 0b010]));
        assert_eq!(rows.exists(2).spread(2).without(&rows), Rows(vec![0b100, 0b001, 0b010, 0b000]));
    }
}
