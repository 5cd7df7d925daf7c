//! Everything that kit says to people, written once for the command, Python and the web page.
//!
//! A front end takes arguments, opens files and shows results. This crate decides the rest: which
//! format a file is in, which options go together, what a warning or an error should advise, and
//! what the reports and views contain. It touches no file, terminal, thread or clock, so it runs
//! in a browser too. It is not a public API.
//!
//! A typical call: fill in [`Settings`], ask a [`Sample`] of the input for its [`Format`], make a
//! [`Coder`], and if that fails, let [`Coder::explain`] turn the error into a [`Problem`].

#![forbid(unsafe_code)]

mod advice;
mod bases;
pub mod check;
mod coder;
mod course;
mod foreign;
mod format;
pub mod info;
mod named;
pub mod partial;
mod problem;
mod sample;
mod settings;
mod spelling;
pub mod suffix;
mod text;
pub mod views;

pub use bases::Bases;
pub use coder::{AnyCodec, Coder, Direction};
pub use course::Course;
pub use foreign::{Foreign, ForeignKind};
pub use format::{Family, Format};
pub use named::{Choice, Named};
pub use problem::{Concern, Notice, Problem, ProblemKind, Result, Tolerance};
pub use sample::{Evidence, Identity, Sample};
pub use settings::{CodeText, Settings};
pub use spelling::FrontEnd;
