//! What each subcommand does.

mod batch;
pub mod check;
pub mod everyday;
pub mod huff;
pub mod info;
pub mod lzw;
pub mod manual;
mod menu;
pub mod optimize;
mod partial;
mod view;
