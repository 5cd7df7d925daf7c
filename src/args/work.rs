//! From what length an input gains by threads, whose buffers take milliseconds to set up.

/// What is done with an input. The quicker it is, the longer the input must be.
#[derive(Clone, Copy)]
pub enum Work {
    /// Writing `.kit` with LZW, or with the choice of it.
    KitLzw,
    /// Writing an LZW stream, which threads can share only in segments of 4 MB.
    LzwStream,
    Huffman,
    Decoding,
}

impl Work {
    pub fn is_worth_threads(self, input_len: u64) -> bool {
        let longest_alone = match self {
            Self::KitLzw => 1 << 20,
            Self::Decoding => 8 << 20,
            Self::LzwStream => 12 << 20,
            Self::Huffman => 16 << 20,
        };
        input_len > longest_alone
    }
}
