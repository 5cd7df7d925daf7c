//! Coding a file against a *base*: an earlier version of it, which the reader also has.

mod base;
pub mod block;
mod matching;
mod span;

pub use base::{Base, BaseReader};
pub use matching::{Matcher, Matches};
pub use span::{Destination, Encoder};
