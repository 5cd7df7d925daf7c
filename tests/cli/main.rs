//! The binary, run as a user runs it.

#![cfg(unix)]

mod check;
mod compress_link;
mod course;
mod docs;
mod everyday;
mod faults;
mod limits;
mod optimize;
mod other_tools;
mod pages;
mod parts;
mod sandbox;
mod views;
