//! When `kit` is started through a link named like one of these programs, it acts as that program.

pub mod compress;
pub mod zap;
mod zcat;
