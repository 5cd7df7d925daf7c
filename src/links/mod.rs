//! The programs that `kit` stands in for when it is started through a link of their name.

pub mod compress;
pub mod zap;
mod zcat;
