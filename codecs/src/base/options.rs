//! Settings that mean the same for every format.

use core::num::NonZeroUsize;

/// Each thread holds its own buffers, so memory needs a bound on their number.
const MAX_THREADS: usize = 64;

/// Settings for any [`Codec`](crate::Codec). A format ignores those that do not apply to it.
///
/// ```
/// use codecs::{Codec, Error, Kit, Options};
///
/// let packed = Kit::new().compress_to_vec(&[0; 5000])?;
/// let careful = Kit::new().options(Options::new().max_output(1000));
/// assert!(matches!(careful.decompress_to_vec(&packed), Err(Error::OutputLimit { .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) max_output: u64,
    pub(crate) size: Option<u64>,
    pub(crate) strictness: Strictness,
    pub(crate) threads: usize,
    pub(crate) effort: Effort,
    pub(crate) defer_clears: bool,
    pub(crate) nine_bits: Option<NineBits>,
}

impl Options {
    /// No output limit, lenient, one thread, normal effort.
    pub const fn new() -> Self {
        Self {
            max_output: u64::MAX,
            size: None,
            strictness: Strictness::Lenient,
            threads: 1,
            effort: Effort::Normal,
            defer_clears: false,
            nine_bits: None,
        }
    }

    /// Makes decompression fail rather than write more than `bytes`. Set it for untrusted input.
    pub const fn max_output(mut self, bytes: u64) -> Self {
        self.max_output = bytes;
        self
    }

    /// Sets the decoded size, for the [`Codec`](crate::Codec) calls and for a
    /// [`Reader`](crate::Reader). Decoding stops after `bytes` bytes, and uses one thread. Data that
    /// ends sooner is [`Error::LengthMismatch`](crate::Error::LengthMismatch).
    pub const fn size(mut self, bytes: u64) -> Self {
        self.size = Some(bytes);
        self
    }

    /// Sets whether a [`Warning`](crate::Warning) is an error.
    pub const fn strictness(mut self, strictness: Strictness) -> Self {
        self.strictness = strictness;
        self
    }

    /// Lets `.kit`, `.Z` and [`optimize`](crate::optimize) use this many threads, up to 64 and
    /// including the calling thread. The bytes written never depend on it.
    ///
    /// More threads would slow short data. They start once the plain data reaches 1.25 MiB when writing
    /// `.kit`, 2 MiB when writing `.Z`, and 12 MiB when reading or with
    /// [`Method::Huffman`](crate::Method::Huffman).
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = threads.get().min(MAX_THREADS);
        self
    }

    /// Sets the trade-off between speed and size when writing `.kit` and the binary LZW formats.
    pub const fn effort(mut self, effort: Effort) -> Self {
        self.effort = effort;
        self
    }

    /// Lets a GIF stream keep using a full table, at [`Effort::Best`] and in
    /// [`optimize`](crate::optimize). That saves a little more, and the specification allows it as a
    /// "deferred clear", but stb_image and wxWidgets refuse such files. It is off by default.
    pub const fn defer_clears(mut self, allowed: bool) -> Self {
        self.defer_clears = allowed;
        self
    }

    /// Sets how a 9-bit `.Z` file is read. Without this, the dialect is detected.
    pub const fn nine_bits(mut self, nine_bits: NineBits) -> Self {
        self.nine_bits = Some(nine_bits);
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// Whether a [`Warning`](crate::Warning) is an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strictness {
    /// It goes in the [`Report`](crate::Report).
    #[default]
    Lenient,
    /// It becomes [`Error::Strict`](crate::Error::Strict).
    Strict,
}

/// How hard to work for a smaller result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A little faster, and up to a few percent larger. For GIF, TIFF and PDF, the same as normal.
    Fast,
    /// The usual balance.
    #[default]
    Normal,
    /// Far slower, and several percent smaller. A GIF, TIFF or PDF stream is never larger than at
    /// the normal effort. See also [`Options::defer_clears`].
    Best,
}

/// What the codes of a `.Z` file with a 9-bit table do once the table is full. The header does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NineBits {
    /// They widen to 10 bits, as in gzip and `compress` 4.0. This crate writes them so.
    Widen,
    /// They stay at 9 bits, as in 7-Zip and ncompress 5.1.
    Stay,
}

/// Which of two equally heavy nodes is taken first while a Huffman tree is built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ties {
    /// The one that entered the queue first, as in Stanford's library.
    Fifo,
    /// The one that GNU C++'s `std::priority_queue` gives, as at Linköping and Tufts.
    Heap,
    /// The one that `std::priority_queue` gives in libc++, the C++ library of macOS.
    Libcxx,
    /// The one that a textbook binary heap gives, such as Java's `PriorityQueue` or algs4's `MinPQ`.
    Textbook,
    /// The one that entered the queue last, as in Stanford's newer library.
    Lifo,
}

impl Ties {
    /// The rules of the `.huf` courses, and then those that are tried only if neither of them fits.
    pub(crate) const TRIED_IN_TURN: [&[Self]; 2] =
        [&[Self::Fifo, Self::Heap], &[Self::Libcxx, Self::Textbook, Self::Lifo]];

    /// The rules that `fits` accepts, from the first group of [`Self::TRIED_IN_TURN`] that has any.
    pub(crate) fn that_fit(fits: impl Fn(Self) -> bool) -> alloc::vec::Vec<Self> {
        let fitting = |rules: &[Self]| rules.iter().copied().filter(|&it| fits(it)).collect();
        let mut groups = Self::TRIED_IN_TURN.into_iter().map(fitting);
        groups.find(|rules: &alloc::vec::Vec<_>| !rules.is_empty()).unwrap_or_default()
    }
}
