//! How one binary LZW format differs from another.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    MsbFirst,
    LsbFirst,
}

/// The codes that follow the literals and stand for no string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controls {
    None,
    Clear,
    /// A stream that has an end code also starts with CLEAR.
    ClearAndEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Widening {
    WhenNeeded,
    /// As in TIFF, and in PDF by default.
    OneCodeEarly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    None,
    /// A change of width or a CLEAR skips the rest of the current group of eight codes.
    GroupsOfEight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhenFull {
    /// Keep using it for as long as it compresses well, as in `.Z`.
    Keep,
    /// Clear it. GIF's specification allows keeping it (a "deferred clear"), but some readers do not.
    ShouldClear,
    /// As `ShouldClear`, but the best effort may write up to this many codes between two CLEARs.
    MayDefer { codes_per_table: u64 },
    /// Clear it. A TIFF or PDF stream that does not gets a warning.
    MustClear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub order: Order,
    /// There are `2^literal_bits` literals, and codes start one bit wider.
    pub literal_bits: u32,
    pub controls: Controls,
    /// The table holds `2^table_bits` codes.
    pub table_bits: u32,
    pub max_width: u32,
    pub widening: Widening,
    pub padding: Padding,
    pub when_full: WhenFull,
}

impl Dialect {
    /// The 12-bit form of GIF, TIFF and PDF, with GIF's choices.
    pub const TWELVE_BIT: Self = Self {
        order: Order::LsbFirst,
        literal_bits: 8,
        controls: Controls::ClearAndEnd,
        table_bits: 12,
        max_width: 12,
        widening: Widening::WhenNeeded,
        padding: Padding::None,
        when_full: WhenFull::ShouldClear,
    };

    /// Allows deferred clears, with up to `codes_per_table` codes between two CLEARs. This changes
    /// nothing unless the format has deferred clears and that many codes go past a full table.
    pub fn deferring_clears(mut self, codes_per_table: u64) -> Self {
        if self.when_full == WhenFull::ShouldClear && codes_per_table > self.codes_to_fill() as u64
        {
            self.when_full = WhenFull::MayDefer { codes_per_table };
        }
        self
    }

    /// The most codes that a writer may put between two CLEARs.
    pub fn codes_per_table(&self) -> u64 {
        match self.when_full {
            WhenFull::Keep => u64::MAX,
            WhenFull::MayDefer { codes_per_table } => codes_per_table,
            WhenFull::ShouldClear | WhenFull::MustClear => self.entries_written() as u64,
        }
    }

    pub fn literals(&self) -> usize {
        1 << self.literal_bits
    }

    pub fn clear_code(&self) -> u16 {
        self.literals() as u16
    }

    pub fn is_clear(&self, code: u16) -> bool {
        self.controls != Controls::None && code == self.clear_code()
    }

    pub fn end_code(&self) -> u16 {
        self.clear_code() + 1
    }

    pub fn has_end(&self) -> bool {
        self.controls == Controls::ClearAndEnd
    }

    pub fn first_entry(&self) -> usize {
        self.literals()
            + match self.controls {
                Controls::None => 0,
                Controls::Clear => 1,
                Controls::ClearAndEnd => 2,
            }
    }

    pub fn capacity(&self) -> usize {
        1 << self.table_bits
    }

    /// How many codes after a CLEAR a reader needs to fill its table.
    pub fn codes_to_fill(&self) -> usize {
        self.capacity() - self.first_entry() + 1
    }

    /// How many entries a writer adds before it counts its table as full. If it will then clear, it
    /// stops two short of the capacity, as libtiff does, because every reader accepts that.
    pub fn entries_written(&self) -> usize {
        let spare = if self.when_full == WhenFull::Keep { 0 } else { 2 };
        self.capacity() - spare - self.first_entry()
    }

    /// How many codes after a CLEAR are at most `width` bits wide.
    fn codes_within(&self, width: u32) -> u64 {
        if width >= self.max_width {
            return u64::MAX;
        }
        // The first code adds no entry. It has the first width, even if the table has outgrown
        // that.
        let early = usize::from(self.widening == Widening::OneCodeEarly);
        ((1usize << width) - early).saturating_sub(self.first_entry()) as u64 + 1
    }

    /// An upper bound on the length of the stream for `len` bytes. It saturates at `usize::MAX`.
    pub fn bound(&self, len: usize) -> usize {
        // Each code stands for at least one byte. CLEARs are over 250 codes apart, and each takes
        // at most eight codes with its padding. The best effort puts them closer only if that saves
        // space.
        let codes = len.saturating_add(len / 16).saturating_add(16);
        codes.div_ceil(8).saturating_mul(self.max_width as usize)
    }

    /// The fewest codes that a writer must put before a CLEAR. Some `.Z` readers count the groups
    /// of eight from the start of the file, and so misread a CLEAR while the codes are 9 bits wide.
    pub fn codes_before_clear(&self) -> u64 {
        match self.padding {
            Padding::None => 0,
            Padding::GroupsOfEight => self.codes_within(self.literal_bits + 1),
        }
    }

    /// The bits that the first `codes` codes after a CLEAR take.
    pub fn bits_of(&self, codes: u64) -> u64 {
        let first = self.literal_bits + 1;
        let wider = (first..self.max_width).map(|w| codes.saturating_sub(self.codes_within(w)));
        codes * u64::from(first) + wider.sum::<u64>()
    }
}

/// Tracks the width of the next code, which depends only on the count of codes since the last
/// CLEAR.
#[derive(Clone, Copy)]
pub struct Widths {
    pub dialect: Dialect,
    pub width: u32,
    pub since_clear: u64,
    at_this_width: u64,
}

impl Widths {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, width: dialect.literal_bits + 1, since_clear: 0, at_this_width: 0 }
    }

    /// How many more codes have the present width.
    pub fn run(&self) -> usize {
        let left = self.dialect.codes_within(self.width) - self.since_clear;
        left.try_into().unwrap_or(usize::MAX)
    }

    /// Counts up to [`Widths::run`] codes, and returns the bits of padding that follow them.
    pub fn pass(&mut self, codes: usize) -> u32 {
        self.since_clear += codes as u64;
        self.at_this_width += codes as u64;
        if self.run() > 0 {
            return 0;
        }
        let padding = self.padding();
        (self.width, self.at_this_width) = (self.width + 1, 0);
        padding
    }

    /// Counts a CLEAR, and returns the bits of padding that follow it.
    pub fn clear(&mut self) -> u32 {
        self.at_this_width += 1;
        let padding = self.padding();
        *self = Self::new(self.dialect);
        padding
    }

    fn padding(&self) -> u32 {
        match self.dialect.padding {
            Padding::None => 0,
            Padding::GroupsOfEight => (self.at_this_width.wrapping_neg() % 8) as u32 * self.width,
        }
    }
}
