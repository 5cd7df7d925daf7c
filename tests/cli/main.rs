//! The binary, run as a user runs it.

#![cfg(unix)]

mod check;
mod compress_link;
mod course;
mod docs;
mod environment;
mod everyday;
mod faults;
mod gzip_habits;
mod limits;
mod many_files;
mod optimize;
mod other_tools;
mod pages;
mod parts;
mod permissions;
mod refusals;
mod sandbox;
mod views;
mod warnings;
