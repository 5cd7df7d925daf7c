//! The binary, run as a user runs it.

#![cfg(unix)]

mod compress_link;
mod course;
mod docs;
mod everyday;
mod faults;
mod limits;
mod other_tools;
mod sandbox;
mod views;
